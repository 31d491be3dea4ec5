//! Terms and comparisons over a batch.

use std::cmp::Ordering;

use super::batch::Batch;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::program::ir::Expr;
use crate::source::Span;
use crate::store::{Id, NULL, Number, Pool, Value};
use crate::syntax::ast::Comparison;

/// The rows on which a divisor was zero, and the division.
pub type ZeroDivisors = Vec<(u32, Span)>;

pub struct Calculator<'a> {
    pub pool: &'a mut Pool,
    pub control: &'a Control,
    pub zero_divisors: ZeroDivisors,
}

impl Comparison {
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The same comparison with its sides swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
            symmetric => symmetric,
        }
    }
}

impl<'a> Calculator<'a> {
    pub fn new(pool: &'a mut Pool, control: &'a Control) -> Self {
        Calculator { pool, control, zero_divisors: vec![] }
    }

    /// `None` for a null operand or a zero divisor.
    fn number(&mut self, expr: &Expr, batch: &Batch, row: usize) -> Result<Option<Number>> {
        let id = match expr {
            Expr::Var(var) => batch.columns[*var][row],
            Expr::Constant(id) => *id,
            Expr::Binary(left, operator, right, span, _) => {
                let Some(a) = self.number(left, batch, row)? else { return Ok(None) };
                let Some(b) = self.number(right, batch, row)? else { return Ok(None) };
                let result = operator.apply(&a, &b);
                self.zero_divisors.extend(result.is_none().then_some((row as u32, *span)));
                self.control.check()?;
                return result.map(|number| number.within_limit(*span)).transpose();
            }
        };
        Ok(if let Value::Number(number) = self.pool.value(id) { Some(number) } else { None })
    }

    /// The term's value on each row: null where it has none.
    pub fn values(&mut self, expr: &Expr, batch: &Batch) -> Result<Vec<Id>> {
        match expr {
            Expr::Var(var) => Ok(batch.columns[*var].clone()),
            Expr::Constant(id) => Ok(vec![*id; batch.len()]),
            Expr::Binary(..) => (0..batch.len())
                .map(|row| {
                    Ok(self
                        .number(expr, batch, row)?
                        .map_or(NULL, |number| self.pool.intern(&Value::Number(number))))
                })
                .collect(),
        }
    }

    /// Whether the value is null on each row, or `None` where arithmetic gives no value.
    pub fn nulls(&mut self, expr: &Expr, batch: &Batch) -> Result<Vec<Option<bool>>> {
        let computed = matches!(expr, Expr::Binary(..));
        Ok(self
            .values(expr, batch)?
            .into_iter()
            .map(|id| (id != NULL || !computed).then_some(id == NULL))
            .collect())
    }

    pub fn compare(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        batch: &Batch,
    ) -> Result<Vec<bool>> {
        if matches!(left, Expr::Binary(..)) || matches!(right, Expr::Binary(..)) {
            // Results that are only compared stay out of the pool.
            let holds = |row| match (self.number(left, batch, row)?, self.number(right, batch, row)?) {
                (Some(a), Some(b)) => Ok(comparison.accepts(a.cmp(&b))),
                _ => Ok(false),
            };
            return (0..batch.len()).map(holds).collect();
        }
        let (left, right) = (self.values(left, batch)?, self.values(right, batch)?);
        let ordered = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let order = |a: Id, b: Id| if ordered { self.pool.compare(a, b) } else { a.cmp(&b) };
        Ok(left
            .into_iter()
            .zip(right)
            .map(|(a, b)| a != NULL && b != NULL && comparison.accepts(order(a, b)))
            .collect())
    }
}
