//! `summary`, `mend`, and constraints that negate removable facts.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::json;

use crate::generate::{cleaning, pick, tables};
use crate::harness::*;
use crate::oracle::Oracle;
use crate::oracle::families::{FAMILIES, Family};
use crate::oracle::hypergraph::{Hypergraph, Refusal, Set, members, violates};
use crate::oracle::program::{Constraint, Fact, Program, Row, Value};
use crate::session::{Session, Verdict, items, require, row, same};

pub fn summary(case: &Case, session: &mut Session, _: &mut Rng) -> Verdict {
    let oracle = &case.oracle;
    FAMILIES.into_iter().try_for_each(|family| {
        session.prefer(family)?;
        let reply = session.ask("summary.")?;
        same("conflicts", json!(oracle.graph.conflicts.len().to_string()), reply["conflict_count"].clone())?;
        let in_conflict = oracle.graph.conflicts.iter().fold(0, |all, conflict| all | conflict);
        same("facts in conflict", json!(in_conflict.count_ones()), reply["fact_count"].clone())?;
        let mut kept: BTreeMap<&str, [usize; 3]> = BTreeMap::new();
        for (position, fact) in oracle.facts.iter().enumerate() {
            let keeping = oracle.repairs(family).iter().filter(|&repair| repair >> position & 1 == 1).count();
            kept.entry(&fact.relation.name).or_default()
                [usize::from(keeping < oracle.repairs(family).len()) + usize::from(keeping == 0)] += 1;
        }
        let kept: BTreeMap<_, _> = kept
            .into_iter()
            .map(|(name, [every, some, none])| (name, json!({"every": every, "some": some, "none": none})))
            .collect();
        same("kept", json!(kept), reply["kept"].clone())
    })
}

#[test]
fn a_summary_counts_what_a_listing_would() {
    check(&[HYPERGRAPHS, TABLES].concat(), 6, summary);
}

/// The definition of mending, for one row.
fn mended(oracle: &Oracle, family: Family, start: &Row) -> Row {
    let offered = |row: &Row, column: usize| -> BTreeSet<Value> {
        let lefts = oracle.program.constraints.iter().filter_map(|constraint| match constraint {
            Constraint::Fd(_, left, right) if right.contains(&column) => Some(left),
            _ => None,
        });
        let offers = |left: &Vec<usize>, value: Value| {
            let fits = |fact: &Fact| {
                fact.values[column] == value
                    && left.iter().all(|&at| row[at] != Value::Null && fact.values[at] == row[at])
            };
            oracle.repairs(family).iter().all(|&repair| members(repair).any(|fact| fits(&oracle.facts[fact])))
        };
        let values =
            oracle.facts.iter().map(|fact| fact.values[column]).filter(|value| *value != Value::Null);
        values.filter(|&value| lefts.clone().any(|left| offers(left, value))).collect()
    };
    let mut row = start.clone();
    loop {
        let next = |column: usize| match Vec::from_iter(offered(&row, column))[..] {
            [only] if row[column] == start[column] => only,
            _ => row[column],
        };
        let next: Row = (0..row.len()).map(next).collect();
        if std::mem::replace(&mut row, next) == row {
            return row;
        }
    }
}

