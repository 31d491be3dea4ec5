//! The flat table form of every outcome, which CSV and rules files share.

use std::fmt::{self, Display};
use std::io::Result;

impl Cell<'_> {
    pub fn to_value(&self) -> Value {
        match *self {
            Empty => Value::Null,
            Cell::Value(value) => value.clone(),
            Cell::Count(count) => count.into(),
            Cell::Flag(flag) => flag.to_string().into(),
            Text(text) => text.to_string().into(),
        }
    }
}

use Cell::{Empty, Text};

use crate::record::{Citation, Repair};
use crate::store::Value;

pub enum Cell<'a> {
    Empty,
    Value(&'a Value),
    Count(usize),
    Flag(bool),
    Text(&'a dyn Display),
}

pub type Emit<'e> = &'e mut dyn FnMut(&[Cell]) -> Result<()>;

pub fn names(citations: &[Citation]) -> impl Display {
    fmt::from_fn(move |out| {
        let separators = [""].into_iter().chain(std::iter::repeat("; "));
        separators
            .zip(citations)
            .try_for_each(|(separator, citation)| write!(out, "{separator}{}", citation.name))
    })
}

/// A repair that removes nothing still has a row.
pub fn removed(repair: &Repair) -> impl Iterator<Item = Cell<'_>> {
    repair.removed.iter().map(|fact| Text(fact)).chain(repair.removed.is_empty().then_some(Empty))
}
