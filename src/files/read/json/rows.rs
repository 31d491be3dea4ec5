//! Makes a table of JSON objects. Each key is a column.

use serde_json::value::RawValue;

use super::syntax::{Members, Text};
use crate::diagnostic::{Diagnostic, Result, excerpt};
use crate::files::read::builder::ScanBuilder;
use crate::files::read::content::{Held, Request, Shape, check_width};
use crate::files::read::decode::line_at;
use crate::store::{Date, Map, Number};

pub const SHAPE: &str =
    r#"a table is an array of objects, `[{"name": "ada"}, …]`, or has one object on each line"#;

/// The objects are slices of `text`, in its order.
pub fn table_of(request: &Request, text: &str, objects: &[&RawValue]) -> Result<Held> {
    let &Request { name, options, control, .. } = request;
    let shape = Shape { has_optional_columns: true, ..Shape::default() };
    let mut table = Held { in_lines: true, shape, ..Held::default() };
    let mut columns: Map<String, usize> = Map::default();
    let mut builder = ScanBuilder::new(0, options);

    let mut line = 1;
    let mut counted_to = 0;
    for object in objects.iter().map(|object| object.get()) {
        let offset = object.as_ptr().addr() - text.as_ptr().addr();
        line += line_at(&text.as_bytes()[counted_to..], offset - counted_to) - 1;
        counted_to = offset;

        let fault = |problem: String| Diagnostic::error(format!("{name}, line {line}: {problem}"));
        if !object.starts_with('{') {
            return Err(fault(format!("`{}` is not an object", excerpt(object))).help(SHAPE).into());
        }

        let Members(members) = serde_json::from_str(object).map_err(|error| invalid(name, line, &error))?;
        for (Text(key), value) in members {
            if !columns.contains_key(&*key) {
                columns.insert(key.to_string(), table.headers.len());
                table.headers.push(key.to_string());
                check_width(name, table.headers.len())?;
                builder.widen(table.headers.len(), control)?;
            }

            let column = columns[&*key];
            if builder.has(column) {
                return Err(fault(format!("this object has the key `{}` twice", excerpt(&key))).into());
            }
            add(&mut builder, column, value.get()).map_err(|error| invalid(name, line, &error))?;
        }

        table.row_numbers.push(line);
        builder.end_row(control)?;
    }

    table.scan = builder.finish().into();
    Ok(table)
}

fn add(builder: &mut ScanBuilder, column: usize, value: &str) -> serde_json::Result<()> {
    match value.as_bytes()[0] {
        b'n' => builder.null(column),
        b't' | b'f' => builder.text(column, value),
        b'[' => builder.nested(column, value, "a list"),
        b'{' => builder.nested(column, value, "an object"),
        // JSON has no other way to write a date.
        b'"' => match serde_json::from_str(value)? {
            Text(text) if Date::parse(&text).is_some() => builder.untyped(column, &text),
            Text(text) => builder.text(column, &text),
        },
        _ => match Number::parse(value) {
            Some(number) => builder.number(column, &number.to_string()),
            None => builder.flawed(
                column,
                value,
                "has more digits than a number may",
                "if it is a code, put it in quotes",
            ),
        },
    }
    Ok(())
}

pub fn invalid(name: &str, line: usize, error: &serde_json::Error) -> Diagnostic {
    let reason = error.to_string();
    let reason = if error.is_eof() {
        "it ends too early"
    } else {
        reason.split(" at line ").next().unwrap_or_default()
    };
    Diagnostic::error(format!("{name}, line {line}: this is not valid JSON: {reason}")).help(SHAPE)
}
