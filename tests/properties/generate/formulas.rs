//! Random formulas that are well typed and safe by construction.

use fastrand::Rng;

use super::{chance, int, not, pick, value, var};
use crate::oracle::program::*;

pub const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

/// The variables bound so far.
pub type Scope = Vec<(Variable, Kind)>;

pub struct Formulas<'a> {
    pub rng: &'a mut Rng,
    /// The relations allowed in a positive atom, under a negation, and inside an aggregate.
    positive: &'a [Relation],
    negative: &'a [Relation],
    aggregable: &'a [Relation],
    /// Keeps computed values within a finite set, so that recursion ends.
    pub finite: bool,
    /// Set inside an aggregate's `or`, where it is not defined what `_` would count.
    without_any: bool,
    in_aggregate: bool,
    next_variable: Variable,
}

impl<'a> Formulas<'a> {
    pub fn new(
        rng: &'a mut Rng,
        positive: &'a [Relation],
        negative: &'a [Relation],
        aggregable: &'a [Relation],
    ) -> Self {
        // Lower numbers are left for the variables that callers write themselves.
        let next_variable = 20;
        Formulas {
            rng,
            positive,
            negative,
            aggregable,
            finite: false,
            without_any: false,
            in_aggregate: false,
            next_variable,
        }
    }

    fn fresh(&mut self, scope: &mut Scope, kind: Kind) -> Variable {
        self.next_variable += 1;
        scope.push((self.next_variable, kind));
        self.next_variable
    }

    fn bound(&mut self, scope: &[(Variable, Kind)], kind: Kind) -> Option<Variable> {
        let fitting: Vec<_> = scope.iter().filter(|it| it.1 == kind).map(|it| it.0).collect();
        self.rng.choice(fitting)
    }

    fn constant(&mut self, kind: Kind) -> Term {
        Term::Constant(value(self.rng, kind, 3))
    }

    fn leaf(&mut self, scope: &[(Variable, Kind)], kind: Kind) -> Term {
        match self.bound(scope, kind) {
            Some(variable) if chance(self.rng, 80) => var(variable),
            _ => self.constant(kind),
        }
    }

    fn arithmetic(&mut self, scope: &[(Variable, Kind)], depth: usize) -> Term {
        if depth == 0 {
            return self.leaf(scope, Kind::Number);
        }
        let left = Box::new(self.arithmetic(scope, depth - 1));
        if chance(self.rng, 10) {
            return Term::Minus(left);
        }
        if chance(self.rng, 20) {
            return match self.rng.u8(..5) {
                0 | 1 => Term::Call(pick(self.rng, &["abs", "floor", "ceil", "round"]), vec![*left]),
                2 => Term::Call("distance", vec![self.text(scope), self.text(scope)]),
                _ => Term::Call(
                    pick(self.rng, &["least", "greatest", "coalesce", "div"]),
                    vec![*left, self.arithmetic(scope, depth - 1)],
                ),
            };
        }
        let operators = ["+", "+", "-", "-", "*", "/", "mod"];
        let operator = pick(self.rng, &operators[..if self.finite { 4 } else { 7 }]);
        let right_depth = self.rng.usize(..depth);
        Term::Binary(left, operator, Box::new(self.arithmetic(scope, right_depth)))
    }

    fn text(&mut self, scope: &[(Variable, Kind)]) -> Term {
        let (function, arity) = pick(
            self.rng,
            &[
                ("uppercase", 1),
                ("lowercase", 1),
                ("replace", 3),
                ("extract", 2),
                ("coalesce", 2),
                ("least", 2),
            ],
        );
        Term::Call(function, (0..arity).map(|_| self.leaf(scope, Kind::Text)).collect())
    }

    pub fn term(&mut self, scope: &[(Variable, Kind)], kind: Kind, percent_computed: u8) -> Term {
        if !chance(self.rng, if kind == Kind::Text { percent_computed / 2 } else { percent_computed }) {
            return self.leaf(scope, kind);
        } else if kind == Kind::Text {
            return self.text(scope);
        }
        let depth = self.rng.usize(1..=2);
        let computed = self.arithmetic(scope, depth);
        if self.finite { Term::Binary(Box::new(computed), "mod", Box::new(int(4))) } else { computed }
    }

