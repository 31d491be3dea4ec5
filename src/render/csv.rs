//! The table form of an outcome as CSV.

use std::fmt::Write as _;
use std::io::{Result, Write};

use super::buffered;
use super::sheet::{self, Cell};
use crate::files::CsvWriter;
use crate::outcome::Outcome;

/// Returns how many cells were guarded against running as a formula.
pub fn csv(outcome: &Outcome, delimiter: u8, guard: bool, out: &mut dyn Write) -> Result<usize> {
    let mut out = buffered(out);
    let mut writer = CsvWriter::new(&mut out, delimiter, guard);
    sheet::columns(outcome).into_iter().for_each(|name| writer.text(name));
    writer.end_row()?;
    let mut scratch = String::new();
    sheet::rows(outcome, &mut |cells| {
        for cell in cells {
            match cell {
                Cell::Empty => writer.null(),
                Cell::Value(value) => writer.value(value),
                Cell::Count(count) => writer.unguarded(itoa::Buffer::new().format(*count)),
                Cell::Text(text) => {
                    scratch.clear();
                    let _ = write!(scratch, "{text}");
                    writer.text(&scratch);
                }
            }
        }
        writer.end_row()
    })?;
    let guarded = writer.guarded();
    out.flush()?;
    Ok(guarded)
}
