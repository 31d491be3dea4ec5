//! JSON: an array of objects, one object after another, or an object that holds such an array.

mod rows;
mod syntax;
mod wrapper;

use std::sync::Arc;

use serde_json::value::RawValue;

use super::content::{Held, Opened, Origin, Request, detection_note};
use super::decode::decode;
use crate::diagnostic::{Diagnostic, Failure, Result, listed, nearest};
use crate::syntax::ast::Name;
use rows::{SHAPE, invalid, table_of};
use wrapper::{Array, arrays_in};

const LINE_EXTENSIONS: [&str; 2] = [".jsonl", ".ndjson"];
const COMMENT_MARKS: [&str; 3] = ["//", "/*", "#"];

/// A CSV header may start with a bracket, so the name must say so too, or a quoted key follow.
pub fn recognises(start: &[u8], name: &str) -> bool {
    let is_named = has_extension(name, &[".json"]) || has_extension(name, &LINE_EXTENSIONS);
    let signs: Vec<u8> = start.iter().copied().filter(|byte| byte.is_ascii_graphic()).take(3).collect();

    match signs[..] {
        [b'[', b'{', b'"'] | [b'{', b'"', _] | [b'[', b']'] => true,
        [] | [b'[' | b'{', ..] => is_named,
        // After a comment, or whatever else stands before it, it is broken JSON and no CSV.
        _ => is_named && start.split(|&byte| byte == b'\n').take(100).any(opens_json),
    }
}

fn opens_json(line: &[u8]) -> bool {
    let line = line.trim_ascii();
    matches!(line, b"[" | b"{")
        || line.windows(2).any(|pair| pair == b"{\"") && !line.windows(3).any(|three| three == b"{\"\"")
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let name = name.to_lowercase();
    extensions.iter().any(|end| name.trim_end_matches(".gz").ends_with(end))
}

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    let &Request { name, options, control, .. } = request;
    let text = decode(origin.into_bytes(), name, Some(encoding_rs::UTF_8), &control.signal)?.text;
    let text = syntax::without_bare_floats(text);
    let values = syntax::values(&text).map_err(|error| broken(name, &text, &error))?;

    if let Some(wanted) = &options.table {
        return open_named(request, &text, &values, wanted);
    }

    let mut table = table_of(request, &text, &values)?;
    if syntax::is_array(&text) || table.scan.flaws.is_empty() {
        return Ok(opened(table));
    }

    let arrays = arrays_in(values[0]);
    let is_one_object = values.len() == 1 && !has_extension(name, &LINE_EXTENSIONS);
    if is_one_object
        && let Some(array) = wrapper::likely(&arrays, &request.load.relation.text)
        && let Ok(mut inner) = items(name, array).and_then(|rows| table_of(request, &text, &rows))
    {
        inner.shape.wrapper = Some(Arc::new(table));
        let detected = format!("the table inside an object (table: {:?})", array.path);
        return Ok(Opened { remarks: Vec::from_iter(detection_note(name, &[detected])), ..opened(inner) });
    }

    control.check()?;
    advise(&mut table, &arrays, is_one_object);
    Ok(opened(table))
}

/// The rows of the array that the option `table` names, in each object of the file.
fn open_named(request: &Request, text: &str, objects: &[&RawValue], wanted: &Name) -> Result<Opened> {
    let mut rows = vec![];
    let mut path = None;
    for object in objects {
        request.control.check()?;
        let arrays = arrays_in(object);
        let array =
            wrapper::named(&arrays, &wanted.text).ok_or_else(|| no_table(request, &arrays, wanted))?;

        rows.extend(items(request.name, array)?);
        path.get_or_insert_with(|| array.path.clone());
    }
    Ok(Opened { part: path, ..opened(table_of(request, text, &rows)?) })
}

fn opened(table: Held) -> Opened {
    Opened { content: Box::new(table), part: None, remarks: vec![] }
}

fn items<'a>(name: &str, array: &Array<'a>) -> Result<Vec<&'a RawValue>> {
    syntax::values(array.text).map_err(|error| invalid(name, 1, &error).into())
}

/// Where the file's own objects are no rows, leaving out their nested columns would not help. This says what does.
fn advise(table: &mut Held, arrays: &[Array], is_one_object: bool) {
    let paths: Vec<&str> = arrays.iter().filter(|array| !array.is_empty).map(|array| &*array.path).collect();
    let is_all_nested = table.scan.flaws.len() == table.headers.len();

    for flaw in &mut Arc::make_mut(&mut table.scan).flaws {
        if let [first, others @ ..] = &paths[..] {
            let choice =
                if others.is_empty() { String::new() } else { format!(", or another of {}", listed(&paths)) };
            flaw.fix = format!(
                "to load an array of objects inside it, add `(table: {first:?})`{choice}; else {}",
                flaw.fix
            );
        } else if is_one_object && is_all_nested {
            flaw.fix = format!("{SHAPE}; pandas writes that with `to_json(orient=\"records\")`");
        }
    }
}

fn no_table(request: &Request, arrays: &[Array], wanted: &Name) -> Failure {
    let error =
        Diagnostic::error(format!("{} has no array of objects named `{}`", request.name, wanted.text))
            .at(wanted.span, "no such table");

    let paths: Vec<&str> = arrays.iter().map(|array| &*array.path).collect();
    let Some(meant) = nearest(&wanted.text, paths.iter().copied()).or(paths.first().copied()) else {
        return error.help("leave the option out").into();
    };
    error
        .note(format!("its arrays are {}", listed(&paths)))
        .help(format!("name one, as in `(table: {meant:?})`"))
        .into()
}

fn broken(name: &str, text: &str, error: &serde_json::Error) -> Diagnostic {
    let report = invalid(name, error.line(), error);
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();

    if COMMENT_MARKS.iter().any(|mark| rest.starts_with(mark)) {
        report.help("JSON has no comments, so delete this one")
    } else if rest.starts_with('\'') {
        report.help("JSON has double quotes; in Python, write it with `json.dump` and not with `print`")
    } else {
        report
    }
}
