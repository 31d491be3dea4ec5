//! Tables under keys, functional dependencies and denial constraints.

use fastrand::Rng;

use super::formulas::{COMPARISONS, Formulas};
use super::priorities::add_tiers;
use super::programs::add_stratum;
use super::{atom, best_of_few, chance, int, not, permutation, pick, value, var};
use crate::oracle::eval::{Database, Match};
use crate::oracle::program::*;

/// Column 0 numbers the rows, and column `i + 1` takes `spreads[i]` values. Columns 2 and 3 hold numbers.
pub fn table(
    rng: &mut Rng,
    program: &mut Program,
    rows: usize,
    spreads: [usize; 3],
    percent_null: u8,
) -> Relation {
    let kinds = vec![Kind::Number, pick(rng, &[Kind::Number, Kind::Text]), Kind::Number, Kind::Number];
    let relation = program.relation(kinds, false, true);
    // Without distinct row numbers, a key can cover all the columns in which two facts differ.
    let first = program.removable().len();
    let numbered = chance(rng, 85);
    for row in 0..rows {
        let mut values = vec![Value::int(first + if numbered { row } else { row % 2 })];
        for (&kind, spread) in relation.columns[1..].iter().zip(spreads) {
            values.push(if chance(rng, percent_null) { Value::Null } else { value(rng, kind, spread) });
        }
        program.insert(&relation, values);
    }
    relation
}

pub fn dependency(rng: &mut Rng, relation: &Relation) -> Constraint {
    let mut columns: Vec<_> = permutation(rng, 3).iter().map(|column| column + 1).collect();
    let mut right = columns.split_off(pick(rng, &[1, 1, 1, 2]));
    right.truncate(rng.usize(1..=2));
    if chance(rng, 40) {
        Constraint::Key(relation.clone(), columns)
    } else {
        Constraint::Fd(relation.clone(), columns, right)
    }
}

fn finish(rng: &mut Rng, mut program: Program, tables: &[Relation]) -> Program {
    add_tiers(rng, &mut program, tables);
    program
}

/// Several overlapping keys and FDs, with nulls.
pub fn dependencies(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let rows = rng.usize(4..=10);
    let percent_null = pick(rng, &[0, 10, 25]);
    let spreads = [rng.usize(2..=4), rng.usize(2..=4), 3];
    let relation = table(rng, &mut program, rows, spreads, percent_null);
    program.constraints = (0..rng.usize(1..=3)).map(|_| dependency(rng, &relation)).collect();
    finish(rng, program, &[relation])
}

/// One cluster of 10 to 14 facts, alone or crossed by another constraint.
pub fn large_cluster(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let rows = rng.usize(10..=14);
    let percent_null = pick(rng, &[0, 0, 8]);
    let spreads = [1, rng.usize(2..=6), rng.usize(2..=7)];
    let relation = table(rng, &mut program, rows, spreads, percent_null);
    program.constraints.push(match rng.u8(..4) {
        0 => Constraint::Key(relation.clone(), vec![1]),
        1 => Constraint::Fd(relation.clone(), vec![1], vec![2, 3]),
        _ => Constraint::Fd(relation.clone(), vec![1], vec![2]),
    });
    match rng.u8(..5) {
        0 | 1 => program.constraints.push(dependency(rng, &relation)),
        2 => {
            let row = |_| Formula::Atom(Atom::with(&relation, &[(0, int(rng.usize(..rows)))]));
            program.constraints.push(Constraint::Deny(Formula::And((0..rows % 3 + 1).map(row).collect())));
        }
        _ => {}
    }
    finish(rng, program, &[relation])
}

/// The tractable case: at most one key or FD for each relation, and no nulls on its right.
pub fn single_dependency(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let mut tables = Vec::new();
    for rows in pick(rng, &[&[5][..], &[7], &[9], &[11], &[6, 4]]) {
        let spreads = [rng.usize(1..=2), rng.usize(2..=4), 2];
        let relation = table(rng, &mut program, *rows, spreads, 0);
        program.constraints.push(match rng.u8(..6) {
            0 => Constraint::Key(relation.clone(), vec![1]),
            1 => Constraint::Fd(relation.clone(), vec![1], vec![2, 3]),
            _ => Constraint::Fd(relation.clone(), vec![1], vec![2]),
        });
        if chance(rng, 20) {
            program.insert(&relation, vec![Value::int(0), Value::Null, Value::int(0), Value::int(0)]);
        }
        tables.push(relation);
    }
    finish(rng, program, &tables)
}

