//! Text that a file states to be text, though it looks like numbers or dates.
//!
//! The file is believed, so the column stays text unless an option or a declaration reads it. But the
//! order of text would put 999.50 above 1,350.25, so the column is doubtful, as it would be in CSV.

use super::column::{Column, Doubt, Obstacle};
use super::counts::{Counts, Reading};
use super::measures::{Place, shape};
use super::sheet::Sheet;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::files::notation::dates::Order;
use crate::files::notation::missing::is_missing;
use crate::files::notation::numbers::Decimal;
use crate::store::{Date, Type};

/// Makes text of an undeclared column that is mostly such cells, and says whether it did.
pub fn keep_as_text(sheets: &mut [Sheet], column: usize, found: &mut Column, total: &Counts) -> bool {
    let Some(kind) = found.kind.filter(|_| total.texts * 2 > total.values) else { return false };
    let parts =
        || sheets.iter().enumerate().filter_map(|(at, sheet)| Some((at, sheet.part(column, kind, false)?)));
    let Some((position, part)) = parts().find(|(_, part)| part.believes_text()) else { return false };

    let (row, cell) = part
        .scan
        .find_stated(part.cell, |cell, stated| stated == Some(Type::Text) && !is_missing(cell.trim()))
        .expect("counting met such a cell");
    let place = part.input.place(part.scan, row, part.cell);
    let as_text = format!("{place}: `{}` is stored as text", excerpt(&cell));

    // What keeps the same cells from being read in a CSV file is the first thing to put right.
    let doubt = match part.reading_of_text(&sheets[position].evidence) {
        Ok(reading) => Doubt { note: as_text.clone(), help: fix(reading, part.counts) },
        Err(Obstacle { sentence, fix }) if fix.starts_with("mend") => Doubt {
            note: sentence,
            help: format!("{fix}; to read the other cells, declare it as `{}`", kind.name()),
        },
        Err(Obstacle { sentence, fix }) => Doubt { note: sentence, help: fix },
    };

    let places: Vec<Place> = sheets.iter().filter_map(|sheet| sheet.place(column)).collect();
    let is_safe = places.len() == sheets.len() && sorts_as_text(&places, kind);
    let note = Diagnostic::remark(format!(
        "{as_text}, so the column is text, though it looks like {}s",
        kind.name()
    ));
    let note = note.help(&doubt.help);

    sheets[position].remarks.push(note.clone());
    sheets.iter_mut().for_each(|sheet| sheet.readings.push(Reading::Text));
    found.kind = Some(Type::Text);
    found.doubt = (!is_safe).then_some(doubt);
    found.lookalike = Some(note);
    true
}

fn fix(reading: Reading, counts: &Counts) -> String {
    let (kind, option) = match reading {
        Reading::Date(_) if !counts.dates.unusual => ("date", Some(format!("dates: {}", Order::Ymd.name()))),
        Reading::Date(order) => ("date", Some(format!("dates: {}", order.name()))),
        Reading::Number(decimal) if counts.has_marked_text => ("number", Some(decimal_option(decimal))),
        _ => ("number", None),
    };
    let by_option = option.map(|option| format!(", or add `({option})` to the load")).unwrap_or_default();
    format!(
        "to read such cells, declare the column as `{kind}`{by_option}; to keep them, declare it as `text`"
    )
}

fn decimal_option(decimal: Decimal) -> String {
    format!("decimal: \"{}\"", decimal.symbol())
}

/// Whether the order of text is that of the values: digits of one length, or ISO dates in one form and zone.
fn sorts_as_text(places: &[Place], kind: Type) -> bool {
    let columns = || places.iter().flat_map(|&(_, scan, column)| scan.column(column));
    let cells = || columns().flat_map(|cells| cells.spellings()).map(|(cell, _)| cell);
    let Some(first) = cells().next().filter(|_| columns().all(|cells| cells.integers == 0)) else {
        return false;
    };

    if kind == Type::Number {
        return cells()
            .all(|cell| cell.len() == first.len() && cell.bytes().all(|byte| byte.is_ascii_digit()));
    }

    let model = cells().max_by_key(|cell| cell.len()).unwrap_or(first);
    let is_like_model = |cell: &str| match zone(model) {
        // With no zone, a date may stop before the time, or a time before its seconds.
        "" => shape(cell).eq(shape(model).take(cell.len())),
        offset => shape(cell).eq(shape(model)) && cell.ends_with(offset),
    };
    cells().all(|cell| Date::parse(cell).is_some() && is_like_model(cell))
}

/// The `Z` or the offset at the end of an ISO date.
fn zone(date: &str) -> &str {
    let time = date.get(10..).unwrap_or_default();
    time.find(['+', '-', 'Z', 'z']).map_or("", |start| &time[start..])
}
