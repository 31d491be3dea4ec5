//! JSON: an array of objects, or one object after another. Each key is a column.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::builder::ScanBuilder;
use super::content::{Held, Opened, Origin, Request, check_width};
use super::decode::{decode, line_at};
use crate::diagnostic::{Diagnostic, Failure, Result, excerpt};
use crate::store::{Date, Map, Number};

const SHAPE: &str =
    r#"a table is an array of objects, `[{"name": "ada"}, …]`, or has one object on each line"#;

/// A CSV header may start with a bracket, so the name must say so too, or a quoted key follow.
pub fn recognises(start: &[u8], name: &str) -> bool {
    let name = name.to_lowercase();
    let is_named =
        [".json", ".jsonl", ".ndjson"].iter().any(|end| name.trim_end_matches(".gz").ends_with(end));
    let signs: Vec<u8> = start.iter().copied().filter(|byte| byte.is_ascii_graphic()).take(3).collect();
    match signs[..] {
        [b'[', b'{', b'"'] | [b'{', b'"', _] | [b'[', b']'] => true,
        [] | [b'[' | b'{', ..] => is_named,
        _ => false,
    }
}

#[derive(serde::Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// The members of an object in their order, repeated keys included.
struct Members<'a>(Vec<(Text<'a>, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(input: D) -> std::result::Result<Self, D::Error> {
        input.deserialize_map(Members(vec![]))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = object.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    let &Request { name, options, control, .. } = request;
    let text = decode(origin.into_bytes(), name, Some(encoding_rs::UTF_8), &control.signal)?.text;
    let objects: serde_json::Result<Vec<&RawValue>> = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(&text),
        false => serde_json::Deserializer::from_str(&text).into_iter().collect(),
    };
    let mut table = Held { in_lines: true, ..Held::default() };
    let mut columns: Map<String, usize> = Map::default();
    let mut builder = ScanBuilder::new(0, options);
    let mut line = 1;
    let mut counted_to = 0;
    for object in objects.map_err(|error| invalid(name, error.line(), &error))? {
        let offset = object.get().as_ptr().addr() - text.as_ptr().addr();
        line += line_at(&text.as_bytes()[counted_to..], offset - counted_to) - 1;
        counted_to = offset;
        if !object.get().starts_with('{') {
            return Err(Diagnostic::error(format!(
                "{name}, line {line}: `{}` is not an object",
                excerpt(object.get())
            ))
            .help(SHAPE)
            .into());
        }
        for (Text(key), value) in
            serde_json::from_str::<Members>(object.get()).map_err(|error| invalid(name, line, &error))?.0
        {
            if !columns.contains_key(&*key) {
                columns.insert(key.to_string(), table.headers.len());
                table.headers.push(key.to_string());
                check_width(name, table.headers.len())?;
                builder.widen(table.headers.len(), control)?;
            }
            let column = columns[&*key];
            if builder.has(column) {
                return Err(Diagnostic::error(format!(
                    "{name}, line {line}: this object has the key `{}` twice",
                    excerpt(&key)
                ))
                .into());
            }
            add(&mut builder, column, value.get()).map_err(|error| invalid(name, line, &error))?;
        }
        table.row_numbers.push(line);
        builder.end_row(control)?;
    }
    table.scan = builder.finish().into();
    Ok(Opened { content: Box::new(table), part: None, remarks: vec![] })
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

fn invalid(name: &str, line: usize, error: &serde_json::Error) -> Failure {
    let reason = error.to_string();
    let reason = if error.is_eof() {
        "it ends too early"
    } else {
        reason.split(" at line ").next().unwrap_or_default()
    };
    Diagnostic::error(format!("{name}, line {line}: this is not valid JSON: {reason}")).help(SHAPE).into()
}
