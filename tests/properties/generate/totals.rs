//! Queries that aggregate removable facts, in the forms that people write.

use fastrand::Rng;

use super::formulas::COMPARISONS;
use super::{chance, closed, int, not, pick, var};
use crate::oracle::program::*;

const GROUP: Variable = 0;

fn binary(left: Term, operator: &'static str, right: Term) -> Term {
    Term::Binary(Box::new(left), operator, Box::new(right))
}

/// A column of numbers.
fn number_column(rng: &mut Rng, relation: &Relation) -> Option<usize> {
    rng.choice(Vec::from_iter((0..relation.columns.len()).filter(|&at| relation.columns[at] == Kind::Number)))
}

struct Totals<'a> {
    rng: &'a mut Rng,
    tables: Vec<Relation>,
    last_variable: Variable,
}

impl Totals<'_> {
    fn fresh(&mut self) -> Variable {
        self.last_variable += 1;
        self.last_variable
    }

    /// An atom with this term in one of its columns of numbers, and that column.
    fn atom(&mut self, term: Term) -> (Atom, usize) {
        let table = pick(self.rng, &self.tables);
        let column = number_column(self.rng, &table).unwrap();
        (Atom::with(&table, &[(column, term)]), column)
    }

    fn aggregate(&mut self, is_grouped: bool) -> (Formula, Variable) {
        let mut over = self.fresh();
        let (mut first, taken) = self.atom(var(over));
        let mut parts = vec![];
        match number_column(self.rng, &first.relation).filter(|&column| column != taken) {
            Some(column) if is_grouped => first.terms[column] = var(GROUP),
            None if is_grouped => {
                parts.push(Formula::Compare(var(over), pick(self.rng, &COMPARISONS), var(GROUP)))
            }
            _ => {}
        }
        parts.insert(0, Formula::Atom(first));
        let next = binary(var(over), "+", int(self.rng.usize(..3)));
        match self.rng.u8(..10) {
            0 | 1 => parts.push(Formula::Atom(self.atom(next).0)),
            2 => parts.push(not(Formula::Atom(self.atom(next).0))),
            _ => {}
        }
        if chance(self.rng, 40) {
            let term = binary(var(over), pick(self.rng, &["-", "-", "/", "*"]), int(self.rng.usize(1..4)));
            over = self.fresh();
            parts.push(Formula::Compare(var(over), "=", term));
        }
        let function = pick(self.rng, &["count", "count", "sum", "sum", "sum", "mean", "min", "max"]);
        let result = self.fresh();
        let over = (function != "count").then_some(over);
        (Formula::Aggregate { result, function, over, body: Box::new(Formula::And(parts)) }, result)
    }

    /// One total or two, and a variable that is computed from them.
    fn value(&mut self, is_grouped: bool) -> (Vec<Formula>, Variable) {
        let (first, total) = self.aggregate(is_grouped);
        let mut parts = vec![first];
        let operand = match self.rng.u8(..10) {
            0 | 1 => {
                let (second, other) = self.aggregate(false);
                parts.push(second);
                var(other)
            }
            2 | 3 => binary(int(self.rng.usize(..4)), "-", int(2)),
            _ => return (parts, total),
        };
        let value = self.fresh();
        let term = binary(var(total), pick(self.rng, &["+", "-", "-", "*", "/"]), operand);
        parts.push(Formula::Compare(var(value), "=", term));
        (parts, value)
    }

    /// Binds nothing.
    fn threshold(&mut self, is_grouped: bool) -> Formula {
        let before = self.last_variable;
        let (mut parts, value) = self.value(is_grouped);
        for _ in 0..pick(self.rng, &[1, 1, 1, 2]) {
            let spread = pick(self.rng, &[3, 6, 20]);
            let limit =
                if is_grouped && chance(self.rng, 20) { var(GROUP) } else { int(self.rng.usize(..spread)) };
            parts.push(Formula::Compare(var(value), pick(self.rng, &COMPARISONS), limit));
        }
        let local = (before + 1..=self.last_variable).filter(|&variable| binds(&parts, variable)).collect();
        let threshold = Formula::Exists(local, Box::new(Formula::And(parts)));
        if chance(self.rng, 25) { not(threshold) } else { threshold }
    }

    fn group(&mut self) -> Formula {
        Formula::Atom(self.atom(var(GROUP)).0)
    }

    fn shown(&mut self, is_grouped: bool) -> Query {
        let (mut parts, value) = self.value(is_grouped);
        let hidden = (1..value).filter(|&variable| binds(&parts, variable)).collect();
        if chance(self.rng, 20) {
            parts.push(Formula::Compare(var(value), pick(self.rng, &COMPARISONS), int(self.rng.usize(..6))));
        }
        let groups = Vec::from_iter(is_grouped.then(|| self.group()));
        let shown = is_grouped.then_some(GROUP).into_iter().chain([value]).collect();
        Query { formula: Formula::And([groups, parts].concat()), shown, hidden }
    }

    /// How many groups pass a threshold, or a total of their totals.
    fn nested(&mut self) -> Query {
        let (inner, over) = match self.rng.bool() {
            true => (self.threshold(true), GROUP),
            false => self.aggregate(true),
        };
        let body = Box::new(Formula::And(vec![self.group(), inner]));
        let function = pick(self.rng, &["sum", "max", "mean"]);
        let result = self.fresh();
        let formula = Formula::Aggregate { result, function, over: Some(over), body };
        Query { formula, shown: vec![result], hidden: vec![] }
    }
}

fn binds(parts: &[Formula], variable: Variable) -> bool {
    parts.iter().any(|part| match part {
        Formula::Aggregate { result, .. } => *result == variable,
        Formula::Compare(target, "=", _) => *target == var(variable),
        _ => false,
    })
}

pub fn query(rng: &mut Rng, program: &Program) -> Query {
    let has_numbers = |table: &&Relation| !table.fixed && table.columns.contains(&Kind::Number);
    let tables = program.relations.iter().filter(has_numbers).cloned().collect();
    let mut totals = Totals { rng, tables, last_variable: 20 };
    match totals.rng.u8(..12) {
        0 | 1 => totals.shown(false),
        2..=4 => totals.shown(true),
        5 | 6 => closed(totals.threshold(false)),
        7 => {
            let both = vec![totals.threshold(false), totals.threshold(false)];
            closed(if totals.rng.bool() { Formula::And(both) } else { Formula::Or(both) })
        }
        8 | 9 => {
            let formula = Formula::And(vec![totals.group(), totals.threshold(true)]);
            let query = Query { formula, shown: vec![GROUP], hidden: vec![] };
            if totals.rng.bool() { query.closed() } else { query }
        }
        _ => totals.nested(),
    }
}

/// Adds a rule that passes such a query's columns on.
pub fn add_rule(rng: &mut Rng, program: &mut Program) {
    let Query { formula, shown, .. } = query(rng, program);
    let head = program.relation(vec![Kind::Number; shown.len()], false, false);
    let head = Atom::new(&head, &Vec::from_iter(shown.into_iter().map(var)));
    program.strata.push(vec![Rule { head, body: formula }]);
}