    /// Binds new variables only if `binding`.
    fn atom(&mut self, scope: &mut Scope, relation: &Relation, binding: bool) -> Atom {
        let before = scope.len();
        // A wide atom with many conditions would match nothing.
        let percent_free = if relation.columns.len() > 4 {
            88
        } else if before == 0 {
            80
        } else {
            45
        };
        let mut terms = Vec::new();
        for &kind in &relation.columns {
            let free = chance(self.rng, percent_free);
            terms.push(match self.rng.u8(..20) {
                ..15 if free && binding => var(self.fresh(scope, kind)),
                _ if free && !self.without_any => Term::Any,
                0 => NULL,
                1 => self.leaf(scope, kind),
                _ => self.term(&scope[..before], kind, 12),
            });
        }
        Atom { relation: relation.clone(), terms }
    }

    fn comparison(&mut self, scope: &Scope) -> Formula {
        let Some(&(variable, kind)) = self.rng.choice(scope) else {
            return Formula::Compare(
                self.term(scope, Kind::Number, 50),
                pick(self.rng, &COMPARISONS),
                int(1),
            );
        };
        if chance(self.rng, 12) {
            return Formula::Compare(var(variable), pick(self.rng, &["=", "!=", "!="]), NULL);
        }
        let others: Scope = scope.iter().copied().filter(|it| it.0 != variable).collect();
        let left = if chance(self.rng, 85) { var(variable) } else { self.term(scope, kind, 100) };
        Formula::Compare(left, pick(self.rng, &COMPARISONS), self.term(&others, kind, 20))
    }

    fn using<T>(&mut self, relations: &'a [Relation], build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.positive, self.negative, self.without_any, self.in_aggregate);
        (self.positive, self.negative, self.without_any, self.in_aggregate) =
            (relations, relations, false, false);
        let built = build(self);
        (self.positive, self.negative, self.without_any, self.in_aggregate) = outer;
        built
    }

    fn alternatives(&mut self, mut build: impl FnMut(&mut Self) -> Formula) -> Formula {
        let outer = self.without_any;
        self.without_any |= self.in_aggregate;
        let parts = (0..self.rng.usize(2..=3)).map(|_| build(self)).collect();
        self.without_any = outer;
        Formula::Or(parts)
    }

    /// A conjunction in a scope of its own, and the variables that it binds there.
    fn nested(&mut self, scope: &Scope, depth: usize) -> (Formula, Scope, Vec<Variable>) {
        let mut inner = scope.clone();
        let body = self.conjunction(&mut inner, 2, depth);
        let local = inner[scope.len()..].iter().map(|it| it.0).collect();
        (body, inner, local)
    }

    /// A formula that binds nothing.
    pub fn test(&mut self, scope: &Scope, depth: usize) -> Formula {
        let negates = !self.negative.is_empty();
        match self.rng.u8(..if depth == 0 { 6 } else { 14 }) {
            3 | 4 if negates => not(self.using(self.negative, |it| it.closed_atom(scope))),
            5 => self.closed_atom(scope),
            6 | 7 => self.alternatives(|it| it.test(scope, depth - 1)),
            8 | 9 if negates => not(self.using(self.negative, |it| it.test(scope, depth - 1))),
            10 if negates && !self.in_aggregate => self.using(self.negative, |it| {
                Formula::Implies(Box::new(it.test(scope, depth - 1)), Box::new(it.test(scope, depth - 1)))
            }),
            11 if negates => not(self.using(self.negative, |it| it.exists(scope, depth - 1))),
            12 if negates && !self.in_aggregate => {
                self.using(self.negative, |it| it.forall(scope, depth - 1))
            }
            13 if !self.in_aggregate => self.exists(scope, depth - 1),
            _ => self.comparison(scope),
        }
    }

    fn closed_atom(&mut self, scope: &Scope) -> Formula {
        let relation = pick(self.rng, self.positive);
        Formula::Atom(self.atom(&mut scope.clone(), &relation, false))
    }

    fn exists(&mut self, scope: &Scope, depth: usize) -> Formula {
        let (body, _, local) = self.nested(scope, depth);
        Formula::Exists(local, Box::new(body))
    }

    fn forall(&mut self, scope: &Scope, depth: usize) -> Formula {
        let (premise, inner, local) = self.nested(scope, 0);
        let premise = Box::new(premise);
        let conclusion = Box::new(self.test(&inner, depth));
        if local.is_empty() {
            Formula::Implies(premise, conclusion)
        } else {
            Formula::Forall(local, premise, conclusion)
        }
    }

