//! Parts of a file that load as data and are probably none: notes below the table, and row numbers beside it.

use super::matching::Origin;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, excerpt};
use crate::files::notation::names::snake_case;
use crate::files::read::{Input, Scan};

/// Notes are looked for in this many of the last rows.
const MOST_NOTES: usize = 30;
/// What a note starts with, before a colon or a number.
const LABELS: [&str; 9] =
    ["source", "sources", "note", "notes", "footnote", "footnotes", "quelle", "fuente", "copyright"];
const SIGNS: [char; 7] = ['*', '†', '‡', '©', '¹', '²', '³'];

/// Warns of the first row of a footnote: one of the last rows, nearly empty, and either labelled as a note
/// or set apart by an empty row.
pub fn footnote(input: &Input, scan: &Scan, control: &Control) -> Result<Option<Diagnostic>> {
    if !input.shape.has_header_row {
        return Ok(None);
    }

    let width = input.headers().len();
    let cells = |row: usize| (0..width).filter_map(move |column| Some((column, scan.cell(row, column)?)));
    let note_in = |row: usize| {
        let filled: Vec<(usize, String)> = cells(row).filter(|(_, cell)| !cell.is_empty()).take(3).collect();
        match &filled[..] {
            [(_, only)] => Some(only.clone()).filter(|_| width > 1 || is_labelled(only)),
            [(_, label), _] => Some(label.clone()).filter(|_| label.ends_with(':') && is_labelled(label)),
            _ => None,
        }
    };

    let last_rows = (1..scan.rows()).rev().take(MOST_NOTES);
    let mut notes: Vec<(usize, String)> = last_rows.map_while(|row| Some((row, note_in(row)?))).collect();
    notes.reverse();
    notes.retain(|(_, text)| text.contains(char::is_alphabetic) && (text.contains(' ') || is_labelled(text)));
    let Some(&(first, _)) = notes.first() else { return Ok(None) };

    // A cell with line ends in it makes a row of a text file longer than one line.
    let numbers = input.row_numbers(scan, control)?;
    let extra_lines = |row: usize| match input.delimiter() {
        Some(_) => cells(row).map(|(_, cell)| cell.matches('\n').count()).sum(),
        None => 0,
    };
    let follows_gap = |row: usize| numbers[row] > numbers[row - 1] + 1 + extra_lines(row - 1);
    let is_double_spaced = first > 1 && follows_gap(first - 1) && note_in(first - 1).is_none();

    let found = notes.iter().find(|(row, text)| is_labelled(text) || follows_gap(*row) && !is_double_spaced);
    Ok(found.map(|(row, text)| {
        let place = input.row_place(scan, *row);
        input
            .warning(format!(
                "{place}: `{}` looks like a note below the table, but is loaded as a fact",
                excerpt(text)
            ))
            .help("if it is not data, delete it from the file, or `retract` it")
    }))
}

/// `Source: …`, `Note 1 …`, `* estimated`.
fn is_labelled(cell: &str) -> bool {
    let (word, rest) = cell.split_at(cell.find(|c: char| !c.is_alphabetic()).unwrap_or(cell.len()));
    let is_label = LABELS.iter().any(|label| label.eq_ignore_ascii_case(word))
        && rest.trim_start().starts_with(|c: char| c == ':' || c == '©' || c.is_ascii_digit());
    is_label || cell.starts_with(SIGNS)
}

/// Whether a column holds the row numbers that pandas or R wrote with the table.
pub fn is_row_index(input: &Input, scan: &Scan, column: usize) -> bool {
    let header = &input.headers()[column];
    let is_all_integers = || scan.column(column).all(|cells| cells.integers == cells.codes.len());
    if header.starts_with("__index_level_") || header == "__null_dask_index__" {
        return is_all_integers();
    }

    // In a text file or a sheet the header is empty. A filter leaves gaps in the numbers, but keeps their order.
    let is_unnamed = column == 0 && !input.is_headless() && (header.is_empty() || header == "Unnamed: 0");
    let numbers =
        || scan.column(column).flat_map(|cells| &cells.codes).filter_map(|code| Some(code.integer()?.1));
    is_unnamed
        && is_all_integers()
        && numbers().next().is_some_and(|first| first == 0 || first == 1)
        && numbers().is_sorted_by(|a, b| a < b)
}

/// Warns of such a column in a relation that is not declared. `origins` are those of the columns `names`.
pub fn row_index(input: &Input, scan: &Scan, names: &[String], origins: &[Origin]) -> Option<Diagnostic> {
    let is_index = |origin: &Origin| matches!(*origin, Origin::Cell(cell) if is_row_index(input, scan, cell));
    let index = origins.iter().position(is_index).filter(|_| scan.rows() > 1 && names.len() > 1)?;

    let others = names.iter().zip(origins).filter(|(_, origin)| !is_index(origin));
    let declaration = input.declaration(others.map(|(name, _)| snake_case(name)));
    let warning = input.warning(format!(
        "{}: the column `{}` holds row numbers, so rows that are otherwise equal stay apart, and conflict under a key",
        input.name, names[index]
    ));
    Some(warning.help(format!("to leave it out, declare the other columns first: `{declaration}`")))
}
