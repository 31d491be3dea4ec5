//! Which variables a body binds, whatever the order of its goals.

use super::ir::{Arg, Expr, Goal, Var};
use crate::syntax::ast::Comparison;

/// If the goal is `X = TERM` with the term bound and X not: X, and the term.
pub fn assignment<'a>(goal: &'a Goal, bound: &[bool]) -> Option<(Var, &'a Expr)> {
    if let Goal::Let(var, value) = goal {
        return (!bound[*var] && value.all_vars(|var| bound[var])).then_some((*var, value));
    }
    let Goal::Compare(left, Comparison::Equal, right) = goal else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(target, value)| match *target {
        Expr::Var(var) if !bound[var] && value.all_vars(|var| bound[var]) => Some((var, value)),
        _ => None,
    })
}

/// The variables bound once the body has run, given those bound before.
pub fn closure(body: &[Goal], before: &[bool]) -> Vec<bool> {
    let mut bound = before.to_vec();
    for goal in body {
        if let Goal::Atom(atom) = goal {
            atom.args.iter().filter_map(Arg::var).for_each(|var| bound[var] = true);
        }
    }
    // Each `or` is looked at again only after news, or nested ones would cost exponential time.
    let mut news = 1;
    let mut seen = vec![0; body.len()];
    loop {
        let start = news;
        for (goal, seen) in body.iter().zip(&mut seen) {
            let new: Vec<Var> = match goal {
                Goal::Aggregate(inner) if inner.needs.iter().all(|&var| bound[var]) => vec![inner.result],
                Goal::Range(var, ends) if ends.iter().all(|end| end.all_vars(|var| bound[var])) => vec![*var],
                Goal::Or { branches, shared } if *seen < news && shared.iter().any(|&var| !bound[var]) => {
                    let mut common = shared.clone();
                    for branch in branches {
                        let inner = closure(branch, &bound);
                        common.retain(|&var| inner[var]);
                    }
                    common
                }
                _ => assignment(goal, &bound).map(|(var, _)| var).into_iter().collect(),
            };
            news += new.into_iter().filter(|&var| !std::mem::replace(&mut bound[var], true)).count();
            *seen = news;
        }
        if news == start {
            return bound;
        }
    }
}

/// The variables that the body, or what reads `wanted` from it, uses and nothing binds.
pub fn unbound(body: &[Goal], before: &[bool], wanted: &[Var]) -> Vec<Var> {
    let bound = closure(body, before);
    let mut missing = wanted.to_vec();
    body.iter().for_each(|goal| goal.each_var(&mut |var| missing.push(var)));
    missing.retain(|&var| !bound[var]);
    for goal in body {
        match goal {
            _ if !missing.is_empty() => break,
            Goal::Not { body, .. } => missing = unbound(body, &bound, &[]),
            Goal::Aggregate(inner) => missing = unbound(&inner.body, &bound, &inner.counted),
            Goal::Or { branches, .. } => {
                missing.extend(branches.iter().flat_map(|branch| unbound(branch, &bound, &[])))
            }
            _ => {}
        }
    }
    missing
}

/// Narrows each `or`'s shared variables to those that also occur outside it.
pub fn mark_shared(body: &mut [Goal], outside: &[bool]) {
    if body.iter().all(|goal| matches!(goal, Goal::Atom(_) | Goal::Compare(..) | Goal::Null(..))) {
        return;
    }
    let mut uses = vec![0; outside.len()];
    body.iter().for_each(|goal| goal.each_var(&mut |var| uses[var] += 1));
    for goal in body {
        match goal {
            Goal::Not { body, needs, .. } => mark_shared(body, &marked(outside.len(), needs)),
            Goal::Aggregate(inner) => {
                mark_shared(
                    &mut inner.body,
                    &marked(outside.len(), &[&inner.needs[..], &inner.counted].concat()),
                );
            }
            Goal::Or { branches, shared } => {
                shared.retain(|&var| outside[var] || uses[var] > 1);
                branches.iter_mut().for_each(|branch| mark_shared(branch, &marked(outside.len(), shared)));
            }
            _ => {}
        }
    }
}

pub fn marked(count: usize, vars: &[Var]) -> Vec<bool> {
    let mut marks = vec![false; count];
    vars.iter().for_each(|&var| marks[var] = true);
    marks
}

/// The distinct variables, numbered below `limit`, that these goals may share with their surroundings.
pub fn variables<'a>(goals: impl IntoIterator<Item = &'a Goal>, limit: Var) -> Vec<Var> {
    let mut vars = vec![];
    goals.into_iter().for_each(|goal| goal.each_var(&mut |var| vars.extend((var < limit).then_some(var))));
    vars.sort_unstable();
    vars.dedup();
    vars
}
