//! Sizes at which the engine batches, partitions and runs in parallel, with answers still known by
//! the oracle: many independent copies of a few small instances, told apart by a last column.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use num_bigint::BigUint;
use serde_json::json;

use crate::answers::Evaluated;
use crate::generate::{atom, chance, programs, var};
use crate::harness::*;
use crate::oracle::families::{FAMILIES, Family};
use crate::oracle::program::*;
use crate::session::{Session, Verdict, items, require, row, same};

/// A variable that no generator uses.
const COPY: Variable = 19;

fn relation(narrow: &Relation) -> Relation {
    let columns = [&narrow.columns[..], &[Kind::Number]].concat();
    Rc::new(Schema { name: narrow.name.clone(), columns, ..**narrow })
}

fn widen(narrow: &Atom) -> Atom {
    Atom { relation: relation(&narrow.relation), terms: [&narrow.terms[..], &[var(COPY)]].concat() }
}

fn widen_atoms(formula: &mut Formula) {
    match formula {
        Formula::Atom(atom) => *atom = widen(atom),
        Formula::Compare(..) | Formula::Range(..) | Formula::NeighbourCounts(..) => {}
        Formula::And(parts) | Formula::Or(parts) => parts.iter_mut().for_each(widen_atoms),
        Formula::Not(body)
        | Formula::Optional(_, body)
        | Formula::Exists(_, body)
        | Formula::Aggregate { body, .. } => widen_atoms(body),
        Formula::Implies(left, right) | Formula::Forall(_, left, right) => {
            widen_atoms(left);
            widen_atoms(right);
        }
    }
}

/// The formula within one copy, for each of the `copies`.
fn in_each(copies: &Relation, formula: &Formula) -> Formula {
    let mut formula = formula.clone();
    widen_atoms(&mut formula);
    Formula::And(vec![atom(copies, &[var(COPY)]), formula])
}

/// The variants differ only in their facts. Also gives the relation that lists the copies.
fn side_by_side(variants: &[&Case]) -> (Program, Relation) {
    let mut program = Program { facts: Vec::new(), ..variants[0].oracle.program.clone() };
    program.relations = program.relations.iter().map(relation).collect();
    let copies = program.relation(vec![Kind::Number], true, true);
    for (copy, variant) in variants.iter().enumerate() {
        let copy = Value::int(copy);
        program.facts.push(Fact { relation: copies.clone(), values: vec![copy] });
        for fact in &variant.oracle.program.facts {
            program.facts.push(Fact {
                relation: relation(&fact.relation),
                values: [&fact.values[..], &[copy]].concat(),
            });
        }
    }
    for rule in program.strata.iter_mut().flatten() {
        *rule = Rule { head: widen(&rule.head), body: in_each(&copies, &rule.body) };
    }
    for constraint in &mut program.constraints {
        match constraint {
            Constraint::Key(table, left) | Constraint::Fd(table, left, _) => left.push(table.columns.len()),
            Constraint::Deny(body) => *body = in_each(&copies, body),
        }
    }
    for rule in program.tiers.iter_mut().flatten() {
        (rule.better, rule.worse) = (widen(&rule.better), widen(&rule.worse));
        rule.body.iter_mut().for_each(widen_atoms);
    }
    (program, copies)
}

fn variants(case: &Case, rng: &mut Rng) -> Vec<Case> {
    let thinned = |percent| {
        let mut program = case.oracle.program.clone();
        program.facts.retain(|_| !chance(rng, percent));
        Case::new(&program, &case.queries)
    };
    [0, 10, 25].into_iter().filter_map(thinned).collect()
}

