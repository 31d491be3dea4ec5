//! `range`, `frequency of`, and counts.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::answers::Evaluated;
use crate::generate::hypergraphs::{Drawing, partly_settled};
use crate::generate::{pick, totals};
use crate::harness::*;
use crate::oracle::Oracle;
use crate::oracle::families::{FAMILIES, Family};
use crate::oracle::hypergraph::Set;
use crate::oracle::program::{Number, Row, Value};
use crate::session::{Session, Verdict, items, row, rows, same};
use crate::shortcuts::{OF_TOTALS, assert_taken};

fn range(query: &Evaluated, column: usize, repairs: &[Set], session: &mut Session) -> Verdict {
    let mut groups: BTreeMap<Row, Vec<(Value, Set)>> = BTreeMap::new();
    for &repair in repairs {
        for mut others in query.rows[&repair].iter().filter(|row| row[column] != Value::Null).cloned() {
            let value = others.remove(column);
            groups.entry(others).or_default().push((value, repair));
        }
    }
    let bounded = |(mut cells, found): (Row, Vec<(Value, Set)>)| {
        cells.extend([found.iter().min(), found.iter().max()].map(|bound| bound.unwrap().0));
        (cells, repairs.iter().all(|&repair| found.iter().any(|it| it.1 == repair)))
    };
    let reply = session.ask(&format!("range {}: {}.", query.columns[column], query.text))?;
    let mut columns = query.columns.clone();
    columns.remove(column);
    columns.extend(["low", "high", "status"].map(String::from));
    same("columns", json!(columns), reply["columns"].clone())?;
    let read =
        |cells: &Json| items(cells).split_last().map(|(status, cells)| (row(cells), status == "certain"));
    let expected: Vec<_> = groups.into_iter().map(bounded).collect();
    same("rows", expected, items(&reply["rows"]).iter().filter_map(read).collect())
}

fn frequency(query: &Evaluated, repairs: &[Set], session: &mut Session) -> Verdict {
    let mut counts: BTreeMap<Row, i128> =
        BTreeMap::from_iter(query.columns.is_empty().then(Default::default));
    repairs
        .iter()
        .flat_map(|repair| &query.rows[repair])
        .for_each(|row| *counts.entry(row.clone()).or_default() += 1);
    let with_share = |(row, count): (Row, i128)| {
        [row, vec![Value::Number(Number::new(count, repairs.len() as i128))]].concat()
    };
    let reply = session.ask(&format!("frequency of {}.", query.text))?;
    same("rows", counts.into_iter().map(with_share).collect(), rows(&reply))
}

pub fn numbers(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let queries = Evaluated::all(case, rng);
    for family in FAMILIES {
        session.prefer(family)?;
        let repairs = case.oracle.repairs(family);
        for query in &queries {
            frequency(query, repairs, session)?;
            if let Some(column) = rng.choice(0..query.columns.len()) {
                range(query, column, repairs, session)?;
            }
        }
    }
    Ok(())
}

#[test]
fn ranges_and_frequencies() {
    check(&[HYPERGRAPHS, TABLES, PROGRAMS].concat(), 5, numbers);
}

/// More totals than a case comes with, and every column of each.
#[test]
fn totals_in_every_question() {
    check(&[HYPERGRAPHS, &TABLES[..5], &PROGRAMS[2..]].concat(), 6, |case, session, rng| {
        let family = pick(rng, &FAMILIES);
        let repairs = case.oracle.repairs(family);
        session.prefer(family)?;
        for _ in 0..10 {
            let query = totals::query(rng, &case.oracle.program);
            let (text, columns) = query.print(rng);
            let Some(query) = Evaluated::new(case, &query, &text, &columns) else { continue };
            query.check(session, "?-", family)?;
            frequency(&query, repairs, session)?;
            (0..columns.len()).try_for_each(|column| range(&query, column, repairs, session))?;
            if columns.is_empty() {
                query.check_why(session, family)?;
            }
        }
        Ok(())
    });
    assert_taken(OF_TOTALS);
}

/// The few facts that tell global from Pareto may all be settled, and a count must see them all the same.
#[test]
fn beside_settled_facts_in_wide_conflicts() {
    let where_global_differs = |rng: &mut Rng| loop {
        let program = partly_settled(rng);
        if Oracle::new(&program).is_ok_and(|oracle| oracle.narrows(Family::Global)) {
            return program;
        }
    };
    let under_global: Property = |case, session, rng| {
        let repairs = case.oracle.repairs(Family::Global);
        session.prefer(Family::Global)?;
        same("count", json!(repairs.len().to_string()), session.ask("count repairs.")?["count"].clone())?;
        Evaluated::all(case, rng).iter().try_for_each(|query| frequency(query, repairs, session))
    };
    check_watching(&[("partly_settled", where_global_differs)], 60, under_global, |_| {});
}

/// Beyond the oracle's size, the decomposition is held against the solver, which the oracle has checked.
#[test]
fn larger_pieces_agree_with_the_solver() {
    const QUESTIONS: [&str; 4] = [
        "count repairs.",
        "range T: T = sum X mod 7 - 2 { r0(X) }.",
        "range T: T = mean X { r0(X), not r0(X + 1) }.",
        "frequency of r0(X), not r0(X + 3).",
    ];
    for seed in seeds(12) {
        let mut rng = Rng::with_seed(seed);
        let size = rng.usize(16..=22);
        let widths = pick(&mut rng, &[&[2][..], &[2, 2, 3]]);
        let script = Drawing::random(&mut rng, size, 1, widths).program(true).print(&mut rng);
        let family: Family = pick(&mut rng, &FAMILIES);
        let ask_all = |session: &mut Session| -> Verdict<Vec<Json>> {
            session.define(&script)?;
            session.prefer(family)?;
            QUESTIONS.iter().map(|question| session.ask(question)).collect()
        };
        check_script(seed, &[], |session| {
            same("answers", ask_all(&mut Session::new(&["decomposition"]))?, ask_all(session)?)
        });
    }
}
