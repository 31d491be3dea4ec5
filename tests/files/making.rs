//! Writes one table in each format, with other crates' writers or by hand.

use std::io::{Cursor, Write};
use std::sync::Arc;

use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType, Int32Type, Int64Type};
use parquet::file::writer::SerializedFileWriter;
use rusqlite::types::Value as Sql;
use rust_xlsxwriter::{Format, Workbook};
use serde_json::json;

/// A cell with its stated type. All cells of a column that are not null have the same.
#[derive(Clone, Debug)]
pub enum Cell {
    Null,
    Text(String),
    Number(f64),
    /// Days since 1970.
    Day(i32),
    /// Minutes since midnight.
    Time(i32),
    Truth(bool),
}

#[derive(Debug)]
pub struct Table {
    pub headers: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

pub fn day(days: i32) -> jiff::civil::Date {
    jiff::civil::date(1970, 1, 1) + jiff::Span::new().days(days)
}

impl Cell {
    /// As a program prints it.
    pub fn plain(&self) -> String {
        match self {
            Cell::Null => String::new(),
            Cell::Text(text) => text.clone(),
            Cell::Number(number) => number.to_string(),
            Cell::Day(days) => day(*days).to_string(),
            Cell::Time(minutes) => format!("{:02}:{:02}", minutes / 60, minutes % 60),
            Cell::Truth(truth) => truth.to_string(),
        }
    }
}

impl Table {
    pub fn csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(vec![]);
        writer.write_record(&self.headers).unwrap();
        for row in &self.rows {
            writer.write_record(row.iter().map(Cell::plain)).unwrap();
        }
        writer.into_inner().unwrap()
    }

    pub fn json(&self) -> Vec<u8> {
        let member = |(header, cell): (&&str, &Cell)| {
            let value = match cell {
                Cell::Null => json!(null),
                Cell::Number(number) => json!(number),
                Cell::Truth(truth) => json!(truth),
                other => json!(other.plain()),
            };
            format!("{header:?}: {value}")
        };
        let object =
            |row: &Vec<Cell>| self.headers.iter().zip(row).map(member).collect::<Vec<_>>().join(", ");
        format!("[{{{}}}]", self.rows.iter().map(object).collect::<Vec<_>>().join("},\n{")).into()
    }

    pub fn xlsx(&self) -> Vec<u8> {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, self.headers.iter().copied()).unwrap();

