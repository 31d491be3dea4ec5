//! Random stratified programs.

use fastrand::Rng;

use super::formulas::{Formulas, Scope};
use super::{all_hold, best_of_few, chance, pick, scan, value, var};
use crate::oracle::program::*;

fn kinds(rng: &mut Rng, widths: &[usize]) -> Vec<Kind> {
    (0..pick(rng, widths)).map(|_| if chance(rng, 75) { Kind::Number } else { Kind::Text }).collect()
}

fn row(rng: &mut Rng, relation: &Relation, percent_null: u8) -> Row {
    let cell = |&kind| match kind {
        _ if chance(rng, percent_null) => Value::Null,
        Kind::Number if chance(rng, 6) => Value::Number(Number::new(rng.i128(-4..4), 2)),
        _ => value(rng, kind, 3),
    };
    relation.columns.iter().map(cell).collect()
}

/// Defines one or two new relations, which may use each other if `recursive`.
pub fn add_stratum(
    rng: &mut Rng,
    program: &mut Program,
    negative: &[Relation],
    aggregable: &[Relation],
    recursive: bool,
) {
    let draw = |rng: &mut Rng| with_stratum(rng, program.clone(), negative, aggregable, recursive);
    let derives_rows = |larger: &Program| {
        all_hold(larger, &larger.relations[program.relations.len()..].iter().map(scan).collect::<Vec<_>>())
    };
    *program = best_of_few(rng, draw, derives_rows);
}

fn with_stratum(
    rng: &mut Rng,
    mut program: Program,
    negative: &[Relation],
    aggregable: &[Relation],
    recursive: bool,
) -> Program {
    let lower = program.relations.clone();
    let widths: &[usize] = if recursive { &[0, 1, 1, 2, 2, 2, 3, 6] } else { &[0, 1, 1, 2, 2, 3, 5, 9, 13] };
    let mut heads = Vec::new();
    for _ in 0..if recursive { rng.usize(1..=2) } else { 1 } {
        let columns = kinds(rng, widths);
        let declared = !columns.is_empty() && rng.bool();
        heads.push(program.relation(columns, false, declared));
    }
    let with_heads = [&lower[..], &heads, &heads, &heads].concat();
    let mut rules = Vec::new();
    for head in &heads {
        if !head.columns.is_empty() && chance(rng, 20) {
            program.insert(head, row(rng, head, 0));
        }
        for position in 0..rng.usize(1..=2) + usize::from(recursive) {
            let positive = if recursive && position > 0 { &with_heads } else { &lower };
            let mut formulas = Formulas::new(rng, positive, negative, aggregable);
            formulas.finite = recursive;
            let mut scope = Scope::new();
            let body = formulas.conjunction(&mut scope, 3, 1);
            let mut terms: Vec<_> =
                head.columns.iter().map(|&kind| formulas.term(&scope, kind, 15)).collect();
            if !terms.is_empty() && chance(rng, 3) {
                terms[0] = NULL;
            }
            rules.push(Rule { head: Atom::new(head, &terms), body });
        }
        if recursive && head.columns.len() >= 2 && head.columns[0] == head.columns[1] && rng.bool() {
            rules.push(transitivity(head));
        }
    }
    program.strata.push(rules);
    program
}

/// Random bodies seldom recur for more than a round or two; this one does.
fn transitivity(relation: &Relation) -> Rule {
    let first: Vec<_> = (0..relation.columns.len()).map(var).collect();
    let end = var(first.len());
    let second = Atom::with(relation, &[(0, var(1)), (1, end.clone())]);
    let mut head = Atom::new(relation, &first);
    head.terms[1] = end;
    Rule { head, body: Formula::And(vec![Formula::Atom(Atom::new(relation, &first)), Formula::Atom(second)]) }
}

/// A program with no constraints.
pub fn datalog(rng: &mut Rng) -> Program {
    let mut program = Program::default();
    for _ in 0..rng.usize(2..=3) {
        let relation = program.relation(kinds(rng, &[1, 2, 2, 2, 3, 3, 4, 7, 12, 21]), true, true);
        let percent_null = pick(rng, &[0, 10, 25]);
        for _ in 0..pick(rng, &[0, 2, 4, 5, 6, 7, 8, 9]) {
            program.insert(&relation, row(rng, &relation, percent_null));
        }
    }
    for _ in 0..rng.usize(1..=3) {
        let lower = program.relations.clone();
        let recursive = rng.bool();
        add_stratum(rng, &mut program, &lower, &lower, recursive);
    }
    program
}
