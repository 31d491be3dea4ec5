//! `?-`, `certain`, `possible` and `raw`.

use std::io;
use std::sync::Arc;

use serde::Serialize;

use crate::answer::Wanted;
use crate::answer::{Goals, Status};
use crate::diagnostic::{Result, counted};
use crate::engine::cache::Prepared;
use crate::engine::core::Core;

use crate::parallel;
use crate::program::ir::Query;
use crate::render::sheet::Cell::{self, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::table::{Align, Table as TextTable};
use crate::render::text::values::write_value;
use crate::render::{Outcome, Sequence, Tone, words};
use crate::store::{Pool, Table, Type, Value, ValueId};
use crate::syntax::ast::{Family, Formula, Mode, Truth};

#[derive(Debug, Serialize)]
pub struct Closed {
    prefer: Family,
    #[serde(skip)]
    mode: Mode,
    #[serde(skip)]
    place: &'static str,
    answer: Truth,
}

/// The sorted rows of an open query.
#[derive(Debug)]
pub struct Rows {
    pub prefer: Family,
    pub mode: Mode,
    /// For `raw` and `in`: which facts it was asked of.
    pub place: &'static str,
    /// Never empty, and without `status`.
    pub columns: Vec<String>,
    pub types: Vec<Option<Type>>,
    /// Row after row.
    pub cells: Vec<Value>,
    /// For `?-`: whether each row is certain, or merely possible.
    pub certain: Option<Vec<bool>>,
}

/// By hand, so that a million rows are written as they are read.
impl Serialize for Rows {
    fn serialize<S: serde::Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a, R> {
            prefer: Family,
            columns: Vec<&'a str>,
            rows: R,
        }
        let statuses = [false, true].map(|certain| Value::text(words::status(certain)));
        let status = |row: usize| self.certain.as_ref().map(|certain| &statuses[usize::from(certain[row])]);
        let rows = self
            .cells
            .chunks(self.columns.len())
            .enumerate()
            .map(|(row, cells)| Sequence(cells.iter().chain(status(row))));
        Fields { prefer: self.prefer, columns: Outcome::columns(self), rows: Sequence(rows) }.serialize(out)
    }
}

impl Core {
    pub fn query(&mut self, mode: Mode, formula: &Formula) -> Result<Arc<dyn Outcome>> {
        let (prepared, query) = self.check_query(formula, false)?;
        self.evaluate(&prepared, query, mode)
    }

    pub fn evaluate(&mut self, prepared: &Prepared, query: Query, mode: Mode) -> Result<Arc<dyn Outcome>> {
        if mode == Mode::Raw {
            let table = self.database(prepared).raw_rows(&query.clause)?;
            return Ok(self.answer_with(
                query,
                mode,
                "in the database as stored",
                &table,
                &vec![Some(true); table.len],
            ));
        }
        let found = self.lineage(prepared, &query.clause, Wanted::Rows)?;
        let goals = Goals { possible: mode != Mode::Certain, certain: mode != Mode::Possible };
        let verdict = |Status { possible, certain }| match mode {
            Mode::Certain => certain.then_some(true),
            _ => possible.then_some(certain || mode == Mode::Possible),
        };
        let verdicts: Vec<Option<bool>> =
            found.decide(&found.tags(), goals, &self.control)?.into_iter().map(verdict).collect();
        let table = found.rows.table.clone();
        drop(found);
        Ok(self.answer_with(query, mode, "", &table, &verdicts))
    }

    /// `verdicts` has for each row nothing if it is no answer, or else whether it is certain.
    pub fn answer_with(
        &self,
        query: Query,
        mode: Mode,
        place: &'static str,
        table: &Table,
        verdicts: &[Option<bool>],
    ) -> Arc<dyn Outcome> {
        let prefer = self.state.prefer;
        if query.columns.is_empty() {
            let answer = verdicts
                .first()
                .copied()
                .flatten()
                .map_or(Truth::False, |certain| if certain { Truth::True } else { Truth::Undetermined });
            return Arc::new(Closed { prefer, mode, place, answer });
        }
        let rows = self.control.phase("sorting", || {
            let order = sorted(
                table,
                (0..table.len as u32).filter(|&row| verdicts[row as usize].is_some()).collect(),
                &self.pool,
            );
            let mut cells = Vec::with_capacity(order.len() * query.columns.len());
            order.iter().for_each(|&row| cells.extend(table.row(row).map(|id| self.pool.value(id))));
            let certain = (mode == Mode::Ask)
                .then(|| order.iter().map(|&row| verdicts[row as usize] == Some(true)).collect());
            Rows { prefer, mode, place, columns: query.columns, types: query.types, cells, certain }
        });
        Arc::new(rows)
    }
}

