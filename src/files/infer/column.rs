//! What inference is given, and what it finds.

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::store::{Type, ValueId};

/// A column of a `relation` statement. Columns with empty names are matched by position.
#[derive(Clone, Debug)]
pub struct Declared {
    pub name: String,
    pub kind: Option<Type>,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    pub name: String,
    /// `None` if it has no values.
    pub kind: Option<Type>,
    pub doubt: Option<Doubt>,
    /// Texts in it that look like marks for a missing value.
    pub missing_marks: Vec<ValueId>,
    /// Why its numbers may be versions.
    pub versions: Option<String>,
    /// The note that it is stored as text, and looks like numbers or dates.
    pub lookalike: Option<Diagnostic>,
}

/// Why a column that looks like numbers or dates was loaded as text.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// The file, line and column, and the cell.
    pub note: String,
    pub help: String,
}

#[derive(Clone, Debug, Default)]
pub struct Loaded {
    pub columns: Vec<Column>,
    /// Per input, per column, per row in the order of the file. Duplicates are left in.
    pub tables: Vec<Vec<Vec<ValueId>>>,
    /// Each with the input that it is about.
    pub remarks: Vec<(usize, Diagnostic)>,
    /// Per input, per column: which cell of a row holds it, unless it is a `with` column.
    pub cells: Vec<Vec<Option<usize>>>,
    /// Some number or date is not spelled as the engine would write it.
    pub unusual: bool,
    /// The inputs differ in their decimal marks or their order of dates.
    pub mixed: bool,
    /// Per column: whether the first input has decimal commas there.
    pub commas: Vec<bool>,
}

/// Why a column cannot be read as its type.
pub struct Obstacle {
    /// The file, line and column, and what is wrong with the cell there.
    pub sentence: String,
    pub fix: String,
}
