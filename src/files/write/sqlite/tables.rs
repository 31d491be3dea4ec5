//! Fills the tables of a database in one transaction, so that it all happens or nothing does.

use std::fs;
use std::path::Path;

use rusqlite::ErrorCode;
use rusqlite::types::ValueRef;

use super::definition::{Column, Definition};
use super::rows::{Checksums, kept_rows};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Failure, Result, listed};
use crate::files::access::cannot_write;
use crate::files::database::Database;
use crate::files::disk::beside;
use crate::files::read::sqlite::{is_locked, quoted, tables};
use crate::files::write::repaired::StoredRelation;
use crate::store::{Pool, Type, ValueId};
use crate::syntax::ast::Name;

/// About how many cells are inserted between two looks at the stop signal.
const BATCH_CELLS: usize = 10_000;

pub struct Writer<'a> {
    pub relations: &'a [&'a StoredRelation<'a>],
    pub to: &'a Name,
    pub pool: &'a Pool,
    pub control: &'a Control,
}

/// Why a table did not take a relation's rows.
enum Unfilled {
    /// Its definition does not allow them, for this reason.
    Misfit(String),
    Failed(Failure),
}

impl From<Failure> for Unfilled {
    fn from(failure: Failure) -> Unfilled {
        Unfilled::Failed(failure)
    }
}

