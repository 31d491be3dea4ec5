//! Terms and comparisons over a batch.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::batch::Batch;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, computed_at, counted};
use crate::function::{self, Refusal};
use crate::program::ir::Expr;
use crate::source::Span;
use crate::store::{NULL, Number, Pool, Value, ValueId};
use crate::syntax::ast::Comparison;

/// The rows on which a divisor was zero, and the division.
pub type ZeroDivisors = Vec<(u32, Span)>;

/// What the calls of one evaluation leave behind.
#[derive(Default)]
pub struct Calls {
    context: function::Context,
    /// For each conversion, the values that it could not read.
    unconvertible: BTreeMap<(Span, &'static str), BTreeSet<Value>>,
}

impl Calls {
    pub fn take_warnings(&mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        std::mem::take(&mut self.unconvertible).into_iter().map(|((span, name), values)| {
            let examples: Vec<String> =
                values.iter().take(3).map(|value| value.to_string().chars().take(60).collect()).collect();
            Diagnostic::warning(format!(
                "`{name}` could not convert {}, and gave null",
                counted(values.len(), "value")
            ))
            .at(
                span,
                format!("fails on {}{}", examples.join(", "), if values.len() > 3 { ", …" } else { "" }),
            )
            .help("clean the text first with `replace` or `extract`, or test it with `matches`")
        })
    }
}

pub struct Calculator<'a> {
    pub pool: &'a mut Pool,
    pub control: &'a Control,
    calls: &'a mut Calls,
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
    pub fn new(pool: &'a mut Pool, control: &'a Control, calls: &'a mut Calls) -> Self {
        Calculator { pool, control, calls, zero_divisors: vec![] }
    }

    /// `None` where the binding gives no row: arithmetic has a null operand or a zero divisor.
    fn value(&mut self, expr: &Expr, batch: &Batch, row: usize) -> Result<Option<Value>> {
        match expr {
            Expr::Var(var) => Ok(Some(self.pool.value(batch.columns[*var][row]))),
            Expr::Constant(id) => Ok(Some(self.pool.value(*id))),
            Expr::Binary(left, operator, right, span, _) => {
                let Some(a) = self.number(left, batch, row)? else { return Ok(None) };
                let Some(b) = self.number(right, batch, row)? else { return Ok(None) };
                let result = operator.apply(&a, &b);
                self.zero_divisors.extend(result.is_none().then_some((row as u32, *span)));
                self.control.check()?;
                result.map(|number| computed_at(number.within_limit(), *span).map(Value::Number)).transpose()
            }
            Expr::Call(function, arguments, span) => {
                let mut values = Vec::with_capacity(arguments.len());
                for argument in arguments {
                    let Some(value) = self.value(argument, batch, row)? else { return Ok(None) };
                    values.push(value);
                }
                self.control.check()?;
                match function.apply(&values, &mut self.calls.context) {
                    Ok(value) => Ok(Some(value)),
                    Err(Refusal::Failed(failure)) => computed_at(Err(failure), *span),
                    Err(Refusal::ZeroDivisor) => {
                        self.zero_divisors.push((row as u32, *span));
                        Ok(None)
                    }
                    Err(Refusal::Unconvertible) => {
                        self.calls
                            .unconvertible
                            .entry((*span, function.name()))
                            .or_default()
                            .insert(values.swap_remove(0));
                        Ok(Some(Value::Null))
                    }
                }
            }
        }
    }

    fn number(&mut self, expr: &Expr, batch: &Batch, row: usize) -> Result<Option<Number>> {
        Ok(if let Some(Value::Number(number)) = self.value(expr, batch, row)? { Some(number) } else { None })
    }

    /// The term's value on each row, or `None` where the binding gives no row.
    pub fn values_or_none(&mut self, expr: &Expr, batch: &Batch) -> Result<Vec<Option<ValueId>>> {
        (0..batch.len())
            .map(|row| Ok(self.value(expr, batch, row)?.map(|value| self.pool.intern(&value))))
            .collect()
    }

    /// The term's value on each row: null where it has none.
    pub fn values(&mut self, expr: &Expr, batch: &Batch) -> Result<Vec<ValueId>> {
        match expr {
            Expr::Var(var) => Ok(batch.columns[*var].clone()),
            Expr::Constant(id) => Ok(vec![*id; batch.len()]),
            _ => Ok(self.values_or_none(expr, batch)?.into_iter().map(|id| id.unwrap_or(NULL)).collect()),
        }
    }

    /// Whether the value is null on each row, or `None` where arithmetic gives no value.
    pub fn nulls(&mut self, expr: &Expr, batch: &Batch) -> Result<Vec<Option<bool>>> {
        if !expr.is_computed() {
            return Ok(self.values(expr, batch)?.into_iter().map(|id| Some(id == NULL)).collect());
        }
        (0..batch.len())
            .map(|row| Ok(self.value(expr, batch, row)?.map(|value| value == Value::Null)))
            .collect()
    }

    pub fn compare(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        batch: &Batch,
    ) -> Result<Vec<bool>> {
        if left.is_computed() || right.is_computed() {
            // Results that are only compared stay out of the pool.
            let holds = |row| match (self.value(left, batch, row)?, self.value(right, batch, row)?) {
                (Some(a), Some(b)) => {
                    Ok(a != Value::Null && b != Value::Null && comparison.accepts(a.cmp(&b)))
                }
                _ => Ok(false),
            };
            return (0..batch.len()).map(holds).collect();
        }
        let left = self.values(left, batch)?;
        let right = self.values(right, batch)?;
        let ordered = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let order = |a: ValueId, b: ValueId| if ordered { self.pool.compare(a, b) } else { a.cmp(&b) };
        Ok(left
            .into_iter()
            .zip(right)
            .map(|(a, b)| a != NULL && b != NULL && comparison.accepts(order(a, b)))
            .collect())
    }
}
