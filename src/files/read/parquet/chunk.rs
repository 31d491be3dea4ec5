//! Turns the stored values of one Parquet column into cells.

use jiff::SignedDuration;
use num_bigint::BigInt;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::schema::types::ColumnDescriptor;

use super::annotations::Unit;
use super::periods::Period;
use crate::files::read::builder::ScanBuilder;
use crate::store::{Date, Number};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// What the integers or bytes of a column stand for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: i32,
    },
    /// In units of so many nanoseconds, since 1970.
    Instant(i128),
    /// A time of day or a duration, in such units.
    Time(i128),
    /// `None` for a frequency that is not known.
    Period(Option<Period>),
    Uuid,
    Unknown,
}

impl Meaning {
    /// `unit` is what the file's metadata says of the column. Parquet's own type comes first.
    pub fn of(column: &ColumnDescriptor, unit: Option<&Unit>) -> Meaning {
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(timestamp)), _) => Meaning::Instant(nanoseconds(&timestamp.unit)),
            (Some(LogicalType::Time(time)), _) => Meaning::Time(nanoseconds(&time.unit)),
            (Some(LogicalType::Uuid), _) => Meaning::Uuid,
            (Some(LogicalType::Float16), _) | (_, ConvertedType::INTERVAL) => Meaning::Unknown,
            (_, ConvertedType::DECIMAL) => Meaning::Decimal { scale: column.type_scale() },
            (_, ConvertedType::DATE) => Meaning::Instant(DAY),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Meaning::Instant(1_000_000),
            (_, ConvertedType::TIMESTAMP_MICROS) => Meaning::Instant(1_000),
            (_, ConvertedType::TIME_MILLIS) => Meaning::Time(1_000_000),
            (_, ConvertedType::TIME_MICROS) => Meaning::Time(1_000),
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Meaning::Unsigned,
            _ => match unit {
                Some(Unit::Duration(nanoseconds)) => Meaning::Time(*nanoseconds),
                Some(Unit::Period(frequency)) => Meaning::Period(Period::named(frequency)),
                None => Meaning::Plain,
            },
        }
    }
}

/// The next `count` cells of one column.
pub struct Chunk<'a, 'b> {
    pub builder: &'a mut ScanBuilder<'b>,
    pub column: usize,
    pub meaning: Meaning,
    pub count: usize,
}

impl Chunk<'_, '_> {
    pub fn read(&mut self, reader: &mut ColumnReader) -> Result<(), ParquetError> {
        let is_unsigned = matches!(self.meaning, Meaning::Unsigned);
        match reader {
            ColumnReader::BoolColumnReader(reader) => {
                self.each(reader, |this, truth| this.builder.text(this.column, &truth.to_string()))
            }
            ColumnReader::Int32ColumnReader(reader) => self.each(reader, |this, &int| {
                this.integer(if is_unsigned { int.cast_unsigned().into() } else { int.into() })
            }),
            ColumnReader::Int64ColumnReader(reader) => self.each(reader, |this, &int| {
                this.integer(if is_unsigned { int.cast_unsigned().into() } else { int.into() })
            }),
            ColumnReader::Int96ColumnReader(reader) => self.each(reader, |this, old| {
                this.instant(
                    i128::from(old.to_seconds()) * SECOND
                        + (i128::from(old.data()[1]) << 32 | i128::from(old.data()[0])) % SECOND,
                );
            }),
            ColumnReader::FloatColumnReader(reader) => {
                self.each(reader, |this, &float| this.builder.float(this.column, float))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                self.each(reader, |this, &float| this.builder.float(this.column, float))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                self.each(reader, |this, bytes| this.bytes(bytes.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                self.each(reader, |this, bytes| this.bytes(bytes.data()))
            }
        }
    }

    fn each<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        add: impl Fn(&mut Self, &T::T),
    ) -> Result<(), ParquetError> {
        let mut levels = vec![];
        let mut values = vec![];
        if reader.read_records(self.count, Some(&mut levels), None, &mut values)?.0 != self.count {
            return Err(ParquetError::General("a column has too few cells".into()));
        }
        let mut values = values.iter();
        // A column that cannot be null has no levels.
        for row in 0..self.count {
            match (levels.get(row) != Some(&0)).then(|| values.next()).flatten() {
                Some(value) => add(self, value),
                None => self.builder.null(self.column),
            }
        }
        Ok(())
    }

    fn integer(&mut self, integer: i128) {
        match self.meaning {
            Meaning::Decimal { scale } => self.decimal(&integer, scale),
            Meaning::Instant(unit) => self.instant(integer * unit),
            Meaning::Time(unit) => {
                self.builder.time(self.column, SignedDuration::from_nanos_i128(integer * unit))
            }
            Meaning::Period(period) => match period.and_then(|period| period.spell(integer)) {
                Some(spelling) => self.builder.untyped(self.column, &spelling),
                None => {
                    self.unreadable("…", "is a period of an unknown length, or outside the years 0 to 9999")
                }
            },
            _ => self.builder.number(self.column, itoa::Buffer::new().format(integer)),
        }
    }

    fn bytes(&mut self, bytes: &[u8]) {
        match (self.meaning, str::from_utf8(bytes)) {
            (Meaning::Decimal { scale }, _) => self.decimal(&BigInt::from_signed_bytes_be(bytes), scale),
            (Meaning::Uuid, _) => {
                let digits = |(at, byte): (usize, &u8)| {
                    format!("{}{byte:02x}", if matches!(at, 4 | 6 | 8 | 10) { "-" } else { "" })
                };
                self.builder.text(self.column, &bytes.iter().enumerate().map(digits).collect::<String>());
            }
            (Meaning::Unknown, _) => {
                self.unreadable("…", "is an interval or a 16-bit float, which is not read")
            }
            (_, Ok(text)) => self.builder.text(self.column, text),
            (_, Err(_)) => self.builder.blob(self.column, bytes),
        }
    }

    fn decimal(&mut self, digits: &dyn std::fmt::Display, scale: i32) {
        match Number::parse(&format!("{digits}e{}", -i64::from(scale))) {
            Some(number) => self.builder.number(self.column, &number.to_string()),
            None => self.unreadable("…", "has more digits than a number may"),
        }
    }

    fn instant(&mut self, nanoseconds: i128) {
        match Date::from_unix_nanoseconds(nanoseconds) {
            Some(date) => self.builder.untyped(self.column, &date.to_string()),
            None => self.unreadable(&nanoseconds.to_string(), "is a date outside the years 0 to 9999"),
        }
    }

    fn unreadable(&mut self, spelling: &str, problem: &str) {
        self.builder.flawed(
            self.column,
            spelling,
            problem,
            "convert the column, or declare only the others with `relation`",
        );
    }
}
