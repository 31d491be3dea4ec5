//! What the questions that hold a formula share: checking it, and finding the lineage of its rows.

use std::sync::Arc;

use super::cache::{Preferred, Prepared};
use super::core::Core;
use crate::answer::{Lineages, Wanted, evaluate};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::Database;
use crate::lint;
use crate::program::ir::{Clause, Query};
use crate::program::{check_query, unfolded};
use crate::shortcuts::Shortcut;
use crate::syntax::ast::{Formula, FormulaKind};

impl Core {
    pub fn check_query(&mut self, formula: &Formula, is_expect: bool) -> Result<(Arc<Prepared>, Query)> {
        let mut dates = vec![];
        loop {
            let prepared = self.checked(&dates)?;
            let checked = check_query(formula, &prepared.program, &self.names, &mut self.pool)?;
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
        let (prepared, query) = self.check_query(formula, keyword == "expect")?;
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
    pub fn lineage(&mut self, prepared: &Prepared, clause: &Clause, wanted: Wanted) -> Result<Lineages> {
        let Preferred { space, tags, .. } = self.preferred(prepared, self.state.prefer)?;
        let mut db = self.database(prepared);
        let control = db.control;
        let evaluate = |db: &mut Database, clause: &Clause| {
            control.phase("evaluating", || {
                db.for_query(clause, |db| evaluate(db, clause, wanted, &space, &tags))
            })
        };
        match db
            .shortcuts
            .has(Shortcut::Forms)
            .then(|| unfolded(&prepared.program, clause, |id| prepared.stored[id].len > 0))
            .flatten()
        {
            Some((program, clause)) => db.with_other(&program, &prepared.stored, |db| evaluate(db, &clause)),
            None => evaluate(&mut db, clause),
        }
    }
}
