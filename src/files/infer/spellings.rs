//! Finds two spellings of one number, such as the versions `1.1` and `1.10`, which may have been two things.

use std::borrow::Cow;

use super::measures::Place;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, excerpt};
use crate::files::notation::numbers::{self, Decimal};
use crate::store::{Map, Type};

/// A note on the first such pair. Only cells with a shorter spelling are remembered, so a column of
/// plain integers is never walked.
pub fn note_merged(
    (input, scan, column): Place,
    decimal: Decimal,
    control: &Control,
) -> Result<Option<Diagnostic>> {
    let note = |(row, cell): (usize, String), other: &str| {
        Diagnostic::remark(format!(
            "{}: `{}` and `{}` are read as one number; to keep them apart, declare the column as `text`",
            input.place(scan, row, column),
            excerpt(&cell),
            excerpt(other)
        ))
    };
    let mut longer: Map<Cow<str>, &str> = Map::default();
    for cells in scan.column(column) {
        control.check()?;
        for (cell, ..) in cells.stated_spellings().filter(|(_, stated, _)| *stated != Some(Type::Number)) {
            if let Some(short) = shortest(cell.trim(), decimal).filter(|short| short != cell.trim())
                && let Some(other) = longer.insert(short, cell).filter(|other| other.trim() != cell.trim())
            {
                return Ok(scan.find(column, |text| text == cell).map(|found| note(found, other)));
            }
        }
    }
    if longer.is_empty() {
        return Ok(None);
    }
    let is_twin = |cell: &str| longer.contains_key(cell.trim());
    let twin = scan.find(column, is_twin).or_else(|| scan.find_integer(column, is_twin));
    Ok(twin.map(|found| {
        let other = longer[found.1.trim()];
        note(found, other)
    }))
}

/// The spelling with no exponent, separator or needless zero. Most cells need no arithmetic for it.
fn shortest(cell: &str, decimal: Decimal) -> Option<Cow<'_, str>> {
    let mark = decimal.symbol();
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mark_char = char::from(mark.as_bytes()[0]);
    if let Some((whole, fraction)) = unsigned.split_once(mark_char)
        && is_digits(whole)
        && is_digits(fraction)
    {
        return Some(cell.trim_end_matches('0').trim_end_matches(mark_char).into());
    }
    Some(numbers::read(cell, decimal)?.to_string().replace('.', mark).into())
}
