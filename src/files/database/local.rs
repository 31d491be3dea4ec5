//! SQLite in this very process. The engine and its helper process both come down to these calls.

use std::ffi::c_int;
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, ffi};

/// How long to wait for another program's lock.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);
/// How many steps of its virtual machine SQLite takes between two calls of a progress handler.
pub const PROGRESS_STEPS: c_int = 10_000;

/// What a connection may do to its file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    /// Reads with no lock and no lock file. The caller must see to it that nobody writes meanwhile.
    ReadUnlocked,
    /// Changes a file that exists.
    Write,
}

/// The URI that opens a file in this way. It is plain ASCII, whatever the path holds.
pub fn uri(path: &Path, access: Access) -> String {
    let escape = |&byte: &u8| match byte.is_ascii_alphanumeric() || byte == b'/' {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();

    match access {
        Access::Read => format!("file:{escaped}?mode=ro"),
        Access::ReadUnlocked => format!("file:{escaped}?mode=ro&immutable=1"),
        Access::Write => format!("file:{escaped}?mode=rw"),
    }
}

pub fn connect(uri: &str) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(uri, flags)?;
    configure(&connection)?;
    Ok(connection)
}

/// The settings of every connection. A database may come from a stranger, so its schema is not trusted.
pub fn configure(connection: &Connection) -> rusqlite::Result<()> {
    connection.busy_timeout(LOCK_PATIENCE)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.execute_batch("PRAGMA temp_store = memory")
}

/// Runs one statement, and hands over each row that it gives. `failed` converts SQLite's own errors.
pub fn for_each_row<E>(
    connection: &Connection,
    sql: &str,
    failed: impl Fn(rusqlite::Error) -> E,
    mut visit: impl FnMut(&[ValueRef]) -> Result<(), E>,
) -> Result<(), E> {
    let mut statement = connection.prepare(sql).map_err(&failed)?;
    let mut rows = statement.query([]).map_err(&failed)?;

    while let Some(row) = rows.next().map_err(&failed)? {
        let width = row.as_ref().column_count();
        let cells: rusqlite::Result<Vec<ValueRef>> = (0..width).map(|column| row.get_ref(column)).collect();
        visit(&cells.map_err(&failed)?)?;
    }
    Ok(())
}

/// Runs a statement with parameters once for each row. `cells` holds the rows one after the other.
pub fn execute_many(connection: &Connection, sql: &str, cells: &[ValueRef]) -> rusqlite::Result<()> {
    let mut statement = connection.prepare(sql)?;

    for row in cells.chunks(statement.parameter_count()) {
        statement.execute(rusqlite::params_from_iter(row))?;
    }
    Ok(())
}

/// Up to `count` bytes from the start of a file, which need not be a database. It takes no lock.
pub fn first_bytes(uri: &str, count: usize) -> rusqlite::Result<Vec<u8>> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(uri, flags)?;

    let mut start = vec![0; count];
    if read_at(&connection, &mut start, 0)? {
        return Ok(start);
    }

    // A short read does not say how short it was.
    let mut length = 0;
    while length < count && read_at(&connection, &mut start[length..=length], length)? {
        length += 1;
    }
    start.truncate(length);
    Ok(start)
}

/// Fills `buffer` through the connection's own descriptor. Gives `false` if the file ends too soon.
fn read_at(connection: &Connection, buffer: &mut [u8], offset: usize) -> rusqlite::Result<bool> {
    let mut file: *mut ffi::sqlite3_file = std::ptr::null_mut();
    let length = c_int::try_from(buffer.len()).unwrap_or(c_int::MAX);

    // SAFETY: the file object lives as long as the connection, which no other thread uses. Each pointer is
    // tested before it is followed, and `xRead` writes at most `length` bytes.
    let code = unsafe {
        let wanted = ffi::SQLITE_FCNTL_FILE_POINTER;
        ffi::sqlite3_file_control(connection.handle(), c"main".as_ptr(), wanted, (&raw mut file).cast());
        match file.as_ref().and_then(|file| file.pMethods.as_ref()?.xRead) {
            Some(read) => read(file, buffer.as_mut_ptr().cast(), length, offset as i64),
            None => ffi::SQLITE_CANTOPEN,
        }
    };

    match code {
        ffi::SQLITE_OK => Ok(true),
        ffi::SQLITE_IOERR_SHORT_READ => Ok(false),
        _ => Err(rusqlite::Error::SqliteFailure(ffi::Error::new(code), None)),
    }
}

/// An error that is none of SQLite's, in the form of one.
pub fn other_error(message: impl Into<String>) -> rusqlite::Error {
    rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_IOERR), Some(message.into()))
}
