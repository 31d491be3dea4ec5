//! The rows of an .xlsx sheet. calamine gives the values, and `survey` the rest.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use jiff::SignedDuration;
use jiff::civil::DateTime;

use super::cell::{Cell, RECALCULATE, Row};
use super::choice::{Tab, choose_sheet};
use super::number_format::CodeFormat;
use super::package::Package;
use super::survey::Survey;
use super::table::SheetTable;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::read::content::{Opened, Request, column_label};
use crate::store::Date;

/// The names of the sheets, if these bytes are an .xlsx workbook.
#[cfg(feature = "workbooks")]
pub fn sheet_names(bytes: &[u8]) -> Vec<String> {
    Xlsx::new(Cursor::new(bytes)).map(|book| book.sheet_names()).unwrap_or_default()
}

/// `workbook` is the part that lists the sheets.
pub fn read(request: &Request, package: &mut Package, workbook: &str) -> Result<Opened> {
    let damaged = |error| request.damaged("workbook", error);
    let bytes = package.consistent_bytes()?;
    let mut book = Xlsx::new(Cursor::new(&*bytes)).map_err(damaged)?;

    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let tabs: Vec<Tab> = sheets
        .map(|sheet| Tab { name: sheet.name.clone(), is_visible: sheet.visible == SheetVisible::Visible })
        .collect();
    let choice = choose_sheet(request, &tabs)?;
    let mut survey = match request.header_only {
        true => Survey::default(),
        false => Survey::of(package, workbook, &choice.name)?,
    };

    let mut cells = book.worksheet_cells_reader(&choice.name).map_err(damaged)?;
    let formats: Vec<Option<CodeFormat>> = cells
        .styles()
        .iter()
        .map(|style| CodeFormat::parse(&style.number_format.as_ref()?.format_code))
        .collect();

    let mut table = SheetTable::new(request, choice, package.packed_size());
    let mut row = Row::default();
    while table.wants_rows()
        && let Some((found, style)) = cells.next_cell_with_style_id().map_err(damaged)?
    {
        request.control.check()?;
        let position = found.get_position();
        let cell = match found.get_value() {
            DataRef::Empty | DataRef::Float(_) | DataRef::DateTime(_)
                if survey.unsaved.contains(&position) =>
            {
                Some(Cell::Unsaved)
            }
            value => cell_of(value, formats.get(style).and_then(Option::as_ref), survey.is_own),
        };
        let Some(cell) = cell else { continue };

        let number = (position.0 as usize).saturating_add(1);
        if number != row.number {
            let merges = survey.merges.remove(&position.0).unwrap_or_default();
            let is_hidden = survey.hidden_rows.contains(&position.0);
            table.add(std::mem::replace(&mut row, Row { number, cells: vec![], merges, is_hidden }), 1)?;
        }
        row.cells.push((position.1 as usize, cell));
    }
    table.add(row, 1)?;

    let mut opened = table.finish()?;
    for (row, column) in survey.suspect_zeros {
        let column = column_label(opened.content.headers(), column as usize);
        let warning = Diagnostic::warning(format!(
            "{}, row {}, {column}: every formula of this column gives 0, and may never have been computed",
            request.name,
            u64::from(row) + 1
        ));
        opened.remarks.push(warning.at(request.load.path.span, "loaded here").help(RECALCULATE));
    }
    Ok(opened)
}

/// `None` for an empty cell. With `is_exact`, text stays just as it is.
fn cell_of(value: &DataRef, format: Option<&CodeFormat>, is_exact: bool) -> Option<Cell> {
    let text = |text: &str| match is_exact && !text.is_empty() {
        true => Some(Cell::Text(text.into())),
        false => Cell::text(text),
    };
    let number = |number: f64| {
        format.and_then(|format| format.show(number)).map_or_else(|| Cell::number(number), Cell::Code)
    };

    Some(match value {
        DataRef::Empty => return None,
        DataRef::String(own) | DataRef::DurationIso(own) => text(own)?,
        DataRef::SharedString(shared) => text(shared)?,
        DataRef::Bool(truth) => Cell::truth(*truth),
        DataRef::Int(integer) => number(*integer as f64),
        DataRef::Float(float) => number(*float),
        DataRef::DateTime(time) if time.is_duration() || (0.0..1.0).contains(&time.as_f64()) => {
            Cell::Time(SignedDuration::from_millis((time.as_f64() * 86_400_000.0).round() as i64))
        }
        DataRef::DateTime(time) => date_of(time).map_or(Cell::NoDate(time.as_f64()), Cell::Date),
        DataRef::DateTimeIso(iso) => Cell::iso_date(iso),
        DataRef::Error(error) => Cell::Error(error.to_string()),
    })
}

fn date_of(time: &ExcelDateTime) -> Option<Date> {
    const LAST_DAY: f64 = 2_958_466.0;
    let (year, month, day, hour, minute, second, milli) =
        (0.0..LAST_DAY).contains(&time.as_f64()).then(|| time.to_ymd_hms_milli())?;

    let midnight = DateTime::new(year.try_into().ok()?, month as i8, day as i8, 0, 0, 0, 0).ok()?;
    let seconds = (i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second);
    Date::new(midnight.checked_add(SignedDuration::from_millis(seconds * 1000 + i64::from(milli))).ok()?)
}
