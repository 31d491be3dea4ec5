//! One sheet of an .xlsx or .ods workbook.

use std::borrow::Cow;
use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Ods, Reader, Sheet, SheetType, SheetVisible, Xlsx};
use jiff::civil::DateTime;
use jiff::{SignedDuration, Span, SpanRelativeTo};

use super::archive::check_zip;
use super::builder::ScanBuilder;
use super::content::{Held, Opened, Origin, Request, check_width, detection_note};
use super::csv::find_header;
use crate::diagnostic::{Diagnostic, Result, excerpt, listed, nearest};
use crate::files::notation::times;
use crate::store::Date;

/// The header is looked for among this many rows.
const SAMPLE_ROWS: usize = 200;

enum Cell {
    Text(String),
    Number(f64),
    Date(Date),
    /// Its spelling, what is wrong, and the fix.
    Flawed(String, String, String),
}

/// The cells of a row that are not empty, each with its column.
type Row = Vec<(usize, Cell)>;

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    let bytes = origin.into_bytes();
    let parts = check_zip(request, &bytes)?;
    let has = |name: &str| parts.iter().any(|part| part.ends_with(name));
    request.guarded("workbook", || match (has("workbook.xml"), has("content.xml")) {
        (true, _) => read_xlsx(request, &bytes),
        (_, true) => read_ods(request, &bytes),
        _ => Err(Diagnostic::error(format!(
            "{} is a zip archive, but no .xlsx or .ods workbook",
            request.name
        ))
        .help("unpack it, or save it as .xlsx")
        .into()),
    })
}

/// The names of the sheets, if these bytes are an .xlsx workbook.
pub fn sheet_names(bytes: &[u8]) -> Vec<String> {
    Xlsx::new(Cursor::new(bytes)).map(|book| book.sheet_names()).unwrap_or_default()
}

fn read_xlsx(request: &Request, bytes: &[u8]) -> Result<Opened> {
    let damaged = |error| request.damaged("workbook", error);
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut table = SheetReader::new(request, book.sheets_metadata())?;
    let mut cells = book.worksheet_cells_reader(&table.sheet).map_err(damaged)?;
    while !(request.header_only && table.has_header)
        && let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)?
    {
        table.add(cell.pos, cell.value.into(), cell.formula.is_some())?;
    }
    table.finish()
}

fn read_ods(request: &Request, bytes: &[u8]) -> Result<Opened> {
    let damaged = |error| request.damaged("workbook", error);
    let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut table = SheetReader::new(request, book.sheets_metadata())?;
    let values = book.worksheet_range(&table.sheet).map_err(damaged)?;
    let formulas = book.worksheet_formula(&table.sheet).map_err(damaged)?;
    let (top, left) = values.start().unwrap_or_default();
    for (row, column, value) in values.cells() {
        let place = (top + row as u32, left + column as u32);
        table.add(
            place,
            value.clone(),
            formulas.get_value(place).is_some_and(|formula| !formula.is_empty()),
        )?;
    }
    table.finish()
}