impl Outcome for Closed {
    fn kind(&self) -> &'static str {
        "query"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        write_closed(page, self.prefer, self.mode, self.place, self.answer)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["answer"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        emit(&[Text(&self.answer.name())])
    }

    fn truth(&self) -> Option<Truth> {
        Some(self.answer)
    }
}

impl Outcome for Rows {
    fn kind(&self) -> &'static str {
        "query"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        write_rows(page, self.prefer, self.mode, self)
    }

    fn columns(&self) -> Vec<&str> {
        self.columns.iter().map(String::as_str).chain(self.certain.as_ref().map(|_| "status")).collect()
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        let mut cells = vec![];
        let statuses = [false, true].map(words::status);
        for (row, values) in self.cells.chunks(self.columns.len()).enumerate() {
            cells.clear();
            cells.extend(values.iter().map(Cell::Value));
            cells.extend(self.certain.as_ref().map(|certain| Text(&statuses[usize::from(certain[row])])));
            emit(&cells)?;
        }
        Ok(())
    }

    fn types(&self) -> &[Option<Type>] {
        &self.types
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.cells.len() / self.columns.len())
    }
}

pub fn write_closed(
    page: &mut Page,
    prefer: Family,
    mode: Mode,
    place: &str,
    answer: Truth,
) -> io::Result<()> {
    let repair = words::repair(prefer);
    let meaning = match (mode, answer) {
        (Mode::Raw, _) => place.to_string(),
        (_, Truth::Undetermined) => format!("holds in some {repair}s and fails in others"),
        (Mode::Ask | Mode::Certain, Truth::True) => format!("holds in every {repair}"),
        (Mode::Ask | Mode::Possible, Truth::False) => format!("holds in no {repair}"),
        (Mode::Certain, Truth::False) => format!("fails in some {repair}"),
        (Mode::Possible, Truth::True) => format!("holds in some {repair}"),
    };
    let tone = match answer {
        Truth::True => Tone::Good,
        Truth::False => Tone::Bad,
        Truth::Undetermined => Tone::Open,
    };
    page.led(0, (tone, &format!("{}  ", answer.name())), format_args!("({meaning})"))
}

fn write_rows(page: &mut Page, prefer: Family, mode: Mode, rows: &Rows) -> io::Result<()> {
    let arity = rows.columns.len();
    let len = rows.cells.len() / arity;
    let repair = words::repair(prefer);
    if len == 0 {
        return match mode {
            Mode::Raw => page.say(0, format_args!("No rows {}.", rows.place)),
            Mode::Certain => page.say(0, format_args!("No row holds in every {repair}.")),
            Mode::Ask | Mode::Possible => page.say(0, format_args!("No row holds in any {repair}.")),
        };
    }
    let align = |kind: &Option<Type>| if *kind == Some(Type::Number) { Align::Number } else { Align::Left };
    let mut columns: Vec<_> =
        rows.columns.iter().map(String::as_str).zip(rows.types.iter().map(align)).collect();
    columns.extend(rows.certain.as_ref().map(|_| ("status", Align::Left)));
    let cell = |row: usize, column: usize, out: &mut String| match &rows.certain {
        Some(certain) if column == arity => {
            out.push_str(words::status(certain[row]));
            if certain[row] { Tone::Good } else { Tone::Open }
        }
        _ => write_value(&rows.cells[row * arity + column], out),
    };
    TextTable { columns, len, cell: &cell }.write(page)?;
    let total = counted(len, "row");
    match (&rows.certain, mode) {
        (Some(certain), _) => {
            let sure = certain.iter().filter(|&&certain| certain).count();
            page.say(
                0,
                format_args!(
                    "{total}: {sure} certain, {} merely possible  (prefer {})",
                    len - sure,
                    prefer.name()
                ),
            )
        }
        (None, Mode::Raw) => page.say(0, format_args!("{total}  ({})", rows.place)),
        (None, Mode::Certain) => page.say(0, format_args!("{total}  (in every {repair})")),
        (None, _) => page.say(0, format_args!("{total}  (each in some {repair})")),
    }
}

/// These distinct rows in the order of their values.
pub fn sorted(table: &Table, rows: Vec<u32>, pool: &Pool) -> Vec<u32> {
    let keys = |column: &Vec<ValueId>| {
        pool.sort_keys(&rows.iter().map(|&row| column[row as usize]).collect::<Vec<_>>())
    };
    let keys: Vec<Vec<u32>> = table.columns.iter().map(keys).collect();
    if keys.is_empty() {
        return rows;
    }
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
