//! `count`, `sum`, `mean`, `min` and `max`. Over doubtful rows, they have a value in each repair.

use super::batch::{BATCH_ROWS, Batch};
use super::evaluator::Sink;
use super::quantity::{Course, Quantity, Total};
use super::run::origins;
use super::step::Plan;
use super::{Evaluator, FALSE, TRUE, Tag, Tagging};
use crate::diagnostic::{Result, computed_at};
use crate::program::ir::{Aggregation, Var};
use crate::shortcuts::Shortcut;
use crate::store::{NULL, Number, Pool, Value, ValueId};
use crate::syntax::ast::{Aggregate, Comparison};

/// The steps that the gates for one value of a total take.
const VALUE_COST: usize = 20;

/// What the rows that always hold come to, and the others with their operands.
#[derive(Clone)]
struct Tally {
    count: usize,
    sum: Number,
    /// The small integers, which are added up apart from `sum` until the end.
    small_sum: i64,
    extreme: ValueId,
    doubtful: Vec<(Tag, ValueId)>,
}

impl<'a, 'db> Evaluator<'a, 'db> {
    /// For each input, the aggregate's values and where it has each. With `as_form`, one form stands for them all.
    pub(super) fn aggregate(
        &mut self,
        aggregation: &Aggregation,
        plan: &Plan,
        as_form: bool,
        inputs: Batch,
    ) -> Result<Vec<Vec<(ValueId, Tag)>>> {
        // What it reads is complete, also while a recursion is under way.
        let rough = std::mem::take(&mut self.algebra.rough);
        let groups = self.totals.is_some().then(|| inputs.clone());
        let mut results = vec![];
        for (input, tally) in self.tallies(aggregation, plan, inputs)?.into_iter().enumerate() {
            let course = self.course(aggregation.function, tally)?;
            results.push(match &course {
                Course::Constant(NULL) => vec![],
                &Course::Constant(id) if as_form => vec![(self.forms.constant(self.db.pool.value(id)), TRUE)],
                &Course::Constant(id) => vec![(id, TRUE)],
                Course::Quantity(quantity) if as_form => {
                    Shortcut::Forms.report_if(true, self.db.control);
                    vec![(self.forms.of(quantity.clone()), quantity.exists)]
                }
                Course::Quantity(quantity) => self
                    .each_value(quantity)
                    .map_err(|failure| failure.located(aggregation.span, "this total"))?,
                Course::Listed(values) => values.clone(),
            });
            if let Some((totals, groups)) = self.totals.as_mut().zip(groups.as_ref()) {
                let group = aggregation.needs.iter().map(|&var| groups.columns[var][input]).collect();
                totals.push(Total { span: aggregation.span, group, course });
            }
        }
        self.algebra.rough = rough;
        Ok(results)
    }

    fn tallies(&mut self, aggregation: &Aggregation, plan: &Plan, inputs: Batch) -> Result<Vec<Tally>> {
        let mut tallies =
            vec![
                Tally { count: 0, sum: 0.into(), small_sum: 0, extreme: NULL, doubtful: vec![] };
                inputs.len()
            ];
        let function = aggregation.function;
        let has_small_sums = matches!(function, Aggregate::Sum | Aggregate::Mean)
            && self.db.shortcuts.has(Shortcut::SmallSums);
        let mut add = |this: &Self,
                       origins: &[u32],
                       tags: Option<&Vec<Tag>>,
                       operands: Option<&Vec<ValueId>>|
         -> Result<()> {
            let pool = &this.db.pool;
            for (row, &origin) in origins.iter().enumerate() {
                let tally = &mut tallies[origin as usize];
                let tag = tags.map_or(TRUE, |tags| tags[row]);
                let id = operands.map_or(NULL, |operands| operands[row]);
                if this.algebra.is_never(tag) || id == NULL && function != Aggregate::Count {
                    continue;
                } else if tag != TRUE && this.algebra.tagging == Tagging::Lineage {
                    tally.doubtful.push((tag, id));
                    continue;
                }
                tally.count += 1;
                if function == Aggregate::Count {
                    continue;
                } else if has_small_sums
                    && let Some(sum) = Pool::inlined(id).and_then(|small| tally.small_sum.checked_add(small))
                {
                    tally.small_sum = sum;
                    continue;
                }
                match (function, pool.value(id)) {
                    (Aggregate::Sum | Aggregate::Mean, Value::Number(number)) => {
                        tally.sum = computed_at(tally.sum.plus(&number).within_limit(), aggregation.span)?
                    }
                    _ if tally.extreme == NULL
                        || pool.compare(id, tally.extreme).is_lt() == (function == Aggregate::Min) =>
                    {
                        tally.extreme = id
                    }
                    _ => {}
                }
            }
            Ok(())
        };
        if aggregation.repeats {
            let distinct = self.collect(std::slice::from_ref(plan), &inputs, &aggregation.counted)?;
            let columns = &distinct.table.columns;
            let operand = aggregation.counted.iter().position(|&var| Some(var) == aggregation.operand);
            add(
                self,
                &origins(&columns[0]).collect::<Vec<_>>(),
                distinct.tags.as_deref(),
                operand.map(|at| &columns[1 + at]),
            )?;
        } else {
            self.run(plan, inputs, &mut |this, batch| {
                add(
                    this,
                    &batch.origins,
                    Some(&batch.tags),
                    aggregation.operand.map(|var| &batch.columns[var]),
                )
            })?;
        }
        for tally in tallies.iter_mut().filter(|tally| tally.small_sum != 0) {
            Shortcut::SmallSums.report_if(true, self.db.control);
            tally.sum =
                computed_at(tally.sum.plus(&tally.small_sum.into()).within_limit(), aggregation.span)?;
        }
        Ok(tallies)
    }

