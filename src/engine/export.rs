//! `to "PATH"`: picks the format from the path, and hands the finished bytes to `files`.

use std::path::Path;

use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, counted};
pub use crate::files::StoredRelation;
use crate::files::{Cleaned, Database, Files, WriteOptions, listed, unwritable, write_removed};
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

fn guard_note(cells: usize) -> Option<Diagnostic> {
    let what = format!("put a ' before {} that a spreadsheet would run as a formula", counted(cells, "cell"));
    (cells > 0)
        .then(|| Diagnostic::remark(format!("{what}; `load` takes it off, and `(guard: no)` leaves it out")))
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
    let options = WriteOptions::new(&to.options, is_folder(to))?;
    let (relations, bare): (Vec<_>, Vec<_>) =
        relations.iter().partition(|relation| !relation.columns.is_empty());
    let path = folder.join(&to.path.text);
    let mut notes = match is_folder(to) {
        true => write_folder(&relations, to, &path, &options, files, pool, control)?,
        false => write_database(&relations, to, &path, files, pool, control)?,
    };
    notes.extend(
        bare.iter()
            .map(|bare| Diagnostic::remark(format!("`{}` has no columns, and so no table", bare.name))),
    );
    Ok(notes)
}

fn write_folder(
    relations: &[&StoredRelation],
    to: &Destination,
    path: &Path,
    options: &WriteOptions,
    files: &mut Files,
    pool: &mut Pool,
    control: &Control,
) -> Result<Vec<Diagnostic>> {
    let tables: Vec<Cleaned> =
        relations.iter().map(|relation| Cleaned::new(relation, pool, control)).collect::<Result<_>>()?;
    let (mut contents, mut summary, mut notes, mut guarded, mut removed) = (vec![], vec![], vec![], 0, 0);
    for (table, relation) in tables.iter().zip(relations) {
        let (name, mut bytes, counts) = (format!("{}.csv", relation.name), vec![], table.counts());
        guarded += table.write_kept(&mut bytes, options, pool, control)?;
        removed += counts.1;
        summary.push(format!("{name} ({})", counted(counts.0, "row")));
        if table.respelled {
            let note = format!(
                "{name} has its numbers and dates in the plain form, as its sources spell them differently"
            );
            notes.push(Diagnostic::remark(note));
        }
        contents.push((path.join(name), bytes));
    }
    let taken = relations.iter().any(|relation| relation.name.eq_ignore_ascii_case("removed"));
    let (name, mut bytes) = (if taken { "removed-rows.csv" } else { "removed.csv" }, vec![]);
    guarded += write_removed(&tables, &mut bytes, options, pool, control)?;
    summary.push(format!("{name} ({})", counted(removed, "row")));
    contents.push((path.join(name), bytes));
    files.write(&contents, &to.path)?;
    notes.insert(0, Diagnostic::remark(format!("wrote to {}: {}", to.path.text, summary.join(", "))));
    notes.extend(guard_note(guarded));
    Ok(notes)
}

fn write_database(
    relations: &[&StoredRelation],
    to: &Destination,
    path: &Path,
    files: &mut Files,
    pool: &Pool,
    control: &Control,
) -> Result<Vec<Diagnostic>> {
    // SQLite would replay the old log into the new file.
    if files.has_journal(path) {
        let error = Diagnostic::error(format!("will not write over {}, which is in use", to.path.text));
        return Err(error.at(to.path.span, "written here").help("choose another path").into());
    }
    let refusal = |message: String| Diagnostic::error(message).at(to.path.span, "written here");
    let named = |table: &str| relations.iter().find(|relation| relation.name.eq_ignore_ascii_case(table));
    let lost: Vec<String> =
        files.tables_at(path).into_iter().filter(|table| named(table).is_none()).collect();
    if !lost.is_empty() {
        let error =
            refusal(format!("will not write over {}, as it would lose {}", to.path.text, listed(&lost)));
        return Err(error
            .help("a repair makes a new database: choose another path, or delete the file")
            .into());
    }
    for relation in relations {
        if let Some(twin) = named(relation.name).filter(|twin| twin.name != relation.name) {
            let error = refusal(format!("SQLite cannot tell `{}` from `{}`", twin.name, relation.name));
            return Err(error.help("it ignores case in the names of tables, so rename one relation").into());
        }
    }
    let build = || {
        let mut database = Database::empty()?;
        relations.iter().try_for_each(|relation| relation.add_to(&mut database, pool, control))?;
        database.into_bytes()
    };
    let bytes = build().map_err(|failure| failure.located(to.path.span, "written here"))?;
    files.write(&[(path.into(), bytes)], &to.path)?;
    let table = |relation: &&StoredRelation| {
        format!("{} ({})", relation.name, counted(relation.len - relation.removed.len(), "row"))
    };
    let tables: Vec<String> = relations.iter().map(table).collect();
    Ok(vec![Diagnostic::remark(format!("wrote to {}: {}", to.path.text, tables.join(", ")))])
}
