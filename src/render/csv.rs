//! The table form of an outcome, as CSV or as a sheet.

use std::fmt::Write as _;
use std::io::{Result, Write};

use super::look::buffered;
use super::outcome::Outcome;
use super::sheet::Cell;
use crate::files::{CsvWriter, TableWriter};

/// Returns how many cells were guarded against running as a formula.
pub fn csv(outcome: &dyn Outcome, delimiter: u8, guard: bool, out: &mut dyn Write) -> Result<usize> {
    let mut out = buffered(out);
    let mut writer = CsvWriter::new(&mut out, delimiter, guard);
    table(outcome, &mut writer)?;
    let guarded = writer.guarded();
    out.flush()?;
    Ok(guarded)
}

pub fn table(outcome: &dyn Outcome, writer: &mut (impl TableWriter + ?Sized)) -> Result<()> {
    outcome.columns().into_iter().for_each(|name| writer.text(name));
    writer.end_row()?;
    let mut scratch = String::new();
    outcome.rows(&mut |cells| {
        for cell in cells {
            match cell {
                Cell::Empty => writer.null(),
                Cell::Value(value) => writer.value(value),
                Cell::Count(count) => writer.value(&(*count).into()),
                Cell::Flag(flag) => writer.text(if *flag { "true" } else { "false" }),
                Cell::Text(text) => {
                    scratch.clear();
                    let _ = write!(scratch, "{text}");
                    writer.text(&scratch);
                }
            }
        }
        writer.end_row()
    })
}
