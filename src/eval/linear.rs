//! Binds and compares the terms that hold a form.

use super::batch::Batch;
use super::form::Form;
use super::{Evaluator, FALSE, TRUE, Tag};
use crate::diagnostic::Result;
use crate::program::ir::Expr;
use crate::shortcuts::Shortcut;
use crate::store::{Number, ValueId};
use crate::syntax::ast::{Comparison, Operator};

/// The steps that comparing two forms takes, with nothing to find out about their totals.
const COMPARISON_COST: usize = 5;

impl Evaluator<'_, '_> {
    /// The term on each row. `None` where it has no value.
    fn forms_of(&mut self, expr: &Expr, holds_form: &[bool], batch: &Batch) -> Result<Vec<Option<Form>>> {
        Ok(match expr {
            _ if expr.all_vars(|var| !holds_form[var]) => {
                let ids = self.calculator().values(expr, batch)?;
                let constant =
                    |id| Some(Form { constant: self.db.pool.value(id).as_number()?.clone(), parts: vec![] });
                ids.into_iter().map(constant).collect()
            }
            Expr::Var(var) => {
                batch.columns[*var].iter().map(|id| Some(self.forms.forms[id.to_index()].clone())).collect()
            }
            Expr::Binary(left, operator, right, ..) => {
                let apply = |(left, right): (Option<Form>, Option<Form>)| {
                    let (left, right) = left.zip(right)?;
                    Some(match operator {
                        Operator::Add => left.plus(right),
                        Operator::Subtract => left.plus(right.times(&(-1).into())),
                        Operator::Multiply if left.parts.is_empty() => right.times(&left.constant),
                        Operator::Multiply => left.times(&right.constant),
                        Operator::Divide | Operator::Modulo => {
                            left.times(&Number::from(1).divided_by(&right.constant)?)
                        }
                    })
                };
                self.forms_of(left, holds_form, batch)?
                    .into_iter()
                    .zip(self.forms_of(right, holds_form, batch)?)
                    .map(apply)
                    .collect()
            }
            Expr::Constant(_) | Expr::Call(..) => unreachable!("no function is given a form"),
        })
    }

    pub(super) fn bind_forms(
        &mut self,
        expr: &Expr,
        holds_form: &[bool],
        batch: &Batch,
    ) -> Result<Vec<Option<ValueId>>> {
        Ok(self
            .forms_of(expr, holds_form, batch)?
            .into_iter()
            .map(|form| Some(self.forms.id(form?)))
            .collect())
    }

    /// Where the comparison holds, on each row.
    pub(super) fn compare_forms(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        holds_form: &[bool],
        batch: &Batch,
    ) -> Result<Vec<Tag>> {
        let sides =
            self.forms_of(left, holds_form, batch)?.into_iter().zip(self.forms_of(right, holds_form, batch)?);
        let rough = std::mem::take(&mut self.algebra.rough);
        let mut tags = vec![];
        for (left, right) in sides {
            self.db.control.spend(COMPARISON_COST)?;
            let difference = left.zip(right).map(|(left, right)| left.plus(right.times(&(-1).into())));
            tags.push(
                difference.map_or(Ok(FALSE), |difference| self.compare_with_zero(difference, comparison))?,
            );
        }
        self.algebra.rough = rough;
        Ok(tags)
    }

    fn compare_with_zero(&mut self, form: Form, comparison: Comparison) -> Result<Tag> {
        let key = (form, comparison);
        if let Some(&known) = self.forms.compared.get(&key) {
            return Ok(known);
        }
        let Some((scale, measured)) = self.forms.varying(&key.0) else {
            return Ok(if comparison.accepts(key.0.constant.cmp(&0.into())) { TRUE } else { FALSE });
        };
        if measured.bounds.get().is_none() && self.db.shortcuts.has(Shortcut::TotalBounds) {
            let _ = measured.bounds.set(self.repairs().bounds(&self.algebra.circuit, &measured.quantity)?);
        }
        let bounds = measured.bounds.get().and_then(Option::as_ref).map(|bounds| (bounds, true));
        Shortcut::TotalBounds.report_if(bounds.is_some(), self.db.control);
        let limit = key.0.constant.negated().divided_by(&scale).expect("no part is zero");
        let comparison = if scale < 0.into() { comparison.mirrored() } else { comparison };
        let tag = self.algebra.compare(&measured.quantity, comparison, &limit, bounds);
        self.forms.compared.insert(key, tag);
        Ok(tag)
    }
}