impl Writer<'_> {
    /// SQLite's error, in the user's terms.
    pub fn failed(&self, error: rusqlite::Error) -> Failure {
        self.control.check().err().unwrap_or_else(|| {
            Failure::from(match error.sqlite_error_code() {
                _ if is_locked(&error) => cannot_write(self.to, "it is in use by another program")
                    .help("try again when that is done, or choose another path"),
                Some(ErrorCode::DiskFull) => cannot_write(self.to, "the disk is full"),
                _ => cannot_write(self.to, &error.to_string()),
            })
        })
    }

    /// Gives the remarks on what it did. After an error the transaction is open, until the database is dropped.
    pub fn fill(&self, database: &mut Database) -> Result<Vec<Diagnostic>> {
        let failed = |error| self.failed(error);

        // No delete may cascade, and the rows that are replaced must not linger in free pages.
        self.execute(database, "PRAGMA foreign_keys = off")?;
        self.execute(database, "PRAGMA secure_delete = on")?;
        self.execute(database, "BEGIN IMMEDIATE")?;

        let old = tables(database).map_err(failed)?;
        self.check_none_is_lost(database, &old)?;
        if self.relations.is_empty() {
            // Setting this to what it is gives an empty file its first page.
            let version = database.texts::<1>("SELECT CAST(user_version AS TEXT) FROM pragma_user_version");
            self.execute(database, &format!("PRAGMA user_version = {}", version.map_err(failed)?[0][0]))?;
        }

        let mut remarks = vec![];
        for relation in self.relations {
            match old.iter().find(|[name, _]| name.eq_ignore_ascii_case(relation.name)) {
                Some([name, _]) => {
                    let table = Definition::read(database, name).map_err(failed)?;
                    remarks.extend(self.write_over(database, &table, relation)?);
                }
                None => self.add_table(database, relation)?,
            }
        }
        remarks.extend(self.dangling_references(database));

        self.execute(database, "COMMIT")?;
        Ok(remarks)
    }

    fn execute(&self, database: &mut Database, sql: &str) -> Result<()> {
        database.execute(sql).map_err(|error| self.failed(error))
    }

    fn refusal(&self, reason: &str) -> Diagnostic {
        Diagnostic::error(format!("will not write over {}, as {reason}", self.to.text))
            .at(self.to.span, "written here")
    }

    /// Refuses a database with a view, or with a table that no relation fills.
    fn check_none_is_lost(&self, database: &mut Database, old: &[[String; 2]]) -> Result<()> {
        let is_written =
            |name: &str| self.relations.iter().any(|relation| relation.name.eq_ignore_ascii_case(name));
        let lost: Vec<&String> = old
            .iter()
            .filter(|[name, kind]| kind == "view" || !is_written(name))
            .map(|[name, _]| name)
            .collect();
        if lost.is_empty() {
            return Ok(());
        }

        let mut error = self
            .refusal(&format!("it would lose {}", listed(&lost)))
            .help("a repair fills a whole database: choose another path, or delete the file");
        if let Some(view) = lost.iter().find(|name| is_written(name)) {
            error = error.note(format!("`{view}` is a view there, and a repair writes tables"));
        }

        let files = database.texts::<1>("SELECT file FROM pragma_database_list").unwrap_or_default();
        let has_log = |[file]: &[String; 1]| {
            fs::metadata(beside(Path::new(file), "-wal")).is_ok_and(|log| log.len() > 0)
        };
        if files.first().is_some_and(has_log) {
            error = error.note("it is in use by another program");
        }
        Err(error.into())
    }

    /// Refills a table whose definition is worth keeping. One that only names its columns is made anew.
    fn write_over(
        &self,
        database: &mut Database,
        table: &Definition,
        relation: &StoredRelation,
    ) -> Result<Option<Diagnostic>> {
        let name = &table.name;
        let mut remark = None;

        if !table.extras.is_empty() || table.has_own_types() {
            let misfit = match self.refill(database, table, relation) {
                Ok(()) => return Ok(None),
                Err(Unfilled::Failed(failure)) => return Err(failure),
                Err(Unfilled::Misfit(reason)) => reason,
            };

            if !table.extras.is_empty() {
                let error = self
                    .refusal(&format!("the repair does not fit its table `{name}`"))
                    .note(misfit)
                    .note(format!("a new table would lose {}", table.extras.join(", ")))
                    .help("make the relation and its constraints match the table, or choose another path");
                return Err(error.into());
            }
            let message = format!("`{name}` in {} no longer has its declared column types", self.to.text);
            remark = Some(Diagnostic::warning(message).at(self.to.span, "written here").note(misfit));
        }

        self.execute(database, &format!("DROP TABLE {}", quoted(name)))?;
        self.add_table(database, relation)?;
        Ok(remark)
    }

    /// Replaces the rows of a table, and leaves all else about it as it is.
    fn refill(
        &self,
        database: &mut Database,
        table: &Definition,
        relation: &StoredRelation,
    ) -> std::result::Result<(), Unfilled> {
        // Where only types are at stake, the relation's own names and order matter more.
        let columns = table
            .columns_for(relation)
            .filter(|_| !table.extras.is_empty() || table.has_columns_of(relation));
        let Some(columns) = columns else {
            let old: Vec<&String> = table.columns.iter().map(|column| &column.name).collect();
            let new: Vec<String> =
                (0..relation.columns.len()).map(|column| relation.column_name(column)).collect();
            let (old, new) = (listed(&old), listed(&new));
            return Err(Unfilled::Misfit(format!(
                "the table has the columns {old}, and the relation has {new}"
            )));
        };

        // A trigger that fired could change, add or skip rows, and the table would not be the repair.
        for [name, _] in &table.triggers {
            self.execute(database, &format!("DROP TRIGGER {}", quoted(name)))?;
        }
        self.execute(database, &format!("DELETE FROM {}", quoted(&table.name)))?;
        self.insert(database, &table.name, &columns, relation)?;
        for [_, create] in &table.triggers {
            self.execute(database, create)?;
        }

        self.check_values(database, &table.name, &columns, relation)
    }

    /// Reads the table back, as a column may convert a value, number a null, or compute its own cells.
    fn check_values(
        &self,
        database: &mut Database,
        table: &str,
        columns: &[&Column],
        relation: &StoredRelation,
    ) -> std::result::Result<(), Unfilled> {
        let mut wanted = Checksums::new(columns.len());
        kept_rows(relation, self.pool).for_each(|row| wanted.add(row.iter().map(ValueRef::from)));

        let mut found = Checksums::new(columns.len());
        let names: Vec<String> = columns.iter().map(|column| quoted(&column.name)).collect();
        let query = format!("SELECT {} FROM {}", names.join(", "), quoted(table));
        let add = |row: &[ValueRef]| {
            found.add(row.iter().copied());
            Ok(())
        };
        database.for_each_row(&query, |error| self.failed(error), add)?;

        match wanted.first_difference(&found).map(|column| &columns[column].name) {
            None => Ok(()),
            Some(name) => {
                Err(Unfilled::Misfit(format!("the column `{name}` would change some of its values")))
            }
        }
    }

    fn add_table(&self, database: &mut Database, relation: &StoredRelation) -> Result<()> {
        // A number column has no affinity, as NUMERIC would round the digits that are kept as text.
        let column = |(position, ids): (usize, &Vec<ValueId>)| {
            let kind = ids.iter().find_map(|&id| self.pool.value(id).type_of());
            let declared_type = if matches!(kind, Some(Type::Text | Type::Date)) { "TEXT" } else { "" };
            Column {
                name: relation.column_name(position),
                declared_type: declared_type.into(),
                is_generated: false,
            }
        };
        let columns: Vec<Column> = relation.rows.iter().enumerate().map(column).collect();

        let define =
            |column: &Column| format!("{} {}", quoted(&column.name), column.declared_type).trim_end().into();
        let definitions: Vec<String> = columns.iter().map(define).collect();
        self.execute(
            database,
            &format!("CREATE TABLE {} ({})", quoted(relation.name), definitions.join(", ")),
        )?;

        self.insert(database, relation.name, &Vec::from_iter(&columns), relation).map_err(|unfilled| {
            match unfilled {
                Unfilled::Misfit(reason) => cannot_write(self.to, &reason).into(),
                Unfilled::Failed(failure) => failure,
            }
        })
    }

    /// `columns` has the table's column for each of the relation's.
    fn insert(
        &self,
        database: &mut Database,
        table: &str,
        columns: &[&Column],
        relation: &StoredRelation,
    ) -> std::result::Result<(), Unfilled> {
        let stored = columns.iter().filter(|column| !column.is_generated);
        let names: Vec<String> = stored.map(|column| quoted(&column.name)).collect();
        // `OR ABORT` overrides a constraint's own `ON CONFLICT`, which could drop a row in silence.
        let places = vec!["?"; names.len()].join(", ");
        let sql = format!("INSERT OR ABORT INTO {} ({}) VALUES ({places})", quoted(table), names.join(", "));

        let mut rows = kept_rows(relation, self.pool).peekable();
        while rows.peek().is_some() {
            self.control.check()?;
            let batch = rows.by_ref().take(BATCH_CELLS.div_ceil(columns.len()));
            let cells = batch.flat_map(|row| row.into_iter().zip(columns));
            let cells: Vec<_> =
                cells.filter(|(_, column)| !column.is_generated).map(|(cell, _)| cell).collect();

            database.execute_many(&sql, &cells).map_err(|error| match error.sqlite_error_code() {
                Some(ErrorCode::ConstraintViolation | ErrorCode::TypeMismatch) => {
                    Unfilled::Misfit(format!("SQLite refuses a row: {error}"))
                }
                _ => Unfilled::Failed(self.failed(error)),
            })?;
        }
        Ok(())
    }

    /// SQLite enforces foreign keys only on request, so breaking one is a warning.
    fn dangling_references(&self, database: &mut Database) -> Vec<Diagnostic> {
        // It fails if a foreign key names columns that are no key. That one was never in force.
        let broken = database.texts("SELECT DISTINCT \"table\", parent FROM pragma_foreign_key_check");
        let warn = |[table, parent]: [String; 2]| {
            Diagnostic::warning(format!("rows of `{table}` break its foreign key to `{parent}`"))
                .at(self.to.span, "written here")
                .help("state that foreign key in the program too, and the repair will meet it")
        };
        broken.unwrap_or_default().into_iter().map(warn).collect()
    }
}
