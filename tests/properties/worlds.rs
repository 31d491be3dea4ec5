//! Queries in one set of facts.

use crate::generate::pick;
use crate::harness::*;
use crate::oracle::eval::Database;
use crate::oracle::families::FAMILIES;
use crate::oracle::hypergraph::{Hypergraph, Set, members};
use crate::session::{rows, same};

/// Accepts a fact once every attack on it holds a rejected one, and rejects it once one is all accepted.
fn grounded(graph: &Hypergraph) -> Set {
    let attacks = |victim: usize| {
        let rests = graph.conflicts.iter().filter(move |&conflict| conflict >> victim & 1 == 1);
        rests
            .map(move |conflict| conflict & !(1 << victim))
            .filter(move |&rest| members(rest).all(|fact| !graph.priority.contains(&(victim, fact))))
    };
    let mut accepted: Set = 0;
    let mut rejected: Set = 0;
    for fact in (0..graph.size).cycle().take(graph.size * graph.size) {
        accepted |= Set::from(attacks(fact).all(|attack| attack & rejected != 0)) << fact;
        rejected |= Set::from(attacks(fact).any(|attack| attack & !accepted == 0)) << fact;
    }
    accepted
}

#[test]
fn each_place_has_its_facts() {
    check(&[HYPERGRAPHS, TABLES, PROGRAMS].concat(), 4, |case, session, rng| {
        let oracle = &case.oracle;
        let all = oracle.graph.all();
        let family = pick(rng, &FAMILIES);
        session.prefer(family)?;
        let some = rng.u32(..) & all;
        let places = [
            ("core".into(), oracle.repairs(family).iter().fold(all, |core, repair| core & repair)),
            ("grounded".into(), grounded(&oracle.graph)),
            ("repair".into(), oracle.read_repair(&session.ask("repair.")?)?),
            (oracle.print(some), some),
            (format!("without {}", oracle.print(some)), all & !some),
        ];
        for (place, kept) in places {
            let Ok(world) = Database::keeping(&oracle.program, kept, oracle.program.strata.len()) else {
                continue;
            };
            for query in &case.queries {
                let (text, columns) = query.print(rng);
                if let Ok(expected) = world.rows(&query.formula, &columns) {
                    same(
                        "rows",
                        Vec::from_iter(expected),
                        rows(&session.ask(&format!("in {place}: {text}."))?),
                    )?;
                }
            }
        }
        Ok(())
    });
}
