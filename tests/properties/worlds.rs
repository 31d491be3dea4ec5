//! Queries in one set of facts.

use crate::generate::pick;
use crate::harness::*;
use crate::oracle::eval::Database;
use crate::oracle::families::FAMILIES;
use crate::session::{rows, same};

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
            ("grounded".into(), oracle.graph.settled()[0]),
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