/// Two facts, related by an optional equality and one or two comparisons.
fn inequality(rng: &mut Rng, one: &Relation, other: &Relation) -> Constraint {
    let joined = one.columns[1] == other.columns[1] && rng.bool();
    let group = if joined { var(0) } else { Term::Any };
    let mut parts = vec![
        atom(one, &[var(5), group.clone(), var(1), var(2)]),
        atom(other, &[var(6), group, var(3), var(4)]),
    ];
    let mut compare = |a, b| {
        let offset =
            Term::Binary(Box::new(var(b)), pick(rng, &["+", "-", "*"]), Box::new(int(rng.usize(1..=2))));
        Formula::Compare(var(a), pick(rng, &COMPARISONS), if chance(rng, 20) { offset } else { var(b) })
    };
    let first = compare(1, 3);
    let second = compare(2, 4);
    let band = compare(1, 4);
    let rows = compare(5, 6);
    parts.extend(match rng.u8(..10) {
        0 | 1 => vec![first],
        2 => vec![first, band],
        3 => vec![first, second, rows],
        4 => vec![Formula::Or(vec![first, second]), rows],
        5 => vec![first, not(second)],
        _ => vec![first, second],
    });
    Constraint::Deny(Formula::And(parts))
}

pub fn inequalities(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let percent_null = pick(rng, &[0, 0, 12]);
    let sizes = pick(rng, &[&[6][..], &[8], &[11], &[4, 4], &[6, 3]]);
    let tables: Vec<_> =
        sizes.iter().map(|&rows| table(rng, &mut program, rows, [2, 5, 4], percent_null)).collect();
    program.constraints.push(inequality(rng, &tables[0], &tables[tables.len() - 1]));
    for relation in &tables {
        match rng.u8(..6) {
            0 | 1 => program.constraints.push(dependency(rng, relation)),
            2 => program.constraints.push(inequality(rng, relation, &tables[0])),
            _ => {}
        }
    }
    finish(rng, program, &tables)
}

/// Constraints with any body: through rules, `or` and `exists`, and negating or counting fixed facts.
pub fn denials(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let percent_null = pick(rng, &[0, 10]);
    let sizes = [rng.usize(2..=5), rng.usize(2..=4)];
    let tables = sizes.map(|rows| table(rng, &mut program, rows, [2, 3, 3], percent_null));
    let trusted = [program.relation(vec![Kind::Number; 2], true, true)];
    for _ in 0..rng.usize(..4) {
        program.insert(&trusted[0], vec![value(rng, Kind::Number, 3), value(rng, Kind::Number, 3)]);
    }
    for _ in 0..rng.usize(..3) {
        add_stratum(rng, &mut program, &trusted, &trusted, false);
    }
    program.views = program.strata.len();
    let usable = program.relations.clone();
    for view in usable[3..].iter().filter(|view| view.declared && view.columns.len() > 1) {
        program.constraints.extend(match rng.u8(..3) {
            0 => Some(Constraint::Key(view.clone(), vec![0])),
            1 => Some(Constraint::Fd(view.clone(), vec![1], vec![0])),
            _ => None,
        });
    }
    let denial = |rng: &mut Rng| {
        // A first atom that is removable makes a violation by fixed facts alone rare.
        let anchor = Formula::Atom(Atom::with(&pick(rng, &tables), &[(2, var(0)), (3, var(1))]));
        let (mut parts, mut scope) = match chance(rng, 80) {
            true => (vec![anchor], vec![(0, Kind::Number), (1, Kind::Number)]),
            false => (Vec::new(), Vec::new()),
        };
        parts.push(Formulas::new(rng, &usable, &trusted, &trusted).conjunction(&mut scope, 2, 1));
        Formula::And(parts)
    };
    let database = Database::with_supports(&program, !0).unwrap_or_default();
    let leaves_a_choice = |body: &Formula| {
        let sizes: Vec<_> =
            database.matches(body, &Match::default()).iter().map(|it| it.support.count_ones()).collect();
        sizes.iter().filter(|&&size| size > 1).count() > 3 * sizes.iter().filter(|&&size| size == 1).count()
    };
    for _ in 0..rng.usize(1..=3) {
        program.constraints.push(Constraint::Deny(best_of_few(rng, denial, leaves_a_choice)));
    }
    if chance(rng, 40) {
        program.constraints.push(dependency(rng, &tables[0]));
    }
    finish(rng, program, &tables)
}

