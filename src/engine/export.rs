//! `to "PATH"`: picks the format from the path, and hands the finished bytes to `files`.

use std::path::Path;

use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::files::{
    Files, StoredRelation, WriteOptions, guard_note, unwritable, write_database, write_folder,
};
use crate::outcome::Outcome;
use crate::render::{self, Look};
use crate::store::Pool;
use crate::syntax::ast::Destination;

/// Whether the path names a folder or a SQLite database, which only `repair` can fill.
pub fn wants_tables(to: &Destination) -> bool {
    is_folder(to) || matches!(extension(to).as_str(), "sqlite" | "sqlite3" | "db")
}

fn is_folder(to: &Destination) -> bool {
    to.path.text.ends_with(std::path::is_separator)
}

fn extension(to: &Destination) -> String {
    Path::new(&to.path.text).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn write_outcome(
    outcome: &Outcome,
    to: &Destination,
    folder: &Path,
    files: &mut Files,
) -> Result<Vec<Diagnostic>> {
    let (path, extension) = (folder.join(&to.path.text), extension(to));
    if wants_tables(to) {
        let error =
            Diagnostic::error("only `repair` writes a folder or a database").at(to.path.span, "written here");
        return Err(error.help("name a .csv, .tsv, .json, .rules or .txt file").into());
    }
    let options = WriteOptions::new(&to.options, matches!(extension.as_str(), "csv" | "tsv"))?;
    let (mut bytes, mut guarded) = (vec![], 0);
    match extension.as_str() {
        "csv" | "tsv" => {
            let delimiter = options.delimiter.unwrap_or(if extension == "tsv" { b'\t' } else { b',' });
            render::csv(outcome, delimiter, options.guard, &mut bytes).map(|cells| guarded = cells)
        }
        "json" | "jsonl" => render::json(outcome, None, &mut bytes),
        "rules" if let Some(name) = render::unspellable_relation(outcome) => {
            let error =
                Diagnostic::error(format!("no script can state a fact of `{name}`, as that is not a word"));
            return Err(error
                .at(to.path.span, "written here")
                .help("rename the relation, or write a .csv file or a folder")
                .into());
        }
        "rules" => {
            render::rules(outcome, &path.file_stem().unwrap_or_default().to_string_lossy(), &mut bytes)
        }
        "txt" => render::text(outcome, &Look { color: false, terminal: None }, &mut bytes),
        _ => {
            bytes = render::picture(outcome, &extension).ok_or_else(|| no_format(outcome, to))??.into_bytes();
            Ok(())
        }
    }
    .map_err(unwritable)?;
    files.write(&[(path, bytes)], &to.path)?;
    let rows = match outcome {
        Outcome::Rows { rows, .. } => {
            format!("{} to ", counted(rows.cells.len() / rows.columns.len(), "row"))
        }
        _ => String::new(),
    };
    Ok([Diagnostic::remark(format!("wrote {rows}{}", to.path.text))]
        .into_iter()
        .chain(guard_note(guarded))
        .collect())
}

fn no_format(outcome: &Outcome, to: &Destination) -> Diagnostic {
    let more = match outcome {
        Outcome::Graph(_) => ", or for a picture in .svg, .dot, .tex or .html",
        Outcome::Compare { .. } => ", or for a page in .html",
        Outcome::Repair { .. } => ", or for the repaired tables in / or .sqlite",
        _ => "",
    };
    let message = match extension(to).as_str() {
        "" => "this path has no extension to pick the format".into(),
        extension => format!("this result cannot be written as .{extension}"),
    };
    Diagnostic::error(message)
        .at(to.path.span, "written here")
        .help(format!("end the path in .csv, .tsv, .json, .rules or .txt{more}"))
}

/// Writes what a repair keeps of each relation, and for a folder also what it removes.
pub fn write_tables(
    relations: &[StoredRelation],
    to: &Destination,
    folder: &Path,
    files: &mut Files,
    pool: &mut Pool,
    control: &Control,
) -> Result<Vec<Diagnostic>> {
    let (relations, bare): (Vec<_>, Vec<_>) =
        relations.iter().partition(|relation| !relation.columns.is_empty());
    let path = folder.join(&to.path.text);
    let mut notes = match is_folder(to) {
        true => write_folder(&relations, &path, to, files, pool, control)?,
        false => {
            WriteOptions::new(&to.options, false)?;
            write_database(&relations, &path, &to.path, files, pool, control)?;
            let table = |relation: &&StoredRelation| {
                format!("{} ({})", relation.name, counted(relation.len - relation.removed.len(), "row"))
            };
            let tables: Vec<String> = relations.iter().map(table).collect();
            vec![Diagnostic::remark(format!("wrote to {}: {}", to.path.text, tables.join(", ")))]
        }
    };
    notes.extend(
        bare.iter()
            .map(|bare| Diagnostic::remark(format!("`{}` has no columns, and so no table", bare.name))),
    );
    Ok(notes)
}
