//! Which variables of a clause can hold a total as a form, so that its values are never listed.
//!
//! That takes a `count`, `sum` or `mean` that is only compared, after arithmetic that keeps it linear.

use crate::program::ir::{Arg, Clause, Expr, Goal, Var, goals};
use crate::syntax::ast::{Aggregate, Comparison, Operator};

/// What a term may hold. A mean is a quotient, so nothing else that varies can be added to it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Plain,
    Linear,
    /// Made from the mean with this result.
    Mean(Var),
    Beyond,
}

impl Shape {
    fn plus(self, other: Shape) -> Shape {
        match (self, other) {
            (Shape::Plain, only) | (only, Shape::Plain) => only,
            _ if self == other => self,
            _ => Shape::Beyond,
        }
    }
}

/// By variable.
struct Shapes(Vec<Shape>);

impl Shapes {
    fn of(&self, expr: &Expr) -> Shape {
        match expr {
            Expr::Var(var) => self.0[*var],
            Expr::Constant(_) => Shape::Plain,
            Expr::Binary(left, operator, right, _, risky) => {
                match (self.of(left), operator, self.of(right)) {
                    (left, Operator::Add | Operator::Subtract, right) => left.plus(right),
                    (Shape::Plain, _, Shape::Plain) => Shape::Plain,
                    (Shape::Plain, Operator::Multiply, only) | (only, Operator::Multiply, Shape::Plain) => {
                        only
                    }
                    (only, Operator::Divide, Shape::Plain) if !risky => only,
                    _ => Shape::Beyond,
                }
            }
            Expr::Call(_, arguments, _)
                if arguments.iter().all(|argument| self.of(argument) == Shape::Plain) =>
            {
                Shape::Plain
            }
            Expr::Call(..) => Shape::Beyond,
        }
    }
}

/// By variable: whether it holds a form. `varies` picks the aggregates over doubtful rows, and the head may show `ranged`.
pub fn form_variables(clause: &Clause, ranged: Option<Var>, varies: impl Fn(&[Goal]) -> bool) -> Vec<bool> {
    let all: Vec<&Goal> = goals(&clause.body).into_iter().map(|(goal, _)| goal).collect();
    let mut chosen: Vec<(Var, Shape)> = vec![];
    let mut shapes = vec![Shape::Plain; clause.variables];
    for goal in &all {
        if let Goal::Aggregate(inner) = goal
            && !matches!(inner.function, Aggregate::Min | Aggregate::Max)
            && varies(&inner.body)
        {
            chosen.push((
                inner.result,
                if inner.function == Aggregate::Mean { Shape::Mean(inner.result) } else { Shape::Linear },
            ));
            match spread(clause, &all, &chosen, ranged) {
                Some(wider) => shapes = wider,
                None => drop(chosen.pop()),
            }
        }
    }
    shapes.into_iter().map(|shape| shape != Shape::Plain).collect()
}

/// Follows the results through the equalities that may bind other variables to them. `None` if one is used as a value.
fn spread(
    clause: &Clause,
    all: &[&Goal],
    results: &[(Var, Shape)],
    ranged: Option<Var>,
) -> Option<Vec<Shape>> {
    let mut shapes = Shapes(vec![Shape::Plain; clause.variables]);
    results.iter().for_each(|&(result, shape)| shapes.0[result] = shape);
    // The planner binds these from their atoms first, and compares them afterwards.
    let mut from_rows = vec![false; clause.variables];
    for goal in &clause.body {
        if let Goal::Atom(_) = goal {
            goal.each_var(&mut |var| from_rows[var] = true);
        }
    }
    let is_result =
        |var: Var| all.iter().any(|goal| matches!(goal, Goal::Aggregate(inner) if inner.result == var));
    loop {
        let before = shapes.0.clone();
        for goal in all {
            if let Goal::Compare(left, Comparison::Equal, right) = goal {
                for (target, value) in [(left, right), (right, left)] {
                    if let &Expr::Var(var) = target
                        && !from_rows[var]
                        && !is_result(var)
                    {
                        shapes.0[var] = shapes.0[var].plus(shapes.of(value));
                    }
                }
            }
        }
        if shapes.0 == before {
            break;
        }
    }
    let is_plain = |var: Var| shapes.0[var] == Shape::Plain;
    let fits = |goal: &&Goal| match goal {
        Goal::Compare(left, _, right) => shapes.of(left).plus(shapes.of(right)) != Shape::Beyond,
        Goal::Aggregate(inner) => inner.needs.iter().chain(&inner.counted).all(|&var| is_plain(var)),
        Goal::Not { .. } | Goal::Or { .. } => true,
        Goal::Null(Expr::Var(_), _) => true,
        Goal::Atom(_) | Goal::Null(..) | Goal::Let(..) | Goal::Range(..) => {
            let mut plain = true;
            goal.each_var(&mut |var| plain &= is_plain(var));
            plain
        }
    };
    let shown = clause.head.iter().filter_map(Arg::var).filter(|&var| Some(var) != ranged);
    (!shapes.0.contains(&Shape::Beyond) && shown.into_iter().all(is_plain) && all.iter().all(fits))
        .then_some(shapes.0)
}
