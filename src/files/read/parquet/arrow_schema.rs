//! The little that is needed of the Arrow schema, which pandas and polars store in a Parquet file.
//!
//! It is a FlatBuffers message, laid out by `Message.fbs` and `Schema.fbs` of the Arrow format. Arrow's
//! own reader would bring all of its array crates along, so two properties of each field are looked up
//! here. Every offset is checked, and a damaged schema gives `None`.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

// The places of fields in their tables.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_METADATA: usize = 6;
const DURATION_UNIT: usize = 0;

const DURATION_TAG: u8 = 18;
/// Seconds, milliseconds, microseconds and nanoseconds, in nanoseconds. A unit that is left out is the second of these.
const UNITS: [i128; 4] = [1_000_000_000, 1_000_000, 1_000, 1];

pub struct Field {
    pub name: String,
    /// For a duration: how many nanoseconds it counts in.
    pub duration_unit: Option<i128>,
    /// For a pandas period: its frequency, such as `M`.
    pub period: Option<String>,
}

/// The top-level fields, from the value of the key `ARROW:schema`.
pub fn fields(encoded: &str) -> Option<Vec<Field>> {
    let bytes = STANDARD.decode(encoded).ok()?;
    // The message follows its length, and in newer files a marker before that.
    let message = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;

    let schema = Table::pointed_to(message, 0)?.table(MESSAGE_HEADER)?;
    schema.tables(SCHEMA_FIELDS)?.map(|field| read_field(field?)).collect()
}

fn read_field(field: Table) -> Option<Field> {
    let duration_unit = match field.byte(FIELD_TYPE_TAG) {
        Some(DURATION_TAG) => {
            let unit = field.table(FIELD_TYPE)?.byte(DURATION_UNIT).unwrap_or(1);
            Some(*UNITS.get(usize::from(unit))?)
        }
        _ => None,
    };

    let metadata = |key: &str| {
        let mut pairs = field.tables(FIELD_METADATA)?.map_while(|pair| pair);
        pairs.find(|pair| pair.text(0) == Some(key))?.text(1)
    };
    let period = metadata("ARROW:extension:metadata")
        .filter(|_| metadata("ARROW:extension:name") == Some("pandas.period"))
        .and_then(|about| {
            Some(serde_json::from_str::<serde_json::Value>(about).ok()?["freq"].as_str()?.into())
        });

    Some(Field { name: field.text(FIELD_NAME).unwrap_or_default().into(), duration_unit, period })
}

#[derive(Clone, Copy)]
struct Table<'a> {
    buffer: &'a [u8],
    start: usize,
}

impl<'a> Table<'a> {
    fn pointed_to(buffer: &'a [u8], pointer: usize) -> Option<Table<'a>> {
        Some(Table { buffer, start: follow(buffer, pointer)? })
    }

    /// Where a field lies, unless it is left out. A table starts with the distance to the list of these places.
    fn place(self, field: usize) -> Option<usize> {
        let distance = i32::from_le_bytes(bytes_at(self.buffer, self.start)?);
        let list = usize::try_from(self.start as i64 - i64::from(distance)).ok()?;
        let entry =
            |at: usize| Some(usize::from(u16::from_le_bytes(bytes_at(self.buffer, list.checked_add(at)?)?)));

        let at = Some(4 + 2 * field).filter(|&at| Some(at) < entry(0))?;
        self.start.checked_add(entry(at).filter(|&offset| offset > 0)?)
    }

    /// A byte, or the low one of a small integer.
    fn byte(self, field: usize) -> Option<u8> {
        self.buffer.get(self.place(field)?).copied()
    }

    fn table(self, field: usize) -> Option<Table<'a>> {
        Table::pointed_to(self.buffer, self.place(field)?)
    }

    /// The start and the length of a vector or a string.
    fn vector(self, field: usize) -> Option<(usize, usize)> {
        let at = follow(self.buffer, self.place(field)?)?;
        let length = u32::from_le_bytes(bytes_at(self.buffer, at)?) as usize;
        (length <= self.buffer.len()).then_some((at + 4, length))
    }

    fn text(self, field: usize) -> Option<&'a str> {
        let (start, length) = self.vector(field)?;
        str::from_utf8(self.buffer.get(start..)?.get(..length)?).ok()
    }

    fn tables(self, field: usize) -> Option<impl Iterator<Item = Option<Table<'a>>>> {
        let (start, length) = self.vector(field)?;
        Some((start..).step_by(4).take(length).map(move |pointer| Table::pointed_to(self.buffer, pointer)))
    }
}

fn follow(buffer: &[u8], pointer: usize) -> Option<usize> {
    pointer.checked_add(u32::from_le_bytes(bytes_at(buffer, pointer)?) as usize)
}

fn bytes_at<const N: usize>(buffer: &[u8], at: usize) -> Option<[u8; N]> {
    buffer.get(at..)?.first_chunk().copied()
}
