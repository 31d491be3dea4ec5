//! The one interface to a file that holds a table, whatever its format.

use std::path::Path;
use std::sync::Arc;

use super::cells::Scan;
use super::options::LoadOptions;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Failure, Result, excerpt};
use crate::syntax::ast::Load;

/// How many columns a table may have.
pub const MAX_COLUMNS: usize = 20_000;

/// What a format is asked to open.
pub struct Request<'a> {
    pub load: &'a Load,
    /// What messages call the file.
    pub name: &'a str,
    pub options: &'a LoadOptions,
    pub control: &'a Control,
    /// Whether it may stop once it has the header.
    pub header_only: bool,
}

impl Request<'_> {
    pub fn damaged(&self, noun: &str, reason: impl std::fmt::Display) -> Failure {
        let error = Diagnostic::error(format!("cannot read {}: it is no whole and sound {noun}", self.name));
        self.control.check().err().unwrap_or_else(|| {
            error
                .note(reason.to_string().chars().filter(|c| !c.is_control()).take(200).collect::<String>())
                .into()
        })
    }

    /// Runs another crate's reader, which may panic on a damaged file.
    #[cfg(any(feature = "read-workbooks", feature = "parquet"))]
    pub fn guarded<T>(&self, noun: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(read))
            .unwrap_or_else(|_| Err(self.damaged(noun, "its parts do not fit together")))
    }
}

impl Origin<'_> {
    pub fn into_bytes(self) -> Vec<u8> {
        let Origin::Bytes(bytes) = self else { unreachable!("this format is not read in place") };
        bytes
    }
}

pub enum Origin<'a> {
    Bytes(Vec<u8>),
    /// For a format that is read in place. `may_lock` allows it to leave lock files there.
    InPlace {
        path: &'a Path,
        may_lock: bool,
    },
}

pub struct Opened {
    pub content: Box<dyn Content>,
    /// The table or sheet that was chosen, in a file that can hold several.
    pub part: Option<String>,
    /// What was detected on opening it.
    pub remarks: Vec<Diagnostic>,
}

pub trait Content: Send + Sync {
    /// As the file spells them. None at all for an empty file with no header.
    fn headers(&self) -> &[String];

    fn scan(&self, options: &LoadOptions, control: &Control) -> Result<Arc<Scan>>;

    /// The number by which the file's own program knows each row.
    fn row_numbers(&self, scan: &Scan, options: &LoadOptions, control: &Control) -> Result<Vec<usize>>;

    /// `line 3` or `row 3`.
    fn row_label(&self, scan: &Scan, row: usize, options: &LoadOptions) -> String;

    fn delimiter(&self) -> Option<u8> {
        None
    }

    fn shape(&self) -> Shape;
}

/// What a format knows about a table's columns, besides their headers.
#[derive(Clone, Default)]
pub struct Shape {
    /// Whether the header is a row like the others, so that the options `header` and `skip` apply.
    pub has_header_row: bool,
    /// Whether a row may leave out a column, which is then null. So a whole file may.
    pub has_optional_columns: bool,
    pub implied: Vec<Implied>,
    /// Where the table was found inside a JSON object: that object, as a table of one row.
    pub wrapper: Option<Arc<Held>>,
}

/// A column that belongs to a table, though the file holds no cells for it.
#[derive(Clone)]
pub struct Implied {
    pub header: String,
    pub cells: Filling,
    /// Where its values are kept: "the names of its folders".
    pub source: &'static str,
}

#[derive(Clone)]
pub enum Filling {
    /// One spelling in every row, or null.
    Constant(Option<String>),
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    Count { start: i64, step: i64 },
}

/// A table whose cells were all read when it was opened.
#[derive(Default)]
pub struct Held {
    pub headers: Vec<String>,
    pub scan: Arc<Scan>,
    /// Empty where the rows are simply numbered from 1.
    pub row_numbers: Vec<usize>,
    /// Whether those are lines of text.
    pub in_lines: bool,
    pub shape: Shape,
}

impl Held {
    fn row_number(&self, row: usize) -> usize {
        self.row_numbers.get(row).copied().unwrap_or(row + 1)
    }
}

impl Content for Held {
    fn headers(&self) -> &[String] {
        &self.headers
    }

    fn scan(&self, _: &LoadOptions, _: &Control) -> Result<Arc<Scan>> {
        Ok(self.scan.clone())
    }

    fn row_numbers(&self, scan: &Scan, _: &LoadOptions, _: &Control) -> Result<Vec<usize>> {
        Ok((0..scan.rows()).map(|row| self.row_number(row)).collect())
    }

    fn row_label(&self, _: &Scan, row: usize, _: &LoadOptions) -> String {
        format!("{} {}", if self.in_lines { "line" } else { "row" }, self.row_number(row))
    }

    fn shape(&self) -> Shape {
        self.shape.clone()
    }
}

/// `column 2 (Salary)`.
pub fn column_label(headers: &[String], column: usize) -> String {
    match headers.get(column).filter(|header| !header.is_empty()) {
        Some(header) => format!("column {} ({})", column + 1, excerpt(header)),
        None => format!("column {}", column + 1),
    }
}

pub fn check_width(name: &str, columns: usize) -> Result<()> {
    match columns <= MAX_COLUMNS {
        true => Ok(()),
        false => {
            Err(Diagnostic::limit(format!("{name} has more than the limit of {MAX_COLUMNS} columns")).into())
        }
    }
}

/// One line for all that was guessed about a file, each guess with the option that overrides it.
pub fn detection_note(name: &str, detected: &[String]) -> Option<Diagnostic> {
    (!detected.is_empty()).then(|| Diagnostic::remark(format!("{name}: detected {}", detected.join("; "))))
}