/// Random rules, recursive and negated, over a table in conflict.
pub fn under_rules(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let rows = rng.usize(5..=7);
    let percent_null = pick(rng, &[0, 10]);
    let relation = table(rng, &mut program, rows, [3, 3, 3], percent_null);
    program.constraints = (0..rng.usize(1..=2)).map(|_| dependency(rng, &relation)).collect();
    add_tiers(rng, &mut program, &[relation]);
    for _ in 0..rng.usize(1..=3) {
        let lower: Vec<_> = program.relations.iter().filter(|it| !it.fixed).cloned().collect();
        let all = program.relations.clone();
        let recursive = chance(rng, 60);
        add_stratum(rng, &mut program, &lower, &all, recursive);
    }
    program
}

/// Rules that pass totals on, over two tables in conflict.
pub fn under_totals(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let percent_null = pick(rng, &[0, 10]);
    let sizes = [rng.usize(4..=6), rng.usize(2..=4)];
    let tables = sizes.map(|rows| table(rng, &mut program, rows, [2, 3, 4], percent_null));
    program.constraints =
        [0, 1, 0][..rng.usize(2..=3)].iter().map(|&at| dependency(rng, &tables[at])).collect();
    add_tiers(rng, &mut program, &tables);
    (0..rng.usize(1..=2)).for_each(|_| super::totals::add_rule(rng, &mut program));
    program
}

/// Reachability over links in conflict, where a cycle must not support itself.
pub fn reachability(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let link = program.relation(vec![Kind::Number; 4], false, true);
    let nodes = rng.usize(3..=5);
    for row in 0..rng.usize(5..=9) {
        let values = [row, rng.usize(..nodes), rng.usize(..nodes), rng.usize(..5)];
        program.insert(&link, values.map(Value::int).to_vec());
    }
    program.constraints = (0..rng.usize(1..=2)).map(|_| dependency(rng, &link)).collect();
    add_tiers(rng, &mut program, std::slice::from_ref(&link));

    let edge = |from, to| Formula::Atom(Atom::with(&link, &[(1, from), (2, to)]));
    let rule = |head: &Relation, terms: &[Term], body| Rule {
        head: Atom::new(head, terms),
        body: Formula::And(body),
    };
    let [path, odd, even, lost, stranded] =
        [2, 1, 1, 1, 1].map(|width| program.relation(vec![Kind::Number; width], false, true));
    let x = || var(0);
    let y = || var(1);
    let z = || var(2);
    let longer = match rng.u8(..3) {
        0 => vec![atom(&path, &[x(), y()]), edge(y(), z())],
        1 => vec![edge(x(), y()), atom(&path, &[y(), z()])],
        _ => vec![atom(&path, &[x(), y()]), atom(&path, &[y(), z()])],
    };
    program.insert(&even, vec![Value::int(0)]);
    if rng.bool() {
        // A stored fact of a recursive relation, which a constraint may not reach.
        program.insert(&odd, vec![Value::int(rng.usize(..nodes))]);
    }
    program.strata = vec![
        vec![rule(&path, &[x(), y()], vec![edge(x(), y())]), rule(&path, &[x(), z()], longer)],
        vec![
            rule(&odd, &[y()], vec![atom(&even, &[x()]), edge(x(), y())]),
            rule(&even, &[y()], vec![atom(&odd, &[x()]), edge(x(), y())]),
        ],
        vec![rule(&lost, &[x()], vec![edge(x(), Term::Any), not(atom(&path, &[int(0), x()]))])],
        vec![
            rule(&stranded, &[x()], vec![atom(&lost, &[x()]), not(atom(&odd, &[x()]))]),
            rule(
                &stranded,
                &[x()],
                vec![atom(&stranded, &[y()]), edge(x(), y()), not(atom(&path, &[x(), x()]))],
            ),
        ],
    ];
    program
}
