//! Large clusters under chains of rules that compare one score of each fact.

use fastrand::Rng;

use super::tables::table;
use super::{atom, chance, int, not, pick, priorities, value, var};
use crate::oracle::program::*;

fn rule(rng: &mut Rng, program: &mut Program, table: &Relation) -> Priority {
    let column = pick(rng, &[0, 2, 2, 3, 3]);
    let other = if column == 2 { 3 } else { 2 };
    let order = pick(rng, &["<", ">"]);
    let compare = |a, b| Formula::Compare(var(a), order, var(b));
    let side = |first: Term, second: Term| Atom::with(table, &[(column, first), (other, second)]);
    let plain = |body| Priority { better: side(var(0), Term::Any), worse: side(var(1), Term::Any), body };
    let keyed = |body| Priority { better: side(var(0), var(2)), worse: side(var(1), var(2)), body };
    match rng.u8(..14) {
        0..=3 => plain(vec![compare(0, 1)]),
        4 => keyed(vec![compare(0, 1)]),
        5 => {
            let gap = |of| Term::Call("abs", vec![Term::Binary(Box::new(var(of)), "-", Box::new(int(2)))]);
            plain(vec![Formula::Compare(gap(0), order, gap(1))])
        }
        6 | 7 => {
            let trusted = program.relation(vec![Kind::Number], true, true);
            (0..2).for_each(|_| program.insert(&trusted, vec![value(rng, Kind::Number, 4)]));
            plain(vec![atom(&trusted, &[var(0)]), not(atom(&trusted, &[var(1)]))])
        }
        8 => Priority { worse: side(NULL, Term::Any), ..plain(vec![Formula::Compare(var(0), "!=", NULL)]) },
        9 | 10 => {
            let votes = |result, of| Formula::Aggregate {
                result,
                function: "count",
                over: None,
                body: Box::new(Formula::Atom(side(var(of), var(2)))),
            };
            let fewer = Formula::Exists(
                vec![4],
                Box::new(Formula::And(vec![
                    votes(4, 1),
                    Formula::Compare(var(3), ">", var(4)),
                    Formula::Compare(var(1), "!=", NULL),
                ])),
            );
            keyed(vec![
                votes(3, 0),
                Formula::Compare(var(0), "!=", NULL),
                Formula::Or(vec![Formula::Compare(var(1), "=", NULL), fewer]),
            ])
        }
        11 => {
            let then = Formula::And(vec![Formula::Compare(var(0), "=", var(1)), compare(2, 3)]);
            Priority {
                better: side(var(0), var(2)),
                worse: side(var(1), var(3)),
                body: vec![Formula::Or(vec![compare(0, 1), then])],
            }
        }
        _ => priorities::rule(rng, program, std::slice::from_ref(table), true),
    }
}

pub fn ranked(rng: &mut Rng, rows: usize) -> Program {
    let mut program = Program::default();
    let percent_null = pick(rng, &[0, 0, 12, 25]);
    let spreads = [rng.usize(1..=2), rng.usize(2..=4), rng.usize(2..=5)];
    let table = table(rng, &mut program, rows, spreads, percent_null);
    for left in [1, pick(rng, &[1, 2, 3])].into_iter().take(rng.usize(1..=2)) {
        program.constraints.push(match chance(rng, 50) {
            true => Constraint::Key(table.clone(), vec![left]),
            false => Constraint::Fd(
                table.clone(),
                vec![left],
                vec![if left == 1 { rng.usize(2..=3) } else { 5 - left }],
            ),
        });
    }
    if chance(rng, 15) {
        let row = |_| Formula::Atom(Atom::with(&table, &[(0, int(rng.usize(..rows)))]));
        program.constraints.push(Constraint::Deny(Formula::And((0..rows % 3 + 1).map(row).collect())));
    }
    for _ in 0..rng.usize(1..=3) {
        let rules = (0..pick(rng, &[1, 1, 1, 2])).map(|_| rule(rng, &mut program, &table)).collect();
        program.tiers.push(rules);
    }
    program
}

/// Two FDs under which many rows differ only in their number and their scores.
pub fn twins(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let table = program.relation(vec![Kind::Number; 6], false, true);
    let percent_null = pick(rng, &[0, 0, 15]);
    for row in 0..rng.usize(8..=13) {
        let mut values: Row =
            [row, rng.usize(..2), rng.usize(..3), rng.usize(..2), rng.usize(..2), rng.usize(..2)]
                .map(Value::int)
                .to_vec();
        if chance(rng, percent_null) {
            values[2] = Value::Null;
        }
        program.insert(&table, values);
    }
    let second = pick(rng, &[(4, 5), (4, 5), (1, 5), (5, 4)]);
    program.constraints =
        [(1, 4), second].map(|(left, right)| Constraint::Fd(table.clone(), vec![left], vec![right])).to_vec();
    for _ in 0..pick(rng, &[1, 1, 2]) {
        let higher = |column| Priority {
            better: Atom::with(&table, &[(column, var(0))]),
            worse: Atom::with(&table, &[(column, var(1))]),
            body: vec![Formula::Compare(var(0), ">", var(1))],
        };
        let rule = if rng.bool() { higher(2 + program.tiers.len()) } else { rule(rng, &mut program, &table) };
        program.tiers.push(vec![rule]);
    }
    program
}

pub fn few_rows(rng: &mut Rng) -> Program {
    let rows = rng.usize(6..=11);
    ranked(rng, rows)
}
