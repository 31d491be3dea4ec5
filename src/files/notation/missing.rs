//! Marks for a missing value.

/// Stands for null in a row that would otherwise be empty, and so be skipped.
pub const NULL_MARK: &str = "\\N";

const PLACEHOLDERS: [&str; 9] = ["unknown", "missing", "none", "nil", "tbd", "tba", "n.a.", "n.a", "n/d"];

/// `-`, `?`, `unknown`: what people type for a missing value. It says nothing of its column's type.
pub fn is_placeholder(cell: &str) -> bool {
    !cell.contains(char::is_alphanumeric) || PLACEHOLDERS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// What stands for a missing value among numbers or dates.
pub fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "NULL", "#N/A", "NaN"].iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Whether a cell of text would mislead if it were compared: it is blank, or says that the value is not known.
pub fn is_missing_mark(cell: &str) -> bool {
    const ERRORS: [&str; 6] = ["#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];
    if cell.len() > 8 {
        return false;
    }
    let mark = cell.trim();
    let is_dashes = matches!(mark, "-" | "--" | "—" | "–" | "?" | "??" | "???");
    is_missing(mark)
        || is_dashes
        || ERRORS.contains(&mark)
        || PLACEHOLDERS.iter().any(|word| word.eq_ignore_ascii_case(mark))
}
