//! Writes tables as the sheets of an .xlsx workbook. Text is never a formula there, so it needs no guard.

use std::io;
use std::path::Path;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::sheet_name::sheet_name;
use super::table::TableWriter;
use crate::diagnostic::{Result, listed};
use crate::files::access::{Files, cannot_write};
use crate::files::read::workbook::sheet_names;
use crate::store::{Date, Number, Value};
use crate::syntax::ast::Name;

pub struct WorkbookWriter {
    sheets: Vec<SheetWriter>,
}

struct SheetWriter {
    /// The name that it was to have.
    wanted: String,
    sheet: Worksheet,
    row: u32,
    column: u16,
    /// The first cell of the row that could not be written.
    failure: Option<XlsxError>,
    header: Format,
    day: Format,
    instant: Format,
}

impl WorkbookWriter {
    pub fn new() -> Result<WorkbookWriter> {
        Ok(WorkbookWriter { sheets: vec![] })
    }

    /// Starts a sheet, with a name as near to this as a workbook allows. Its first row is the header.
    pub fn sheet(&mut self, wanted: &str) -> &mut dyn TableWriter {
        let mut sheet = Worksheet::new();
        sheet.set_name(sheet_name(wanted, &self.names())).expect("the name has been made valid");

        self.sheets.push(SheetWriter {
            wanted: wanted.into(),
            sheet,
            row: 0,
            column: 0,
            failure: None,
            header: Format::new().set_bold(),
            day: Format::new().set_num_format("yyyy-mm-dd"),
            instant: Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"),
        });
        self.sheets.last_mut().expect("just added")
    }

    /// The name that each sheet got, in the order in which they were started.
    pub fn names(&self) -> Vec<String> {
        self.sheets.iter().map(|writer| writer.sheet.name()).collect()
    }

    /// Writes the workbook, unless it would replace one of several sheets and lose any of them.
    pub fn save(self, path: &Path, to: &Name, files: &Files) -> Result<()> {
        let old = files.old_bytes(path).map(|bytes| sheet_names(&bytes)).unwrap_or_default();
        let is_replaced =
            |name: &str| self.sheets.iter().any(|new| new.sheet.name() == name || new.wanted == name);
        let lost: Vec<&String> = old.iter().filter(|name| !is_replaced(name)).collect();
        if old.len() > 1 && !lost.is_empty() {
            return Err(cannot_write(to, &format!("it has sheets that would be lost: {}", listed(&lost)))
                .help("choose another path")
                .into());
        }
        let failed = |error: XlsxError| cannot_write(to, &error.to_string());
        let mut book = Workbook::new();
        // The same answer gives the same bytes.
        book.set_properties(
            &DocProperties::new()
                .set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1).map_err(failed)?),
        );
        for SheetWriter { mut sheet, .. } in self.sheets {
            sheet
                .set_freeze_panes(1, 0)
                .map_err(failed)?
                .set_autofit_max_width(400)
                .set_autofit_max_row(200)
                .autofit();
            book.push_worksheet(sheet);
        }
        files.write(&[(path.into(), book.save_to_buffer().map_err(failed)?)], to)
    }
}

impl SheetWriter {
    fn put(&mut self, write: impl FnOnce(&mut Self, u32, u16) -> std::result::Result<(), XlsxError>) {
        let failure = write(self, self.row, self.column).err();
        self.failure = self.failure.take().or(failure);
        self.column = self.column.saturating_add(1);
    }
}

/// The float that is this number to all of the 15 digits that a spreadsheet keeps.
fn exact_float(number: &Number) -> Option<f64> {
    let float = number.to_f64();
    (Number::parse(&format!("{float:.14e}"))? == *number).then_some(float)
}

/// A workbook has no date before March 1900 that programs agree on, and nothing finer than a millisecond.
fn serial_date(Date(time): Date) -> Option<ExcelDateTime> {
    let fits = (time.year(), time.month()) >= (1900, 3) && time.subsec_nanosecond() % 1_000_000 == 0;
    let day = ExcelDateTime::from_ymd(time.year() as u16, time.month() as u8, time.day() as u8)
        .ok()
        .filter(|_| fits)?;
    day.and_hms_milli(time.hour() as u16, time.minute() as u8, time.second() as u8, time.millisecond() as u16)
        .ok()
}

impl TableWriter for SheetWriter {
    fn null(&mut self) {
        self.put(|_, _, _| Ok(()));
    }

    fn text(&mut self, text: &str) {
        self.put(|this, row, column| match row {
            0 => this.sheet.write_string_with_format(row, column, text, &this.header).map(drop),
            _ => this.sheet.write_string(row, column, text).map(drop),
        });
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Null => self.null(),
            Value::Text(text) => self.text(text),
            Value::Number(number) => match exact_float(number) {
                Some(float) => {
                    self.put(|this, row, column| this.sheet.write_number(row, column, float).map(drop))
                }
                None => self.text(&number.to_string()),
            },
            Value::Date(date) => match serial_date(*date) {
                Some(serial) => self.put(|this, row, column| {
                    let format = if date.0.time() == jiff::civil::Time::midnight() {
                        &this.day
                    } else {
                        &this.instant
                    };
                    this.sheet.write_datetime_with_format(row, column, serial, format).map(drop)
                }),
                None => self.text(&date.to_string()),
            },
        }
    }

    fn spelt(&mut self, _: &str, value: &Value) {
        self.value(value);
    }

    fn end_row(&mut self) -> io::Result<()> {
        self.row += 1;
        self.column = 0;
        let reason = match self.failure.take() {
            None => return Ok(()),
            Some(XlsxError::RowColumnLimitError) => "a sheet holds 1,048,576 rows and 16,384 columns".into(),
            Some(XlsxError::MaxStringLengthExceeded) => {
                format!("row {} has a text of more than 32,767 characters, which no sheet holds", self.row)
            }
            Some(other) => return Err(io::Error::other(format!("{other}; write a .csv file"))),
        };
        Err(io::Error::new(io::ErrorKind::FileTooLarge, format!("{reason}; write a .csv file")))
    }
}
