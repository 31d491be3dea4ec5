//! Interning: every value is one `u32`, and equal values have equal ids.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::Value;

pub type Id = u32;

pub const NULL: Id = 0;

/// Ids from here up are integers held in the id itself, in their numeric order.
const FIRST_INLINE: Id = 1 << 31;
const INLINE_ZERO: i64 = FIRST_INLINE as i64 + (1 << 28);

/// Only ever grows, so an id stays valid through `undo`.
#[derive(Clone, Debug)]
pub struct Pool {
    values: Vec<Value>,
    ids: HashTable<Id>,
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
    pub fn inline(integer: i64) -> Option<Id> {
        Id::try_from(integer.checked_add(INLINE_ZERO)?).ok().filter(|&id| id >= FIRST_INLINE)
    }

    #[inline]
    pub fn inlined(id: Id) -> Option<i64> {
        (id >= FIRST_INLINE).then(|| i64::from(id) - INLINE_ZERO)
    }

    pub fn intern(&mut self, value: &Value) -> Id {
        self.find(value).unwrap_or_else(|| self.push(value.clone()))
    }

    /// Like `intern`, but allocates only for new text.
    pub fn intern_text(&mut self, text: &str) -> Id {
        let same = |&id: &Id| matches!(&self.values[id as usize], Value::Text(known) if **known == *text);
        let known = self.ids.find(FixedState::default().hash_one(text), same).copied();
        known.unwrap_or_else(|| self.push(Value::text(text)))
    }

    pub fn find(&self, value: &Value) -> Option<Id> {
        let inline = match value {
            Value::Null => Some(NULL),
            Value::Number(number) => number.as_i64().and_then(Pool::inline),
            _ => None,
        };
        inline.or_else(|| self.ids.find(hash(value), |&id| self.values[id as usize] == *value).copied())
    }

    fn push(&mut self, value: Value) -> Id {
        let id = self.values.len() as Id;
        self.ids.insert_unique(hash(&value), id, |&id| hash(&self.values[id as usize]));
        self.text_bytes += value.as_text().map_or(0, str::len);
        self.values.push(value);
        id
    }

    /// The size of all the text that it holds.
    pub fn text_bytes(&self) -> usize {
        self.text_bytes
    }

    #[inline]
    pub fn value(&self, id: Id) -> Value {
        match Pool::inlined(id) {
            Some(integer) => Value::Number(integer.into()),
            None => self.values[id as usize].clone(),
        }
    }

    /// The text that the id stands for, if it stands for one.
    #[inline]
    pub fn text(&self, id: Id) -> Option<&str> {
        self.values.get(id as usize)?.as_text()
    }

    /// Those of the ids that stand for text, each once.
    pub fn distinct_texts(&self, ids: impl Iterator<Item = Id>) -> impl Iterator<Item = (Id, &str)> {
        let mut seen = vec![false; self.values.len()];
        let is_new =
            move |id: &Id| seen.get_mut(*id as usize).is_some_and(|seen| !std::mem::replace(seen, true));
        ids.filter(is_new).filter_map(|id| Some((id, self.text(id)?)))
    }

    #[inline]
    pub fn compare(&self, a: Id, b: Id) -> Ordering {
        match (a >= FIRST_INLINE, b >= FIRST_INLINE) {
            (true, true) => a.cmp(&b),
            _ if a == b => Ordering::Equal,
            (false, false) => self.values[a as usize].cmp(&self.values[b as usize]),
            _ => self.value(a).cmp(&self.value(b)),
        }
    }

    /// Keys that order as the values of these ids do.
    pub fn sort_keys(&self, ids: &[Id]) -> Vec<u32> {
        if ids.iter().all(|&id| id == NULL || id >= FIRST_INLINE) {
            return ids.to_vec();
        }
        let mut rank: super::Map<Id, u32> = ids.iter().map(|&id| (id, 0)).collect();
        let mut distinct: Vec<Id> = rank.keys().copied().collect();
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
