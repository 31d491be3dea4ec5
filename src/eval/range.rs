//! `X in A..B`: tests a number, or gives each whole number between the ends.

use super::Evaluator;
use super::batch::{BATCH_ROWS, Batch};
use super::evaluator::Sink;
use crate::diagnostic::Result;
use crate::program::ir::{Expr, Var};
use crate::store::{Number, Pool, Value, ValueId};

/// The first whole number between the ends, and how many there are.
pub fn extent(pool: &Pool, low: ValueId, high: ValueId) -> Option<(Number, usize)> {
    let first = pool.value(low).as_number()?.ceil();
    let count = pool.value(high).as_number()?.floor().plus(&first.negated()).plus(&1.into());
    (count > 0.into())
        .then(|| (first, count.as_i64().and_then(|count| count.try_into().ok()).unwrap_or(usize::MAX)))
}

impl<'a, 'db> Evaluator<'a, 'db> {
    fn ends(&mut self, [low, high]: &[Expr; 2], batch: &Batch) -> Result<Vec<(ValueId, ValueId)>> {
        let mut calculator = self.calculator();
        Ok(calculator.values(low, batch)?.into_iter().zip(calculator.values(high, batch)?).collect())
    }

    pub(super) fn in_range(&mut self, var: Var, ends: &[Expr; 2], batch: &Batch) -> Result<Vec<bool>> {
        let ends = self.ends(ends, batch)?;
        let holds = |(&id, (low, high)): (&ValueId, (ValueId, ValueId))| match [id, low, high]
            .map(|id| self.db.pool.value(id))
        {
            [Value::Number(number), Value::Number(low), Value::Number(high)] => {
                (low..=high).contains(&number) && number.floor() == number
            }
            _ => false,
        };
        Ok(batch.columns[var].iter().zip(ends).map(holds).collect())
    }

    pub(super) fn each_in_range(
        &mut self,
        var: Var,
        ends: &[Expr; 2],
        batch: &Batch,
        sink: &mut Sink<'_, 'a, 'db>,
    ) -> Result<()> {
        let vars: Vec<Var> = (0..batch.columns.len()).collect();
        let mut pending: Vec<(u32, ValueId)> = vec![];
        let mut flush = |this: &mut Self, pending: &mut Vec<(u32, ValueId)>| {
            let mut extended = batch.gather(pending.iter().map(|&(row, _)| row), &vars);
            extended.columns[var] = pending.drain(..).map(|(_, id)| id).collect();
            sink(this, extended)
        };
        for (row, (low, high)) in (0..).zip(self.ends(ends, batch)?) {
            let Some((first, count)) = extent(self.db.pool, low, high) else { continue };
            self.db.control.check_rows(count, "a range")?;
            for step in 0..count as i64 {
                pending.push((row, self.db.pool.intern(&Value::Number(first.plus(&step.into())))));
                if pending.len() == BATCH_ROWS {
                    flush(self, &mut pending)?;
                }
            }
        }
        flush(self, &mut pending)
    }
}
