//! Queries whose constants narrow the rules behind them.

use fastrand::Rng;

use crate::answers::Evaluated;
use crate::generate::{chance, not, pick, programs, value, var};
use crate::harness::*;
use crate::oracle::families::FAMILIES;
use crate::oracle::program::*;
use crate::session::{Session, Verdict};
use crate::shortcuts::{OF_DEMANDS, assert_taken};

fn is_printable(value: &Value) -> bool {
    match value {
        Value::Number(number) => number.is_integer(),
        Value::Text(letter) => letter.is_lowercase(),
        Value::Null => true,
    }
}

/// An atom of a derived relation with some constants, most of them from one of its rows, and the variables that it binds.
fn narrow_atom(case: &Case, rng: &mut Rng, known: &[(Variable, Kind)]) -> (Formula, Vec<(Variable, Kind)>) {
    let heads: Vec<&Relation> =
        case.oracle.program.strata.iter().flatten().map(|rule| &rule.head.relation).collect();
    let relation = pick(rng, &heads);
    let rows: Vec<_> = case.worlds[case.worlds.len() - 1].1.rows_of(relation).collect();
    let row = rng.choice(rows);
    let mut new = vec![];
    let mut terms = vec![];
    for (column, &kind) in relation.columns.iter().enumerate() {
        let given = row.map(|(row, _)| row[column]).filter(is_printable);
        terms.push(match rng.choice(Vec::from_iter(known.iter().filter(|it| it.1 == kind))) {
            Some(&(variable, _)) if chance(rng, 50) => var(variable),
            _ if chance(rng, 45) => {
                Term::Constant(given.filter(|_| chance(rng, 85)).unwrap_or_else(|| value(rng, kind, 3)))
            }
            _ => {
                new.push((known.len() + new.len(), kind));
                var(new[new.len() - 1].0)
            }
        });
    }
    (Formula::Atom(Atom::new(relation, &terms)), new)
}

fn narrow_queries(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let family = pick(rng, &FAMILIES);
    session.prefer(family)?;
    for _ in 0..if case.oracle.program.strata.is_empty() { 0 } else { 6 } {
        let (first, mut shown) = narrow_atom(case, rng, &[]);
        let (second, more) = narrow_atom(case, rng, &shown);
        let mut parts = vec![first];
        match rng.u8(..4) {
            0 => parts.push(not(Formula::Exists(more.iter().map(|it| it.0).collect(), Box::new(second)))),
            1 => {
                parts.push(second);
                shown.extend(more);
            }
            _ => {}
        }
        let query = Query {
            formula: Formula::And(parts),
            shown: shown.iter().map(|it| it.0).collect(),
            hidden: vec![],
        };
        let (text, columns) = query.print(rng);
        let Some(open) = Evaluated::new(case, &query, &text, &columns) else { continue };
        open.check(session, "raw", family)?;
        open.check(session, "?-", family)?;
        Evaluated::new(case, &query, &query.closed().print(rng).0, &[])
            .unwrap()
            .check_why(session, family)?;
    }
    Ok(())
}

#[test]
fn over_repairs() {
    check_watching(PROGRAMS, 25, narrow_queries, |_| {});
    assert_taken(OF_DEMANDS);
}

#[test]
fn as_stored() {
    check_watching(&[("datalog", programs::datalog)], 150, narrow_queries, |_| {});
}
