//! Writes CSV that `load` reads back unchanged. Quoting carries meaning here (`""` is text, an
//! empty cell is null), so it is decided cell by cell.

use std::borrow::Cow;
use std::io::{self, Write};

use super::table::TableWriter;
use crate::diagnostic::{Diagnostic, Failure, counted};
use crate::files::notation::guard::guard;
use crate::files::notation::missing::NULL_MARK;
use crate::store::Value;

pub struct CsvWriter<'a> {
    out: &'a mut dyn Write,
    delimiter: u8,
    guard: bool,
    guarded: usize,
    row: Vec<u8>,
    cells: usize,
}

impl<'a> CsvWriter<'a> {
    pub fn new(out: &'a mut dyn Write, delimiter: u8, guard: bool) -> CsvWriter<'a> {
        CsvWriter { out, delimiter, guard, guarded: 0, row: vec![], cells: 0 }
    }

    /// For the spelling of a number or a date.
    fn unguarded(&mut self, cell: &str) {
        self.null();
        if !self.needs_quotes(cell) {
            return self.row.extend_from_slice(cell.as_bytes());
        }
        self.row.push(b'"');
        self.row.extend_from_slice(cell.replace('"', "\"\"").as_bytes());
        self.row.push(b'"');
    }

    fn needs_quotes(&self, cell: &str) -> bool {
        // Any delimiter that `load` might guess is quoted, but for the decimal comma of `1,5;2,5`.
        let comma_is_safe = self.delimiter != b',' && self.cells > 1;
        let special = |byte| match byte {
            b'"' | b'\n' | b'\r' | b';' | b'\t' | b'|' | 0 => true,
            b',' => !comma_is_safe,
            _ => byte == self.delimiter || byte == 0x1a,
        };
        // At the start of a file, these would be taken for a comment or a byte-order mark.
        let misleads =
            self.cells == 1 && ["#", "%", "//", "--", "\u{feff}"].iter().any(|start| cell.starts_with(start));
        misleads
            || cell.is_empty()
            || cell == NULL_MARK
            || cell.trim().len() != cell.len()
            || cell.bytes().any(special)
    }

    /// How many cells got the guard.
    pub fn guarded(&self) -> usize {
        self.guarded
    }
}

impl TableWriter for CsvWriter<'_> {
    fn null(&mut self) {
        if self.cells > 0 {
            self.row.push(self.delimiter);
        }
        self.cells += 1;
    }

    fn text(&mut self, text: &str) {
        let cell = if self.guard { guard(text) } else { Cow::Borrowed(text) };
        self.guarded += usize::from(cell.len() != text.len());
        self.unguarded(&cell);
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Null => self.null(),
            Value::Text(text) => self.text(text),
            Value::Date(date) => self.unguarded(&date.to_string()),
            Value::Number(number) => match number.as_i64() {
                Some(integer) if !matches!(self.delimiter, b'-' | b'0'..=b'9') => {
                    self.null();
                    self.row.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
                }
                _ => self.unguarded(&number.to_string()),
            },
        }
    }

    fn spelt(&mut self, spelling: &str, _: &Value) {
        self.unguarded(spelling);
    }

    fn end_row(&mut self) -> io::Result<()> {
        if self.row.len() + 1 == self.cells {
            self.out.write_all(NULL_MARK.as_bytes())?;
        }
        self.row.push(b'\n');
        self.out.write_all(&self.row)?;
        self.row.clear();
        self.cells = 0;
        Ok(())
    }
}

/// The error of a `TableWriter`. One of the kind `FileTooLarge` is a limit of its format.
pub fn unwritable(error: io::Error) -> Failure {
    let message = format!("cannot write the result: {error}");
    match error.kind() {
        io::ErrorKind::FileTooLarge => Diagnostic::limit(message).into(),
        _ => Diagnostic::error(message).into(),
    }
}

pub fn guard_note(cells: usize) -> Option<Diagnostic> {
    let what = format!("put a ' before {} that a spreadsheet would run as a formula", counted(cells, "cell"));
    (cells > 0)
        .then(|| Diagnostic::remark(format!("{what}; `load` takes it off, and `(guard: no)` leaves it out")))
}
