//! `how to get`.

use fastrand::Rng;

use crate::answers::Evaluated;
use crate::generate::{closed, pick};
use crate::harness::*;
use crate::oracle::families::{FAMILIES, Family};
use crate::oracle::hypergraph::{Hypergraph, Pairs, reaches};
use crate::oracle::program::{Atom, Formula, Query};
use crate::session::{Session, Verdict, items, require, same};

fn how(case: &Case, query: &Evaluated, family: Family, session: &mut Session, rng: &mut Rng) -> Verdict {
    let oracle = &case.oracle;
    let question = format!("how to get {}.", query.text);
    let reply = session.ask(&question)?;
    let is_reachable = oracle.repairs(Family::Completion).iter().any(|&repair| query.holds_in(repair));
    same("reachable", Some(is_reachable), reply["reachable"].as_bool())?;
    if !is_reachable {
        return Ok(());
    }
    let read = |pair: &serde_json::Value| {
        Ok((oracle.read_fact(&pair["better"])?, oracle.read_fact(&pair["worse"])?))
    };
    let pairs: Pairs = items(&reply["pairs"]).iter().map(read).collect::<Verdict<_>>()?;
    let all = &oracle.graph.priority | &pairs;
    require(pairs.is_subset(&oracle.graph.neighbours()), || "a pair is not of neighbours".into())?;
    require(pairs.iter().all(|&(better, worse)| !reaches(&all, worse, better)), || "a cycle".into())?;
    let suffices = |more: Pairs| {
        let priority = &oracle.graph.priority | &more;
        let graph =
            Hypergraph { priority, conflicts: oracle.graph.conflicts.clone(), size: oracle.graph.size };
        graph.families()[family as usize].iter().all(|&repair| query.holds_in(repair))
    };
    require(suffices(pairs.clone()), || "the pairs do not suffice".into())?;
    for &pair in &pairs {
        require(!suffices(&pairs - &Pairs::from([pair])), || format!("{pair:?} is needless"))?;
    }
    let mut pasted = Session::new(&[]);
    pasted.define(&format!("{}\n{}", oracle.source.print(rng), session.text(&question)?))?;
    pasted.prefer(family)?;
    same(
        "the answer after pasting",
        Some("true"),
        pasted.ask(&format!("?- {}.", query.text))?["answer"].as_str(),
    )
}

pub fn further_pairs(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let family = pick(rng, &FAMILIES[1..]);
    session.prefer(family)?;
    let mut queries: Vec<_> = case.queries.iter().map(Query::closed).collect();
    let facts = rng.choose_multiple(&case.oracle.facts, 3);
    queries.extend(facts.into_iter().map(|fact| closed(Formula::Atom(Atom::of(fact)))));
    queries.iter().try_for_each(|query| match Evaluated::new(case, query, &query.print(rng).0, &[]) {
        Some(query) => how(case, &query, family, session, rng),
        None => Ok(()),
    })
}

#[test]
fn the_pairs_suffice_and_none_is_needless() {
    check(&[HYPERGRAPHS, TABLES, PROGRAMS].concat(), 4, further_pairs);
}
