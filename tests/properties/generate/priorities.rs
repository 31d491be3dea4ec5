//! Priority rules over tables, in the forms that people write, and in tiers.

use fastrand::Rng;

use super::formulas::Formulas;
use super::{atom, chance, permutation, pick, value, var};
use crate::oracle::program::*;

/// Column 0 of each table is a number that serves as the name of a row.
pub fn add_tiers(rng: &mut Rng, program: &mut Program, tables: &[Relation]) {
    for tier in 0..pick(rng, &[0, 1, 1, 1, 1, 1, 2, 2, 2, 3]) {
        let rules = (0..pick(rng, &[1, 1, 1, 2])).map(|_| rule(rng, program, tables, tier > 0)).collect();
        program.tiers.push(rules);
    }
}

pub fn rule(rng: &mut Rng, program: &mut Program, tables: &[Relation], may_cycle: bool) -> Priority {
    let table = pick(rng, tables);
    let other = pick(rng, tables);
    let column = rng.usize(..table.columns.len());
    let kind = table.columns[column];
    let shared = rng.usize(..table.columns.len());
    let shared = (shared != column && chance(rng, 35)).then_some((shared, var(9)));
    let side = |term| Atom::with(&table, &shared.iter().cloned().chain([(column, term)]).collect::<Vec<_>>());
    let orders: &[_] =
        if may_cycle || chance(rng, 10) { &[">", ">", "<", "<", ">=", "!="] } else { &[">", "<"] };
    let order = pick(rng, orders);
    let compare = |a, b| Formula::Compare(var(a), order, var(b));
    let by_column = |body| Priority { better: side(var(0)), worse: side(var(1)), body };
    let by_row = |body| Priority {
        better: Atom::with(&table, &[(0, var(0))]),
        worse: Atom::with(&other, &[(0, var(1))]),
        body,
    };

    match rng.u8(..16) {
        0..=3 => by_column(vec![compare(0, 1)]),
        4 | 5 => {
            // Some values have no level, and now and then one has two.
            let rank = program.relation(vec![kind, Kind::Number], true, true);
            for _ in 0..rng.usize(2..=4) {
                program.insert(&rank, vec![value(rng, kind, 4), value(rng, Kind::Number, 3)]);
            }
            by_column(vec![atom(&rank, &[var(0), var(2)]), atom(&rank, &[var(1), var(3)]), compare(2, 3)])
        }
        6 => {
            let votes = |result, of| Formula::Aggregate {
                result,
                function: "count",
                over: None,
                body: Box::new(Formula::Atom(side(var(of)))),
            };
            by_column(vec![votes(2, 0), votes(3, 1), compare(2, 3)])
        }
        7 => Priority { worse: side(NULL), ..by_column(vec![Formula::Compare(var(0), "!=", NULL)]) },
        8 => {
            let mut constant = || side(Term::Constant(value(rng, kind, 3)));
            Priority { better: constant(), worse: constant(), body: Vec::new() }
        }
        9 if table != other => by_row(Vec::new()),
        9 => by_row(vec![compare(0, 1)]),
        10 => {
            let scope = vec![(0, kind), (1, kind)];
            let all = program.relations.clone();
            by_column(vec![compare(0, 1), Formulas::new(rng, &all, &all, &all).test(&scope, 1)])
        }
        _ => {
            let better = program.relation(vec![Kind::Number; 2], true, true);
            let rows = program.removable().len();
            let rank = permutation(rng, rows);
            let percent = pick(rng, &[15, 30, 50, 70]);
            for (a, b) in (0..rows).flat_map(|a| (0..rows).map(move |b| (a, b))) {
                if (rank[a] > rank[b] || may_cycle && chance(rng, 20)) && chance(rng, percent) {
                    program.insert(&better, vec![Value::int(a), Value::int(b)]);
                }
            }
            by_row(vec![atom(&better, &[var(0), var(1)])])
        }
    }
}
