//! Orders a body's goals into steps: filters as early as they can run, then the most selective join.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use petgraph::unionfind::UnionFind;

use super::join::Join;
use super::range::extent;
use super::symbolic::form_variables;
use super::tag::Tag;
use super::{Evaluator, Tagging};
use crate::diagnostic::Result;
use crate::program::ir::{Aggregation, Arg, Atom, Clause, Expr, Goal, Var, atoms, goals as all_goals};
use crate::program::safety::{assignment, closure, variables};
use crate::shortcuts::Shortcut;
use crate::store::{RowSet, ValueId};
use crate::syntax::ast::Comparison;

/// Below this many matches a row, trying each is faster than sorting them.
const WORTH_SORTING: f64 = 24.0;

/// The size taken for a range whose ends come from the data.
const UNKNOWN_RANGE: f64 = 100.0;

pub type Plan<'g> = Vec<Step<'g>>;

pub enum Step<'g> {
    Join(Box<Join<'g>>),
    /// A comparison or a test for null.
    Filter(&'g Goal, Others<'g>),
    Bind(Var, &'g Expr, Others<'g>),
    /// Binds as `Bind` does, but a null is a value too.
    Let(Var, &'g Expr, Others<'g>),
    Range(Var, &'g [Expr; 2]),
    Exists {
        negated: bool,
        nested: Nested<'g, Tag>,
    },
    /// The flag says that its result holds a form.
    Aggregate(&'g Aggregation, bool, Nested<'g, Vec<(ValueId, Tag)>>),
    /// As `Bind` and `Filter`, where some variable holds a form.
    BindForm(Var, &'g Expr, HoldsForm),
    FilterForms(&'g Goal, HoldsForm),
    Or {
        branches: Vec<Plan<'g>>,
        needs: Vec<Var>,
        binds: Vec<Var>,
        live: Vec<Var>,
    },
    /// Merges rows that differ only in variables no longer needed, before they multiply.
    Merge(Vec<Var>),
}

/// For a step that may divide by zero: the goals still to run, any of which may excuse it.
#[derive(Default)]
pub struct Others<'g> {
    pub goals: Vec<&'g Goal>,
    pub holds_form: HoldsForm,
}

/// By variable: whether it holds a total that is not evaluated.
pub type HoldsForm = Rc<[bool]>;

/// A plan that gives one answer for each binding of `needs`, and runs once for each.
pub struct Nested<'g, Answer> {
    pub plan: Plan<'g>,
    pub needs: Vec<Var>,
    pub answers: RefCell<(RowSet, Vec<Answer>)>,
}

impl<'g, Answer> Nested<'g, Answer> {
    fn new(plan: Plan<'g>, needs: Vec<Var>) -> Self {
        Nested { plan, answers: RefCell::new((RowSet::new(needs.len()), vec![])), needs }
    }
}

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
    fn of(clause: &'g Clause, holds_form: HoldsForm) -> Self {
        let goals = clause.body.iter().collect();
        let wanted = clause.head.iter().filter_map(Arg::var).collect();
        let divides = all_goals(&clause.body)
            .into_iter()
            .flat_map(|(goal, _)| goal.terms())
            .any(Expr::may_divide_by_zero);
        Task { goals, bound: vec![false; clause.variables], wanted, enclosing: vec![], divides, holds_form }
    }

    fn meets_form(&self, goal: &Goal) -> bool {
        let mut any = false;
        goal.each_var(&mut |var| any |= self.holds_form[var]);
        any
    }

    fn waits_for_atoms(&self, goal: &Goal) -> bool {
        self.goals.iter().any(|other| matches!(other, Goal::Atom(_)))
            && self.holds_form.contains(&true)
            && all_goals(std::slice::from_ref(goal)).iter().any(|(inner, _)| self.meets_form(inner))
    }

    /// A form is no value, so it binds only a variable that holds forms.
    fn assignment(&self, goal: &'g Goal) -> Option<(Var, &'g Expr)> {
        assignment(goal, &self.bound).filter(|&(var, _)| self.holds_form[var] || !self.meets_form(goal))
    }

    fn nested(&self, goals: impl IntoIterator<Item = &'g Goal>, wanted: &[Var]) -> Task<'g> {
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

    fn others(&self) -> Vec<&'g Goal> {
        [&self.goals[..], &self.enclosing].concat()
    }

    /// The variables that are bound and still needed.
    fn live(&self) -> Vec<Var> {
        let mut live = variables(self.goals.iter().copied(), usize::MAX);
        live.extend(&self.wanted);
        live.extend(variables(self.enclosing.iter().copied().filter(|_| self.divides), usize::MAX));
        live.retain(|&var| self.bound[var]);
        live.sort_unstable();
        live.dedup();
        live
    }

    /// What a nested plan is given: what it needs, and what may excuse a zero divisor in it.
    fn passed_in(&self, needs: &[Var]) -> Vec<Var> {
        let extra = if self.divides { self.live() } else { vec![] };
        needs.iter().copied().chain(extra.into_iter().filter(|var| !needs.contains(var))).collect()
    }

    fn has_all(&self, goal: &Goal) -> bool {
        let mut all = true;
        goal.each_var(&mut |var| all &= self.bound[var]);
        all
    }

    /// If the goal compares a term over the atom's new variables with a bound one: those two.
    fn condition(&self, goal: &'g Goal, atom: &Atom) -> Option<(&'g Expr, Comparison, &'g Expr)> {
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

/// Lower is better: whether it multiplies the rows so far, and how many matches each will have.
type Cost = (bool, f64);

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
            steps.push(exists(false, self.plan(alone)?, vec![]));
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

    /// Takes out each set of goals that shares no variable with anything else, and so is true or false once and for all.
    fn detached<'g>(&self, task: &mut Task<'g>) -> Vec<Vec<&'g Goal>> {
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

    fn has_witnesses(&self, atom: &Atom) -> bool {
        self.algebra.tagging == Tagging::Witness && self.view(atom.relation).tags.is_some()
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
            (Goal::Not { body, needs }, _) => {
                exists(true, self.plan(task.nested(body, &[]))?, task.passed_in(needs))
            }
            (Goal::Aggregate(inner), _) => {
                let wanted = if inner.repeats { &inner.counted[..] } else { inner.operand.as_slice() };
                // An aggregate is computed once for all rows, so only its own body can excuse a zero divisor.
                let mut plan =
                    self.plan(Task { enclosing: vec![], ..task.nested(&inner.body, &inner.counted) })?;
                if let (Some(Step::Join(join)), false) = (plan.last_mut(), inner.repeats) {
                    join.keep_only(wanted);
                }
                task.bound[inner.result] = true;
                Step::Aggregate(inner, task.holds_form[inner.result], Nested::new(plan, inner.needs.clone()))
            }
            _ => unreachable!("nothing else is urgent"),
        }))
    }

    fn cost(&self, goal: &Goal, task: &Task) -> Option<Cost> {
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

    fn atom_cost(&self, atom: &Atom, task: &Task) -> Cost {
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

    fn plan_atom<'g>(&self, goal: &'g Goal, atom: &'g Atom, task: &mut Task<'g>) -> Step<'g> {
        let mut join = Join::new(atom, &task.bound);
        let mut needs = variables([goal], usize::MAX);
        let complete = !self.growing.contains(&atom.relation);
        if complete {
            let sorts =
                !self.db.shortcuts.has(Shortcut::SmallJoins) || self.atom_cost(atom, task).1 > WORTH_SORTING;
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
            return exists(false, vec![Step::Join(Box::new(join))], needs);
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

fn exists(negated: bool, mut plan: Plan, needs: Vec<Var>) -> Step {
    if let Some(Step::Join(join)) = plan.last_mut() {
        join.stops_at_first = join.tests.is_empty();
    }
    Step::Exists { negated, nested: Nested::new(plan, needs) }
}