    fn course(&mut self, function: Aggregate, tally: Tally) -> Result<Course> {
        let pool = &mut *self.db.pool;
        let term =
            |&(tag, id): &(Tag, ValueId)| (tag, pool.value(id).as_number().cloned().unwrap_or(1.into()));
        let terms = || tally.doubtful.iter().map(term).collect();
        let quantity = match function {
            Aggregate::Min | Aggregate::Max if tally.doubtful.is_empty() => {
                return Ok(Course::Constant(tally.extreme));
            }
            Aggregate::Min | Aggregate::Max => return self.each_extreme(function, tally).map(Course::Listed),
            Aggregate::Count => Quantity::sum((tally.count as i64).into(), terms()),
            Aggregate::Sum => Quantity::sum(tally.sum, terms()),
            Aggregate::Mean => {
                let exists = if tally.count > 0 {
                    TRUE
                } else {
                    self.algebra.or(&mut tally.doubtful.iter().map(|term| term.0).collect())
                };
                Quantity { certain: tally.sum, terms: terms(), mean_of: Some(tally.count), exists }
            }
        };
        Ok(match quantity.terms.is_empty() {
            true => Course::Constant(pool.intern(&quantity.value(0, &0.into()).into())),
            false => Course::Quantity(quantity),
        })
    }

    /// A value is the extreme where it is present, and none beyond it is.
    fn each_extreme(&mut self, function: Aggregate, mut tally: Tally) -> Result<Vec<(ValueId, Tag)>> {
        let pool = &*self.db.pool;
        let order = |a: ValueId, b: ValueId| {
            if function == Aggregate::Min { pool.compare(a, b) } else { pool.compare(b, a) }
        };
        let mut terms = std::mem::take(&mut tally.doubtful);
        terms.retain(|&(_, id)| tally.extreme == NULL || order(id, tally.extreme).is_lt());
        crate::parallel::sort_by(&mut terms, |a, b| order(a.1, b.1).then(a.0.cmp(&b.0)));
        terms.extend((tally.extreme != NULL).then_some((TRUE, tally.extreme)));
        let tags: Vec<Tag> = terms.iter().map(|term| term.0).collect();
        let enough = match self.db.shortcuts.has(Shortcut::SureExtremes) {
            true => self.repairs().enough(&self.algebra.circuit, &tags)?,
            false => usize::MAX,
        };
        Shortcut::SureExtremes.report_if(enough < tags.len(), self.db.control);
        if let Some(last) = terms.get_mut(enough.saturating_sub(1)).filter(|_| enough <= tags.len()) {
            last.0 = TRUE;
        }
        terms.truncate(enough);
        let mut none_beyond = TRUE;
        let mut values = vec![];
        for same in terms.chunk_by(|a, b| a.1 == b.1) {
            let present = self.algebra.or(&mut same.iter().map(|term| term.0).collect());
            values.push((same[0].1, self.algebra.and(none_beyond, present)));
            none_beyond = self.algebra.and(none_beyond, !present);
        }
        values.retain(|&(_, tag)| tag != FALSE);
        Ok(values)
    }

    fn each_value(&mut self, quantity: &Quantity) -> Result<Vec<(ValueId, Tag)>> {
        let values = self.repairs().values(&self.algebra.circuit, quantity)?;
        let [Some(low), Some(high)] = [values.sorted.first(), values.sorted.last()] else {
            return Ok(vec![]);
        };
        self.db.control.spend(VALUE_COST * values.sorted.len())?;
        let bounds = [low.clone(), high.clone()];
        let mut listed = vec![];
        for value in &values.sorted {
            let equal = self.algebra.compare(quantity, Comparison::Equal, value, Some((&bounds, false)));
            let tag = self.algebra.and(quantity.exists, equal);
            self.algebra.circuit.possible.extend(values.are_exact.then_some(tag));
            self.algebra
                .circuit
                .possible
                .extend((values.are_exact && values.sorted.len() > 1).then_some(!tag));
            listed.push((self.db.pool.intern(&value.clone().into()), tag));
        }
        self.db.control.check_rows(self.algebra.circuit.thresholds.len(), "the list of totals")?;
        Ok(listed)
    }

    /// Extends each row by each of its values.
    pub(super) fn bind_each<'v>(
        &mut self,
        result: Var,
        values: impl Iterator<Item = &'v [(ValueId, Tag)]>,
        batch: &Batch,
        sink: &mut Sink<'_, 'a, 'db>,
    ) -> Result<()> {
        let vars: Vec<Var> = (0..batch.columns.len()).collect();
        let mut pairs = (0..)
            .zip(values)
            .flat_map(|(row, values)| values.iter().map(move |&value| (row, value)))
            .peekable();
        while pairs.peek().is_some() {
            let chunk: Vec<(u32, (ValueId, Tag))> = pairs.by_ref().take(BATCH_ROWS).collect();
            let mut extended = batch.gather(chunk.iter().map(|&(row, _)| row), &vars);
            extended.columns[result] = chunk.iter().map(|&(_, (id, _))| id).collect();
            extended
                .tags
                .iter_mut()
                .zip(&chunk)
                .for_each(|(tag, &(_, (_, own)))| *tag = self.algebra.and(*tag, own));
            sink(self, extended.prune())?;
        }
        Ok(())
    }
}
