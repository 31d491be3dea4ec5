//! Writes a repair as a SQLite database, through SQLite's own locking.

use std::fs;
use std::path::Path;

use rusqlite::types::Value as Stored;
use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags, TransactionBehavior};

use super::repaired::StoredRelation;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Failure, Result, excerpt, listed};
use crate::files::access::{Files, cannot_write, reason};
use crate::files::disk::{beside, first_bytes, is_same_file, stage};
use crate::files::read::sqlite::{LOCK_PATIENCE, is_locked, quoted, tables};
use crate::files::system::SQLITE_HEADER;
use crate::store::{Map, Number, Pool, Type, Value, ValueId};
use crate::syntax::ast::Name;

/// The most that SQLite allows, unless it is built otherwise.
const MAX_SQLITE_COLUMNS: usize = 2_000;

pub fn write_database(
    relations: &[&StoredRelation],
    path: &Path,
    to: &Name,
    files: &Files,
    pool: &Pool,
    control: &Control,
) -> Result<()> {
    check_names(relations).map_err(|error| error.at(to.span, "written here"))?;
    let writer = Writer { relations, to, pool, control };
    let failed = |error| writer.failed(error);
    if !files.is_unrestricted() {
        let mut connection = Connection::open_in_memory().map_err(failed)?;
        writer.fill(&mut connection)?;
        return files.write(&[(path.into(), connection.serialize(MAIN_DB).map_err(failed)?.to_vec())], to);
    }
    files.check_unread(path, to, |read, target| read == target || is_same_file(read, target))?;
    let target = files.identity(path);
    let refused = |error: std::io::Error| cannot_write(to, &reason(&error));
    let open =
        |path: &Path| Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE).map_err(failed);
    // This also tests that the place may be written.
    let staged = stage(&target, &[]).map_err(refused)?;
    // Another program may have a database open, even an empty one, so it is changed and never replaced.
    if first_bytes(&target, SQLITE_HEADER.len()).is_ok_and(|start| start.is_empty() || start == SQLITE_HEADER)
    {
        drop(staged);
        return writer.fill(&mut open(&target)?);
    }
    if let Some(log) = ["-wal", "-journal"]
        .into_iter()
        .find(|log| fs::metadata(beside(&target, log)).is_ok_and(|log| log.len() > 0))
    {
        let error = cannot_write(
            to,
            &format!("{}{log} is in use or left over, and SQLite would replay it into the new file", to.text),
        );
        return Err(error.help("choose another path").into());
    }
    writer.fill(&mut open(staged.path())?)?;
    staged.persist(&target).map(drop).map_err(|error| refused(error.error).into())
}

fn check_names(relations: &[&StoredRelation]) -> std::result::Result<(), Diagnostic> {
    let twins = |names: Vec<String>| {
        let mut seen = Map::default();
        names.into_iter().find_map(|name| Some((seen.insert(name.to_ascii_lowercase(), name.clone())?, name)))
    };
    let alike = |(a, b): (String, String), kind: &str, fix: &str| {
        Diagnostic::error(format!("SQLite cannot tell `{a}` from `{b}`"))
            .help(format!("it ignores case in the names of {kind}, so rename one {fix}"))
    };
    let or_folder = "or write a folder of CSV files: `repair to \"clean/\".`";
    if let Some(pair) = twins(relations.iter().map(|relation| relation.name.into()).collect()) {
        return Err(alike(pair, "tables", "relation"));
    }
    for relation in relations {
        let name = relation.name;
        let columns: Vec<String> =
            (0..relation.columns.len()).map(|column| relation.column_name(column)).collect();
        if name.to_ascii_lowercase().starts_with("sqlite_") {
            let error = Diagnostic::error(format!(
                "SQLite keeps the names that start with `sqlite_` for itself, so it cannot hold `{name}`"
            ));
            return Err(error.help(format!("rename the relation, {or_folder}")));
        } else if columns.len() > MAX_SQLITE_COLUMNS {
            let error = Diagnostic::error(format!(
                "`{name}` has {} columns, and a SQLite table may have {MAX_SQLITE_COLUMNS}",
                columns.len()
            ));
            return Err(error.help(format!("declare only the columns that you need, {or_folder}")));
        } else if name.contains('\0') || columns.iter().any(|column| column.contains('\0')) {
            return Err(Diagnostic::error(format!(
                "SQLite cannot hold a name with a NUL in it, as `{}` has",
                excerpt(name)
            )));
        } else if let Some(pair) = twins(columns) {
            return Err(alike(pair, "columns", "column"));
        }
    }
    Ok(())
}

