//! `count`, `sum`, `mean`, `min` and `max`.

use super::batch::Batch;
use super::plan::Plan;
use super::run::origins;
use super::{Evaluator, Tag};
use crate::diagnostic::{Result, computed_at};
use crate::program::ir::Aggregation;
use crate::store::{NULL, Number, Value, ValueId};
use crate::syntax::ast::Aggregate;

#[derive(Clone)]
struct Tally {
    count: i64,
    sum: Number,
    extreme: ValueId,
}

impl Evaluator<'_, '_> {
    /// The aggregate's value for each input: null where it has none.
    pub(super) fn aggregate(
        &mut self,
        aggregation: &Aggregation,
        plan: &Plan,
        inputs: Batch,
    ) -> Result<Vec<ValueId>> {
        let mut tallies = vec![Tally { count: 0, sum: 0.into(), extreme: NULL }; inputs.len()];
        let mut add = |this: &Self,
                       origins: &[u32],
                       tags: Option<&Vec<Tag>>,
                       operands: Option<&Vec<ValueId>>|
         -> Result<()> {
            // Only an explanation has tags here, and it carries rows that never hold.
            let holds = |row: usize| tags.is_none_or(|tags| !this.algebra.is_never(tags[row]));
            let pool = &this.db.pool;
            for (row, &origin) in origins.iter().enumerate().filter(|&(row, _)| holds(row)) {
                let tally = &mut tallies[origin as usize];
                let id = operands.map_or(NULL, |operands| operands[row]);
                tally.count += i64::from(id != NULL || aggregation.function == Aggregate::Count);
                match (aggregation.function, pool.value(id)) {
                    (_, Value::Null) => {}
                    (Aggregate::Sum | Aggregate::Mean, Value::Number(number)) => {
                        tally.sum = computed_at(tally.sum.plus(&number).within_limit(), aggregation.span)?
                    }
                    _ if tally.extreme == NULL => tally.extreme = id,
                    (function, _)
                        if pool.compare(id, tally.extreme).is_lt() == (function == Aggregate::Min) =>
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
        let result = |tally: Tally| match aggregation.function {
            Aggregate::Count => self.db.pool.intern(&Value::Number(tally.count.into())),
            Aggregate::Sum => self.db.pool.intern(&Value::Number(tally.sum)),
            Aggregate::Mean => self
                .db
                .pool
                .intern(&tally.sum.divided_by(&tally.count.into()).map_or(Value::Null, Value::Number)),
            Aggregate::Min | Aggregate::Max => tally.extreme,
        };
        Ok(tallies.into_iter().map(result).collect())
    }
}
