//! Finds a table inside an object, where services put it: `{"count": 2, "data": [{…}, {…}]}`.

use serde_json::value::RawValue;

use super::syntax::{Members, Text};

/// How many objects deep an array is looked for.
const MOST_LEVELS: usize = 6;
/// An empty array is taken for a table with no rows only under one of these keys.
const USUAL_KEYS: [&str; 7] = ["data", "items", "records", "results", "rows", "value", "hits"];

/// An array that starts with an object, or is empty.
pub struct Array<'a> {
    /// The keys that lead to it, joined by periods.
    pub path: String,
    pub text: &'a str,
    pub is_empty: bool,
}

impl Array<'_> {
    fn key(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or_default()
    }
}

pub fn arrays_in(object: &RawValue) -> Vec<Array<'_>> {
    let mut arrays = vec![];
    gather(object, "", MOST_LEVELS, &mut arrays);
    arrays
}

fn gather<'a>(object: &'a RawValue, prefix: &str, levels: usize, arrays: &mut Vec<Array<'a>>) {
    let Ok(Members(members)) = serde_json::from_str(object.get()) else { return };

    for (Text(key), value) in members {
        let text = value.get();
        let first_item = text.strip_prefix('[').and_then(|items| items.trim_start().chars().next());
        if let Some(first @ ('{' | ']')) = first_item {
            arrays.push(Array { path: format!("{prefix}{key}"), text, is_empty: first == ']' });
        } else if text.starts_with('{') && levels > 1 {
            gather(value, &format!("{prefix}{key}."), levels - 1, arrays);
        }
    }
}

/// The array with this path, or else the only one with this key.
pub fn named<'a, 'b>(arrays: &'b [Array<'a>], name: &str) -> Option<&'b Array<'a>> {
    let by_key = || only(arrays.iter().filter(|array| array.key().eq_ignore_ascii_case(name)));
    arrays.iter().find(|array| array.path == name).or_else(by_key)
}

/// The array that is named like the relation, or else the only one that could be a table.
pub fn likely<'a, 'b>(arrays: &'b [Array<'a>], relation: &str) -> Option<&'b Array<'a>> {
    let has_rows = arrays.iter().any(|array| !array.is_empty);
    let could_be =
        |array: &&Array| if has_rows { !array.is_empty } else { USUAL_KEYS.contains(&array.key()) };
    named(arrays, relation).or_else(|| only(arrays.iter().filter(could_be)))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