pub fn mending(case: &Case, session: &mut Session, _: &mut Rng) -> Verdict {
    let oracle = &case.oracle;
    if !oracle.program.constraints.iter().any(|it| matches!(it, Constraint::Fd(..))) {
        return require(session.ask("mend r0.").is_err_and(|error| error.contains("has no `fd`")), || {
            "expected a refusal".into()
        });
    }
    FAMILIES.into_iter().try_for_each(|family| {
        session.prefer(family)?;
        let reply = session.ask("mend r0.")?;
        let expected: Vec<Row> =
            oracle.facts.iter().map(|fact| mended(oracle, family, &fact.values)).collect();
        let mut found: Vec<Row> = oracle.facts.iter().map(|fact| fact.values.clone()).collect();
        for change in items(&reply["changes"]) {
            let cell = &mut found[oracle.read_fact(&change["fact"])?]
                [change["column"].as_str().unwrap()[1..].parse::<usize>().unwrap()];
            let [from, to] = ["from", "to"].map(|field| row(std::slice::from_ref(&change[field]))[0]);
            require(
                std::mem::replace(cell, to) == from && from != to && change["support"].as_u64() > Some(0),
                || format!("{change} is no change"),
            )?;
        }
        same("the mended rows", &expected, &found)?;
        let mut after = Program { facts: vec![], tiers: vec![], ..oracle.program.clone() };
        expected.iter().for_each(|row| after.insert(&oracle.facts[0].relation, row.clone()));
        let in_conflict =
            Hypergraph::of(&after).unwrap().conflicts.iter().fold(0, |all, conflict| all | conflict);
        let still = expected
            .iter()
            .filter(|row| members(in_conflict).any(|fact| after.facts[fact].values == **row))
            .count();
        same("rows still in conflict", json!(still), reply["still_conflicting"].clone())
    })
}

/// One table under FDs that feed each other.
fn chained_dependencies(rng: &mut Rng) -> Program {
    let mut program = tables::dependencies(rng);
    let relation = program.relations[0].clone();
    program.constraints.truncate(rng.usize(..2));
    let chain = pick(rng, &[&[(1, 2), (2, 3)][..], &[(1, 3), (2, 3)], &[(1, 2), (2, 1), (2, 3)], &[(2, 3)]]);
    program
        .constraints
        .extend(chain.iter().map(|&(left, right)| Constraint::Fd(relation.clone(), vec![left], vec![right])));
    program
}

#[test]
fn mending_follows_its_definition() {
    let mut cases = 0;
    let mut changing = 0;
    check_watching(
        &[("chained", chained_dependencies), ("dependencies", tables::dependencies)],
        40,
        mending,
        |case| {
            cases += 1;
            changing += usize::from(
                case.oracle
                    .facts
                    .iter()
                    .any(|fact| mended(&case.oracle, Family::Pareto, &fact.values) != fact.values),
            );
        },
    );
    assert_enough("cases with a change", changing, cases, 30);
}

/// Where the proof holds, the repairs of the conflicts are the maximal sets that satisfy the constraints as written.
#[test]
fn a_negation_is_exact_or_refused() {
    let mut drawn = 0;
    let mut proved = 0;
    let mut refused = 0;
    for seed in seeds(120) {
        let mut rng = Rng::with_seed(seed);
        let program = Program {
            tiers: vec![],
            ..pick::<crate::generate::Generator>(
                &mut rng,
                &[cleaning::foreign_keys, cleaning::foreign_keys, cleaning::cycles],
            )(&mut rng)
        };
        drawn += 1;
        match Oracle::new(&program) {
            Ok(oracle) if oracle.graph.size <= 8 => {
                proved += 1;
                let consistent: Vec<Set> =
                    (0..=oracle.graph.all()).filter(|&set| !violates(&program, set).unwrap()).collect();
                let maximal: Vec<Set> = consistent
                    .iter()
                    .copied()
                    .filter(|&set| consistent.iter().all(|&other| other == set || set & !other != 0))
                    .collect();
                check_script(seed, &modes(seed)[0], |session| {
                    session.define(&program.print(&mut rng))?;
                    let found: Verdict<Vec<Set>> = items(&session.ask("repairs 500.")?["repairs"])
                        .iter()
                        .map(|it| oracle.read_repair(it))
                        .collect();
                    oracle.same_sets("repairs", &maximal, &found?)
                });
            }
            Err(Refusal::BrokenByRemoval) => {
                refused += 1;
                check_script(seed, &modes(seed)[0], |session| {
                    session.define(&program.print(&mut rng))?;
                    let error = session
                        .ask(pick(&mut rng, &["conflicts.", "summary.", "?- r0()."]))
                        .err()
                        .unwrap_or_default();
                    require(error.contains("a repair can remove a fact"), || {
                        format!("expected a refusal, found {error:?}")
                    })
                });
            }
            _ => {}
        }
    }
    assert_enough("proofs", proved, drawn, 25);
    assert_enough("refusals", refused, drawn, 5);
}
