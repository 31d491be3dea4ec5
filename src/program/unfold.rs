//! Puts the body of a rule in the place of its atoms, where it passes on a total that may differ from repair to repair.
//! A total that goes through a relation has to be listed, and one that stays in a body does not.

use super::ir::{Aggregation, Arg, Atom, Body, Clause, Expr, Goal, Program, Var, goals};
use super::schema::RelationId;
use crate::control::MAX_CONDITIONS;
use crate::store::{Map, NULL};
use crate::syntax::ast::Comparison;

/// The program and the query with such rules unfolded. `None` if the query reaches none.
pub fn unfolded(
    program: &Program,
    query: &Clause,
    has_facts: impl Fn(RelationId) -> bool,
) -> Option<(Program, Clause)> {
    let mut bodies: Map<RelationId, Clause> = Map::default();
    let mut changed: Vec<(RelationId, Vec<Clause>)> = vec![];
    for id in program.reached_by(&query.body) {
        let relation = &program.relations[id];
        let clauses: Vec<Clause> = relation.rules.iter().map(|rule| unfold(&rule.clause, &bodies)).collect();
        if let [only] = &clauses[..]
            && !has_facts(id)
            && !program.strata[relation.stratum].recursive
            && can_stand_in(only)
            && passes_total(only, program)
        {
            bodies.insert(id, only.clone());
        }
        changed.push((id, clauses));
    }
    if bodies.is_empty() {
        return None;
    }
    let mut program = program.clone();
    for (id, clauses) in changed {
        program.relations[id].rules.iter_mut().zip(clauses).for_each(|(rule, clause)| rule.clause = clause);
    }
    Some((program, unfold(query, &bodies)))
}

/// Its head holds distinct variables, none of which a function gives a null.
fn can_stand_in(clause: &Clause) -> bool {
    let is_new = |(at, arg): (usize, &Arg)| arg.var().is_some() && !clause.head[..at].contains(arg);
    let all = goals(&clause.body);
    clause.head.iter().enumerate().all(is_new)
        && all.len() < MAX_CONDITIONS / 10
        && all.iter().all(|(goal, _)| !matches!(goal, Goal::Let(..)))
}

/// Whether it has such a total, and a variable in its head that no atom binds.
fn passes_total(clause: &Clause, program: &Program) -> bool {
    let from_rows = |arg: &Arg| {
        clause.body.iter().any(|goal| matches!(goal, Goal::Atom(atom) if atom.args.contains(arg)))
    };
    !clause.head.iter().all(from_rows)
        && goals(&clause.body)
            .iter()
            .any(|(goal, _)| matches!(goal, Goal::Aggregate(inner) if program.varies(&inner.body)))
}

fn unfold(clause: &Clause, bodies: &Map<RelationId, Clause>) -> Clause {
    let mut variables = clause.variables;
    let body = unfold_body(&clause.body, bodies, &mut variables);
    Clause { head: clause.head.clone(), body, variables }
}

fn unfold_body(body: &[Goal], bodies: &Map<RelationId, Clause>, variables: &mut usize) -> Body {
    let mut unfolded = vec![];
    for goal in body {
        match goal {
            Goal::Atom(atom) if let Some(rule) = bodies.get(&atom.relation) => {
                unfolded.extend(instance(rule, atom, variables))
            }
            Goal::Not { body, needs, written } => unfolded.push(Goal::Not {
                body: unfold_body(body, bodies, variables),
                needs: needs.clone(),
                written: written.clone(),
            }),
            Goal::Or { branches, shared } => {
                let branches = branches.iter().map(|branch| unfold_body(branch, bodies, variables)).collect();
                unfolded.push(Goal::Or { branches, shared: shared.clone() });
            }
            Goal::Aggregate(inner) => {
                let before = *variables;
                let body = unfold_body(&inner.body, bodies, variables);
                unfolded.push(Goal::Aggregate(Box::new(Aggregation {
                    body,
                    repeats: inner.repeats || *variables > before,
                    ..(**inner).clone()
                })));
            }
            other => unfolded.push(other.clone()),
        }
    }
    unfolded
}

/// The rule's body, with variables of its own but for those that the atom gives.
fn instance(rule: &Clause, atom: &Atom, variables: &mut usize) -> Body {
    let mut names: Vec<Var> = (*variables..*variables + rule.variables).collect();
    *variables += rule.variables;
    let mut body = vec![];
    for (at, (own, given)) in rule.head.iter().filter_map(Arg::var).zip(&atom.args).enumerate() {
        let value = Expr::Var(names[own]);
        match *given {
            Arg::Any => {}
            Arg::Var(var) if !atom.args[..at].contains(given) => names[own] = var,
            Arg::Var(var) => body.push(Goal::Compare(value, Comparison::Equal, Expr::Var(var))),
            Arg::Constant(NULL) => body.push(Goal::Null(value, true)),
            Arg::Constant(id) => body.push(Goal::Compare(value, Comparison::Equal, Expr::Constant(id))),
        }
    }
    let mut own = rule.body.clone();
    own.iter_mut().for_each(|goal| rename(goal, &names));
    [own, body].concat()
}

fn rename(goal: &mut Goal, names: &[Var]) {
    let all = |vars: &mut [Var]| vars.iter_mut().for_each(|var| *var = names[*var]);
    match goal {
        Goal::Atom(atom) => {
            atom.args.iter_mut().for_each(|arg| *arg = arg.var().map_or(*arg, |var| Arg::Var(names[var])))
        }
        Goal::Compare(left, _, right) => [left, right].into_iter().for_each(|side| rename_term(side, names)),
        Goal::Null(value, _) => rename_term(value, names),
        Goal::Let(var, value) => {
            *var = names[*var];
            rename_term(value, names);
        }
        Goal::Range(var, ends) => {
            *var = names[*var];
            ends.iter_mut().for_each(|end| rename_term(end, names));
        }
        Goal::Not { body, needs, .. } => {
            all(needs);
            body.iter_mut().for_each(|goal| rename(goal, names));
        }
        Goal::Or { branches, shared } => {
            all(shared);
            branches.iter_mut().flatten().for_each(|goal| rename(goal, names));
        }
        Goal::Aggregate(inner) => {
            [
                std::slice::from_mut(&mut inner.result),
                inner.operand.as_mut_slice(),
                &mut inner.counted,
                &mut inner.needs,
            ]
            .into_iter()
            .for_each(all);
            inner.body.iter_mut().for_each(|goal| rename(goal, names));
        }
    }
}

fn rename_term(expr: &mut Expr, names: &[Var]) {
    match expr {
        Expr::Var(var) => *var = names[*var],
        Expr::Constant(_) => {}
        Expr::Binary(left, _, right, ..) => {
            [left, right].into_iter().for_each(|side| rename_term(side, names))
        }
        Expr::Call(_, arguments, _) => arguments.iter_mut().for_each(|argument| rename_term(argument, names)),
    }
}
