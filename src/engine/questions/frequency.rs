//! `frequency of`.

use std::io;

use serde::Serialize;

use super::query::sorted;
use crate::answer::Wanted;
use crate::diagnostic::{Result, counted};
use crate::engine::core::Core;
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::rows::ValueRows;
use crate::render::{Outcome, Tone, words};
use crate::store::{Number, Type, Value};
use crate::syntax::ast::{Family, Formula};

/// A longer fraction is left to the other formats.
const SHORT_FRACTION: usize = 15;

#[derive(Debug, Serialize)]
pub struct Frequency {
    prefer: Family,
    #[serde(flatten)]
    rows: ValueRows,
}

impl Core {
    pub fn frequency(&mut self, formula: &Formula) -> Result<Frequency> {
        let (prepared, mut query) = self.check_query(formula, false)?;
        let found = self.lineage(&prepared, &query.clause, Wanted::Rows)?;
        let is_closed = query.columns.is_empty();
        let tags = if is_closed { vec![found.truth()] } else { found.tags() };
        let shares = self
            .control
            .phase("counting", || found.pieces(&self.control).frequencies(&found.circuit, &tags))?;
        let possible = (0..tags.len() as u32).filter(|&row| is_closed || shares[row as usize] != 0.into());
        let mut cells = vec![];
        for row in sorted(&found.rows.table, possible.collect(), &self.pool) {
            cells.extend(found.rows.table.row(row).map(|id| self.pool.value(id)));
            cells.push(shares[row as usize].clone().into());
        }
        query.columns.push("frequency".into());
        query.types.push(Some(Type::Number));
        Ok(Frequency {
            prefer: self.state.prefer,
            rows: ValueRows { columns: query.columns, types: query.types, cells },
        })
    }
}

/// `40%  2/5`. A percentage that is rounded says so, and is never 0 or 100.
fn spell(share: &Value) -> String {
    let Value::Number(share) = share else { return String::new() };
    let tenths = share.times(&1000.into());
    let rounded = tenths.rounded();
    let percent = match rounded.times(&Number::ratio(1, 10)) {
        exact if rounded == tenths => format!("{exact}%"),
        _ if rounded == 0.into() => "<0.1%".into(),
        _ if rounded == 1000.into() => ">99.9%".into(),
        near => format!("≈{near}%"),
    };
    let fraction = share.as_ratio();
    if fraction.contains('/') && fraction.len() <= SHORT_FRACTION {
        format!("{percent:>6}  {fraction}")
    } else {
        format!("{percent:>6}")
    }
}

impl Outcome for Frequency {
    fn kind(&self) -> &'static str {
        "frequency"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let repair = words::repair(self.prefer);
        match (self.rows.columns.len(), &self.rows.cells[..]) {
            (_, []) => page.say(0, format_args!("No row holds in any {repair}.")),
            (1, [share]) => page.led(
                0,
                (Tone::Strong, &format!("{}  ", spell(share).trim_start())),
                format_args!("(of the {repair}s)"),
            ),
            _ => {
                self.rows.write(page, |share, out| {
                    *out += &spell(share);
                    Tone::Plain
                })?;
                page.say(
                    0,
                    format_args!(
                        "{}  (each with its share of the {repair}s)",
                        counted(self.rows.len(), "row")
                    ),
                )
            }
        }
    }

    fn columns(&self) -> Vec<&str> {
        self.rows.headings()
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.rows.emit(emit)
    }

    fn types(&self) -> &[Option<Type>] {
        &self.rows.types
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.rows.len())
    }
}
