//! An open database, alike whether this process or its helper holds it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, ErrorCode, MAIN_DB};

use super::helper::Helper;
use super::local::{self, Access, PROGRESS_STEPS, other_error};
use super::wire::Kind;
use crate::control::Signal;
use crate::files::system::SQLITE_HEADER;

/// Every page size of SQLite is a multiple of this.
const SMALLEST_PAGE: u64 = 512;

/// A connection. Dropping it rolls back an open transaction.
pub struct Database {
    /// `None` only while it is dropped.
    holder: Option<Holder>,
    /// Ends a long query. A writer has none, as its statements all end, and it must live to roll back.
    signal: Option<Signal>,
}

enum Holder {
    Local(Connection),
    Helper(Helper),
}

impl Database {
    /// Opens a file that exists. Unless it is to be written, its queries fail once `signal` is raised.
    pub fn open(path: &Path, access: Access, signal: &Signal) -> rusqlite::Result<Database> {
        let uri = local::uri(path, access);
        let signal = (access != Access::Write).then(|| signal.clone());

        match Helper::take() {
            Some(Ok(mut helper)) => {
                let request = [uri.as_str().into(), ValueRef::Integer(signal.is_some().into())];
                helper.ask(Kind::Open, &request, None, |error| error, |_| Ok(()))?;
                Ok(Database { holder: Some(Holder::Helper(helper)), signal })
            }
            Some(Err(_)) if is_open_in_this_process(path) => Err(other_error(
                "this program has it open, and no helper process can be started; close its connections first",
            )),
            _ => Database::local(local::connect(&uri)?, signal),
        }
    }

    /// Takes over a database in memory. Its queries fail once `signal` is raised.
    pub fn in_memory(connection: Connection, signal: &Signal) -> rusqlite::Result<Database> {
        local::configure(&connection)?;
        Database::local(connection, Some(signal.clone()))
    }

    fn local(mut connection: Connection, signal: Option<Signal>) -> rusqlite::Result<Database> {
        // A view can run for ever without giving a row.
        let is_stopped = signal.clone().map(|signal| move || signal.raised().is_some());
        connection.progress_handler(PROGRESS_STEPS, is_stopped)?;
        Ok(Database { holder: Some(Holder::Local(connection)), signal })
    }

    /// Runs one statement, and hands over each row that it gives. `failed` converts SQLite's own errors.
    /// After an error from `visit`, the database is only good to be dropped.
    pub fn for_each_row<E>(
        &mut self,
        sql: &str,
        failed: impl Fn(rusqlite::Error) -> E,
        visit: impl FnMut(&[ValueRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.holder.as_mut().expect("it is not dropped") {
            Holder::Local(connection) => local::for_each_row(connection, sql, failed, visit),
            Holder::Helper(helper) => {
                helper.ask(Kind::Query, &[sql.into()], self.signal.as_ref(), failed, visit)
            }
        }
    }

    /// Runs one statement.
    pub fn execute(&mut self, sql: &str) -> rusqlite::Result<()> {
        self.for_each_row(sql, |error| error, |_| Ok(()))
    }

    /// Runs a statement with parameters once for each row. `cells` holds the rows one after the other.
    pub fn execute_many(&mut self, sql: &str, cells: &[Value]) -> rusqlite::Result<()> {
        let request: Vec<ValueRef> =
            [sql.into()].into_iter().chain(cells.iter().map(ValueRef::from)).collect();

        match self.holder.as_mut().expect("it is not dropped") {
            Holder::Local(connection) => local::execute_many(connection, sql, &request[1..]),
            Holder::Helper(helper) => {
                helper.ask(Kind::ExecuteMany, &request, None, |error| error, |_| Ok(()))
            }
        }
    }

    /// The rows of a small query that gives `N` columns of text.
    pub fn texts<const N: usize>(&mut self, sql: &str) -> rusqlite::Result<Vec<[String; N]>> {
        let mut rows = vec![];
        let keep = |row: &[ValueRef]| {
            let cells = row.iter().map(|cell| cell.as_str().ok().map(String::from));
            let cells = cells.collect::<Option<Vec<String>>>().and_then(|cells| cells.try_into().ok());
            rows.push(cells.ok_or_else(|| other_error("its schema is not valid UTF-8"))?);
            Ok(())
        };

        self.for_each_row(sql, |error| error, keep)?;
        Ok(rows)
    }

    /// The bytes of the file that a database in memory would be.
    pub fn serialize(&mut self) -> rusqlite::Result<Vec<u8>> {
        match &mut self.holder {
            Some(Holder::Local(connection)) => Ok(connection.serialize(MAIN_DB)?.to_vec()),
            _ => Err(other_error("it is not in memory")),
        }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some(Holder::Helper(helper)) = self.holder.take() {
            helper.release();
        }
    }
}

/// Whether opening this file could drop the locks on a database. It judges without opening it: a
/// database is a whole number of pages long. Windows keeps locks by descriptor, so there it never could.
pub fn may_be_database(path: &Path) -> bool {
    let is_named_so = path.extension().is_some_and(|extension| {
        ["db", "sqlite", "sqlite3"].iter().any(|usual| extension.eq_ignore_ascii_case(usual))
    });
    cfg!(unix) && fs::metadata(path).is_ok_and(|file| is_named_so || file.len() % SMALLEST_PAGE == 0)
}

/// Up to `count` bytes from the start of a file that may be a database, with its locks left as they are.
pub fn first_bytes(path: &Path, count: usize) -> io::Result<Vec<u8>> {
    let uri = local::uri(path, Access::Read);

    let found = match Helper::take() {
        Some(Ok(helper)) => first_bytes_from(helper, &uri, count),
        Some(Err(_)) if is_open_in_this_process(path) => return first_bytes_directly(path, count),
        _ => local::first_bytes(&uri, count),
    };

    match found {
        // SQLite does not say why, and the system does.
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::CannotOpen) => {
            first_bytes_directly(path, count)
        }
        found => found.map_err(io::Error::other),
    }
}

fn first_bytes_from(mut helper: Helper, uri: &str, count: usize) -> rusqlite::Result<Vec<u8>> {
    let mut start = vec![];
    let keep = |row: &[ValueRef]| {
        if let [ValueRef::Blob(bytes)] = row {
            start = bytes.to_vec();
        }
        Ok(())
    };

    let request = [uri.into(), ValueRef::Integer(count as i64)];
    let done = helper.ask(Kind::FirstBytes, &request, None, |error| error, keep);
    helper.release();
    done.map(|()| start)
}

/// The last resort. If the file turns out to be a database that the host has open, our descriptor is never closed.
fn first_bytes_directly(path: &Path, count: usize) -> io::Result<Vec<u8>> {
    let is_shared = is_open_in_this_process(path);
    let file = File::open(path)?;
    let mut start = vec![];
    (&file).take(count as u64).read_to_end(&mut start)?;

    // A new database has no header until its first commit.
    if is_shared && (start.starts_with(SQLITE_HEADER) || start.iter().all(|&byte| byte == 0)) {
        std::mem::forget(file);
    }
    Ok(start)
}

/// Devices are not compared, as macOS reports that of `/dev/fd` itself.
#[cfg(unix)]
fn is_open_in_this_process(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let inode = |path: &Path| fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.ino());
    let Some(wanted) = inode(path) else { return false };
    let mut descriptors = fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    descriptors.any(|descriptor| inode(&descriptor.path()) == Some(wanted))
}

#[cfg(not(unix))]
fn is_open_in_this_process(_: &Path) -> bool {
    false
}
