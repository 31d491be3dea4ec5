//! Programs with `store`, with negation and recursion in their constraints, and ranked by consensus.

use fastrand::Rng;

use super::formulas::{Formulas, Scope};
use super::priorities::add_tiers;
use super::tables::{self, dependency, table};
use super::{atom, chance, int, not, pick, value, var};
use crate::oracle::program::*;

fn with(relation: &Relation, columns: &[(usize, Term)]) -> Formula {
    Formula::Atom(Atom::with(relation, columns))
}

fn rule(head: &Relation, terms: &[Term], body: Vec<Formula>) -> Rule {
    Rule { head: Atom::new(head, terms), body: Formula::And(body) }
}

/// Tables that refer to each other or to themselves, directly or through rules. Some have no proof, and are refused.
pub fn foreign_keys(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let percent_null = pick(rng, &[0, 10]);
    let tables = [rng.usize(3..=6), rng.usize(2..=5)]
        .map(|rows| table(rng, &mut program, rows, [2, 3, 3], percent_null));
    let [known, dangling] = [1, 1].map(|width| program.relation(vec![Kind::Number; width], false, true));
    program.strata = vec![vec![rule(&known, &[var(0)], vec![with(&tables[0], &[(2, var(0))])])]];
    program.strata.push(vec![rule(
        &dangling,
        &[var(0)],
        vec![with(&tables[1], &[(0, var(0)), (3, var(1))]), not(atom(&known, &[var(1)]))],
    )]);
    program.views = 2;
    for _ in 0..rng.usize(1..=2) {
        let from = with(&pick(rng, &tables), &[(3, var(0))]);
        program.constraints.push(Constraint::Deny(Formula::And(match rng.u8(..6) {
            0 => vec![from, not(atom(&known, &[var(0)]))],
            1 => vec![atom(&dangling, &[Term::Any])],
            2 => vec![
                from,
                with(&tables[0], &[(2, var(1))]),
                Formula::Compare(var(0), "<", var(1)),
                not(with(&tables[1], &[(2, var(1))])),
            ],
            _ => vec![from, not(with(&pick(rng, &tables), &[(2, var(0))]))],
        })));
    }
    for relation in &tables {
        program.constraints.push(if chance(rng, 75) {
            Constraint::Key(relation.clone(), vec![2])
        } else {
            dependency(rng, relation)
        });
        let doomed = with(relation, &[(0, int(rng.usize(..8)))]);
        program.constraints.extend(chance(rng, 60).then_some(Constraint::Deny(doomed)));
    }
    add_tiers(rng, &mut program, &tables);
    program
}

/// Constraints on the paths of a small graph.
pub fn cycles(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let link = program.relation(vec![Kind::Number; 4], false, true);
    let nodes = rng.usize(3..=4);
    for row in 0..rng.usize(4..=8) {
        let from = rng.usize(..nodes);
        let to = if chance(rng, 5) { from } else { (from + rng.usize(1..nodes)) % nodes };
        program.insert(&link, [row, from, to, rng.usize(..4)].map(Value::int).to_vec());
    }
    let [path, other] = [2, 2].map(|width| program.relation(vec![Kind::Number; width], false, true));
    let edge = |from, to| with(&link, &[(1, var(from)), (2, var(to))]);
    let reach = |relation, from, to| atom(relation, &[var(from), var(to)]);
    let longer = match rng.u8(..5) {
        0 => vec![reach(&path, 0, 1), edge(1, 2)],
        1 => vec![edge(0, 1), reach(&path, 1, 2)],
        2 => vec![reach(&path, 0, 1), reach(&path, 1, 2)],
        3 => vec![reach(&path, 0, 1), edge(1, 2), not(with(&link, &[(0, int(0)), (1, var(1))]))],
        _ => vec![reach(&other, 0, 1), edge(1, 2)],
    };
    program.strata = vec![vec![
        rule(&path, &[var(0), var(1)], vec![edge(0, 1)]),
        rule(&path, &[var(0), var(2)], longer),
        rule(&other, &[var(0), var(2)], vec![reach(&path, 0, 1), edge(1, 2)]),
    ]];
    program.views = 1;
    if chance(rng, 20) {
        program.insert(&path, vec![value(rng, Kind::Number, nodes), value(rng, Kind::Number, nodes)]);
    }
    program.constraints.push(Constraint::Deny(Formula::And(match rng.u8(..8) {
        0 => vec![reach(&path, 0, 1), reach(&path, 1, 0)],
        1 => vec![reach(&path, 0, 1), edge(1, 0)],
        2 => vec![atom(&path, &[int(0), int(nodes - 1)])],
        3 => vec![reach(&other, 0, 0)],
        _ => vec![reach(&path, 0, 0)],
    })));
    program.constraints.extend(chance(rng, 30).then(|| dependency(rng, &link)));
    program.constraints.extend(chance(rng, 20).then(|| Constraint::Deny(with(&link, &[(0, int(0))]))));
    add_tiers(rng, &mut program, &[link]);
    program
}

/// Of two neighbours, the one with fewer wins, in some tier.
pub fn consensus(rng: &mut Rng) -> Program {
    let mut program = pick::<super::Generator>(
        rng,
        &[tables::dependencies, tables::dependencies, tables::large_cluster, tables::denials],
    )(rng);
    let any = Atom::with(&program.relations[0], &[]);
    let body = vec![Formula::NeighbourCounts(0, 1), Formula::Compare(var(0), "<", var(1))];
    program.tiers.insert(
        rng.usize(..=program.tiers.len().min(1)),
        vec![Priority { better: any.clone(), worse: any, body }],
    );
    program
}

/// A table in conflict that `store` rules make from a fixed one, perhaps in two steps.
pub fn stores(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    let made = program.relation(vec![Kind::Number; 4], false, true);
    let [source, middle] = [0, 1].map(|_| program.relation(vec![Kind::Number; 4], true, true));
    for row in 0..rng.usize(4..=7) {
        let mut values = vec![Value::int(row)];
        values.extend((0..3).map(|_| if chance(rng, 8) { Value::Null } else { value(rng, Kind::Number, 3) }));
        program.insert(&source, values);
    }
    let steps = pick(
        rng,
        &[
            vec![(&made, &source)],
            vec![(&middle, &source), (&made, &middle)],
            vec![(&made, &source), (&made, &source)],
        ],
    );
    for (head, read) in steps {
        let usable = [source.clone()];
        let mut formulas = Formulas::new(rng, &usable, &usable, &usable);
        formulas.finite = true;
        let scope: Scope = (0..4).map(|variable| (variable, Kind::Number)).collect();
        let mut body = vec![atom(read, &[0, 1, 2, 3].map(var))];
        body.extend(chance(formulas.rng, 30).then(|| formulas.test(&scope, 1)));
        let terms = [0, 1, 2, 3].map(|column| {
            if column > 0 && chance(formulas.rng, 30) {
                formulas.term(&scope, Kind::Number, 80)
            } else {
                var(column)
            }
        });
        program.stores.push(rule(head, &terms, body));
    }
    program.constraints = (0..rng.usize(1..=2)).map(|_| dependency(rng, &made)).collect();
    let mut stored = program.with_stored_rows().unwrap_or_default();
    if stored.removable().is_empty() {
        return stores(rng);
    }
    let known = (stored.relations.len(), stored.facts.len());
    add_tiers(rng, &mut stored, &[made]);
    program.relations.extend(stored.relations.split_off(known.0));
    program.facts.extend(stored.facts.split_off(known.1));
    Program { tiers: stored.tiers, ..program }
}