impl Cell {
    fn of(data: Data, is_formula: bool) -> Option<Cell> {
        let no_date = |spelling: String| {
            Cell::Flawed(spelling, "is no date of the calendar".into(), "mend the cell".into())
        };
        Some(match data {
            Data::Empty if is_formula => Cell::Flawed(
                "=".into(),
                "holds a formula whose result was never saved".into(),
                "open the workbook in a spreadsheet program, and save it".into(),
            ),
            Data::Empty => return None,
            // That is how a formula leaves its cell blank.
            Data::String(text) if text.is_empty() => return None,
            Data::String(text) => Cell::Text(text),
            Data::Bool(truth) => Cell::Text(truth.to_string()),
            Data::Int(integer) => Cell::Number(integer as f64),
            // A spreadsheet works to 15 digits, and shows 0.1 + 0.2 as 0.3.
            Data::Float(float) if is_formula => {
                Cell::Number(format!("{float:.14e}").parse().unwrap_or(float))
            }
            Data::Float(float) => Cell::Number(float),
            Data::DateTime(time) if time.is_duration() || (0.0..1.0).contains(&time.as_f64()) => Cell::Text(
                times::spell(SignedDuration::from_millis((time.as_f64() * 86_400_000.0).round() as i64)),
            ),
            Data::DateTime(time) => {
                date_of(time).map_or_else(|| no_date(time.as_f64().to_string()), Cell::Date)
            }
            Data::DateTimeIso(text) => Date::parse(&text).map_or(Cell::Text(text), Cell::Date),
            Data::DurationIso(text) => {
                let duration = text
                    .parse::<Span>()
                    .and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()));
                Cell::Text(duration.map_or(text, times::spell))
            }
            Data::Error(error) => {
                let fix =
                    format!("mend the formula, or read such cells as missing with `(null: \"{error}\")`");
                Cell::Flawed(error.to_string(), format!("holds the error {error}"), fix)
            }
        })
    }

    fn spelling(&self) -> Cow<'_, str> {
        match self {
            Cell::Text(text) | Cell::Flawed(text, ..) => text.into(),
            Cell::Number(number) => number.to_string().into(),
            Cell::Date(date) => date.to_string().into(),
        }
    }
}

fn date_of(time: ExcelDateTime) -> Option<Date> {
    const LAST_DAY: f64 = 2_958_466.0;
    let (year, month, day, hour, minute, second, milli) =
        (0.0..LAST_DAY).contains(&time.as_f64()).then(|| time.to_ymd_hms_milli())?;
    let midnight = DateTime::new(year.try_into().ok()?, month as i8, day as i8, 0, 0, 0, 0).ok()?;
    let seconds = (i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second);
    Date::new(midnight.checked_add(SignedDuration::from_millis(seconds * 1000 + i64::from(milli))).ok()?)
}

/// Takes a sheet's cells row by row. The first rows wait until the header is found among them.
struct SheetReader<'a> {
    request: &'a Request<'a>,
    sheet: String,
    remarks: Vec<Diagnostic>,
    /// Each with its number, from 1.
    waiting: Vec<(usize, Row)>,
    last_place: Option<(u32, u32)>,
    has_header: bool,
    table: Held,
    builder: ScanBuilder<'a>,
}

impl<'a> SheetReader<'a> {
    fn new(request: &'a Request, sheets: &[Sheet]) -> Result<Self> {
        let (sheet, note) = choose_sheet(request, sheets)?;
        let builder = ScanBuilder::new(0, request.options);
        Ok(SheetReader {
            request,
            sheet,
            remarks: Vec::from_iter(note),
            waiting: vec![],
            last_place: None,
            has_header: false,
            table: Held::default(),
            builder,
        })
    }