fn query(
    session: &mut Session,
    variants: &[&Case],
    wide: &Query,
    position: usize,
    family: Family,
    rng: &mut Rng,
) -> Verdict {
    let (text, columns) = wide.print(rng);
    let copy_column = columns.iter().position(|&column| column == COPY).unwrap();
    let narrow: Vec<_> = columns.iter().copied().filter(|&column| column != COPY).collect();
    let mut answers: Vec<(&Case, Vec<(Row, bool)>)> = Vec::new();
    let mut expected = BTreeSet::new();
    for (copy, &variant) in variants.iter().enumerate() {
        if !answers.iter().any(|(known, _)| std::ptr::eq(*known, variant)) {
            let Some(evaluated) = Evaluated::new(variant, &variant.queries[position], "", &narrow) else {
                return Ok(());
            };
            answers.push((variant, evaluated.over(variant.oracle.repairs(family))));
        }
        for (mut row, certain) in
            answers.iter().find(|(known, _)| std::ptr::eq(*known, variant)).unwrap().1.clone()
        {
            row.insert(copy_column, Value::int(copy));
            expected.insert((row, certain));
        }
    }
    let reply = session.ask(&format!("?- {text}."))?;
    let read = |cells| (row(&items(cells)[..columns.len()]), cells[columns.len()] == "certain");
    let found: Vec<_> = items(&reply["rows"]).iter().map(read).collect();
    let difference = expected.iter().zip(&found).find(|(expected, found)| expected != found);
    require(difference.is_none(), || {
        format!("the first rows that differ, expected and found: {difference:?}")
    })?;
    same("number of rows", expected.len(), found.len())?;

    // One question that spans every component.
    let (text, _) = wide.closed().print(rng);
    let truth = |(variant, _): &(&Case, _)| {
        Evaluated::new(variant, &variant.queries[position], "", &[]).unwrap().truth(family)
    };
    let truths: Vec<_> = answers.iter().map(truth).collect();
    let in_some_copy = ["true", "undetermined", "false"].into_iter().find(|truth| truths.contains(truth));
    same("answer", in_some_copy, session.ask(&format!("?- {text}."))?["answer"].as_str())
}

fn count_and_repair(session: &mut Session, variants: &[&Case], family: Family) -> Verdict {
    let count: BigUint = variants.iter().map(|variant| variant.oracle.repairs(family).len()).product();
    let reply = session.ask("count repairs.")?;
    same("count", json!([count.to_string(), true]), json!([reply["count"], reply["exact"]]))?;

    let mut removed = vec![Vec::new(); variants.len()];
    for mut fact in items(&session.ask("repair.")?["removed"]).iter().cloned() {
        let copy = fact["values"].as_array_mut().and_then(|values| values.pop()?.as_u64()).unwrap();
        removed[copy as usize].push(fact);
    }
    let mut parts = variants.iter().zip(removed);
    parts.try_for_each(|(variant, removed)| {
        variant.oracle.read_preferred(&json!({ "removed": removed }), family).map(drop)
    })
}

fn copies_agree(copies: usize, cases: u64, all_modes: bool) {
    let generators = [HYPERGRAPHS, TABLES, PROGRAMS, &[("datalog", programs::datalog)]].concat();
    for seed in seeds(cases) {
        let mut rng = Rng::with_seed(seed);
        let variants =
            variants(&Case::draw(generators[seed as usize * 5 % generators.len()].1, seed), &mut rng);
        let variants: Vec<_> = (0..copies).map(|_| rng.choice(&variants).unwrap()).collect();
        let (program, listed) = side_by_side(&variants);
        for mode in &if all_modes { modes(seed).to_vec() } else { vec![Vec::new()] } {
            check_script(seed, mode, |session| {
                session.define(&program.print(&mut rng))?;
                let family = FAMILIES[rng.usize(..4)];
                session.prefer(family)?;
                for (position, narrow) in variants[0].queries.iter().enumerate() {
                    let formula = in_each(&listed, &narrow.formula);
                    let shown = [&narrow.shown[..], &[COPY]].concat();
                    query(
                        session,
                        &variants,
                        &Query { formula, shown, ..narrow.clone() },
                        position,
                        family,
                        &mut rng,
                    )?;
                }
                count_and_repair(session, &variants, family)
            });
        }
    }
}

#[test]
fn a_dozen_copies() {
    copies_agree(12, 24, true);
}

#[test]
fn a_thousand_copies() {
    copies_agree(1000, 3, false);
}
