//! One cell of a fact.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::{Date, Number};
use crate::keywords::is_reserved;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    Text,
    Number,
    Date,
}

impl Type {
    pub fn name(self) -> &'static str {
        ["text", "number", "date"][self as usize]
    }
}

/// One cell. Values sort as result rows do: null first, text by code point.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value {
    /// A missing value.
    Null,
    /// An exact rational.
    Number(Number),
    /// A day, or an instant in UTC.
    Date(Date),
    /// Unicode text.
    Text(Arc<str>),
}

impl Value {
    pub(crate) fn text(text: &str) -> Value {
        Value::Text(text.into())
    }

    /// The text, if it is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The number, if it is one.
    pub fn as_number(&self) -> Option<&Number> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    /// The date, if it is one.
    pub fn as_date(&self) -> Option<Date> {
        if let Value::Date(date) = self { Some(*date) } else { None }
    }

    pub(crate) fn type_of(&self) -> Option<Type> {
        match self {
            Value::Null => None,
            Value::Number(_) => Some(Type::Number),
            Value::Date(_) => Some(Type::Date),
            Value::Text(_) => Some(Type::Text),
        }
    }
}

macro_rules! from_integers {
($($integer:ty)*) => {$(
impl From<$integer> for Value {
fn from(integer: $integer) -> Value {
Value::Number(Number::ratio(integer as i128, 1))
}
}
)*};
}
from_integers!(i32 i64 u32 u64 usize);

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::text(text)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::Text(text.into())
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}

impl From<Date> for Value {
    fn from(date: Date) -> Value {
        Value::Date(date)
    }
}

/// `None` is null.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Null, Into::into)
    }
}

/// Prints the value as a script would write it.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Null => out.write_str("null"),
            Value::Number(number) => write!(out, "{number}"),
            Value::Date(date) => write!(out, "\"{date}\""),
            Value::Text(text) if is_bare_word(text) => out.write_str(text),
            Value::Text(text) => write_quoted(out, text),
        }
    }
}

/// For JSON: a number keeps all of its digits, and one with no decimal form is a string, as a date is.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Null => out.serialize_none(),
            Value::Text(text) => out.serialize_str(text),
            Value::Date(date) => out.collect_str(date),
            Value::Number(number) if let Some(integer) = number.as_i64() => out.serialize_i64(integer),
            Value::Number(number) if !number.is_decimal() => out.collect_str(number),
            Value::Number(number) => {
                RawValue::from_string(number.to_string()).map_err(serde::ser::Error::custom)?.serialize(out)
            }
        }
    }
}

/// The text with its accents composed, as all stored text is.
pub fn composed(text: &str) -> Cow<'_, str> {
    match text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        true => text.into(),
        false => text.nfc().collect::<String>().into(),
    }
}

fn is_bare_word(text: &str) -> bool {
    text.starts_with(char::is_lowercase)
        && text.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_')
        && !is_reserved(text)
}

pub fn write_quoted(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(out, "\\{c}")?,
            '\n' => out.write_str("\\n")?,
            '\r' => out.write_str("\\r")?,
            '\t' => out.write_str("\\t")?,
            _ if c.is_control() => write!(out, "\\u{{{:x}}}", c as u32)?,
            _ => out.write_char(c)?,
        }
    }
    out.write_char('"')
}
