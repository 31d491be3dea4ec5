//! Solves equalities such as `V = K + 1` for their other variable. A growing relation has no index on computed values,
//! so it can be looked up by `K` only once that is bound.

use crate::program::RelationId;
use crate::program::ir::{Arg, Atom, Expr, Goal, Var};
use crate::store::{NULL, ValueId};
use crate::syntax::ast::{Comparison, Operator};

/// Further equalities that follow from those of the body, for the variables of its atoms of `members` that `first` does not bind.
pub fn inverses(body: &[Goal], members: &[RelationId], first: &Atom) -> Vec<Goal> {
    let is_key = |var: Var| {
        let has = |atom: &Atom| atom.args.contains(&Arg::Var(var));
        !has(first)
            && body
                .iter()
                .any(|goal| matches!(goal, Goal::Atom(atom) if members.contains(&atom.relation) && has(atom)))
    };
    let mut found = vec![];
    for goal in body {
        let Goal::Compare(left, Comparison::Equal, right) = goal else { continue };
        if left.may_divide_by_zero() || right.may_divide_by_zero() {
            continue;
        }
        for (side, other) in [(left, right), (right, left)].into_iter().filter(|(side, _)| side.is_computed())
        {
            side.each_var(&mut |var| {
                let value = solve(side, var, other.clone()).filter(|_| is_key(var) && lacks(other, var));
                found.extend(value.map(|value| Goal::Compare(Expr::Var(var), Comparison::Equal, value)));
            });
        }
    }
    found
}

fn lacks(term: &Expr, var: Var) -> bool {
    term.all_vars(|other| other != var)
}

/// What the variable is where the term equals `value`.
fn solve(term: &Expr, var: Var, value: Expr) -> Option<Expr> {
    let Expr::Binary(left, operator, right, span, _) = term else {
        return matches!(term, Expr::Var(_)).then_some(value);
    };
    let binary = |left: &Expr, operator, right: &Expr| {
        Expr::Binary(left.clone().into(), operator, right.clone().into(), *span, false)
    };
    let is_left = lacks(right, var);
    let (inner, rest) = if is_left { (left, right) } else { (right, left) };
    let is_factor = matches!(**rest, Expr::Constant(id) if id != NULL && id != ValueId::of_index(0));
    let value = match operator {
        _ if !lacks(rest, var) => return None,
        Operator::Add => binary(&value, Operator::Subtract, rest),
        Operator::Subtract if is_left => binary(&value, Operator::Add, rest),
        Operator::Subtract => binary(rest, Operator::Subtract, &value),
        Operator::Multiply if is_factor => binary(&value, Operator::Divide, rest),
        Operator::Divide if is_factor && is_left => binary(&value, Operator::Multiply, rest),
        _ => return None,
    };
    solve(inner, var, value)
}
