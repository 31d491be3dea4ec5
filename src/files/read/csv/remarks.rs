//! The notes that say what was detected in a file, each with the option that overrides it.

use super::layout::Layout;
use super::records::{comment_mark, line_from};
use crate::diagnostic::{Diagnostic, counted, excerpt};
use crate::files::read::content::{Request, detection_note};
use crate::files::read::decode::{Found, line_at};

/// `unit` is what the file's own program calls a line.
pub fn on_layout(
    request: &Request,
    text: &str,
    found: Option<Found>,
    layout: &Layout,
    unit: &str,
) -> Vec<Diagnostic> {
    let &Request { name, options, load, .. } = request;
    let delimiter = layout.dialect.delimiter;
    let line = line_at(text.as_bytes(), layout.start);
    let mut detected = vec![];
    match found {
        Some(Found::Marked(encoding)) => detected.push(format!("{encoding} with a byte-order mark")),
        Some(Found::Guessed(encoding)) => {
            let word =
                text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).find(|word| !word.is_ascii());
            let example = word.map(|word| format!(", as in `{}`", excerpt(word))).unwrap_or_default();
            detected.push(format!("the encoding {encoding}{example} (encoding: \"{encoding}\")"));
        }
        Some(Found::Overruled(_) | Found::LikelyUtf8) | None => {}
    }
    let usual = if name.to_lowercase().trim_end_matches(".gz").ends_with(".tsv") { b'\t' } else { b',' };
    if options.delimiter.is_none() && delimiter != usual && layout.headers.len() > 1 {
        detected.push(format!(
            "{} between cells ({})",
            delimiter_name(delimiter),
            delimiter_option(delimiter)
        ));
    }
    if layout.titles > 0 {
        detected.push(format!(
            "{} above the header (skip: {})",
            counted(layout.titles, "title row"),
            line - 1
        ));
    }
    let mut remarks = Vec::from_iter(detection_note(name, &detected));
    let mut warn = |message: String, help: String| {
        remarks.push(Diagnostic::warning(message).at(load.path.span, "loaded here").help(help));
    };
    let header = excerpt(line_from(text, layout.start));
    match found {
        Some(Found::Overruled(encoding)) => warn(
            format!("`encoding` has no effect, as {name} starts with the byte-order mark of {encoding}"),
            "leave the option out".into(),
        ),
        Some(Found::LikelyUtf8) => warn(
            format!(
                "{name} was read in the given encoding, but is valid UTF-8, so its accents are probably garbled"
            ),
            "leave the option `encoding` out".into(),
        ),
        _ => {}
    }
    if layout.comment_header {
        let mark = comment_mark(&header).unwrap_or_default();
        warn(
            format!("{name}: {unit} {line}, `{header}`, was taken as the header, but looks like a comment"),
            format!("say which with `(comment: \"{mark}\")` or `(header: yes)`"),
        );
    }
    if layout.second_header {
        warn(
            format!(
                "{name}: the row below {unit} {line}, `{header}`, is loaded as a fact, but looks like a second header row"
            ),
            format!(
                "take it as the header with `(skip: {line})`, declare the columns and add `(header: no, skip: {})`, or confirm with `(header: yes)`",
                line + 1
            ),
        );
    }
    if let Some(rival) = layout.rival.filter(|_| layout.headers.len() == 1) {
        warn(
            format!(
                "{name} has no {}, so it is one column, though {} would split it",
                delimiter_name(delimiter),
                delimiter_name(rival)
            ),
            format!("add `({})`, or leave the option out", delimiter_option(rival)),
        );
    } else if let Some(rival) = layout.rival {
        let used = delimiter_name(delimiter);
        let other = delimiter_name(rival);
        warn(
            format!("{name} was split at {used}, but {other} fit as well"),
            format!("say which with `({})` or `({})`", delimiter_option(delimiter), delimiter_option(rival)),
        );
    }
    if layout.unsure_titles {
        warn(
            format!(
                "{name}: {unit} {line}, `{header}`, was taken as the header, and what is above it as a title"
            ),
            format!("confirm that with `(skip: {})`, or start from the top with `(skip: 0)`", line - 1),
        );
    }
    if layout.unsure_header {
        warn(
            format!("{name}: {unit} {line}, `{header}`, was taken as the header, but looks like data"),
            "say which with `(header: no)` or `(header: yes)`".into(),
        );
    }
    remarks
}

fn delimiter_name(delimiter: u8) -> String {
    match delimiter {
        b',' => "commas".into(),
        b';' => "semicolons".into(),
        b'\t' => "tabs".into(),
        b'|' => "bars".into(),
        other => format!("`{}`", other.escape_ascii()),
    }
}

fn delimiter_option(delimiter: u8) -> String {
    format!("delimiter: \"{}\"", delimiter.escape_ascii())
}
