//! What the questions that hold a formula share: checking it, and finding the lineage of its rows.

use std::sync::Arc;

use super::cache::{Preferred, Prepared};
use super::core::Core;
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Algebra, Circuit, Evaluator, Tagging, View};
use crate::lint;
use crate::program::check_query;
use crate::program::ir::{Clause, Query};
use crate::syntax::ast::{Formula, FormulaKind};

impl Core {
    pub fn check_query(
        &mut self,
        formula: &Formula,
        raw: bool,
        is_expect: bool,
    ) -> Result<(Arc<Prepared>, Query)> {
        let mut dates = vec![];
        loop {
            let prepared = self.checked(&dates)?;
            let checked = check_query(formula, raw, &prepared.program, &self.names, &mut self.pool)?;
            if checked.promoted.is_empty() {
                self.remarks.extend(checked.warnings);
                let query = checked.value;
                if matches!(formula.kind, FormulaKind::Whole(_)) {
                    return Ok((prepared, query));
                }
                let data = lint::Data::new(&prepared.program, &query.classes, &prepared.stored, &self.pool);
                self.remarks.extend(lint::on_order(&data, std::slice::from_ref(&query.usage)));
                self.remarks.extend(lint::on_query_constants(&data, &query.usage, is_expect));
                return Ok((prepared, query));
            }
            dates.extend(checked.promoted);
        }
    }

    pub fn check_closed(&mut self, formula: &Formula, keyword: &str) -> Result<(Arc<Prepared>, Query)> {
        let (prepared, query) = self.check_query(formula, false, keyword == "expect")?;
        if query.columns.is_empty() {
            return Ok((prepared, query));
        }
        let names = query.columns.join(", ");
        let error = Diagnostic::error(format!(
            "`{keyword}` needs a query that is true or false, with no free variable"
        ));
        Err(error
            .at(formula.span, format!("this leaves {names} free"))
            .help(format!("give values, write `_`, or wrap it in `exists {names} (…)`"))
            .into())
    }

    /// Every row that may hold, each with its lineage.
    pub fn lineage(&mut self, prepared: &Prepared, clause: &Clause) -> Result<(Preferred, View, Circuit)> {
        let preferred = self.preferred(prepared, self.state.prefer)?;
        let mut db = self.database(prepared);
        let algebra = Algebra::new(Tagging::Lineage, preferred.space.graph.len());
        let control = db.control;
        let mut evaluator = Evaluator::new(&mut db, algebra, preferred.tags.clone());
        let rows = control.phase("evaluating", || evaluator.rows(clause))?;
        Ok((preferred, rows, evaluator.algebra.circuit))
    }
}
