//! Cells that load, and are probably not what their author meant.

use super::counts::Reading;
use super::measures::Place;
use crate::diagnostic::{Diagnostic, counted, excerpt};
use crate::files::notation::dates;
use crate::files::notation::missing::is_missing;
use crate::files::notation::names::snake_case;
use crate::files::read::{Input, Scan};
use crate::store::Map;

const TOTALS: [&str; 6] = ["total", "totals", "grand total", "sum", "summe", "gesamt"];

/// Warns of rows that are loaded as facts, but are probably none: a total, or the header again.
pub fn on_rows(input: &Input, scan: &Scan) -> Vec<Diagnostic> {
    let headers = input.headers();
    if scan.rows() == 0
        && input.delimiter().is_some()
        && input.options.header.is_none()
        && input.remarks.is_empty()
    {
        let note = Diagnostic::remark(format!("{} has a header and no rows", input.name));
        return vec![note.help("if that line is data, add `(header: no)`")];
    }
    let mut suspects = vec![];
    let Some(last) = scan.rows().checked_sub(1).filter(|_| headers.len() > 1) else { return vec![] };
    let is_total =
        |cell: &str| TOTALS.iter().any(|total| total.eq_ignore_ascii_case(cell.trim_end_matches(':')));
    let label = (0..headers.len()).find_map(|column| Some((column, scan.cell(last, column)?)));
    if let Some((column, _)) = label.filter(|(_, cell)| last > 1 && is_total(cell))
        && scan.find(column, is_total).is_some_and(|(first, _)| first == last)
    {
        suspects.push((last, column, "the last row looks like a total"));
    }
    if let Some((row, _)) = scan.find(0, |cell| cell == headers[0])
        && headers
            .iter()
            .enumerate()
            .all(|(column, header)| scan.cell(row, column).unwrap_or_default() == *header)
    {
        suspects.push((row, 0, "this row repeats the header"));
    }
    let warn = |(row, column, suspicion)| {
        Diagnostic::warning(format!(
            "{}: {suspicion}, but is loaded as a fact",
            input.place(scan, row, column)
        ))
        .at(input.span, "loaded here")
        .help("if it is not data, delete it from the file, or `retract` it")
    };
    suspects.into_iter().map(warn).chain(comment_row(input, scan)).collect()
}

/// A comment that happens to have as many cells as a row.
fn comment_row(input: &Input, scan: &Scan) -> Option<Diagnostic> {
    let is_comment = |cell: &str| {
        (cell.starts_with("# ") || cell.starts_with("// ")) && cell.contains(char::is_alphabetic)
    };
    let (row, cell) = scan
        .find(0, is_comment)
        .filter(|_| input.delimiter().is_some() && input.options.comment.is_none())?;
    let comments: usize = scan
        .column(0)
        .flat_map(|cells| cells.spellings())
        .filter(|(cell, _)| is_comment(cell))
        .map(|(_, uses)| uses)
        .sum();
    let warning = input.warning(format!(
        "{}: `{}` looks like a comment, but is loaded as a fact",
        input.row_place(scan, row),
        excerpt(&cell)
    ));
    (comments * 2 <= scan.rows()).then(|| {
        warning.help(format!(
            "to leave such lines out, add `(comment: \"{}\")`",
            cell.split(' ').next().unwrap_or_default()
        ))
    })
}

/// Cells that are valid as they are read, and more likely mean something else.
pub fn on_column((input, scan, column): Place, reading: Reading, declared: bool) -> Vec<Diagnostic> {
    let find = |test: &dyn Fn(&str) -> bool| scan.find(column, |cell| test(cell.trim()));
    let warn = |(row, cell): (usize, String), problem: &str, help: &str| {
        input
            .warning(format!("{}: `{}` {problem}", input.place(scan, row, column), excerpt(&cell)))
            .help(help)
    };
    let is_digits = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let only = |test: &dyn Fn(&str) -> bool| {
        find(test).filter(|_| find(&|cell| !test(cell) && !is_digits(cell) && !is_missing(cell)).is_none())
    };
    let export_again =
        "export the column as text from its source; if these are quantities, declare it as `number`";
    let mut remarks = vec![];
    let rounded = if reading == Reading::Text { find(&is_rounded) } else { only(&is_rounded) };
    if let Some(found) = rounded {
        let warning = warn(
            found,
            "is how a spreadsheet rounds a long code: digits were lost, so different codes may now be equal",
            export_again,
        );
        let is_quantity = declared && reading != Reading::Text;
        remarks.push(if is_quantity { Diagnostic::remark(warning.message) } else { warning });
    }
    match reading {
        _ if declared => {}
        Reading::Number(_) => {
            let code = only(&is_code_with_e);
            remarks.extend(code.map(|found| {
                warn(
                    found,
                    "is read as a number with an exponent, but may be a code",
                    "declare the column as `text`, or else as `number`",
                )
            }));
            remarks.extend(serial_days((input, scan, column)));
            // A spreadsheet keeps 15 digits, and turns the rest into zeros.
            let is_long = |cell: &str| (16..=20).contains(&cell.len()) && is_digits(cell);
            let is_cut = |cell: &str| cell.trim_end_matches('0').len() <= 15;
            let cut = find(&|cell| is_long(cell) && cell.trim_end_matches('0').len() == 15)
                .filter(|_| find(&|cell| is_long(cell) && !is_cut(cell)).is_none());
            let long: usize = scan
                .column(column)
                .flat_map(|cells| cells.spellings())
                .take_while(|_| cut.is_some())
                .filter(|(cell, _)| is_long(cell))
                .map(|(_, uses)| uses)
                .sum();
            remarks.extend(cut.filter(|_| long >= 3).map(|found| warn(found, "and all other long numbers here have only zeros after 15 digits, as if a spreadsheet had cut them: digits were lost", export_again)));
        }
        Reading::Date(_) => {
            let span = only(&dates::is_span_of_hours);
            remarks.extend(span.map(|found| {
                warn(
                    found,
                    "is read as a time with an offset from UTC, but may be a span of hours",
                    "declare the column as `text`, or else as `date`",
                )
            }));
        }
        Reading::Text | Reading::Time { .. } | Reading::Truth => {}
    }
    remarks
}

