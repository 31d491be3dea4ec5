//! Seeded generators of programs, and of queries to ask of them.

pub mod cleaning;
pub mod formulas;
pub mod hypergraphs;
pub mod mid_sized;
pub mod priorities;
pub mod programs;
pub mod scores;
pub mod tables;
pub mod totals;

use fastrand::Rng;

use crate::oracle::eval::{Database, Match};
use crate::oracle::hypergraph::Set;
use crate::oracle::program::*;

pub type Generator = fn(&mut Rng) -> Program;

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub fn chance(rng: &mut Rng, percent: u8) -> bool {
    rng.u8(..100) < percent
}

/// Most random formulas match nothing, so this draws a few, and takes the first that is of interest.
pub fn best_of_few<T>(rng: &mut Rng, draw: impl Fn(&mut Rng) -> T, of_interest: impl Fn(&T) -> bool) -> T {
    let attempts = if chance(rng, 15) { 0 } else { 8 };
    (0..attempts).map(|_| draw(rng)).find(of_interest).unwrap_or_else(|| draw(rng))
}

/// Whether every query has rows in the database as stored.
pub fn all_hold(program: &Program, queries: &[Query]) -> bool {
    let stored = Database::keeping(program, Set::MAX, program.strata.len());
    stored.is_ok_and(|stored| queries.iter().all(|query| stored.holds(&query.formula, &Match::default())))
}

pub fn permutation(rng: &mut Rng, size: usize) -> Vec<usize> {
    let mut order: Vec<_> = (0..size).collect();
    rng.shuffle(&mut order);
    order
}

/// One of the first `spread` values of a kind.
pub fn value(rng: &mut Rng, kind: Kind, spread: usize) -> Value {
    let position = rng.usize(..spread);
    match kind {
        Kind::Number => Value::int(position),
        Kind::Text => Value::Text(char::from(b'a' + position as u8)),
    }
}

pub fn var(variable: Variable) -> Term {
    Term::Variable(variable)
}

pub fn int(number: usize) -> Term {
    Term::Constant(Value::int(number))
}

pub fn atom(relation: &Relation, terms: &[Term]) -> Formula {
    Formula::Atom(Atom::new(relation, terms))
}

pub fn not(formula: Formula) -> Formula {
    Formula::Not(Box::new(formula))
}

pub fn closed(formula: Formula) -> Query {
    Query { formula, shown: Vec::new(), hidden: Vec::new() }
}

/// All the rows of a relation.
pub fn scan(relation: &Relation) -> Query {
    let shown: Vec<_> = (0..relation.columns.len()).collect();
    let terms: Vec<_> = shown.iter().copied().map(var).collect();
    Query { formula: atom(relation, &terms), shown, hidden: Vec::new() }
}

/// A Boolean combination of facts, a few of which are not stored.
pub fn ground(rng: &mut Rng, facts: &[Fact], depth: usize) -> Formula {
    let parts = |rng: &mut Rng| (0..rng.usize(2..=3)).map(|_| ground(rng, facts, depth - 1)).collect();
    match if depth == 0 { 0 } else { rng.u8(..8) } {
        0 => {
            let mut fact = pick(rng, facts);
            if chance(rng, 8) {
                fact.values[0] = value(rng, fact.relation.columns[0], 20);
            }
            let positive = Formula::Atom(Atom::of(&fact));
            if chance(rng, 35) { not(positive) } else { positive }
        }
        1 => not(ground(rng, facts, depth - 1)),
        2 => {
            Formula::Implies(Box::new(ground(rng, facts, depth - 1)), Box::new(ground(rng, facts, depth - 1)))
        }
        3..=5 => Formula::And(parts(rng)),
        _ => Formula::Or(parts(rng)),
    }
}

/// A scan of each removable or derived relation, and ground and first-order queries.
pub fn queries(rng: &mut Rng, program: &Program) -> Vec<Query> {
    let removable: Vec<_> = program.relations.iter().filter(|it| !it.fixed).cloned().collect();
    let mut queries: Vec<_> = removable.iter().map(scan).collect();
    let first_order = if program.constraints.is_empty() {
        8
    } else {
        queries.extend((1..=2).map(|depth| closed(ground(rng, &program.removable(), depth))));
        queries.extend((0..2).map(|_| totals::query(rng, program)));
        3
    };
    let usable = [&removable[..], &program.relations].concat();
    for position in 0..first_order {
        let draw =
            |rng: &mut Rng| formulas::Formulas::new(rng, &usable, &usable, &usable).query(position % 4 > 0);
        let of_interest =
            |query: &Query| query.shown.is_empty() || all_hold(program, std::slice::from_ref(query));
        queries.push(best_of_few(rng, draw, of_interest));
    }
    queries
}
