//! Orders a body's goals into steps: filters as early as they can run, then the most selective join.

use super::Evaluator;
use super::join::Join;
use super::step::{HoldsForm, Nested, Others, Plan, Step};
use super::symbolic::form_variables;
use super::task::Task;
use crate::diagnostic::Result;
use crate::program::ir::{Arg, Atom, Clause, Expr, Goal, Var, atoms};
use crate::program::safety::{assignment, variables};
use crate::shortcuts::Shortcut;
use crate::syntax::ast::Comparison;

/// Below this many matches a row, trying each is faster than sorting them.
const WORTH_SORTING: f64 = 24.0;

impl Evaluator<'_, '_> {
    pub(super) fn form_variables(&self, clause: &Clause, ranged: Option<Var>) -> HoldsForm {
        let varies = |body: &[Goal]| atoms(body).any(|(atom, _)| self.view(atom.relation).tags.is_some());
        match self.repairs {
            Some(_) if self.db.shortcuts.has(Shortcut::Forms) => {
                form_variables(clause, ranged, varies).into()
            }
            _ => vec![false; clause.variables].into(),
        }
    }

    pub(super) fn plan_clause<'g>(&self, clause: &'g Clause, holds_form: HoldsForm) -> Result<Plan<'g>> {
        self.plan(Task::of(clause, holds_form))
    }

    /// Starts from the clause's first goal: the rows that the last round of a recursion found.
    pub(super) fn plan_delta<'g>(&self, clause: &'g Clause) -> Result<Plan<'g>> {
        let mut task = Task::of(clause, self.form_variables(clause, None));
        let goal @ Goal::Atom(atom) = task.goals.remove(0) else { unreachable!("a delta is an atom") };
        let first = self.plan_atom(goal, atom, &mut task);
        Ok([first].into_iter().chain(self.plan(task)?).collect())
    }

    /// Goals that can never run are left out. That happens only for the `Others` of a step.
    pub(super) fn plan<'g>(&self, mut task: Task<'g>) -> Result<Plan<'g>> {
        // Comparisons go first, so that costing an atom need not look through the other goals.
        task.goals.sort_by_key(|goal| !matches!(goal, Goal::Compare(..)));
        let mut steps = vec![];
        for goals in self.detached(&mut task) {
            let bound = vec![false; task.bound.len()];
            let alone = Task { bound, enclosing: vec![], divides: false, ..task.nested(goals, &[]) };
            steps.push(exists(None, self.plan(alone)?, vec![]));
        }
        loop {
            self.db.control.check()?;
            if let Some(step) = self.plan_filter(&mut task)? {
                steps.push(step);
                continue;
            }
            let costs =
                task.goals.iter().enumerate().filter_map(|(at, goal)| Some((at, self.cost(goal, &task)?)));
            let cheapest = costs.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            let stuck = || task.goals.iter().position(|goal| matches!(goal, Goal::Or { .. }));
            let Some(at) = cheapest.map(|(at, _)| at).or_else(stuck) else { return Ok(steps) };
            let goal = task.goals.remove(at);
            let before = task.live();
            match goal {
                Goal::Atom(atom) => {
                    steps.push(self.plan_atom(goal, atom, &mut task));
                    let live = task.live();
                    let forgets = |arg: &Arg| arg.var().map_or(*arg == Arg::Any, |var| !live.contains(&var));
                    let atoms_left = task.goals.iter().filter(|goal| matches!(goal, Goal::Atom(_))).count();
                    if atoms_left > 1
                        && (atom.args.iter().any(forgets)
                            || before.iter().any(|var| live.binary_search(var).is_err()))
                    {
                        steps.push(Step::Merge(live));
                    }
                }
                Goal::Range(var, ends) => {
                    task.bound[*var] = true;
                    steps.push(Step::Range(*var, ends));
                }
                Goal::Or { branches, shared } if cheapest.is_some() => {
                    steps.push(self.plan_or(branches, &[], shared, &mut task)?);
                    // A chain of disjunctions must not multiply rows that have become alike.
                    if task.goals.iter().any(|goal| matches!(goal, Goal::Or { .. })) {
                        steps.push(Step::Merge(task.live()));
                    }
                }
                // Each `or` waits for another, so the rest of the body moves into this one's branches.
                Goal::Or { branches, shared } => {
                    let rest = std::mem::take(&mut task.goals);
                    let all = variables(rest.iter().copied(), usize::MAX);
                    steps.push(self.plan_or(branches, &rest, &[&all[..], shared].concat(), &mut task)?);
                }
                _ => unreachable!("only atoms, ranges and disjunctions have a cost"),
            }
        }
    }

    /// The next step that adds no rows, if one can run.
    fn plan_filter<'g>(&self, task: &mut Task<'g>) -> Result<Option<Step<'g>>> {
        let urgency = |goal: &'g Goal| match goal {
            // It may have to find the bounds of a total, so it waits for the cheaper tests.
            Goal::Compare(..) if task.has_all(goal) && task.meets_form(goal) => Some(2),
            // A conversion waits for the tests that may spare it a value which it cannot read.
            Goal::Compare(..) | Goal::Null(..) | Goal::Range(..) if task.has_all(goal) => {
                Some(u8::from(goal.terms().into_iter().any(Expr::converts)))
            }
            // The null of an `optional` is there for other goals to see.
            Goal::Let(_, Expr::Constant(_)) => Some(0),
            // Only a row that gets as far as the head needs its value.
            Goal::Let(..) if task.goals.iter().all(|other| matches!(other, Goal::Let(..))) => {
                assignment(goal, &task.bound).map(|_| 4)
            }
            Goal::Compare(..) => task.assignment(goal).map(|_| 1),
            Goal::Not { .. } if task.has_all(goal) => Some(2),
            Goal::Aggregate(inner) if inner.needs.iter().all(|&var| task.bound[var]) => Some(3),
            _ => None,
        };
        // An aggregate's result is bound by the aggregate alone, and compared afterwards.
        let is_result =
            |var| task.goals.iter().any(|goal| matches!(goal, Goal::Aggregate(inner) if inner.result == var));
        let ready = task.goals.iter().enumerate().filter_map(|(at, goal)| Some((urgency(goal)?, at)));
        let mut ready = ready.collect::<Vec<_>>();
        ready.retain(|&(_, at)| {
            !assignment(task.goals[at], &task.bound).is_some_and(|(var, _)| is_result(var))
        });
        let Some(&(_, at)) = ready.iter().min() else { return Ok(None) };
        let goal = task.goals.remove(at);
        let others = |exprs: &[&Expr]| {
            if exprs.iter().any(|expr| expr.may_divide_by_zero()) {
                Others { goals: task.others(), holds_form: task.holds_form.clone() }
            } else {
                Others::default()
            }
        };
        Ok(Some(match (goal, assignment(goal, &task.bound)) {
            (_, Some((var, value))) if task.holds_form[var] => {
                task.bound[var] = true;
                Step::BindForm(var, value, task.holds_form.clone())
            }
            (Goal::Compare(..), None) if task.meets_form(goal) => {
                Step::FilterForms(goal, task.holds_form.clone())
            }
            (_, Some((var, value))) => {
                let bind = if matches!(goal, Goal::Let(..)) { Step::Let } else { Step::Bind };
                let step = bind(var, value, others(&[value]));
                task.bound[var] = true;
                step
            }
            (Goal::Compare(..) | Goal::Null(..) | Goal::Range(..) | Goal::Let(..), _) => {
                Step::Filter(goal, others(&goal.terms()))
            }
            (Goal::Not { body, needs, .. }, _) => {
                exists(Some(goal), self.plan(task.nested(body, &[]))?, task.passed_in(needs))
            }
            (Goal::Aggregate(inner), _) => {
                let wanted = if inner.repeats { &inner.counted[..] } else { inner.operand.as_slice() };
                // An aggregate is computed once for all rows, so only its own body can excuse a zero divisor.
                let mut plan =
                    self.plan(Task { enclosing: vec![], ..task.nested(&inner.body, &inner.counted) })?;
                if let (Some(Step::Join(join)), false) = (plan.last_mut(), inner.repeats) {
                    join.keep_only(wanted);
                    let table = &self.view(join.relation).table;
                    let at_any_size = !self.db.shortcuts.has(Shortcut::SmallJoins);
                    join.group_if(|key| {
                        self.db.shortcuts.has(Shortcut::Projections)
                            && (at_any_size || table.has_few_keys(key))
                    });
                }
                task.bound[inner.result] = true;
                Step::Aggregate(inner, task.holds_form[inner.result], Nested::new(plan, inner.needs.clone()))
            }
            _ => unreachable!("nothing else is urgent"),
        }))
    }

    fn plan_atom<'g>(&self, goal: &'g Goal, atom: &'g Atom, task: &mut Task<'g>) -> Step<'g> {
        let mut join = Join::new(atom, &task.bound);
        let mut needs = variables([goal], usize::MAX);
        let complete = !self.growing.contains(&atom.relation);
        if complete && self.db.shortcuts.has(Shortcut::SortedIndexes) {
            let sorts = self.atom_cost(atom, task).1 > WORTH_SORTING
                || !self.db.shortcuts.take(Shortcut::SmallJoins, self.db.control);
            // `!=` narrows least, so it is taken last.
            for unequal in [false, true] {
                let mut goals = task.goals.clone();
                goals.retain(|goal| {
                    let condition = task.condition(goal, atom).filter(|&(_, comparison, _)| {
                        unequal == (comparison == Comparison::NotEqual)
                            && (sorts || comparison == Comparison::Equal)
                    });
                    let taken = condition.is_some_and(|condition| join.add_condition(condition));
                    needs.extend(if taken { variables([*goal], usize::MAX) } else { vec![] });
                    !taken
                });
                task.goals = goals;
            }
        }
        needs.retain(|&var| task.bound[var]);
        let before = task.bound.clone();
        goal.each_var(&mut |var| task.bound[var] = true);
        // Tests run before the tags of a match are combined, which is the dearer part.
        let is_test = |goal: &Goal| match goal {
            Goal::Compare(left, _, right) => {
                task.has_all(goal)
                    && !task.meets_form(goal)
                    && [left, right].iter().all(|side| !side.may_divide_by_zero() && !side.converts())
            }
            _ => false,
        };
        let (tests, goals) = task.goals.iter().partition(|goal| is_test(goal));
        (join.tests, task.goals) = (tests, goals);
        needs
            .extend(variables(join.tests.iter().copied(), usize::MAX).into_iter().filter(|&var| before[var]));
        let live = task.live();
        let open = atom.args.iter().any(|arg| arg.var().map_or(*arg == Arg::Any, |var| !before[var]));
        if complete && open && !self.has_witnesses(atom) && live.iter().all(|&var| before[var]) {
            join.keep_only(&[]);
            return exists(None, vec![Step::Join(Box::new(join))], needs);
        }
        join.keep_only(&live);
        if complete && !self.has_witnesses(atom) && self.db.shortcuts.has(Shortcut::Projections) {
            let at_any_size = !self.db.shortcuts.has(Shortcut::SmallJoins);
            join.project_if(|columns| at_any_size || self.view(atom.relation).table.has_few_keys(columns));
        }
        Step::Join(Box::new(join))
    }

    fn plan_or<'g>(
        &self,
        branches: &'g [Vec<Goal>],
        rest: &[&'g Goal],
        shared: &[Var],
        task: &mut Task<'g>,
    ) -> Result<Step<'g>> {
        let mut later = variables(task.goals.iter().copied(), usize::MAX);
        later.extend(&task.wanted);
        let mut shared = shared.to_vec();
        shared.sort_unstable();
        shared.dedup();
        let (needs, mut binds): (Vec<Var>, Vec<Var>) = shared.iter().partition(|&&var| task.bound[var]);
        binds.retain(|var| later.contains(var));
        let plan =
            |branch: &'g Vec<Goal>| self.plan(task.nested(branch.iter().chain(rest.iter().copied()), &binds));
        let branches = branches.iter().map(plan).collect::<Result<_>>()?;
        let needs = task.passed_in(&needs);
        let live = task.live();
        binds.iter().for_each(|&var| task.bound[var] = true);
        Ok(Step::Or { branches, needs, binds, live })
    }
}

fn exists<'g>(negation: Option<&'g Goal>, mut plan: Plan<'g>, needs: Vec<Var>) -> Step<'g> {
    if let Some(Step::Join(join)) = plan.last_mut() {
        join.stops_at_first = join.tests.is_empty();
    }
    Step::Exists { negation, nested: Nested::new(plan, needs) }
}