    /// One way to bind `variable`, and nothing else.
    fn source_of(&mut self, scope: &Scope, variable: Variable, kind: Kind) -> Formula {
        let relation = pick(self.rng, self.positive);
        let columns: Vec<_> =
            (0..relation.columns.len()).filter(|&at| relation.columns[at] == kind).collect();
        match self.rng.choice(columns) {
            Some(column) if chance(self.rng, 80) => {
                let mut atom = self.atom(&mut scope.clone(), &relation, false);
                atom.terms[column] = var(variable);
                Formula::Atom(atom)
            }
            _ => Formula::Compare(var(variable), "=", self.term(scope, kind, 60)),
        }
    }

    pub fn aggregate(&mut self, scope: &mut Scope) -> Formula {
        let (body, inner, _) = self.using(self.aggregable, |it| {
            it.in_aggregate = true;
            let depth = it.rng.usize(..2);
            it.nested(scope, depth)
        });
        let (function, over, kind) = match self.rng.choice(&inner[scope.len()..]) {
            Some(&(over, Kind::Number)) if chance(self.rng, 35) => {
                (pick(self.rng, &["sum", "sum", "mean"]), Some(over), Kind::Number)
            }
            Some(&(over, kind)) if chance(self.rng, 50) => {
                (pick(self.rng, &["min", "max"]), Some(over), kind)
            }
            _ => ("count", None, Kind::Number),
        };
        Formula::Aggregate { result: self.fresh(scope, kind), function, over, body: Box::new(body) }
    }

    fn binder(&mut self, scope: &mut Scope, depth: usize) -> Formula {
        let before = scope.clone();
        let kind = pick(self.rng, &[Kind::Number, Kind::Number, Kind::Text]);
        match self.rng.u8(..20) {
            0 | 1 if !scope.is_empty() => {
                Formula::Compare(var(self.fresh(scope, kind)), "=", self.term(&before, kind, 75))
            }
            2..=4 if depth > 0 => {
                let variable = self.fresh(scope, kind);
                self.alternatives(|it| it.source_of(&before, variable, kind))
            }
            5 | 6 if depth > 0 && !self.in_aggregate => {
                let body = self.conjunction(scope, 2, depth - 1);
                let local = scope.extract_if(before.len().., |_| self.rng.bool()).map(|it| it.0).collect();
                Formula::Exists(local, Box::new(body))
            }
            7..=9 if depth > 0 && !self.aggregable.is_empty() && !self.in_aggregate => self.aggregate(scope),
            10 if !scope.is_empty() => {
                let low = self.leaf(&before, Kind::Number);
                let high = Term::Call("least", vec![self.term(&before, Kind::Number, 50), int(3)]);
                Formula::Range(
                    self.fresh(scope, Kind::Number),
                    Term::Call("greatest", vec![low, int(0)]),
                    high,
                )
            }
            11 | 12 if depth > 0 && !self.in_aggregate && !scope.is_empty() && !self.negative.is_empty() => {
                let variable = self.fresh(scope, kind);
                Formula::Optional(
                    vec![variable],
                    Box::new(self.using(self.negative, |it| it.source_of(&before, variable, kind))),
                )
            }
            _ => {
                let relation = pick(self.rng, self.positive);
                Formula::Atom(self.atom(scope, &relation, true))
            }
        }
    }

    pub fn conjunction(&mut self, scope: &mut Scope, max_binders: usize, depth: usize) -> Formula {
        let mut parts: Vec<_> =
            (0..self.rng.usize(1..=max_binders)).map(|_| self.binder(scope, depth)).collect();
        parts.extend((0..pick(self.rng, &[0, 0, 1, 1, 1, 2])).map(|_| self.test(scope, depth)));
        Formula::And(parts)
    }

    pub fn query(&mut self, open: bool) -> Query {
        if !open && self.rng.bool() {
            return super::closed(self.forall(&Scope::new(), 2));
        }
        let mut scope = Scope::new();
        let body = self.conjunction(&mut scope, 3, 2);
        let mut query = super::closed(body);
        let mut local = Vec::new();
        for (variable, _) in scope {
            match self.rng.u8(..4) {
                choice if open && (choice < 2 || query.shown.is_empty()) => query.shown.push(variable),
                0 | 2 => query.hidden.push(variable),
                _ => local.push(variable),
            }
        }
        Query { formula: Formula::Exists(local, Box::new(query.formula)), ..query }
    }
}