    fn add(&mut self, place: (u32, u32), data: Data, is_formula: bool) -> Result<()> {
        self.request.control.check()?;
        let number = place.0 as usize + 1;
        let Some(cell) =
            Cell::of(data, is_formula).filter(|_| number > self.request.options.skip.unwrap_or(0))
        else {
            return Ok(());
        };
        if self.last_place.replace(place) >= Some(place) || number > 1 << 24 {
            return Err(self
                .request
                .damaged("workbook", format!("the cells of row {number} are out of place")));
        }
        check_width(self.request.name, place.1 as usize + 1)?;
        if self.waiting.last().is_none_or(|(last, _)| *last != number) {
            if self.has_header || self.waiting.len() == SAMPLE_ROWS {
                self.flush()?;
            }
            self.waiting.push((number, vec![]));
        }
        self.waiting.last_mut().expect("just begun").1.push((place.1 as usize, cell));
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.has_header, true) {
            self.take_header()?;
        }
        let control = self.request.control;
        for (number, row) in self.waiting.drain(..) {
            for (column, cell) in row {
                self.builder.widen(column + 1, control)?;
                match cell {
                    Cell::Text(text) => self.builder.text(column, &text),
                    Cell::Number(number) => self.builder.float(column, number),
                    Cell::Date(date) => self.builder.untyped(column, &date.to_string()),
                    Cell::Flawed(spelling, problem, fix) => {
                        self.builder.flawed(column, &spelling, &problem, &fix)
                    }
                }
            }
            self.table.row_numbers.push(number);
            self.builder.end_row(control)?;
        }
        Ok(())
    }

    fn take_header(&mut self) -> Result<()> {
        if self.request.options.header == Some(false) {
            return Ok(());
        }
        let Some((number, remarks)) = find_header(self.request, &as_csv(&self.waiting)) else {
            let error = Diagnostic::error(format!(
                "the sheet `{}` of {} has no header and no rows",
                excerpt(&self.sheet),
                self.request.name
            ));
            return Err(error.help("name another with `(sheet: \"…\")`").into());
        };
        self.remarks.extend(remarks);
        let above = self.waiting.partition_point(|(earlier, _)| *earlier <= number);
        for (column, cell) in
            self.waiting.drain(..above).next_back().into_iter().flat_map(|(_, header)| header)
        {
            self.table.headers.resize(column, String::new());
            self.table.headers.push(cell.spelling().trim().into());
        }
        self.builder.widen(self.table.headers.len(), self.request.control)
    }

    fn finish(mut self) -> Result<Opened> {
        self.flush()?;
        self.table.headers.resize(self.builder.width(), String::new());
        self.table.scan = self.builder.finish().into();
        Ok(Opened { content: Box::new(self.table), part: Some(self.sheet), remarks: self.remarks })
    }
}

/// The rows as a spreadsheet would export them, but each on one line, and with long cells cut short.
fn as_csv(rows: &[(usize, Row)]) -> String {
    let width =
        rows.iter().filter_map(|(_, row)| row.last()).map(|(column, _)| column + 1).max().unwrap_or(0);
    let mut text = String::new();
    let mut line = 1;
    for (number, row) in rows {
        let mut cells = vec![String::new(); width];
        for (column, cell) in row {
            let short: String = cell
                .spelling()
                .chars()
                .take(100)
                .map(|c| if c.is_control() || c == '"' { ' ' } else { c })
                .collect();
            cells[*column] = if short.contains(',') { format!("\"{short}\"") } else { short };
        }
        text += &"\n".repeat(number - std::mem::replace(&mut line, *number));
        text += &cells.join(",");
    }
    text + "\n"
}

/// The given sheet, the one named like the relation, or else the first that is not hidden.
fn choose_sheet(request: &Request, sheets: &[Sheet]) -> Result<(String, Option<Diagnostic>)> {
    let sheets: Vec<&Sheet> = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).collect();
    let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    let given = request.options.sheet.as_ref();
    let wanted = given.unwrap_or(&request.load.relation);
    if let Some(name) =
        names.iter().find(|name| name.trim().to_lowercase() == wanted.text.trim().to_lowercase())
    {
        return Ok((name.to_string(), None));
    }
    let first = sheets.iter().min_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let first = &first.ok_or_else(|| Diagnostic::error(format!("{} has no sheets", request.name)))?.name;
    if given.is_some() {
        let meant = nearest(&wanted.text, names.iter().copied()).unwrap_or(first);
        return Err(Diagnostic::error(format!("{} has no sheet `{}`", request.name, wanted.text))
            .at(wanted.span, "no such sheet")
            .note(format!("its sheets are {}", listed(&names)))
            .help(format!("name one, as in `(sheet: {meant:?})`"))
            .into());
    }
    let detected = (names.len() > 1)
        .then(|| format!("the sheets {}, and read the first (sheet: {first:?})", listed(&names)));
    Ok((first.clone(), detection_note(request.name, detected.as_slice())))
}
