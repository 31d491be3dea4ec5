//! `to "PATH"`: picks the format from the path, and hands the finished bytes to `files`.

use std::path::{Path, PathBuf};

use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::files::{
    Files, StoredRelation, WorkbookWriter, WriteOptions, guard_note, unwritable, write_database,
    write_folder, write_one, write_workbook,
};
use crate::render::rules::rows_as_script;
use crate::render::{self, Look, Outcome};
use crate::store::Pool;
use crate::syntax::ast::Destination;

/// Where a question's result is to go.
pub struct Target<'a> {
    to: &'a Destination,
    pub path: PathBuf,
    /// In lower case.
    pub extension: String,
}

impl<'a> Target<'a> {
    pub fn new(to: &'a Destination, folder: &Path) -> Target<'a> {
        let extension =
            Path::new(&to.path.text).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Target { to, path: folder.join(&to.path.text), extension }
    }

    fn is_folder(&self) -> bool {
        self.to.path.text.ends_with(std::path::is_separator)
    }

    /// Whether it is a folder or a SQLite database, which only `repair` can fill.
    pub fn wants_tables(&self) -> bool {
        self.is_folder() || matches!(self.extension.as_str(), "sqlite" | "sqlite3" | "db")
    }

    /// Whether it is a file for one table.
    pub fn holds_table(&self) -> bool {
        !self.is_folder() && matches!(self.extension.as_str(), "csv" | "tsv" | "xlsx")
    }

    pub fn write_table(
        &self,
        relation: &StoredRelation,
        files: &Files,
        pool: &mut Pool,
        control: &Control,
    ) -> Result<Vec<Diagnostic>> {
        write_one(relation, &self.path, self.to, files, pool, control)
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.to.path.span, "written here")
    }

    /// Gives the notes on what it wrote.
    pub fn write(&self, outcome: &dyn Outcome, files: &Files) -> Result<Vec<Diagnostic>> {
        if self.wants_tables() {
            return Err(self
                .error("only `repair` writes a folder or a database")
                .help("name a .csv, .tsv, .xlsx, .json, .rules, .md, .tex or .txt file")
                .into());
        }
        let extension = self.extension.as_str();
        let options = WriteOptions::new(&self.to.options, matches!(extension, "csv" | "tsv"))?;
        let rows =
            outcome.row_count().map(|rows| format!("{} to ", counted(rows, "row"))).unwrap_or_default();
        let note = Diagnostic::remark(format!("wrote {rows}{}", self.to.path.text));
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        if extension == "xlsx" {
            let mut book = WorkbookWriter::new()?;
            render::table(outcome, book.sheet(&stem)).map_err(unwritable)?;
            return book.save(&self.path, &self.to.path, files).map(|()| vec![note]);
        }
        let mut bytes = vec![];
        let mut guarded = 0;
        let written = match extension {
            _ if let Some(file) = outcome.own_file(extension) => {
                bytes =
                    file.map_err(|failure| failure.located(self.to.path.span, "written here"))?.into_bytes();
                Ok(())
            }
            "csv" | "tsv" => {
                let delimiter = options.delimiter.unwrap_or(if extension == "tsv" { b'\t' } else { b',' });
                render::csv(outcome, delimiter, options.guard, &mut bytes).map(|cells| guarded = cells)
            }
            "json" | "jsonl" => render::json(outcome, None, &mut bytes),
            "rules" => rows_as_script(outcome, &stem, &mut bytes),
            "md" => render::markdown(outcome, &mut bytes),
            "tex" => render::latex(outcome, &mut bytes),
            "txt" => render::text(outcome, &Look::default(), &mut bytes),
            _ => return Err(self.no_format(outcome).into()),
        };
        written.map_err(unwritable)?;
        files.write(&[(self.path.clone(), bytes)], &self.to.path)?;
        Ok([note].into_iter().chain(guard_note(guarded)).collect())
    }

    fn no_format(&self, outcome: &dyn Outcome) -> Diagnostic {
        let error = self.error(match self.extension.as_str() {
            "" => "this path has no extension to pick the format".into(),
            extension => format!("this result cannot be written as .{extension}"),
        });
        error.help(format!(
            "end the path in .csv, .tsv, .xlsx, .json, .rules, .md, .tex or .txt{}",
            outcome.own_extensions()
        ))
    }

    /// Writes what a repair keeps of each relation, and for a folder also what it removes.
    pub fn write_tables(
        &self,
        relations: &[StoredRelation],
        files: &Files,
        pool: &mut Pool,
        control: &Control,
    ) -> Result<Vec<Diagnostic>> {
        let (relations, bare): (Vec<_>, Vec<_>) =
            relations.iter().partition(|relation| !relation.columns.is_empty());
        let mut notes = if self.is_folder() {
            write_folder(&relations, &self.path, self.to, files, pool, control)?
        } else if self.extension == "xlsx" {
            write_workbook(&relations, &self.path, self.to, files, pool, control)?
        } else {
            WriteOptions::new(&self.to.options, false)?;
            let remarks = write_database(&relations, &self.path, &self.to.path, files, pool, control)?;
            let table = |relation: &&StoredRelation| {
                format!("{} ({})", relation.name, counted(relation.len - relation.removed.len(), "row"))
            };
            let tables: Vec<String> = relations.iter().map(table).collect();
            let summary =
                Diagnostic::remark(format!("wrote to {}: {}", self.to.path.text, tables.join(", ")));
            [summary].into_iter().chain(remarks).collect()
        };
        notes.extend(
            bare.iter()
                .map(|bare| Diagnostic::remark(format!("`{}` has no columns, and so no table", bare.name))),
        );
        Ok(notes)
    }
}