/// A spreadsheet that loses a column's format shows its dates as the days since 1899.
fn serial_days((input, scan, column): Place) -> Option<Diagnostic> {
    const NAMES: [&str; 10] =
        ["date", "datum", "day", "born", "dob", "start", "end", "created", "updated", "since"];
    let is_named = snake_case(input.headers().get(column)?).split('_').any(|word| NAMES.contains(&word));
    // From 1970 to 2099.
    let is_other = |cell: &str| {
        !is_missing(cell)
            && !cell
                .split(['.', ','])
                .next()
                .and_then(|whole| whole.parse().ok())
                .is_some_and(|day: u32| (25_569..73_051).contains(&day))
    };
    if !is_named || scan.find(column, is_other).or_else(|| scan.find_integer(column, is_other)).is_some() {
        return None;
    }
    let (row, cell) =
        scan.find_integer(column, |_| true).or_else(|| scan.find(column, |cell| !is_missing(cell)))?;
    let note = Diagnostic::remark(format!(
        "{}: `{cell}` is read as a number, but may be a spreadsheet's serial day",
        input.place(scan, row, column)
    ));
    Some(note.help("`add_days(\"1899-12-30\", N)` gives its date; or declare the column as `number`"))
}

/// `7.30021E+15`, as spreadsheets show a whole number of 12 to 24 digits.
fn is_rounded(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'1'..=b'9', middle @ .., b'E', b'+', tens @ b'1'..=b'2', ones @ b'0'..=b'9']
if (11..24).contains(&((tens - b'0') * 10 + ones - b'0'))
&& matches!(middle, [] | [b'.' | b',', ..]) && middle.len() <= 6 && middle.iter().skip(1).all(u8::is_ascii_digit))
}

/// `12E3`. Programs that write exponents give them a sign or a fraction.
fn is_code_with_e(cell: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    cell.split_once(['e', 'E']).is_some_and(|(before, after)| is_digits(before) && is_digits(after))
}

/// Why a column of numbers may hold versions: it has `1.9` and `1.10`, or `1.9` and `1.11` under a telling name.
pub fn versions(name: &str, places: &[Place]) -> Option<String> {
    let cells = || {
        places
            .iter()
            .flat_map(|&(_, scan, column)| scan.column(column))
            .flat_map(|cells| cells.spellings())
            .map(|(cell, _)| cell.trim())
    };
    let is_named = name
        .split('_')
        .any(|word| ["version", "ver", "release", "revision", "rev", "edition", "section"].contains(&word));
    let split = |cell| {
        str::split_once(cell, '.').filter(|(_, minor)| {
            (1..=2).contains(&minor.len()) && (minor.len() == 1 || !minor.starts_with('0'))
        })
    };
    let has_needless_zero =
        cells().any(|cell| split(cell).is_some_and(|(_, minor)| minor.len() == 2 && minor.ends_with('0')));
    if !is_named && !has_needless_zero || cells().any(|cell| cell.contains('.') && split(cell).is_none()) {
        return None;
    }
    let mut highest: Map<&str, &str> = Map::default();
    for (major, minor) in cells().filter_map(split).filter(|(_, minor)| minor.len() == 1) {
        highest.entry(major).and_modify(|known| *known = minor.max(known)).or_insert(minor);
    }
    cells().filter_map(split).find_map(|(major, minor)| {
        let short = highest
            .get(major)
            .filter(|short| minor.len() == 2 && (**short > minor || minor == format!("{short}0")))?;
        Some(format!(
            "{} has {major}.{short} and {major}.{minor}, and as a number the second is not the higher",
            places[0].0.name
        ))
    })
}

pub fn on_cells(input: &Input, scan: &Scan) -> Vec<String> {
    let mut detected = vec![];
    if input.options.empty_is_null.is_none() && scan.blocks.iter().any(|block| block.quoted_empties > 0) {
        detected.push("that every cell is quoted, so \"\" is null (empty: null)".into());
    }
    let unguarded: usize = scan.blocks.iter().map(|block| block.unguarded).sum();
    if input.options.guard.is_none() && unguarded > 0 {
        detected.push(format!(
            "a formula guard on {}, which was taken off (guard: yes)",
            counted(unguarded, "cell")
        ));
    }
    detected
}
