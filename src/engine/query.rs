//! Questions that hold a formula: queries, `why` and `expect`.

use std::sync::Arc;

use super::Core;
use super::analysis::Preferred;
use super::prepare::Prepared;
use crate::answer::{Goals, Lineage, decide};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Algebra, Circuit, Evaluator, FALSE, Tagging, View};
use crate::outcome::{Citation, Expect, Outcome, Rows, Why};
use crate::program::check_query;
use crate::program::ir::Query;
use crate::repair::Search;
use crate::store::{Pool, Table};
use crate::syntax::ast::{Formula, Mode, Statement, Truth};
use crate::{lint, parallel};

impl Core {
    fn check_query(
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
                let data = lint::Data::new(&prepared.program, &query.classes, &prepared.stored, &self.pool);
                self.remarks.extend(lint::on_order(&data, std::slice::from_ref(&query.usage)));
                self.remarks.extend(lint::on_query_constants(&data, &query.usage, is_expect));
                return Ok((prepared, query));
            }
            dates.extend(checked.promoted);
        }
    }

    fn check_closed(&mut self, formula: &Formula, keyword: &str) -> Result<(Arc<Prepared>, Query)> {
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
    fn lineage(&mut self, prepared: &Prepared, query: &Query) -> Result<(Preferred, View, Circuit)> {
        let preferred = self.preferred(prepared, self.state.prefer)?;
        let (mut db, algebra) =
            (self.database(prepared), Algebra::new(Tagging::Lineage, preferred.space.graph.len()));
        let (control, mut evaluator) = (db.control, Evaluator::new(&mut db, algebra, preferred.tags.clone()));
        let rows = control.phase("evaluating", || evaluator.rows(&query.clause))?;
        Ok((preferred, rows, evaluator.algebra.circuit))
    }

    pub(super) fn query(&mut self, mode: Mode, formula: &Formula) -> Result<Outcome> {
        let (prepared, query) = self.check_query(formula, mode == Mode::Raw, false)?;
        self.evaluate(&prepared, query, mode)
    }

    fn evaluate(&mut self, prepared: &Prepared, query: Query, mode: Mode) -> Result<Outcome> {
        let prefer = self.state.prefer;
        // For each row: nothing if it is no answer, or else whether it is certain.
        let (table, verdicts): (Arc<Table>, Vec<Option<bool>>) = if mode == Mode::Raw {
            let mut db = self.database(&prepared);
            let table = db.control.phase("evaluating", || Evaluator::raw(&mut db).rows(&query.clause))?.table;
            (table.clone(), vec![Some(true); table.len])
        } else {
            let (preferred, rows, circuit) = self.lineage(&prepared, &query)?;
            let tags: Vec<_> = (0..rows.table.len as u32).map(|row| rows.tag(row)).collect();
            let goals = Goals { possible: mode != Mode::Certain, certain: mode != Mode::Possible };
            let statuses = self
                .control
                .phase("solving", || decide(&preferred.space, &circuit, &tags, goals, &self.control))?;
            let verdict = |possible: bool, certain: bool| match mode {
                Mode::Certain => certain.then_some(true),
                _ => possible.then_some(certain || mode == Mode::Possible),
            };
            (
                rows.table,
                statuses.into_iter().map(|status| verdict(status.possible, status.certain)).collect(),
            )
        };
        if query.columns.is_empty() {
            let answer = verdicts
                .first()
                .copied()
                .flatten()
                .map_or(Truth::False, |certain| if certain { Truth::True } else { Truth::Undetermined });
            return Ok(Outcome::Answer { prefer, mode, answer });
        }
        let rows = self.control.phase("sorting", || {
            let order = sorted(
                &table,
                (0..table.len as u32).filter(|&row| verdicts[row as usize].is_some()).collect(),
                &self.pool,
            );
            let mut cells = Vec::with_capacity(order.len() * query.columns.len());
            order.iter().for_each(|&row| cells.extend(table.row(row).map(|id| self.pool.value(id))));
            let certain = (mode == Mode::Ask)
                .then(|| order.iter().map(|&row| verdicts[row as usize] == Some(true)).collect());
            Rows { columns: query.columns, types: query.types, cells, certain }
        });
        Ok(Outcome::Rows { prefer, mode, rows })
    }

    pub(super) fn why(&mut self, formula: &Formula) -> Result<Why> {
        let (prepared, query) = self.check_closed(formula, "why")?;
        self.explain(&prepared, &query, formula)
    }

    fn explain(&mut self, prepared: &Prepared, query: &Query, formula: &Formula) -> Result<Why> {
        let (preferred, rows, circuit) = self.lineage(&prepared, &query)?;
        let (space, tag) = (&*preferred.space, if rows.table.len == 0 { FALSE } else { rows.tag(0) });
        let witness =
            |tag| self.control.phase("solving", || Search::witness(space, &circuit, tag, &self.control));
        let (holds, fails) = (witness(tag)?, witness(tag ^ 1)?);
        let mut db = self.database(&prepared);
        let lineage =
            db.control.phase("explaining", || Lineage::new(&mut db, &space.graph, &query.clause))?;
        let reporter = self.reporter(&prepared, &space.graph, &space.priority);
        self.control.phase("explaining", || reporter.why(space, &lineage, formula.to_string(), holds, fails))
    }

    pub(super) fn expect_truth(
        &mut self,
        statement: &Statement,
        expected: Truth,
        formula: &Formula,
    ) -> Result<Outcome> {
        let (prepared, query) = self.check_closed(formula, "expect")?;
        let Outcome::Answer { answer, .. } = self.evaluate(&prepared, query.clone(), Mode::Ask)? else {
            unreachable!("the query is closed")
        };
        let mut expect = self.expectation(statement, expected.name().into(), answer.name().into());
        if !expect.ok {
            let Why { holds_in, fails_in, .. } = self.explain(&prepared, &query, formula)?;
            let holds = expected == Truth::False || fails_in.is_none();
            expect.counter_example =
                if holds { holds_in } else { fails_in }.map(|witness| (witness, Some(holds)));
        }
        Ok(Outcome::Expect(expect))
    }

    pub(super) fn expectation(&self, statement: &Statement, expected: String, found: String) -> Expect {
        let name = statement.to_string().trim_end_matches('.').into();
        let statement = Citation { name, place: self.sources.place(statement.span).into() };
        Expect {
            ok: expected == found,
            prefer: self.state.prefer,
            statement,
            expected,
            found,
            counter_example: None,
        }
    }
}

/// These distinct rows in the order of their values.
fn sorted(table: &Table, rows: Vec<u32>, pool: &Pool) -> Vec<u32> {
    let keys =
        |column: &Vec<u32>| pool.sort_keys(&rows.iter().map(|&row| column[row as usize]).collect::<Vec<_>>());
    let keys: Vec<Vec<u32>> = table.columns.iter().map(keys).collect();
    // The first column travels with the position, as it nearly always decides.
    let mut order: Vec<u64> = keys[0].iter().zip(0..).map(|(&key, at)| u64::from(key) << 32 | at).collect();
    let rest = |entry: u64| keys[1..].iter().map(move |column| column[entry as u32 as usize]);
    match keys.len() {
        1 => parallel::sort(&mut order),
        _ => parallel::sort_by(&mut order, |&a, &b| {
            (a >> 32).cmp(&(b >> 32)).then_with(|| rest(a).cmp(rest(b)))
        }),
    }
    order.into_iter().map(|entry| rows[entry as u32 as usize]).collect()
}