        let format = |picture: &str| Format::new().set_num_format(picture);
        for (row, cells) in (1..).zip(&self.rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Null => continue,
                    Cell::Text(text) => sheet.write_string(row, column, text),
                    Cell::Number(number) => sheet.write_number(row, column, *number),
                    Cell::Day(days) => {
                        sheet.write_number_with_format(row, column, days + 25_569, &format("d/m/yy"))
                    }
                    Cell::Time(minutes) => sheet.write_number_with_format(
                        row,
                        column,
                        f64::from(*minutes) / 1440.0,
                        &format("h:mm"),
                    ),
                    Cell::Truth(truth) => sheet.write_boolean(row, column, *truth),
                }
                .unwrap();
            }
        }
        book.save_to_buffer().unwrap()
    }

    pub fn ods(&self) -> Vec<u8> {
        let cell = |cell: &Cell| {
            let (kind, attribute, value) = match cell {
                Cell::Null => return "<table:table-cell/>".into(),
                Cell::Text(text) => return ods_text(text),
                Cell::Number(_) => ("float", "value", cell.plain()),
                Cell::Day(_) => ("date", "date-value", cell.plain()),
                Cell::Time(minutes) => {
                    ("time", "time-value", format!("PT{}H{}M0S", minutes / 60, minutes % 60))
                }
                Cell::Truth(_) => ("boolean", "boolean-value", cell.plain()),
            };
            format!(r#"<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>"#)
        };

        let header: String = self.headers.iter().map(|header| ods_text(header)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(cell).collect::<String>());
        ods(&[header].into_iter().chain(rows).map(|cells| ods_row("", &cells)).collect::<String>())
    }

    pub fn sqlite(&self) -> Vec<u8> {
        let mut database = rusqlite::Connection::open_in_memory().unwrap();
        database.execute_batch(&format!("CREATE TABLE t({})", self.headers.join(", "))).unwrap();

        let insert = format!("INSERT INTO t VALUES ({})", vec!["?"; self.headers.len()].join(", "));
        let value = |cell: &Cell| match cell {
            Cell::Null => Sql::Null,
            Cell::Number(number) => Sql::Real(*number),
            other => Sql::Text(other.plain()),
        };
        for row in &self.rows {
            database.execute(&insert, rusqlite::params_from_iter(row.iter().map(value))).unwrap();
        }
        database.serialize(rusqlite::MAIN_DB).unwrap().to_vec()
    }

    pub fn parquet(&self) -> Vec<u8> {
        let values = |column: usize| {
            self.rows.iter().map(move |row| &row[column]).filter(|cell| !matches!(cell, Cell::Null))
        };
        let field = |(column, name): (usize, &&str)| match values(column).next() {
            Some(Cell::Number(_)) => format!("optional double {name};"),
            Some(Cell::Day(_)) => format!("optional int32 {name} (DATE);"),
            Some(Cell::Time(_)) => format!("optional int64 {name} (TIME_MICROS);"),
            Some(Cell::Truth(_)) => format!("optional boolean {name};"),
            _ => format!("optional binary {name} (UTF8);"),
        };
        let fields: String = self.headers.iter().enumerate().map(field).collect();
        let schema =
            parquet::schema::parser::parse_message_type(&format!("message t {{ {fields} }}")).unwrap();

        let mut file = SerializedFileWriter::new(vec![], Arc::new(schema), Arc::default()).unwrap();
        let mut group = file.next_row_group().unwrap();
        for column in 0..self.headers.len() {
            let levels: Vec<i16> =
                self.rows.iter().map(|row| i16::from(!matches!(row[column], Cell::Null))).collect();
            let mut writer = group.next_column().unwrap().unwrap();

            macro_rules! write {
                ($kind:ty, $cell:pat => $value:expr) => {{
                    let value = |cell: &Cell| if let $cell = cell { $value } else { panic!("{cell:?}") };
                    let values: Vec<_> = values(column).map(value).collect();
                    writer.typed::<$kind>().write_batch(&values, Some(&levels), None).unwrap()
                }};
            }
            match values(column).next() {
                Some(Cell::Number(_)) => write!(DoubleType, Cell::Number(number) => *number),
                Some(Cell::Day(_)) => write!(Int32Type, Cell::Day(days) => *days),
                Some(Cell::Time(_)) => {
                    write!(Int64Type, Cell::Time(minutes) => i64::from(*minutes) * 60_000_000)
                }
                Some(Cell::Truth(_)) => write!(BoolType, Cell::Truth(truth) => *truth),
                _ => write!(ByteArrayType, Cell::Text(text) => ByteArray::from(text.as_str())),
            };
            writer.close().unwrap();
        }
        group.close().unwrap();
        file.into_inner().unwrap()
    }
}

/// The text must need no escapes.
pub fn ods_text(text: &str) -> String {
    format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#)
}

pub fn ods_row(attributes: &str, cells: &str) -> String {
    format!("<table:table-row {attributes}>{cells}</table:table-row>")
}

/// A workbook of one sheet with these rows.
pub fn ods(rows: &str) -> Vec<u8> {
    ods_of("", &format!(r#"<table:table table:name="t">{rows}</table:table>"#))
}

pub fn ods_of(styles: &str, sheets: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:automatic-styles>{styles}</office:automatic-styles>\
         <office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body></office:document-content>"
    );
    zipped(&[("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", &content)])
}

pub fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(vec![]));
    for (name, content) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
