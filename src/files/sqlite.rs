//! SQLite databases. They are read from, and built in, memory: no file is ever opened for writing.

use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::types::{Value as Stored, ValueRef};
use rusqlite::{Connection, MAIN_DB, OpenFlags};

use super::cells::{Block, Cells, Scan};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::store::{Number, Type, Value};

const BLOCK_ROWS: usize = 1 << 15;

/// The bytes of a database together with the changes that wait in its log or journal.
pub fn snapshot(path: &Path) -> Result<Vec<u8>> {
    let mut connection =
        Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(failure)?;
    // Serializing reports no cause, so a plain read goes first.
    connection.query_row("SELECT count(*) FROM sqlite_master", [], |_| Ok(())).map_err(failure)?;
    Ok(connection.serialize(MAIN_DB).map_err(failure)?.to_vec())
}

pub struct Database(Connection);

impl Database {
    pub fn open(mut bytes: Vec<u8>) -> Result<Database> {
        // A database in memory cannot be in write-ahead mode, which these two bytes ask for.
        if let Some(versions) = bytes.get_mut(18..20) {
            versions.fill(1);
        }
        let mut connection = Connection::open_in_memory().map_err(failure)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false).map_err(failure)?;
        connection.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true).map_err(failure)?;
        connection.pragma_update(None, "temp_store", "memory").map_err(failure)?;
        Ok(Database(connection))
    }

    /// Its tables and views.
    pub fn tables(&self) -> Result<Vec<String>> {
        let query = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') \
                     AND substr(name, 1, 7) != 'sqlite_' ORDER BY name";
        let mut statement = self.0.prepare(query).map_err(failure)?;
        statement.query_map([], |row| row.get(0)).and_then(Iterator::collect).map_err(failure)
    }

    pub fn headers(&self, table: &str) -> Result<Vec<String>> {
        let query = "SELECT name FROM pragma_table_xinfo(?1) WHERE hidden != 1";
        let mut statement = self.0.prepare(query).map_err(failure)?;
        statement.query_map([table], |row| row.get(0)).and_then(Iterator::collect).map_err(failure)
    }

    pub fn scan(
        &mut self,
        table: &str,
        headers: &[String],
        nulls: &[String],
        control: &Control,
    ) -> Result<Scan> {
        // A view can run for ever without giving a row.
        let signal = control.signal.clone();
        self.0.progress_handler(1000, Some(move || signal.raised().is_some())).map_err(failure)?;
        let stopped = |error| control.check().err().unwrap_or_else(|| failure(error));
        let columns: Vec<String> = headers.iter().map(|header| quoted(header)).collect();
        let query = format!("SELECT {} FROM {}", columns.join(", "), quoted(table));
        let mut statement = self.0.prepare(&query).map_err(stopped)?;
        let mut rows = statement.query([]).map_err(stopped)?;
        let fresh = || Block { columns: vec![Cells::default(); headers.len()], ..Block::default() };
        let (mut scan, mut block) = (Scan::default(), fresh());
        while let Some(row) = rows.next().map_err(stopped)? {
            control.check_rows(scan.blocks.len() * BLOCK_ROWS + block.rows + 1, "the table")?;
            for (position, cells) in block.columns.iter_mut().enumerate() {
                let mut push = |text: &str| {
                    if nulls.iter().any(|mark| mark == text) { cells.push_null() } else { cells.push(text) }
                };
                match row.get_ref(position).map_err(failure)? {
                    ValueRef::Null => cells.push_null(),
                    ValueRef::Integer(integer) => push(itoa::Buffer::new().format(integer)),
                    // The shortest decimal that reads back as this float, which is what was typed.
                    ValueRef::Real(real) => push(&real.to_string()),
                    ValueRef::Text(bytes) => push(str::from_utf8(bytes).map_err(|_| {
                        let (row, header) = (scan.rows() + block.rows + 1, &headers[position]);
                        Diagnostic::error(format!(
                            "row {row}, column {} ({header}) is not valid UTF-8",
                            position + 1
                        ))
                    })?),
                    ValueRef::Blob(bytes) => {
                        push(&format!(
                            "x'{}'",
                            bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
                        ));
                    }
                }
            }
            block.rows += 1;
            if block.rows == BLOCK_ROWS {
                block.columns.iter_mut().for_each(Cells::finish);
                scan.blocks.push(std::mem::replace(&mut block, fresh()));
            }
        }
        scan.blocks.push(block);
        Ok(scan)
    }

    pub fn empty() -> Result<Database> {
        Ok(Database(Connection::open_in_memory().map_err(failure)?))
    }

    pub fn add_table(
        &mut self,
        name: &str,
        columns: &[(String, Option<Type>)],
        rows: impl Iterator<Item = Vec<Value>>,
        control: &Control,
    ) -> Result<()> {
        // A number column has no affinity, as NUMERIC would round the digits that are kept as text.
        let define = |(name, kind): &(String, Option<Type>)| match kind {
            Some(Type::Text | Type::Date) => format!("{} TEXT", quoted(name)),
            _ => quoted(name),
        };
        let definitions: Vec<String> = columns.iter().map(define).collect();
        let transaction = self.0.transaction().map_err(failure)?;
        transaction
            .execute(&format!("CREATE TABLE {} ({})", quoted(name), definitions.join(", ")), [])
            .map_err(failure)?;
        let insert = format!("INSERT INTO {} VALUES ({})", quoted(name), vec!["?"; columns.len()].join(", "));
        let mut insert = transaction.prepare(&insert).map_err(failure)?;
        for row in rows {
            control.check()?;
            insert.execute(rusqlite::params_from_iter(row.iter().map(stored))).map_err(failure)?;
        }
        drop(insert);
        transaction.commit().map_err(failure)
    }

    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        // Gives a database with no tables its first page.
        self.0.pragma_update(None, "user_version", 0).map_err(failure)?;
        Ok(self.0.serialize(MAIN_DB).map_err(failure)?.to_vec())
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

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn failure(error: rusqlite::Error) -> Failure {
    Diagnostic::error(error.to_string()).into()
}
