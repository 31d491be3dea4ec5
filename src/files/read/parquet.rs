//! A Parquet file, column by column.

use jiff::SignedDuration;
use num_bigint::BigInt;
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::archive::check_expansion;
use super::builder::{BLOCK_ROWS, ScanBuilder};
use super::content::{Held, Opened, Origin, Request, check_width};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::notation::times;
use crate::store::{Date, Number};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// What the integers or bytes of a column stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: i32,
    },
    /// In units of so many nanoseconds, since 1970 and since midnight.
    Instant(i128),
    Time(i128),
    Uuid,
    Unknown,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Meaning {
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
            _ => Meaning::Plain,
        }
    }
}

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    request.guarded("Parquet file", || read(request, origin.into_bytes()))
}

fn read(request: &Request, bytes: Vec<u8>) -> Result<Opened> {
    let &Request { name, options, control, .. } = request;
    let damaged = |error| request.damaged("Parquet file", error);
    let packed = bytes.len() as u64;
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let metadata = file.metadata();
    let groups = if request.header_only { 0 } else { file.num_row_groups() };
    let chunks = || metadata.row_groups()[..groups].iter().flat_map(|group| group.columns());
    check_expansion(
        name,
        packed,
        chunks().fold(0, |total: u64, chunk| total.saturating_add(chunk.uncompressed_size() as u64)),
    )?;
    control.check_rows(metadata.file_metadata().num_rows().try_into().unwrap_or(0), "the table")?;
    let is_known = |codec| {
        matches!(
            codec,
            Compression::UNCOMPRESSED | Compression::SNAPPY | Compression::GZIP(_) | Compression::ZSTD(_)
        )
    };
    if let Some(codec) = chunks().map(|chunk| chunk.compression()).find(|&codec| !is_known(codec)) {
        let codec = codec.to_string().to_lowercase();
        let error = Diagnostic::error(format!(
            "{name} is compressed with {}",
            codec.split('(').next().unwrap_or_default()
        ));
        return Err(error.help("write it with snappy, zstd or gzip").into());
    }
    let schema = metadata.file_metadata().schema_descr();
    let fields = schema.root_schema().get_fields();
    check_width(name, fields.len())?;
    let is_flat = |&leaf: &usize| {
        schema.get_column_root(leaf).is_primitive() && schema.column(leaf).max_rep_level() == 0
    };
    let leaves: Vec<usize> = (0..schema.num_columns()).filter(is_flat).collect();
    let nested: Vec<usize> = (0..fields.len())
        .filter(|&field| leaves.iter().all(|&leaf| schema.get_column_root_idx(leaf) != field))
        .collect();
    let mut builder = ScanBuilder::new(fields.len(), options);
    for group in 0..groups {
        let group = file.get_row_group(group).map_err(damaged)?;
        let mut readers = leaves
            .iter()
            .map(|&leaf| group.get_column_reader(leaf).map_err(damaged))
            .collect::<Result<Vec<_>>>()?;
        let rows: usize = group.metadata().num_rows().try_into().unwrap_or(0);
        for count in (0..rows).step_by(BLOCK_ROWS).map(|start| BLOCK_ROWS.min(rows - start)) {
            for (&leaf, reader) in leaves.iter().zip(&mut readers) {
                let column = schema.get_column_root_idx(leaf);
                Chunk { builder: &mut builder, column, meaning: Meaning::of(&schema.column(leaf)), count }
                    .read(reader)
                    .map_err(damaged)?;
            }
            nested.iter().for_each(|&column| {
                (0..count).for_each(|_| builder.nested(column, "…", "a list, a map or a structure"))
            });
            builder.end_rows(count, control)?;
        }
    }
    let headers = fields.iter().map(|field| field.name().into()).collect();
    Ok(Opened {
        content: Box::new(Held { headers, scan: builder.finish().into(), ..Held::default() }),
        part: None,
        remarks: vec![],
    })
}

/// The next `count` cells of one column.
struct Chunk<'a, 'b> {
    builder: &'a mut ScanBuilder<'b>,
    column: usize,
    meaning: Meaning,
    count: usize,
}

impl Chunk<'_, '_> {
    fn read(&mut self, reader: &mut ColumnReader) -> std::result::Result<(), ParquetError> {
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
    ) -> std::result::Result<(), ParquetError> {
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
                self.builder.text(self.column, &times::spell(SignedDuration::from_nanos_i128(integer * unit)))
            }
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
