//! How many rows each goal would add.

use super::Evaluator;
use super::range::extent;
use super::task::Task;
use crate::program::ir::{Arg, Atom, Expr, Goal, Var, goals as all_goals};
use crate::program::safety::closure;
use crate::syntax::ast::Comparison;

/// The size taken for a range whose ends come from the data.
const UNKNOWN_RANGE: f64 = 100.0;

/// Lower is better: whether it multiplies the rows so far, and how many matches each will have.
type Cost = (bool, f64);

impl Evaluator<'_, '_> {
    pub(super) fn cost(&self, goal: &Goal, task: &Task) -> Option<Cost> {
        match goal {
            Goal::Atom(atom) => Some(self.atom_cost(atom, task)),
            Goal::Range(var, ends) if ends.iter().all(|end| end.all_vars(|var| task.bound[var])) => {
                Some(self.range_cost(*var, ends, task))
            }
            Goal::Or { .. } if task.has_all(goal) => Some((false, 1.0)),
            // It must not count on an equality with a form to bind what an atom will.
            Goal::Or { .. } if task.waits_for_atoms(goal) => None,
            Goal::Or { branches, shared } => branches.iter().try_fold((false, 0.0), |total, branch| {
                let bound = closure(branch, &task.bound);
                let costs = branch.iter().filter_map(|goal| match goal {
                    Goal::Atom(atom) => Some(self.atom_cost(atom, task)),
                    _ => None,
                });
                let cost = costs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((false, 1.0));
                shared.iter().all(|&var| bound[var]).then_some((total.0 | cost.0, total.1 + cost.1))
            }),
            _ => None,
        }
    }

    /// Testing a number is free, so a range binds its variable only where it is short or no atom does.
    fn range_cost(&self, var: Var, ends: &[Expr; 2], task: &Task) -> Cost {
        let size = match *ends {
            [Expr::Constant(low), Expr::Constant(high)] => {
                extent(self.db.pool, low, high).map_or(0.0, |(_, count)| count as f64)
            }
            _ => UNKNOWN_RANGE,
        };
        let binders = task
            .goals
            .iter()
            .flat_map(|&goal| all_goals(std::slice::from_ref(goal)))
            .map(|(goal, _)| goal)
            .any(|goal| matches!(goal, Goal::Atom(atom) if atom.args.contains(&Arg::Var(var))));
        (true, if binders && size >= UNKNOWN_RANGE { f64::MAX } else { size })
    }

    pub(super) fn atom_cost(&self, atom: &Atom, task: &Task) -> Cost {
        let is_bound = |arg: &Arg| arg.var().is_some_and(|var| task.bound[var]);
        let mut known: Vec<bool> =
            atom.args.iter().map(|arg| is_bound(arg) || matches!(arg, Arg::Constant(_))).collect();
        let mut joined = atom.args.iter().any(is_bound);
        if self.growing.contains(&atom.relation) {
            return (!joined, if joined { 2.0 } else { f64::MAX });
        }
        let comparisons = task.goals.iter().take_while(|goal| matches!(goal, Goal::Compare(..)));
        for (inner, comparison, _) in comparisons.filter_map(|goal| task.condition(goal, atom)) {
            if comparison == Comparison::Equal {
                joined = true;
                inner.each_var(&mut |var| {
                    atom.args.iter().zip(&mut known).for_each(|(arg, known)| *known |= arg.var() == Some(var))
                });
            }
        }
        let key: Vec<usize> = (0..known.len()).filter(|&column| known[column]).collect();
        let matches = self.view(atom.relation).table.fan_out(&key);
        (!joined && matches > 1.5, matches)
    }
}
