//! A relation's kept rows as SQLite values, and the test that a table holds just those.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use rusqlite::types::{Value as Stored, ValueRef};

use crate::files::write::repaired::StoredRelation;
use crate::store::{Number, Pool, Value};

/// The cells of each row that the repair keeps.
pub fn kept_rows<'a>(relation: &'a StoredRelation, pool: &'a Pool) -> impl Iterator<Item = Vec<Stored>> + 'a {
    let kept = (0..relation.len).filter(|&row| !relation.removed.contains_key(&(row as u32)));
    kept.map(|row| relation.rows.iter().map(|ids| stored(&pool.value(ids[row]))).collect())
}

/// A number that neither an integer nor a float holds exactly is stored as text.
fn stored(value: &Value) -> Stored {
    match value {
        Value::Null => Stored::Null,
        Value::Text(text) => Stored::Text(text.to_string()),
        Value::Date(date) => Stored::Text(date.to_string()),
        Value::Number(number) => number.as_i64().map(Stored::Integer).unwrap_or_else(|| {
            let text = number.to_string();
            let exact = text
                .parse::<f64>()
                .ok()
                .filter(|real| Number::parse(&real.to_string()).as_ref() == Some(number));
            exact.map_or(Stored::Text(text), Stored::Real)
        }),
    }
}

/// For each column, a checksum of its cells that does not depend on their order.
///
/// A column's declared type converts what is put in it. That is harmless while the spelling stays, as from
/// the text `12` to the integer, and it is a loss from `007` to 7. So cells count by their spelling.
pub struct Checksums(Vec<u64>);

impl Checksums {
    pub fn new(width: usize) -> Checksums {
        Checksums(vec![0; width])
    }

    pub fn add<'a>(&mut self, row: impl Iterator<Item = ValueRef<'a>>) {
        let hash = |spelling: Option<&[u8]>| FixedState::default().hash_one(spelling);

        for (sum, cell) in self.0.iter_mut().zip(row) {
            *sum = sum.wrapping_add(match cell {
                ValueRef::Null => hash(None),
                ValueRef::Integer(integer) => hash(Some(itoa::Buffer::new().format(integer).as_bytes())),
                ValueRef::Real(real) => hash(Some(real.to_string().as_bytes())),
                ValueRef::Text(bytes) | ValueRef::Blob(bytes) => hash(Some(bytes)),
            });
        }
    }

    /// The first column in which the two saw other cells.
    pub fn first_difference(&self, other: &Checksums) -> Option<usize> {
        self.0.iter().zip(&other.0).position(|(own, other)| own != other)
    }
}
