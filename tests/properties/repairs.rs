//! Listing, counting, checking and building repairs.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::json;

use crate::harness::*;
use crate::oracle::Oracle;
use crate::oracle::families::{Definitions, FAMILIES, Family};
use crate::oracle::hypergraph::{Set, members, violates};
use crate::oracle::print::list;
use crate::session::{Session, Verdict, items, require, same};
use crate::steps;

/// More than any generated instance has.
pub const ALL: usize = 5000;

fn listing(oracle: &Oracle, session: &mut Session, family: Family, limit: Option<usize>) -> Verdict {
    let reply = session.ask(&format!("repairs {}.", list(limit, |limit| limit.to_string())))?;
    let limit = limit.unwrap_or(20);
    let count = oracle.repairs(family).len();
    let listed = items(&reply["repairs"]).iter().map(|it| oracle.read_preferred(it, family));
    let distinct = listed.collect::<Verdict<BTreeSet<_>>>()?;
    same("repairs listed", limit.min(count), items(&reply["repairs"]).len())?;
    same("distinct repairs listed", limit.min(count), distinct.len())?;
    same("complete", Some(count <= limit), reply["complete"].as_bool())
}

fn comparison(oracle: &Oracle, session: &mut Session, limit: usize) -> Verdict {
    let reply = session.ask(&format!("compare {limit}."))?;
    let mut distinct = BTreeSet::new();
    for entry in items(&reply["repairs"]) {
        let repair = oracle.read_preferred(entry, Family::None)?;
        require(distinct.insert(repair), || format!("{} is listed twice", oracle.print(repair)))?;
        for family in &FAMILIES[1..] {
            let what = format!("{family} for {}", oracle.print(repair));
            same(
                &what,
                Some(oracle.repairs(*family).contains(&repair)),
                entry[family.to_string()].as_bool(),
            )?;
        }
    }
    let count = oracle.repairs(Family::None).len();
    same("repairs listed", limit.min(count), distinct.len())?;
    same("complete", Some(count <= limit), reply["complete"].as_bool())
}

pub fn lists_and_counts(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let oracle = &case.oracle;
    for family in FAMILIES {
        session.prefer(family)?;
        let count = oracle.repairs(family).len();
        let reply = session.ask("count repairs.")?;
        same("count", json!([count.to_string(), true]), json!([reply["count"], reply["exact"]]))?;
        listing(oracle, session, family, Some(ALL))?;
        listing(oracle, session, family, rng.choice([None, Some(count), Some(count.div_ceil(2))]).flatten())?;
        let claim = count + rng.usize(..3) - 1;
        same("ok", Some(claim == count), session.ask(&format!("expect {claim} repairs."))?["ok"].as_bool())?;
    }
    comparison(oracle, session, ALL)?;
    comparison(oracle, session, rng.usize(1..=oracle.repairs(Family::None).len()))
}

fn verdict(oracle: &Oracle, session: &mut Session, set: Set, by_complement: bool) -> Verdict {
    let listed = oracle.print(if by_complement { oracle.graph.all() & !set } else { set });
    let reply = session.ask(&format!("check {}{listed}.", if by_complement { "without " } else { "" }))?;
    let definitions = Definitions::of(&oracle.graph);
    let is_consistent = |set| !violates(&oracle.program, set).unwrap();
    same("consistent", Some(is_consistent(set)), reply["consistent"].as_bool())?;
    if !reply["could_add"].is_null() {
        let along = if reply["along_with"].is_null() { 0 } else { oracle.read_set(&reply["along_with"])? };
        let more = along | 1 << oracle.read_fact(&reply["could_add"])?;
        require(more & set == 0 && is_consistent(set | more), || "those facts cannot be added".into())?;
    }
    if !reply["lacks"].is_null() {
        let kept = oracle.read_set(&reply["conflict"]["facts"])?;
        let lacks = oracle.read_set(&reply["lacks"])?;
        let shows = kept & !set == 0
            && lacks & set == 0
            && [kept, oracle.graph.all() & !lacks].map(is_consistent) == [false; 2];
        return require(shows && definitions.is_consistent(set), || {
            "those facts do not show a violation".into()
        });
    }
    let belongs = FAMILIES.map(|family| oracle.repairs(family).contains(&set));
    for (field, belongs) in ["repair", "pareto", "global", "completion"].into_iter().zip(belongs) {
        same(field, Some(belongs), reply[field].as_bool())?;
    }
    let [is_repair, is_pareto, is_global, _] = belongs;
    same("whether there is an improvement", is_repair && !is_global, !reply["improvement"].is_null())?;
    if is_repair && !is_global {
        let kind = if is_pareto { Family::Global } else { Family::Pareto };
        steps::swapped(oracle, &reply["improvement"], set, kind)?;
    }
    steps::evidence(oracle, &reply, set)
}

