//! The answers to queries, and the list of relations.

use std::fmt::Write;
use std::io::Result;

use super::page::Page;
use super::table::{Align, Table};
use crate::diagnostic::counted;
use crate::outcome::{RelationSummary, Rows};
use crate::render::escape::{is_disruptive, is_plain_ascii, push_visible, visible};
use crate::render::{Tone, words};
use crate::store::{Type, Value};
use crate::syntax::ast::{Family, Mode, Truth};

pub fn closed(page: &mut Page, prefer: Family, mode: Mode, answer: Truth) -> Result<()> {
    let repair = words::repair(prefer);
    let meaning = match (mode, answer) {
        (Mode::Raw, _) => "in the database as stored".to_string(),
        (_, Truth::Undetermined) => format!("holds in some {repair}s and fails in others"),
        (Mode::Ask | Mode::Certain, Truth::True) => format!("holds in every {repair}"),
        (Mode::Ask | Mode::Possible, Truth::False) => format!("holds in no {repair}"),
        (Mode::Certain, Truth::False) => format!("fails in some {repair}"),
        (Mode::Possible, Truth::True) => format!("holds in some {repair}"),
    };
    let tone = match answer {
        Truth::True => Tone::Good,
        Truth::False => Tone::Bad,
        Truth::Undetermined => Tone::Open,
    };
    page.led(0, (tone, &format!("{}  ", answer.name())), format_args!("({meaning})"))
}

pub fn rows(page: &mut Page, prefer: Family, mode: Mode, rows: &Rows) -> Result<()> {
    let arity = rows.columns.len();
    let len = rows.cells.len() / arity;
    let repair = words::repair(prefer);
    if len == 0 {
        return match mode {
            Mode::Raw => page.say(0, "No rows in the database as stored."),
            Mode::Certain => page.say(0, format_args!("No row holds in every {repair}.")),
            Mode::Ask | Mode::Possible => page.say(0, format_args!("No row holds in any {repair}.")),
        };
    }
    let align = |kind: &Option<Type>| if *kind == Some(Type::Number) { Align::Number } else { Align::Left };
    let mut columns: Vec<_> =
        rows.columns.iter().map(String::as_str).zip(rows.types.iter().map(align)).collect();
    columns.extend(rows.certain.as_ref().map(|_| ("status", Align::Left)));
    let cell = |row: usize, column: usize, out: &mut String| match &rows.certain {
        Some(certain) if column == arity => {
            out.push_str(words::status(certain[row]));
            if certain[row] { Tone::Good } else { Tone::Open }
        }
        _ => value(&rows.cells[row * arity + column], out),
    };
    Table { columns, len, cell: &cell }.write(page)?;
    let total = counted(len, "row");
    match (&rows.certain, mode) {
        (Some(certain), _) => {
            let sure = certain.iter().filter(|&&certain| certain).count();
            page.say(
                0,
                format_args!(
                    "{total}: {sure} certain, {} merely possible  (prefer {})",
                    len - sure,
                    prefer.name()
                ),
            )
        }
        (None, Mode::Raw) => page.say(0, format_args!("{total}  (in the database as stored)")),
        (None, Mode::Certain) => page.say(0, format_args!("{total}  (in every {repair})")),
        (None, _) => page.say(0, format_args!("{total}  (each in some {repair})")),
    }
}

fn value(value: &Value, out: &mut String) -> Tone {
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

pub fn relations(page: &mut Page, relations: &[RelationSummary]) -> Result<()> {
    if relations.is_empty() {
        return page.say(0, "No relations yet. State a fact, such as `emp(john, 40000).`, or `load` a file.");
    }
    let cell = |row: usize, column: usize, out: &mut String| {
        let relation = &relations[row];
        *out += &match (column, relation.in_conflict) {
            (0, _) => visible(&relation.name).into_owned(),
            (1, _) => visible(&words::signature(relation)).into_owned(),
            (2, _) => relation.stored.to_string(),
            (3, _) => relation.rules.to_string(),
            _ if relation.fixed => "fixed".into(),
            (_, Some(count)) => count.to_string(),
            (_, None) => "?".into(),
        };
        Tone::Plain
    };
    let columns = vec![
        ("relation", Align::Left),
        ("columns", Align::Wrapped),
        ("facts", Align::Number),
        ("rules", Align::Number),
        ("in conflict", Align::Number),
    ];
    Table { columns, len: relations.len(), cell: &cell }.write(page)
}
