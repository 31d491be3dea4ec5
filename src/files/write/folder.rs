//! Writes repaired or mended tables: as a folder of CSV files, as one such file, or as a workbook.

use std::path::Path;

use super::csv::{CsvWriter, guard_note, unwritable};
use super::options::WriteOptions;
use super::repaired::{Heading, Repaired, Row, StoredRelation};
use super::table::TableWriter;
use super::workbook::WorkbookWriter;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::files::access::Files;
use crate::store::{Map, Pool, Set, Value};
use crate::syntax::ast::Destination;

/// Most file systems allow 255.
const MAX_NAME_BYTES: usize = 200;

/// Writes each relation's kept rows, and a list of all the others. Gives the notes on it.
pub fn write_folder(
    relations: &[&StoredRelation],
    path: &Path,
    to: &Destination,
    files: &Files,
    pool: &mut Pool,
    control: &Control,
) -> Result<Vec<Diagnostic>> {
    let options = WriteOptions::new(&to.options, true)?;
    let mut tables: Vec<Repaired> =
        relations.iter().map(|relation| Repaired::new(relation, pool, control)).collect::<Result<_>>()?;
    let mut taken = Set::default();
    let mut contents = vec![];
    let mut summary = vec![];
    let mut notes = vec![];
    let mut guarded = 0;
    for (table, relation) in tables.iter_mut().zip(relations) {
        let name = file_name(relation.name, &mut taken);
        let (bytes, cells) = table.kept_as_csv(&options, pool, control)?;
        guarded += cells;
        summary.push(format!("{name} ({})", counted(table.counts().0, "row")));
        if name.strip_suffix(".csv") != Some(relation.name) {
            notes.push(Diagnostic::remark(format!(
                "`{}` is in {name}, as not every system can give a file its name",
                relation.name
            )));
        }
        if table.respelled {
            notes.push(respelled_note(&name));
        }
        notes.extend(table.losses());
        contents.push((path.join(name), bytes));
    }
    let name = file_name(if taken.contains("removed") { "removed-rows" } else { "removed" }, &mut taken);
    let mut bytes = vec![];
    let mut writer = CsvWriter::new(&mut bytes, options.delimiter.unwrap_or(b','), options.guard);
    write_removed(&tables, &mut writer, pool, control)?;
    guarded += writer.guarded();
    summary.push(format!(
        "{name} ({})",
        counted(tables.iter().map(|table| table.counts().1).sum::<usize>(), "row")
    ));
    contents.push((path.join(name), bytes));
    files.write(&contents, &to.path)?;
    notes.insert(0, Diagnostic::remark(format!("wrote to {}: {}", to.path.text, summary.join(", "))));
    notes.extend(guard_note(guarded));
    Ok(notes)
}

fn respelled_note(name: &str) -> Diagnostic {
    Diagnostic::remark(format!(
        "{name} has its numbers and dates in the plain form, as their spellings would not read back together"
    ))
}

/// The same as `write_folder`, with a sheet for each file.
pub fn write_workbook(
    relations: &[&StoredRelation],
    path: &Path,
    to: &Destination,
    files: &Files,
    pool: &mut Pool,
    control: &Control,
) -> Result<Vec<Diagnostic>> {
    WriteOptions::new(&to.options, false)?;
    let mut book = WorkbookWriter::new()?;
    let tables: Vec<Repaired> =
        relations.iter().map(|relation| Repaired::new(relation, pool, control)).collect::<Result<_>>()?;

    let mut counts = vec![];
    for table in &tables {
        table.write_kept(book.sheet(table.relation.name), pool, control)?;
        counts.push(table.counts().0);
    }
    write_removed(&tables, book.sheet("removed"), pool, control)?;
    counts.push(tables.iter().map(|table| table.counts().1).sum());

    let sheets = book.names();
    book.save(path, &to.path, files)?;

    let summary =
        sheets.iter().zip(counts).map(|(sheet, rows)| format!("{sheet} ({})", counted(rows, "row")));
    let summary = format!("wrote to {}: {}", to.path.text, summary.collect::<Vec<_>>().join(", "));
    let mut notes = vec![Diagnostic::remark(summary)];
    for (table, sheet) in tables.iter().zip(&sheets) {
        let relation = table.relation.name;
        if sheet != relation {
            let note =
                format!("`{relation}` is in the sheet `{sheet}`, as this workbook cannot give one its name");
            notes.push(
                Diagnostic::remark(note).help(format!("load it with `(sheet: {})`", Value::text(sheet))),
            );
        }
        notes.extend(table.losses());
    }
    Ok(notes)
}

