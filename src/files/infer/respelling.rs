//! Times and truth values are text, and programs spell them differently. This gives each one spelling
//! across the files of a relation, so that a table never conflicts with its own export.

use super::column::{Column, Doubt};
use super::counts::Reading;
use super::measures::{self, Place};
use super::sheet::Sheet;
use crate::files::notation::missing::is_missing_mark;
use crate::files::notation::times;

/// Reads a text column as times in each file that has the option `times`, or in all if one states the column to hold times.
/// If a cell is no time, its file's column is left as it is spelt.
pub fn read_times(sheets: &mut [Sheet], column: usize, found: &mut Column) {
    let is_stated = |(_, scan, cell): Place| scan.time_columns.contains(&cell);
    let has_stated = sheets.iter().filter_map(|sheet| sheet.place(column)).any(is_stated);

    let mut readable = vec![];
    let mut hour_digits = times::HOUR_DIGITS;
    for (position, sheet) in sheets.iter_mut().enumerate() {
        let is_asked = sheet.input.options.times;
        let Some(place) =
            sheet.place(column).filter(|&place| (is_asked || has_stated) && measures::is_mostly_times(place))
        else {
            continue;
        };

        match measures::first_non_time(place) {
            None => {
                hour_digits = spellings(place)
                    .filter_map(times::read)
                    .map(times::hour_digits)
                    .fold(hour_digits, usize::max);
                readable.push(position);
            }
            Some((place, cell)) if is_asked => {
                let note = format!("{place}: `{cell}` is not a time of day");
                let help = format!("mend the cell, or read it as missing with `(null: {cell:?})`");
                let warning = format!("`{}` looks like times, but is loaded as it is spelt", found.name);
                sheet.remarks.push(sheet.input.warning(warning).note(&note).help(&help));
                found.doubt = Some(Doubt { note, help });
            }
            Some(_) => {}
        }
    }

    for position in readable {
        let sheet = &mut sheets[position];
        sheet.readings[column] = Reading::Time { hour_digits };
        if !sheet.input.options.times && !sheet.place(column).is_some_and(is_stated) {
            sheet.detect("times, which are spelt as those of the other files are (times: yes)".into());
        }
    }
}

/// Puts a column of truth values in lower case, where its files differ: a workbook gives `true`, its
/// export `TRUE`, and pandas `True`. A single spelling is left as it is.
pub fn read_truths(sheets: &mut [Sheet], column: usize) {
    let cases: Option<Vec<u8>> = sheets.iter().map(|sheet| cases_of_truths(sheet.place(column)?)).collect();
    let Some(cases) = cases else { return };

    let mut used = cases.iter().filter(|&&cases| cases != 0);
    let first = used.next();
    if used.all(|cases| Some(cases) == first) {
        return;
    }

    for (sheet, _) in sheets.iter_mut().zip(cases).filter(|&(_, cases)| cases & !LOWER_CASE != 0) {
        sheet.readings[column] = Reading::Truth;
        sheet.detect(
            "truth values that another file spells differently, which are read as `true` and `false`".into(),
        );
    }
}

const LOWER_CASE: u8 = 1;
const CAPITALISED: u8 = 2;
const UPPER_CASE: u8 = 4;

/// The cases in which a column spells its truth values, as bits. `None` if it holds any other value.
fn cases_of_truths(place: Place) -> Option<u8> {
    let (_, scan, column) = place;
    if scan.column(column).any(|cells| cells.integers > 0) {
        return None;
    }

    spellings(place).try_fold(0, |cases, cell| match cell {
        "true" | "false" => Some(cases | LOWER_CASE),
        "True" | "False" => Some(cases | CAPITALISED),
        "TRUE" | "FALSE" => Some(cases | UPPER_CASE),
        _ => is_missing_mark(cell).then_some(cases),
    })
}

fn spellings((_, scan, column): Place<'_>) -> impl Iterator<Item = &str> {
    scan.column(column).flat_map(|cells| cells.spellings()).map(|(cell, _)| cell.trim())
}
