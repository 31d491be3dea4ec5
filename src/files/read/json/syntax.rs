//! Splits JSON into rows and members. Values stay slices of the text, so numbers keep all their digits.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

#[derive(serde::Deserialize)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// The members of an object in their order, repeated keys included.
pub struct Members<'a>(pub Vec<(Text<'a>, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(Members(vec![]))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(member) = object.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

pub fn is_array(text: &str) -> bool {
    text.trim_start().starts_with('[')
}

/// The items of an array, or else the values that follow one another in the text.
pub fn values(text: &str) -> serde_json::Result<Vec<&RawValue>> {
    match is_array(text) {
        true => serde_json::from_str(text),
        false => serde_json::Deserializer::from_str(text).into_iter().collect(),
    }
}

/// Python and JavaScript write the floats that JSON lacks as bare words. This makes null of `NaN` and
/// text of an infinity, as they are in a CSV file, and keeps every line where it is.
pub fn without_bare_floats(text: String) -> String {
    const WORDS: [(&str, &str); 3] =
        [("NaN", "null"), ("Infinity", "\"Infinity\""), ("-Infinity", "\"-Infinity\"")];
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text;
    }

    let mut plain = String::with_capacity(text.len());
    let mut copied_to = 0;
    let mut in_string = false;
    let mut is_escaped = false;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = true,
            b'"' => in_string = !in_string,
            b'N' | b'I' | b'-' if !in_string && at >= copied_to => {
                if let Some((word, standard)) = WORDS.iter().find(|(word, _)| text[at..].starts_with(word)) {
                    plain.extend([&text[copied_to..at], standard]);
                    copied_to = at + word.len();
                }
            }
            _ => {}
        }
    }
    plain + &text[copied_to..]
}
