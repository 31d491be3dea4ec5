//! Interning: every value is one `u32`, and equal values have equal ids.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::{Type, Value};

/// An interned value. Ids are equal exactly when their values are, and their own order means nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueId(u32);

pub const NULL: ValueId = ValueId(0);

/// Ids from here up are integers held in the id itself, in their numeric order.
const FIRST_INLINE: ValueId = ValueId(1 << 31);
const INLINE_ZERO: i64 = FIRST_INLINE.0 as i64 + (1 << 28);

impl ValueId {
    /// For code that packs ids, and has taken them apart with `u32::from`.
    #[inline]
    pub fn from_bits(bits: u32) -> ValueId {
        ValueId(bits)
    }

    /// A number of the engine's own, such as that of a row, as a value that a table can hold.
    #[inline]
    pub fn of_index(index: usize) -> ValueId {
        Pool::inline(index as i64).expect("what is numbered fits in memory")
    }

    #[inline]
    pub fn to_index(self) -> usize {
        (i64::from(self.0) - INLINE_ZERO) as usize
    }
}

impl From<ValueId> for u32 {
    #[inline]
    fn from(id: ValueId) -> u32 {
        id.0
    }
}

/// Only ever grows, so an id stays valid through `undo`.
#[derive(Clone, Debug)]
pub struct Pool {
    values: Vec<Value>,
    ids: HashTable<ValueId>,
    text_bytes: usize,
}

impl Default for Pool {
    fn default() -> Pool {
        Pool { values: vec![Value::Null], ids: HashTable::new(), text_bytes: 0 }
    }
}

impl Pool {
    /// The id of a small integer, which needs no pool.
    #[inline]
    pub fn inline(integer: i64) -> Option<ValueId> {
        u32::try_from(integer.checked_add(INLINE_ZERO)?).ok().map(ValueId).filter(|&id| id >= FIRST_INLINE)
    }

    #[inline]
    pub fn inlined(id: ValueId) -> Option<i64> {
        (id >= FIRST_INLINE).then(|| i64::from(id.0) - INLINE_ZERO)
    }

    pub fn intern(&mut self, value: &Value) -> ValueId {
        self.find(value).unwrap_or_else(|| self.push(value.clone()))
    }

    /// Like `intern`, but allocates only for new text.
    pub fn intern_text(&mut self, text: &str) -> ValueId {
        let same =
            |&id: &ValueId| matches!(&self.values[id.0 as usize], Value::Text(known) if **known == *text);
        let known = self.ids.find(FixedState::default().hash_one(text), same).copied();
        known.unwrap_or_else(|| self.push(Value::text(text)))
    }

    pub fn find(&self, value: &Value) -> Option<ValueId> {
        let inline = match value {
            Value::Null => Some(NULL),
            Value::Number(number) => number.as_i64().and_then(Pool::inline),
            _ => None,
        };
        inline.or_else(|| self.ids.find(hash(value), |&id| self.values[id.0 as usize] == *value).copied())
    }

    fn push(&mut self, value: Value) -> ValueId {
        if self.ids.len() == self.ids.capacity() {
            self.grow();
        }
        let id = ValueId(self.values.len() as u32);
        self.ids.insert_unique(hash(&value), id, |&id| hash(&self.values[id.0 as usize]));
        self.text_bytes += value.as_text().map_or(0, str::len);
        self.values.push(value);
        id
    }

    /// By itself the table would hash the values in its own order, with a cache miss for each.
    #[cold]
    fn grow(&mut self) {
        let values = &self.values;
        self.ids = HashTable::with_capacity(self.ids.capacity() + 1);
        for (value, id) in values.iter().zip(0..).skip(1) {
            self.ids.insert_unique(hash(value), ValueId(id), |&id| hash(&values[id.0 as usize]));
        }
    }

    pub fn type_of(&self, id: ValueId) -> Option<Type> {
        if id >= FIRST_INLINE { Some(Type::Number) } else { self.values[id.0 as usize].type_of() }
    }

    /// The size of all the text that it holds.
    pub fn text_bytes(&self) -> usize {
        self.text_bytes
    }

    #[inline]
    pub fn value(&self, id: ValueId) -> Value {
        match Pool::inlined(id) {
            Some(integer) => Value::Number(integer.into()),
            None => self.values[id.0 as usize].clone(),
        }
    }

    /// The text that the id stands for, if it stands for one.
    #[inline]
    pub fn text(&self, id: ValueId) -> Option<&str> {
        self.values.get(id.0 as usize)?.as_text()
    }

    /// Those of the ids that stand for text, each once.
    pub fn distinct_texts(
        &self,
        ids: impl Iterator<Item = ValueId>,
    ) -> impl Iterator<Item = (ValueId, &str)> {
        let mut seen = vec![false; self.values.len()];
        let is_new = move |id: &ValueId| {
            seen.get_mut(id.0 as usize).is_some_and(|seen| !std::mem::replace(seen, true))
        };
        ids.filter(is_new).filter_map(|id| Some((id, self.text(id)?)))
    }

    #[inline]
    pub fn compare(&self, a: ValueId, b: ValueId) -> Ordering {
        match (a >= FIRST_INLINE, b >= FIRST_INLINE) {
            (true, true) => a.cmp(&b),
            _ if a == b => Ordering::Equal,
            (false, false) => self.values[a.0 as usize].cmp(&self.values[b.0 as usize]),
            _ => self.value(a).cmp(&self.value(b)),
        }
    }

    /// Keys that order as the values of these ids do.
    pub fn sort_keys(&self, ids: &[ValueId]) -> Vec<u32> {
        if ids.iter().all(|&id| id == NULL || id >= FIRST_INLINE) {
            return ids.iter().map(|id| id.0).collect();
        }
        let mut rank: super::Map<ValueId, u32> = ids.iter().map(|&id| (id, 0)).collect();
        let mut distinct: Vec<ValueId> = rank.keys().copied().collect();
        crate::parallel::sort_by(&mut distinct, |&a, &b| self.compare(a, b));
        rank.extend(distinct.into_iter().zip(0..));
        ids.iter().map(|id| rank[id]).collect()
    }
}

fn hash(value: &Value) -> u64 {
    match value {
        Value::Text(text) => FixedState::default().hash_one(&**text),
        other => FixedState::default().hash_one(other),
    }
}
