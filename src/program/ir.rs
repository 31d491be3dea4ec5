//! The checked program: names resolved, quantifiers flattened, constants interned.

use std::sync::Arc;

use super::expand::Item;
use super::schema::{RelationId, Schema};
use super::types::{TypeVar, Types};
use super::usage::Usage;
use crate::function::Function;
use crate::source::Span;
use crate::store::{Type, ValueId};
use crate::syntax::ast::{Aggregate, Comparison, Operator};

pub type Var = usize;

#[derive(Clone, Debug)]
pub enum Expr {
    Var(Var),
    Constant(ValueId),
    /// The span is the whole term's, and the flag says that the divisor may be zero.
    Binary(Box<Expr>, Operator, Box<Expr>, Span, bool),
    Call(&'static Function, Vec<Expr>, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    Any,
    Var(Var),
    /// `NULL` here is the test for null.
    Constant(ValueId),
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub relation: RelationId,
    pub args: Vec<Arg>,
    pub span: Span,
}

/// A conjunction. Variables that nothing outside it uses are existential.
pub type Body = Vec<Goal>;

#[derive(Clone, Debug)]
pub enum Goal {
    Atom(Atom),
    Compare(Expr, Comparison, Expr),
    /// That the value is null, or with `false`, that it is not.
    Null(Expr, bool),
    /// Binds a variable of a head. Unlike `=`, it lets a function's null through.
    Let(Var, Expr),
    /// A whole number from the first end to the second. The ends are variables or constants.
    Range(Var, [Expr; 2]),
    Not {
        body: Body,
        needs: Vec<Var>,
        written: Arc<Written>,
    },
    Or {
        branches: Vec<Body>,
        shared: Vec<Var>,
    },
    Aggregate(Box<Aggregation>),
}

/// The condition behind a negation, for explanations.
#[derive(Debug)]
pub struct Written {
    pub span: Span,
    /// The negation holds where this condition fails, as with the conclusion of a `forall`.
    pub is_opposite: bool,
    /// For each variable that it needs.
    pub names: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Aggregation {
    pub function: Aggregate,
    pub result: Var,
    pub operand: Option<Var>,
    /// The variables whose distinct assignments it ranges over.
    pub counted: Vec<Var>,
    /// Whether the body can yield one assignment twice.
    pub repeats: bool,
    pub needs: Vec<Var>,
    pub body: Body,
    pub span: Span,
}

/// A body, and what is read off each of its matches.
#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Vec<Arg>,
    pub body: Body,
    pub variables: usize,
}

/// A rule, or a priority rule, whose first two goals are then the better and the worse atom. One
/// more argument than such an atom has columns stands for the number of the fact's neighbours.
#[derive(Clone, Debug)]
pub struct Rule {
    pub clause: Clause,
    pub item: Arc<Item>,
}

#[derive(Clone, Debug)]
pub enum Restriction {
    /// A key, where `right` is `None`, or an FD, over stored facts alone.
    Dependency {
        relation: RelationId,
        left: Vec<usize>,
        right: Option<Vec<usize>>,
    },
    Denial(Clause),
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub restriction: Restriction,
    pub item: Arc<Item>,
}

#[derive(Clone, Debug, Default)]
pub struct Relation {
    /// `None` for a name that is not defined at present.
    pub schema: Option<Schema>,
    pub types: Vec<Option<Type>>,
    pub fixed: bool,
    pub rules: Vec<Rule>,
    /// Its `store` rules. What they give is among its stored facts, so nothing else evaluates them.
    pub stores: Vec<Rule>,
    pub stratum: usize,
    pub role: Role,
}

/// What a relation is in a program that is narrowed to one query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Whole,
    /// It has the rows that are asked for, and perhaps not the others.
    Narrowed,
    /// The values that may be asked for in any repair, so its rows are simply true.
    Demand,
}

/// Relations that depend on each other. Each stratum reads only itself and earlier ones.
#[derive(Clone, Debug)]
pub struct Stratum {
    pub relations: Vec<RelationId>,
    pub recursive: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub relations: Vec<Relation>,
    pub strata: Vec<Stratum>,
    /// The relations with `store` rules, each after those that it reads.
    pub stored_by_rules: Vec<RelationId>,
    pub constraints: Vec<Constraint>,
    /// The priority rules, strongest tier first.
    pub tiers: Vec<Vec<Rule>>,
    pub types: Types,
    pub usages: Vec<Usage>,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub clause: Clause,
    pub columns: Vec<String>,
    pub usage: Usage,
    /// The program's types, with those of the query merged in.
    pub classes: Types,
    pub column_classes: Vec<TypeVar>,
    pub types: Vec<Option<Type>>,
}

/// What stands between a body and one of its atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Positive,
    Negated,
    NegatedTwice,
    Aggregated(Span),
}

impl Program {
    /// Priority rules are numbered through all tiers.
    pub fn priority_rule(&self, number: usize) -> &Rule {
        self.tiers.iter().flatten().nth(number).expect("the number came from this program")
    }
}

impl Clause {
    /// These distinct columns of a relation.
    pub fn projecting(relation: RelationId, arity: usize, columns: &[usize], span: Span) -> Clause {
        let arg = |column| if columns.contains(&column) { Arg::Var(column) } else { Arg::Any };
        let atom = Atom { relation, args: (0..arity).map(arg).collect(), span };
        Clause {
            head: columns.iter().copied().map(Arg::Var).collect(),
            body: vec![Goal::Atom(atom)],
            variables: arity,
        }
    }
}