/// A few of each family, and of each gap between two families.
fn sample(oracle: &Oracle, rng: &mut Rng) -> BTreeSet<Set> {
    let mut sample = BTreeSet::new();
    for (position, family) in FAMILIES.into_iter().enumerate() {
        let narrower = FAMILIES.get(position + 1).map_or(&[][..], |next| oracle.repairs(*next));
        sample.extend(
            rng.choose_multiple(oracle.repairs(family).iter().filter(|it| !narrower.contains(it)), 3),
        );
    }
    sample
}

pub fn verdicts(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let oracle = &case.oracle;
    session.prefer(FAMILIES[rng.usize(..4)])?;
    for repair in sample(oracle, rng) {
        verdict(oracle, session, repair, rng.bool())?;
        let flipped = rng.choice(0..oracle.graph.size).map_or(0, |fact| 1 << fact);
        verdict(oracle, session, repair ^ flipped, rng.bool())?;
    }
    [0, oracle.graph.all()].into_iter().try_for_each(|set| verdict(oracle, session, set, rng.bool()))
}

/// Builds a repair both plainly and with a trace, which must agree.
fn build(
    oracle: &Oracle,
    session: &mut Session,
    family: Family,
    trying: Option<Set>,
    rng: &mut Rng,
) -> Verdict<Set> {
    let mut order: Vec<_> = members(trying.unwrap_or(0)).map(|fact| oracle.facts[fact].to_string()).collect();
    rng.shuffle(&mut order);
    let question = trying.map_or("repair.".into(), |_| format!("repair trying {{ {} }}.", order.join(", ")));
    let built = oracle.read_preferred(&session.ask(&question)?, family)?;
    let trace = session.ask(&format!("trace {question}"))?;
    oracle.same_sets("the traced repair, beside the plain one", &[built], &[oracle.read_repair(&trace)?])?;
    steps::replay(oracle, &trace, family)?;
    Ok(built)
}

pub fn algorithms(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let oracle = &case.oracle;
    for seeded in [false, true] {
        for family in FAMILIES {
            if seeded {
                session.set_seed(rng.u64(..1000));
            }
            session.prefer(family)?;
            build(oracle, session, family, None, rng)?;
            build(oracle, session, family, Some(rng.u32(..) & oracle.graph.all()), rng)?;
            for repair in sample(oracle, rng).into_iter().filter(|_| rng.bool()).collect::<Vec<_>>() {
                let built = build(oracle, session, family, Some(repair), rng)?;
                if oracle.repairs(family).contains(&repair) {
                    oracle.same_sets("the repair that was listed", &[repair], &[built])?;
                }
            }
        }
    }
    Ok(())
}

fn graph_marks(case: &Case, session: &mut Session, _: &mut Rng) -> Verdict {
    for family in FAMILIES {
        session.prefer(family)?;
        let reply = session.ask("graph.")?;
        let repairs = case.oracle.repairs(family);
        for drawn in items(&reply["facts"]) {
            let fact = case.oracle.read_fact(drawn)?;
            let expected = match repairs.iter().filter(|repair| *repair >> fact & 1 == 1).count() {
                0 => "none",
                keeping if keeping < repairs.len() => "some",
                _ => "every",
            };
            same(&format!("which repairs keep {drawn}"), Some(expected), drawn["kept_by"].as_str())?;
        }
        if reply["too_large"] == false {
            same("conflicts drawn", case.oracle.graph.conflicts.len(), items(&reply["conflicts"]).len())?;
            same("arrows drawn", case.oracle.graph.priority.len(), items(&reply["priorities"]).len())?;
        }
    }
    Ok(())
}

#[test]
fn the_graph_marks_which_repairs_keep_each_fact() {
    check(&[HYPERGRAPHS, TABLES].concat(), 4, graph_marks);
}

#[test]
fn every_list_and_count_is_right() {
    check(&[HYPERGRAPHS, TABLES].concat(), 12, lists_and_counts);
}

#[test]
fn every_verdict_and_its_evidence_are_right() {
    check(&[HYPERGRAPHS, TABLES].concat(), 12, verdicts);
}

#[test]
fn each_algorithm_is_sound_and_complete() {
    check(&[HYPERGRAPHS, TABLES].concat(), 6, algorithms);
}

#[test]
fn seeds_vary_the_repair_and_each_seed_repeats_it() {
    check(&[HYPERGRAPHS[0], TABLES[0]], 20, |case, session, _| {
        let oracle = &case.oracle;
        for family in FAMILIES {
            session.prefer(family)?;
            let mut build = |seed| {
                session.set_seed(seed);
                oracle.read_preferred(&session.ask("repair.")?, family)
            };
            let first = build(0)?;
            oracle.same_sets("a second run with one seed", &[first], &[build(0)?])?;
            // Free choices need reach no more than the completion-optimal repairs.
            if oracle.repairs(Family::Completion).len() > 1 {
                let other = (1..2000).map(&mut build).find(|built| *built != Ok(first));
                other.ok_or("every seed gives the same repair")??;
            }
        }
        Ok(())
    });
}
