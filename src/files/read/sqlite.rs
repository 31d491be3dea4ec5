//! Reads a table or view of a SQLite database, in place and read-only.

use std::fs;
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, MAIN_DB};

use super::builder::ScanBuilder;
use super::content::{Held, Opened, Origin, Request, column_label};
use crate::diagnostic::{Diagnostic, Failure, Result, listed, nearest};
use crate::files::database::{Access, Database};
use crate::files::disk::{beside, first_bytes};
use crate::store::Value;

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    let unreadable = |error| unreadable(request, error);
    let signal = &request.control.signal;
    let (path, may_lock) = match origin {
        Origin::Bytes(bytes) => {
            let database = in_memory(bytes).and_then(|connection| Database::in_memory(connection, signal));
            return read(request, database.map_err(unreadable)?);
        }
        Origin::InPlace { path, may_lock } => (path, may_lock),
    };
    // To read a database in write-ahead mode, SQLite makes lock files beside it and leaves them there.
    // With nothing in its log it can be read without, as long as nobody writes meanwhile.
    if is_in_wal_mode(path)
        && let Some(before) = quiet_state(path)
    {
        let opened = Database::open(path, Access::ReadUnlocked, signal)
            .map_err(unreadable)
            .and_then(|database| read(request, database));
        if quiet_state(path) == Some(before) {
            return opened;
        }
    }
    if !may_lock && is_in_wal_mode(path) {
        let error =
            Diagnostic::error(format!("{} has changes in a log, which a sandbox cannot read", request.name));
        return Err(error
            .help("close the program that uses it, or run `PRAGMA wal_checkpoint(TRUNCATE)` on it")
            .into());
    }
    read(request, Database::open(path, Access::Read, signal).map_err(unreadable)?)
}

fn is_in_wal_mode(path: &Path) -> bool {
    first_bytes(path, 20).is_ok_and(|header| header.get(19) == Some(&2))
}

/// The file's size and time of change, unless its log holds anything.
fn quiet_state(path: &Path) -> Option<(u64, std::time::SystemTime)> {
    let has_log = fs::metadata(beside(path, "-wal")).is_ok_and(|log| log.len() > 0);
    let file = fs::metadata(path).ok().filter(|_| !has_log)?;
    Some((file.len(), file.modified().ok()?))
}

fn in_memory(mut bytes: Vec<u8>) -> rusqlite::Result<Connection> {
    // A database in memory cannot be in write-ahead mode, which these two bytes ask for.
    if let Some(versions) = bytes.get_mut(18..20) {
        versions.fill(1);
    }
    let mut connection = Connection::open_in_memory()?;
    connection.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true)?;
    Ok(connection)
}

/// The names of the tables and views, each with which of the two it is.
pub fn tables(database: &mut Database) -> rusqlite::Result<Vec<[String; 2]>> {
    database.texts(
        "SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view') \
         AND substr(name, 1, 7) != 'sqlite_' ORDER BY name",
    )
}

/// A text, as SQL spells it.
pub fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub fn is_locked(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked))
}

fn unreadable(request: &Request, error: rusqlite::Error) -> Failure {
    let because = |reason: &str| Diagnostic::error(format!("cannot read {}: {reason}", request.name));
    request.control.check().err().unwrap_or_else(|| match error.sqlite_error_code() {
        _ if is_locked(&error) => {
            because("another program is writing to it").help("try again when it is done").into()
        }
        Some(ErrorCode::ReadOnly) => {
            because("a change to it was cut short").help("open it once with SQLite, which mends that").into()
        }
        _ => because(&error.to_string()).into(),
    })
}

fn read(request: &Request, mut database: Database) -> Result<Opened> {
    let unreadable = |error| unreadable(request, error);
    database.execute("BEGIN").map_err(unreadable)?;
    let names: Vec<String> =
        tables(&mut database).map_err(unreadable)?.into_iter().map(|[name, _]| name).collect();
    let table = choose_table(request, &names)?;
    let columns = format!("SELECT name FROM pragma_table_xinfo({}) WHERE hidden != 1", literal(&table));
    let headers: Vec<String> = database.texts::<1>(&columns).map_err(unreadable)?.into_flattened();
    let mut builder = ScanBuilder::new(headers.len(), request.options);
    let query =
        format!("SELECT * FROM {}{}", quoted(&table), if request.header_only { " LIMIT 0" } else { "" });
    database.for_each_row(&query, unreadable, |row| {
        for (column, &cell) in row.iter().enumerate() {
            match cell {
                ValueRef::Null => builder.null(column),
                ValueRef::Integer(integer) => builder.number(column, itoa::Buffer::new().format(integer)),
                ValueRef::Real(real) => builder.float(column, real),
                ValueRef::Blob(bytes) => builder.blob(column, bytes),
                ValueRef::Text(bytes) => {
                    let place = || {
                        format!(
                            "{}, row {}, {}",
                            request.name,
                            builder.rows() + 1,
                            column_label(&headers, column)
                        )
                    };
                    let text = str::from_utf8(bytes)
                        .map_err(|_| Diagnostic::error(format!("{} is not valid UTF-8", place())))?;
                    builder.untyped(column, text);
                }
            }
        }
        builder.end_row(request.control)
    })?;
    let content = Held { headers, scan: builder.finish().into(), ..Held::default() };
    Ok(Opened { content: Box::new(content), part: Some(table), remarks: vec![] })
}

fn choose_table(request: &Request, tables: &[String]) -> Result<String> {
    let given = request.options.table.as_ref();
    let wanted = given.unwrap_or(&request.load.relation);
    match (tables.iter().find(|table| table.eq_ignore_ascii_case(&wanted.text)), given, tables) {
        (Some(table), ..) | (None, None, [table]) => Ok(table.clone()),
        (None, _, []) => Err(Diagnostic::error(format!("{} has no tables", request.name)).into()),
        (None, _, [first, ..]) => {
            let meant = nearest(&wanted.text, tables.iter().map(String::as_str)).unwrap_or(first);
            Err(Diagnostic::error(format!("{} has no table `{}`", request.name, wanted.text))
                .at(wanted.span, "no such table")
                .note(format!("its tables are {}", listed(tables)))
                .help(format!("name one, as in `(table: {})`", Value::text(meant)))
                .into())
        }
    }
}
