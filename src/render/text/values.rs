//! Values as the cells of a table.

use std::fmt::Write;

use crate::render::Tone;
use crate::render::escape::{is_disruptive, is_plain_ascii, push_visible};
use crate::store::Value;

pub fn write_value(value: &Value, out: &mut String) -> Tone {
    match value {
        Value::Null => {
            out.push_str("null");
            return Tone::Quiet;
        }
        Value::Number(number) => drop(write!(out, "{number}")),
        Value::Date(date) => {
            let _ = write!(out, "{date}");
            // As people write it: `2026-03-01 14:30`.
            if let Some(at) = out.find('T') {
                out.replace_range(at..=at, " ");
                out.truncate(out.strip_suffix(":00").map_or(out.len(), str::len));
            }
        }
        Value::Text(text) if !needs_quotes(text) => out.push_str(text),
        Value::Text(text) => {
            out.push('"');
            for c in text.chars() {
                if matches!(c, '"' | '\\') {
                    out.push('\\');
                }
                push_visible(out, c);
            }
            out.push('"');
        }
    }
    Tone::Plain
}

/// Whether the bare text would be invisible, or be taken for another value.
fn needs_quotes(text: &str) -> bool {
    matches!(text, "" | "null")
        || text.starts_with(|c: char| c == '"' || c.is_whitespace())
        || text.ends_with(char::is_whitespace)
        || (!is_plain_ascii(text) && text.contains(is_disruptive))
}
