//! Finds the conditions of a body that need to run only once.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::task::Task;
use super::{Evaluator, Tagging};
use crate::program::ir::{Atom, Goal, atoms, goals as all_goals};
use crate::shortcuts::Shortcut;

impl Evaluator<'_, '_> {
    /// Takes out each set of goals that shares no variable with anything else, and so is true or false once and for all.
    pub(super) fn detached<'g>(&self, task: &mut Task<'g>) -> Vec<Vec<&'g Goal>> {
        if task.goals.len() < 2 || !self.db.shortcuts.has(Shortcut::Projections) {
            return vec![];
        }
        let count = task.bound.len();
        let outside = count + task.goals.len();
        let mut sets = UnionFind::new(outside + 1);
        (0..count)
            .filter(|&var| task.bound[var])
            .chain(task.wanted.iter().copied())
            .for_each(|var| _ = sets.union(var, outside));
        let changes = |atom: &Atom| self.growing.contains(&atom.relation) || self.has_witnesses(atom);
        for (at, &goal) in (count..).zip(&task.goals) {
            goal.each_var(&mut |var| _ = sets.union(var, at));
            let inner = all_goals(std::slice::from_ref(goal));
            let may_warn = inner
                .iter()
                .flat_map(|(goal, _)| goal.terms())
                .any(|term| term.may_divide_by_zero() || term.converts());
            if may_warn || atoms(std::slice::from_ref(goal)).any(|(atom, _)| changes(atom)) {
                sets.union(at, outside);
            }
        }
        let mut apart: BTreeMap<usize, Vec<&Goal>> = BTreeMap::new();
        (count..)
            .zip(&task.goals)
            .filter(|&(at, _)| !sets.equiv(at, outside))
            .for_each(|(at, &goal)| apart.entry(sets.find(at)).or_default().push(goal));
        let is_whole_body =
            |goals: &Vec<&Goal>| goals.len() == task.goals.len() && !task.bound.contains(&true);
        apart.retain(|_, goals| goals.len() > 1 && !is_whole_body(goals));
        let mut places = count..;
        task.goals.retain(|_| places.next().is_some_and(|at| !apart.contains_key(&sets.find(at))));
        apart.into_values().collect()
    }

    pub(super) fn has_witnesses(&self, atom: &Atom) -> bool {
        self.algebra.tagging == Tagging::Witness && self.view(atom.relation).tags.is_some()
    }
}
