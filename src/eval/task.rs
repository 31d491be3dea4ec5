//! What the planner knows of a body as it goes.

use super::step::HoldsForm;
use crate::program::ir::{Arg, Atom, Clause, Expr, Goal, Var, goals as all_goals};
use crate::program::safety::{assignment, variables};
use crate::syntax::ast::Comparison;

/// A body in the middle of being planned.
#[derive(Clone)]
pub struct Task<'g> {
    pub goals: Vec<&'g Goal>,
    pub bound: Vec<bool>,
    /// What is read from its rows afterwards.
    pub wanted: Vec<Var>,
    /// The goals that enclosing bodies have yet to run.
    pub enclosing: Vec<&'g Goal>,
    /// Whether the clause may divide by zero. Nested plans then carry the variables of `enclosing`.
    pub divides: bool,
    pub holds_form: HoldsForm,
}

impl<'g> Task<'g> {
    pub(super) fn of(clause: &'g Clause, holds_form: HoldsForm) -> Self {
        let goals = clause.body.iter().collect();
        let wanted = clause.head.iter().filter_map(Arg::var).collect();
        let divides = all_goals(&clause.body)
            .into_iter()
            .flat_map(|(goal, _)| goal.terms())
            .any(Expr::may_divide_by_zero);
        Task { goals, bound: vec![false; clause.variables], wanted, enclosing: vec![], divides, holds_form }
    }

    pub(super) fn meets_form(&self, goal: &Goal) -> bool {
        let mut any = false;
        goal.each_var(&mut |var| any |= self.holds_form[var]);
        any
    }

    pub(super) fn waits_for_atoms(&self, goal: &Goal) -> bool {
        self.goals.iter().any(|other| matches!(other, Goal::Atom(_)))
            && self.holds_form.contains(&true)
            && all_goals(std::slice::from_ref(goal)).iter().any(|(inner, _)| self.meets_form(inner))
    }

    /// A form is no value, so it binds only a variable that holds forms.
    pub(super) fn assignment(&self, goal: &'g Goal) -> Option<(Var, &'g Expr)> {
        assignment(goal, &self.bound).filter(|&(var, _)| self.holds_form[var] || !self.meets_form(goal))
    }

    pub(super) fn nested(&self, goals: impl IntoIterator<Item = &'g Goal>, wanted: &[Var]) -> Task<'g> {
        let goals = goals.into_iter().collect();
        let enclosing = self.others();
        Task {
            goals,
            bound: self.bound.clone(),
            wanted: wanted.to_vec(),
            enclosing,
            divides: self.divides,
            holds_form: self.holds_form.clone(),
        }
    }

    pub(super) fn others(&self) -> Vec<&'g Goal> {
        [&self.goals[..], &self.enclosing].concat()
    }

    /// The variables that are bound and still needed.
    pub(super) fn live(&self) -> Vec<Var> {
        let mut live = variables(self.goals.iter().copied(), usize::MAX);
        live.extend(&self.wanted);
        live.extend(variables(self.enclosing.iter().copied().filter(|_| self.divides), usize::MAX));
        live.retain(|&var| self.bound[var]);
        live.sort_unstable();
        live.dedup();
        live
    }

    /// What a nested plan is given: what it needs, and what may excuse a zero divisor in it.
    pub(super) fn passed_in(&self, needs: &[Var]) -> Vec<Var> {
        let extra = if self.divides { self.live() } else { vec![] };
        needs.iter().copied().chain(extra.into_iter().filter(|var| !needs.contains(var))).collect()
    }

    pub(super) fn has_all(&self, goal: &Goal) -> bool {
        let mut all = true;
        goal.each_var(&mut |var| all &= self.bound[var]);
        all
    }

    /// If the goal compares a term over the atom's new variables with a bound one: those two.
    pub(super) fn condition(&self, goal: &'g Goal, atom: &Atom) -> Option<(&'g Expr, Comparison, &'g Expr)> {
        let Goal::Compare(left, comparison, right) = goal else { return None };
        let fits = |&(inner, _, outer): &(&Expr, Comparison, &Expr)| {
            inner.all_vars(|var| atom.args.contains(&Arg::Var(var)))
                && outer.all_vars(|var| self.bound[var])
                && !outer.all_vars(|_| false)
                && !inner.may_divide_by_zero()
                && !outer.may_divide_by_zero()
        };
        [(left, *comparison, right), (right, comparison.mirrored(), left)]
            .into_iter()
            .find(fits)
            .filter(|_| !self.meets_form(goal))
    }
}
