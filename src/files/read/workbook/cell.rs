//! The cells and rows of a sheet, whichever format holds it.

use std::borrow::Cow;

use jiff::SignedDuration;

use crate::files::notation::times;
use crate::files::read::builder::ScanBuilder;
use crate::store::Date;

/// Every whole number up to this one has a float of its own.
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

#[derive(Clone)]
pub enum Cell {
    Text(String),
    /// Text of nothing but spaces, which is null.
    Spaces,
    Number(f64),
    /// A whole number that its format shows as a code, such as `02134`.
    Code(String),
    Date(Date),
    /// A time of day, or a duration.
    Time(SignedDuration),
    /// `#DIV/0!` and its like.
    Error(String),
    /// A formula whose result the file does not hold.
    Unsaved,
    /// A number that is formatted as a date, and is none.
    NoDate(f64),
}

/// A row that has at least one cell.
#[derive(Clone, Default)]
pub struct Row {
    /// As the spreadsheet counts, from 1.
    pub number: usize,
    /// The cells that are not empty, each with its column, from left to right.
    pub cells: Vec<(usize, Cell)>,
    /// The merged cells that start in this row.
    pub merges: Vec<Merge>,
    pub is_hidden: bool,
}

#[derive(Clone, Copy)]
pub struct Merge {
    pub column: usize,
    pub width: usize,
    pub height: usize,
}

impl Cell {
    /// Text as it is read from the sheet's CSV export, so that the two agree. There a cell loses the
    /// spaces around it, unless it needs quotes. `None` for the empty text, with which a formula leaves a cell blank.
    pub fn text(text: &str) -> Option<Cell> {
        match text.trim() {
            _ if text.is_empty() => None,
            _ if text.contains([',', '"', '\n', '\r']) => Some(Cell::Text(text.replace("\r\n", "\n"))),
            "" => Some(Cell::Spaces),
            trimmed => Some(Cell::Text(trimmed.into())),
        }
    }

    /// A spreadsheet shows and compares 15 digits, so that 0.1 + 0.2 is 0.3. A whole number keeps a
    /// 16th digit if the file holds it exactly, since rounding would make different ids equal.
    pub fn number(float: f64) -> Cell {
        if float.fract() == 0.0 && float.abs() <= EXACT_INTEGERS {
            return Cell::Number(float);
        }
        let rounded = format!("{float:.14e}").parse().ok().filter(|rounded: &f64| rounded.is_finite());
        Cell::Number(rounded.unwrap_or(float))
    }

    pub fn truth(truth: bool) -> Cell {
        Cell::Text(truth.to_string())
    }

    /// A date in ISO form, or else that text.
    pub fn iso_date(text: &str) -> Cell {
        Date::parse(text).map_or_else(|| Cell::Text(text.into()), Cell::Date)
    }

    pub fn spelling(&self) -> Cow<'_, str> {
        match self {
            Cell::Text(text) | Cell::Code(text) | Cell::Error(text) => text.into(),
            Cell::Spaces => "".into(),
            Cell::Number(number) | Cell::NoDate(number) => number.to_string().into(),
            Cell::Date(date) => date.to_string().into(),
            Cell::Time(time) => times::spell(*time).into(),
            Cell::Unsaved => "=".into(),
        }
    }

    /// The bytes of text that a copy of it takes.
    pub fn text_size(&self) -> usize {
        match self {
            Cell::Text(text) | Cell::Code(text) | Cell::Error(text) => text.len(),
            _ => 0,
        }
    }

    /// Adds it to the builder's current row.
    pub fn store(&self, builder: &mut ScanBuilder, column: usize) {
        match self {
            Cell::Text(text) => builder.text(column, text),
            Cell::Spaces => builder.blank(column),
            Cell::Number(number) => builder.float(column, *number),
            Cell::Code(_) | Cell::Date(_) => builder.untyped(column, &self.spelling()),
            Cell::Time(time) => builder.time(column, *time),
            Cell::Error(error) => {
                let fix = format!("mend the formula, or read such cells as missing with `(null: {error:?})`");
                builder.flawed(column, error, &format!("holds the error {error}"), &fix);
            }
            Cell::Unsaved => builder.flawed(
                column,
                &self.spelling(),
                "holds a formula whose result was never saved",
                RECALCULATE,
            ),
            Cell::NoDate(_) => {
                builder.flawed(column, &self.spelling(), "is no date of the calendar", "mend the cell");
            }
        }
    }
}

/// LibreOffice trusts the results in a file, and computes them again only when it is told to.
pub const RECALCULATE: &str = "open the workbook in a spreadsheet program, recalculate it (in LibreOffice with Ctrl+Shift+F9), and save it";