/// Writes one relation as a .csv, .tsv or .xlsx file. The first note says so.
pub fn write_one(
    relation: &StoredRelation,
    path: &Path,
    to: &Destination,
    files: &Files,
    pool: &mut Pool,
    control: &Control,
) -> Result<Vec<Diagnostic>> {
    let is = |extension: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
    let mut options = WriteOptions::new(&to.options, !is("xlsx"))?;
    let mut table = Repaired::new(relation, pool, control)?;
    let mut notes =
        vec![Diagnostic::remark(format!("wrote {} to {}", counted(table.counts().0, "row"), to.path.text))];
    notes.extend(table.losses());
    if is("xlsx") {
        let mut book = WorkbookWriter::new()?;
        table.write_kept(book.sheet(relation.name), pool, control)?;
        return book.save(path, &to.path, files).map(|()| notes);
    }
    let has_tabs = relation
        .inputs
        .first()
        .is_some_and(|input| input.delimiter() == Some(b'\t') && input.name.to_lowercase().contains(".tsv"));
    options.delimiter = options.delimiter.or(is("tsv").then_some(b'\t')).or(has_tabs.then_some(b','));
    let (bytes, guarded) = table.kept_as_csv(&options, pool, control)?;
    files.write(&[(path.into(), bytes)], &to.path)?;
    notes.extend(
        table.respelled.then(|| respelled_note(&to.path.text)).into_iter().chain(guard_note(guarded)),
    );
    Ok(notes)
}

/// A name that stays inside the folder, and is a file of its own also where case is ignored.
fn file_name(relation: &str, taken: &mut Set<String>) -> String {
    let is_safe = |c: char| !c.is_control() && !r#"/\:*?"<>|"#.contains(c);
    let mut stem: String = relation.chars().map(|c| if is_safe(c) { c } else { '_' }).collect();
    stem.truncate(stem.floor_char_boundary(MAX_NAME_BYTES));
    let device = stem.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    let is_device = cfg!(windows) && ["con", "prn", "aux", "nul", "com", "lpt"].contains(&device.as_str());
    if stem.is_empty() || stem.starts_with('.') || is_device {
        stem = format!("_{}", stem.trim_start_matches('.'));
    }
    let candidates = (1..).map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}-{copy}") });
    let free = { candidates }.find(|name| taken.insert(name.to_uppercase().to_lowercase()));
    free.expect("the numbers do not run out") + ".csv"
}

/// Lists each removed row: where it came from, why it goes, and its cells under their own headers.
fn write_removed(
    tables: &[Repaired],
    writer: &mut dyn TableWriter,
    pool: &Pool,
    control: &Control,
) -> Result<()> {
    let tables: Vec<&Repaired> = tables.iter().filter(|table| table.counts().1 > 0).collect();
    let mut headers: Vec<&str> = vec![];
    let mut layouts: Vec<Map<usize, &Heading>> = vec![];
    for table in &tables {
        let mut layout = Map::default();
        for heading in &table.headings {
            let free = (0..headers.len())
                .find(|place| headers[*place] == heading.header && !layout.contains_key(place));
            layout.insert(free.unwrap_or(headers.len()), heading);
            headers.extend(free.is_none().then_some(heading.header.as_str()));
        }
        layouts.push(layout);
    }

    ["relation", "file", "line", "reason"].iter().chain(&headers).for_each(|header| writer.label(header));
    writer.end_row().map_err(unwritable)?;
    for (table, layout) in tables.iter().zip(layouts) {
        let inputs = table.relation.inputs.iter().zip(&table.scans);
        let lines: Vec<Vec<usize>> =
            inputs.map(|(input, scan)| input.row_numbers(scan, control)).collect::<Result<_>>()?;
        for (row, reason) in table.rows().filter_map(|row| Some((row, table.reason(row)?))) {
            control.check()?;
            let (file, line) = match row {
                Row::Loaded { input, row, .. } => {
                    (&*table.relation.inputs[input].name, lines[input][row].to_string())
                }
                Row::Inline(row) => {
                    let place =
                        table.relation.inline_places.get(&row).and_then(|place| place.rsplit_once(':'));
                    place.map_or(("", String::new()), |(file, line)| (file, line.into()))
                }
            };
            [table.relation.name, file, &line, reason].iter().for_each(|cell| writer.label(cell));
            for place in 0..headers.len() {
                match layout.get(&place) {
                    Some(heading) => table.write_cell(row, heading, writer, pool),
                    None => writer.null(),
                }
            }
            writer.end_row().map_err(unwritable)?;
        }
    }
    Ok(())
}
