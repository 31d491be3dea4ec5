//! Pushes batches through the steps of a plan.

use super::batch::{BATCH_ROWS, Batch};
use super::collector::Collector;
use super::evaluator::Sink;
use super::step::{Nested, Others, Plan, Step};
use super::task::Task;
use super::terms::ZeroDivisors;
use super::{Evaluator, FALSE, Label, TRUE, Tag, View};
use crate::diagnostic::{Diagnostic, Result};
use crate::program::ir::{Goal, Var};
use crate::store::{NULL, ValueId};

/// What passing a batch on costs in steps: so many however small it is, and one for every few bindings.
const BATCH_COST: usize = 10;
const BINDINGS_PER_STEP: usize = 2;

impl<'a, 'db> Evaluator<'a, 'db> {
    pub(super) fn run(
        &mut self,
        steps: &[Step],
        mut batch: Batch,
        sink: &mut Sink<'_, 'a, 'db>,
    ) -> Result<()> {
        self.db.control.check_rows(self.algebra.witness_load(), "the list of conflicts")?;
        if batch.len() == 0 {
            return Ok(());
        }
        self.db.control.spend(BATCH_COST + batch.len() / BINDINGS_PER_STEP)?;
        let Some((step, rest)) = steps.split_first() else { return sink(self, batch) };
        let mut next = |this: &mut Self, batch: Batch| this.run(rest, batch, sink);
        match step {
            Step::Join(join) => return self.join(join, &batch, &mut next),
            Step::Or { branches, needs, binds, live } => {
                return self.or(branches, needs, binds, live, &batch, &mut next);
            }
            Step::Range(var, ends) => return self.each_in_range(*var, ends, &batch, &mut next),
            Step::Filter(Goal::Range(var, ends), _) => {
                let holds = self.in_range(*var, ends, &batch)?;
                batch.fail_unless(holds);
            }
            Step::Let(var, value, others) => {
                let mut calculator = self.calculator();
                let values = calculator.values_or_none(value, &batch)?;
                let zero_divisors = calculator.zero_divisors;
                self.warn_of(zero_divisors, others, &batch)?;
                batch.fail_unless(values.iter().map(Option::is_some));
                batch.columns[*var] = values.into_iter().map(|id| id.unwrap_or(NULL)).collect();
            }
            Step::Merge(live) => batch = self.merge(live, batch)?,
            Step::Filter(goal, others) => {
                let mut calculator = self.calculator();
                let holds = match goal {
                    Goal::Compare(left, comparison, right) => {
                        calculator.compare(left, *comparison, right, &batch)?
                    }
                    Goal::Null(value, wanted) => {
                        calculator.nulls(value, &batch)?.iter().map(|null| *null == Some(*wanted)).collect()
                    }
                    // The null of an `optional` joins with nothing.
                    Goal::Let(..) => vec![false; batch.len()],
                    _ => unreachable!("nothing else is a filter"),
                };
                let zero_divisors = calculator.zero_divisors;
                self.warn_of(zero_divisors, others, &batch)?;
                batch.fail_unless(holds);
            }
            Step::Bind(var, value, others) => {
                let mut calculator = self.calculator();
                let values = calculator.values(value, &batch)?;
                let zero_divisors = calculator.zero_divisors;
                self.warn_of(zero_divisors, others, &batch)?;
                batch.bind(*var, values);
            }
            Step::Exists { negation, nested } => {
                let found = self.exists(nested, &batch)?;
                for (row, mut found) in found.into_iter().enumerate() {
                    if let Some(goal) = negation {
                        found = self.algebra.not(found);
                        if !self.algebra.rough && found != FALSE {
                            found =
                                self.algebra.label(found, || Label::of_negation(goal, &batch.columns, row));
                        }
                    }
                    batch.tags[row] = self.algebra.and(batch.tags[row], found);
                }
            }
            Step::Aggregate(aggregation, as_form, nested) => {
                let numbers = self.ask_once(nested, &batch, |this, inputs| {
                    this.aggregate(aggregation, &nested.plan, *as_form, inputs)
                })?;
                let answers = &nested.answers.borrow().1;
                return self.bind_each(
                    aggregation.result,
                    numbers.into_iter().map(|number| &answers[number][..]),
                    &batch,
                    &mut next,
                );
            }
            Step::BindForm(var, value, holds_form) => {
                let forms = self.bind_forms(value, holds_form, &batch)?;
                batch.bind(*var, forms.into_iter().map(|id| id.unwrap_or(NULL)).collect());
            }
            Step::FilterForms(goal, holds_form) => {
                let Goal::Compare(left, comparison, right) = goal else {
                    unreachable!("forms are only compared")
                };
                let holds = self.compare_forms(left, *comparison, right, holds_form, &batch)?;
                batch
                    .tags
                    .iter_mut()
                    .zip(holds)
                    .for_each(|(tag, holds)| *tag = self.algebra.and(*tag, holds));
            }
        }
        next(self, batch.prune())
    }