struct Writer<'a> {
    relations: &'a [&'a StoredRelation<'a>],
    to: &'a Name,
    pool: &'a Pool,
    control: &'a Control,
}

impl Writer<'_> {
    fn failed(&self, error: rusqlite::Error) -> Failure {
        Failure::from(match error.sqlite_error_code() {
            _ if is_locked(&error) => cannot_write(self.to, "it is in use by another program")
                .help("try again when that is done, or choose another path"),
            Some(ErrorCode::DiskFull) => cannot_write(self.to, "the disk is full"),
            _ => cannot_write(self.to, &error.to_string()),
        })
    }

    /// Replaces the tables in one transaction, so that it all happens or nothing does.
    fn fill(&self, connection: &mut Connection) -> Result<()> {
        let failed = |error| self.failed(error);
        connection.busy_timeout(LOCK_PATIENCE).map_err(failed)?;
        connection
            .set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)
            .map_err(failed)?;
        // The rows that are replaced must not linger in free pages.
        connection.execute_batch("PRAGMA foreign_keys = off; PRAGMA secure_delete = on").map_err(failed)?;
        let transaction =
            connection.transaction_with_behavior(TransactionBehavior::Immediate).map_err(failed)?;
        let old = tables(&transaction).map_err(failed)?;
        let is_written =
            |table: &str| self.relations.iter().any(|relation| relation.name.eq_ignore_ascii_case(table));
        let lost: Vec<&String> = old.iter().map(|(name, _)| name).filter(|name| !is_written(name)).collect();
        if !lost.is_empty() {
            let error = Diagnostic::error(format!(
                "will not write over {}, as it would lose {}",
                self.to.text,
                listed(&lost)
            ));
            let is_open = transaction.path().is_some_and(|path| {
                fs::metadata(beside(Path::new(path), "-wal")).is_ok_and(|log| log.len() > 0)
            });
            let error = if is_open { error.note("it is in use by another program") } else { error };
            return Err(error
                .at(self.to.span, "written here")
                .help("a repair fills a whole database: choose another path, or delete the file")
                .into());
        }
        for (name, kind) in &old {
            transaction.execute_batch(&format!("DROP {kind} {}", quoted(name))).map_err(failed)?;
        }
        if old.is_empty() {
            // Gives a database with no tables its first page.
            transaction.pragma_update(None, "user_version", 0).map_err(failed)?;
        }
        self.relations.iter().try_for_each(|relation| self.add_table(&transaction, relation))?;
        transaction.commit().map_err(failed)
    }

    fn add_table(&self, connection: &Connection, relation: &StoredRelation) -> Result<()> {
        let failed = |error| self.failed(error);
        // A number column has no affinity, as NUMERIC would round the digits that are kept as text.
        let define = |(column, ids): (usize, &Vec<ValueId>)| match ids
            .iter()
            .find_map(|&id| self.pool.value(id).type_of())
        {
            Some(Type::Text | Type::Date) => format!("{} TEXT", quoted(&relation.column_name(column))),
            _ => quoted(&relation.column_name(column)),
        };
        let definitions: Vec<String> = relation.rows.iter().enumerate().map(define).collect();
        let table = quoted(relation.name);
        connection
            .execute(&format!("CREATE TABLE {table} ({})", definitions.join(", ")), [])
            .map_err(failed)?;
        let places = vec!["?"; definitions.len()].join(", ");
        let mut insert =
            connection.prepare(&format!("INSERT INTO {table} VALUES ({places})")).map_err(failed)?;
        for row in (0..relation.len).filter(|&row| !relation.removed.contains_key(&(row as u32))) {
            self.control.check()?;
            let values = relation.rows.iter().map(|ids| stored(&self.pool.value(ids[row])));
            insert.execute(rusqlite::params_from_iter(values)).map_err(failed)?;
        }
        Ok(())
    }
}

/// A number that neither an integer nor a float holds exactly is stored as text.
fn stored(value: &Value) -> Stored {
    match value {
        Value::Null => Stored::Null,
        Value::Text(text) => Stored::Text(text.to_string()),
        Value::Date(date) => Stored::Text(date.to_string()),
        Value::Number(number) => number.as_i64().map(Stored::Integer).unwrap_or_else(|| {
            let text = number.to_string();
            let exact = text
                .parse::<f64>()
                .ok()
                .filter(|real| Number::parse(&real.to_string()).as_ref() == Some(number));
            exact.map_or(Stored::Text(text), Stored::Real)
        }),
    }
}