impl Relation {
    /// `column_2` for one that has no name.
    pub fn column_name(&self, column: usize) -> String {
        let name = self.schema.as_ref().map(|schema| schema.columns[column].name.clone());
        name.filter(|name| !name.is_empty()).unwrap_or_else(|| format!("column_{}", column + 1))
    }

    pub fn name(&self) -> &str {
        self.schema.as_ref().map_or("", |schema| &schema.name)
    }

    pub fn arity(&self) -> usize {
        self.schema.as_ref().map_or(0, |schema| schema.columns.len())
    }

    /// Whether it is a place for stored facts that a repair might remove.
    pub fn is_removable(&self) -> bool {
        !self.fixed && self.schema.as_ref().is_some_and(|schema| schema.stored || self.rules.is_empty())
    }
}

impl Arg {
    pub fn var(&self) -> Option<Var> {
        match *self {
            Arg::Var(var) => Some(var),
            _ => None,
        }
    }
}

impl Expr {
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Expr::Var(var) => visit(*var),
            Expr::Constant(_) => {}
            Expr::Binary(left, _, right, ..) => {
                left.each_var(visit);
                right.each_var(visit);
            }
            Expr::Call(_, arguments, _) => arguments.iter().for_each(|argument| argument.each_var(visit)),
        }
    }

    pub fn all_vars(&self, test: impl Fn(Var) -> bool) -> bool {
        let mut all = true;
        self.each_var(&mut |var| all &= test(var));
        all
    }

    /// Whether the test holds of this term or of one inside it.
    fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self)
            || match self {
                Expr::Var(_) | Expr::Constant(_) => false,
                Expr::Binary(left, _, right, ..) => left.any(test) || right.any(test),
                Expr::Call(_, arguments, _) => arguments.iter().any(|argument| argument.any(test)),
            }
    }

    pub fn is_computed(&self) -> bool {
        matches!(self, Expr::Binary(..) | Expr::Call(..))
    }

    pub fn may_divide_by_zero(&self) -> bool {
        self.any(&|expr| match expr {
            Expr::Binary(.., risky) => *risky,
            Expr::Call(function, ..) => function.divides,
            Expr::Var(_) | Expr::Constant(_) => false,
        })
    }

    pub fn converts(&self) -> bool {
        self.any(&|expr| matches!(expr, Expr::Call(function, ..) if function.converts))
    }
}

impl Goal {
    /// The terms of a goal that holds no other goals.
    pub fn terms(&self) -> Vec<&Expr> {
        match self {
            Goal::Compare(left, _, right) | Goal::Range(_, [left, right]) => vec![left, right],
            Goal::Null(value, _) | Goal::Let(_, value) => vec![value],
            Goal::Atom(_) | Goal::Not { .. } | Goal::Or { .. } | Goal::Aggregate(_) => vec![],
        }
    }

    /// Visits the variables that the goal may have in common with its surroundings.
    pub fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Goal::Atom(atom) => atom.args.iter().filter_map(Arg::var).for_each(visit),
            Goal::Compare(left, _, right) => {
                left.each_var(visit);
                right.each_var(visit);
            }
            Goal::Null(value, _) => value.each_var(visit),
            Goal::Let(var, _) | Goal::Range(var, _) => {
                visit(*var);
                self.terms().into_iter().for_each(|term| term.each_var(visit));
            }
            Goal::Not { needs: vars, .. } | Goal::Or { shared: vars, .. } => {
                vars.iter().copied().for_each(visit)
            }
            Goal::Aggregate(inner) => inner.needs.iter().copied().chain([inner.result]).for_each(visit),
        }
    }
}

/// Every goal of a body, however deep.
pub fn goals(body: &[Goal]) -> Vec<(&Goal, Context)> {
    let mut found = vec![];
    let mut pending: Vec<_> = body.iter().rev().map(|goal| (goal, Context::Positive)).collect();
    while let Some((goal, context)) = pending.pop() {
        found.push((goal, context));
        match goal {
            Goal::Atom(_) | Goal::Compare(..) | Goal::Null(..) | Goal::Let(..) | Goal::Range(..) => {}
            Goal::Not { body, .. } => {
                let inner = match context {
                    Context::Positive => Context::Negated,
                    Context::Negated => Context::NegatedTwice,
                    deeper => deeper,
                };
                pending.extend(body.iter().rev().map(|goal| (goal, inner)));
            }
            Goal::Or { branches, .. } => {
                pending.extend(branches.iter().flatten().rev().map(|goal| (goal, context)))
            }
            Goal::Aggregate(inner) => {
                pending.extend(inner.body.iter().rev().map(|goal| (goal, Context::Aggregated(inner.span))));
            }
        }
    }
    found
}

pub fn atoms(body: &[Goal]) -> impl Iterator<Item = (&Atom, Context)> {
    goals(body).into_iter().filter_map(|(goal, context)| match goal {
        Goal::Atom(atom) => Some((atom, context)),
        _ => None,
    })
}

/// Visits every atom of a body that stands under a negation.
pub fn each_negated_atom(body: &mut [Goal], is_negated: bool, visit: &mut impl FnMut(&mut Atom)) {
    for goal in body {
        match goal {
            Goal::Atom(atom) if is_negated => visit(atom),
            Goal::Not { body, .. } => each_negated_atom(body, true, visit),
            Goal::Or { branches, .. } => {
                branches.iter_mut().for_each(|branch| each_negated_atom(branch, is_negated, visit))
            }
            Goal::Aggregate(inner) => each_negated_atom(&mut inner.body, is_negated, visit),
            _ => {}
        }
    }
}