    /// The number of a nested plan's answer for each row. `solve` sees only bindings that are new to it.
    fn ask_once<Answer>(
        &mut self,
        nested: &Nested<Answer>,
        batch: &Batch,
        solve: impl FnOnce(&mut Self, Batch) -> Result<Vec<Answer>>,
    ) -> Result<Vec<usize>> {
        let (asked, answers) = &mut *nested.answers.borrow_mut();
        let mut numbers = vec![];
        let mut new_rows = vec![];
        let mut key = vec![];
        for row in 0..batch.len() {
            key.clear();
            key.extend(nested.needs.iter().map(|&var| batch.columns[var][row]));
            let (number, new) = asked.insert(&key);
            numbers.push(number as usize);
            new_rows.extend(new.then_some(row as u32));
        }
        answers.extend(solve(self, batch.gather(new_rows.iter().copied(), &nested.needs).restarted())?);
        Ok(numbers)
    }

    fn exists(&mut self, nested: &Nested<Tag>, batch: &Batch) -> Result<Vec<Tag>> {
        let join = match &nested.plan[..] {
            [Step::Exists { negation: None, nested }] => return self.exists(nested, batch),
            [Step::Join(join)] => Some(join),
            _ => None,
        };
        if join.is_some_and(|join| join.is_lookup(&self.view(join.relation).table)) {
            return self
                .any_match(&nested.plan, batch.gather(0..batch.len() as u32, &nested.needs).restarted());
        }
        let numbers = self.ask_once(nested, batch, |this, inputs| this.any_match(&nested.plan, inputs))?;
        let answers = &nested.answers.borrow().1;
        Ok(numbers.into_iter().map(|number| answers[number]).collect())
    }

    fn any_match(&mut self, plan: &Plan, inputs: Batch) -> Result<Vec<Tag>> {
        let mut found = vec![FALSE; inputs.len()];
        let mut doubtful = vec![];
        self.run(plan, inputs, &mut |this, batch| {
            for (&origin, &tag) in batch.origins.iter().zip(&batch.tags) {
                match tag {
                    TRUE => found[origin as usize] = TRUE,
                    _ if found[origin as usize] != TRUE => doubtful.push((origin, tag)),
                    _ => {}
                }
            }
            this.db.control.check_rows(doubtful.len(), "a result")
        })?;
        doubtful.sort_unstable();
        for group in doubtful.chunk_by(|a, b| a.0 == b.0) {
            if found[group[0].0 as usize] != TRUE {
                found[group[0].0 as usize] =
                    self.algebra.or(&mut group.iter().map(|&(_, tag)| tag).collect());
            }
        }
        Ok(found)
    }

