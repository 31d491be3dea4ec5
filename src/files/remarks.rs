//! The notes that say what was detected in a file, each with the option that overrides it.

use super::cells::Scan;
use super::decode::{Found, line_at};
use super::input::Input;
use super::layout::Layout;
use super::options::LoadOptions;
use super::records::next_line;
use crate::diagnostic::{Diagnostic, counted};
use crate::syntax::ast::Name;

const TOTALS: [&str; 6] = ["total", "totals", "grand total", "sum", "summe", "gesamt"];

pub fn on_layout(
    path: &Name,
    text: &str,
    found: Option<Found>,
    layout: &Layout,
    options: &LoadOptions,
) -> Vec<Diagnostic> {
    let (name, delimiter) = (&path.text, layout.dialect.delimiter);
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
        None => {}
    }
    let usual = if name.to_lowercase().ends_with(".tsv") { b'\t' } else { b',' };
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
    let mut remarks = Vec::from_iter(note(name, &detected));
    let mut warn = |message: String, help: String| {
        remarks.push(Diagnostic::warning(message).at(path.span, "loaded here").help(help));
    };
    let header = excerpt(line_from(text, layout.start));
    if let Some(rival) = layout.rival {
        let (used, other) = (delimiter_name(delimiter), delimiter_name(rival));
        warn(
            format!("{name} was split at {used}, but {other} fit as well"),
            format!("say which with `({})` or `({})`", delimiter_option(delimiter), delimiter_option(rival)),
        );
    }
    if layout.unsure_titles {
        warn(
            format!(
                "{name}: line {line}, `{header}`, was taken as the header, and what is above it as a title"
            ),
            format!("confirm that with `(skip: {})`, or start from the top with `(skip: 0)`", line - 1),
        );
    }
    if layout.unsure_header {
        warn(
            format!("{name}: line {line}, `{header}`, was taken as the header, but looks like data"),
            "say which with `(header: no)` or `(header: yes)`".into(),
        );
    }
    remarks
}

pub fn on_cells(input: &Input, scan: &Scan) -> Vec<String> {
    let mut detected = vec![];
    if input.options.empty_is_null.is_none() && scan.blocks.iter().any(|block| block.quoted_empties > 0) {
        detected.push("that every cell is quoted, so \"\" is null (empty: null)".into());
    }
    let unguarded: usize = scan.blocks.iter().map(|block| block.unguarded).sum();
    if input.options.guard.is_none() && unguarded > 0 {
        detected.push(format!(
            "a formula guard on {}, which was taken off (guard: yes)",
            counted(unguarded, "cell")
        ));
    }
    detected
}

/// Warns of rows that are loaded as facts, but are probably none: a total, or the header again.
pub fn on_rows(input: &Input, scan: &Scan) -> Vec<Diagnostic> {
    let (headers, mut suspects) = (input.headers(), vec![]);
    let Some(last) = scan.rows().checked_sub(1).filter(|_| headers.len() > 1) else { return vec![] };
    let is_total =
        |cell: &str| TOTALS.iter().any(|total| total.eq_ignore_ascii_case(cell.trim_end_matches(':')));
    let label = (0..headers.len()).find_map(|column| Some((column, scan.cell(last, column)?)));
    if let Some((column, _)) = label.filter(|(_, cell)| last > 1 && is_total(cell))
        && scan.find(column, is_total).is_some_and(|(first, _)| first == last)
    {
        suspects.push((last, column, "the last row looks like a total"));
    }
    if let Some((row, _)) = scan.find(0, |cell| cell == headers[0])
        && headers
            .iter()
            .enumerate()
            .all(|(column, header)| scan.cell(row, column).unwrap_or_default() == *header)
    {
        suspects.push((row, 0, "this row repeats the header"));
    }
    let warn = |(row, column, suspicion)| {
        Diagnostic::warning(format!(
            "{}: {suspicion}, but is loaded as a fact",
            input.place(scan, row, column)
        ))
        .at(input.span, "loaded here")
        .help("if it is not data, delete it from the file, or `retract` it")
    };
    suspects.into_iter().map(warn).collect()
}

pub fn note(name: &str, detected: &[String]) -> Option<Diagnostic> {
    (!detected.is_empty()).then(|| Diagnostic::remark(format!("{name}: detected {}", detected.join("; "))))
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

pub fn line_from(text: &str, offset: usize) -> &str {
    text[offset..next_line(text, offset)].trim_end()
}

/// The start of a text from a file, safe to print.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::new();
    for (count, c) in text.chars().enumerate() {
        match c {
            _ if count == LONGEST => return shown + "…",
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}

/// `` `a`, `b` ``, cut short if there are many.
pub fn listed(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 25;
    let shown: Vec<String> =
        names.iter().take(MOST).map(|name| format!("`{}`", excerpt(name.as_ref()))).collect();
    let rest = if names.len() > MOST { format!(" and {} more", names.len() - MOST) } else { String::new() };
    shown.join(", ") + &rest
}