    /// The distinct rows that the plans give: the origin, then the variables.
    pub(super) fn collect(&mut self, plans: &[Plan], inputs: &Batch, vars: &[Var]) -> Result<View> {
        let mut rows = Collector::new(1 + vars.len());
        for plan in plans {
            self.run(plan, inputs.clone(), &mut |this, batch| {
                let columns = vars.iter().map(|&var| batch.columns[var].clone());
                rows.add(
                    this,
                    [batch.origins.iter().map(|&origin| ValueId::of_index(origin as usize)).collect()]
                        .into_iter()
                        .chain(columns)
                        .collect(),
                    &batch.tags,
                )
            })?;
        }
        rows.finish(self)
    }

    fn or(
        &mut self,
        branches: &[Plan],
        needs: &[Var],
        binds: &[Var],
        live: &[Var],
        batch: &Batch,
        sink: &mut Sink<'_, 'a, 'db>,
    ) -> Result<()> {
        let found = self.collect(branches, &batch.gather(0..batch.len() as u32, needs).restarted(), binds)?;
        for start in (0..found.table.len).step_by(BATCH_ROWS) {
            let rows = start..found.table.len.min(start + BATCH_ROWS);
            let mut extended = batch.gather(origins(&found.table.columns[0][rows.clone()]), live);
            for (&var, column) in binds.iter().zip(&found.table.columns[1..]) {
                extended.columns[var] = column[rows.clone()].to_vec();
            }
            extended
                .tags
                .iter_mut()
                .zip(rows)
                .for_each(|(tag, row)| *tag = self.algebra.and(*tag, found.tag(row as u32)));
            sink(self, extended.prune())?;
        }
        Ok(())
    }

    fn merge(&mut self, live: &[Var], batch: Batch) -> Result<Batch> {
        let merged = self.collect(&[vec![]], &batch, live)?;
        let mut result = Batch::blank(batch.columns.len(), origins(&merged.table.columns[0]).collect());
        live.iter()
            .zip(&merged.table.columns[1..])
            .for_each(|(&var, column)| result.columns[var] = column.clone());
        result.tags = (0..merged.table.len as u32).map(|row| merged.tag(row)).collect();
        Ok(result)
    }

    /// Warns of a zero divisor, unless the other goals reject every binding that had one.
    fn warn_of(&mut self, zero_divisors: ZeroDivisors, others: &Others, batch: &Batch) -> Result<()> {
        let Some(&(_, span)) = zero_divisors.first() else { return Ok(()) };
        let warning = Diagnostic::warning("division by zero")
            .at(span, "where the divisor is zero, this has no value and its condition fails");
        let warning = warning.help("test the divisor with `!= 0`");
        if self.db.warnings.contains(&warning) {
            return Ok(());
        }
        let bound: Vec<bool> = batch.columns.iter().map(|column| !column.is_empty()).collect();
        let vars: Vec<Var> = (0..bound.len()).collect();
        let plan = self.plan(Task {
            goals: others.goals.clone(),
            holds_form: others.holds_form.clone(),
            bound,
            wanted: vec![],
            enclosing: vec![],
            divides: true,
        })?;
        let mut stands = false;
        self.run(&plan, batch.gather(zero_divisors.iter().map(|&(row, _)| row), &vars), &mut |_, _| {
            stands = true;
            Ok(())
        })?;
        self.db.warnings.extend(stands.then_some(warning));
        Ok(())
    }
}

/// Reads the first column of what `collect` gives.
pub fn origins(column: &[ValueId]) -> impl Iterator<Item = u32> + Clone {
    column.iter().map(|origin| origin.to_index() as u32)
}

impl Batch {
    /// The same bindings as the start of a nested plan.
    fn restarted(self) -> Batch {
        Batch { tags: vec![TRUE; self.len()], origins: (0..self.len() as u32).collect(), ..self }
    }

    /// A computed null is no value, and its row fails.
    fn bind(&mut self, var: Var, values: Vec<ValueId>) {
        self.fail_unless(values.iter().map(|&id| id != NULL));
        self.columns[var] = values;
    }
}
