//! Tables and constraint files in, results out. The caller supplies the file system.
//!
//! A table passes through `decode` (bytes to text), `layout` (delimiter and header), `scan` (rows
//! to untyped cells), `survey` and `typing` (what each column holds) and `load` (cells to ids).

mod cells;
mod cleaned;
mod constraints;
mod dates;
mod decode;
mod disk;
mod guard;
mod input;
mod layout;
mod load;
mod lookalikes;
mod names;
mod numbers;
mod options;
mod records;
mod remarks;
mod scan;
mod schema;
mod spellings;
#[cfg_attr(not(feature = "sqlite"), path = "no_sqlite.rs")]
mod sqlite;
mod survey;
mod typing;
mod writer;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use cleaned::{Cleaned, StoredRelation, unwritable, write_removed};
pub use constraints::constraints;
pub use decode::decode_script;
pub use disk::{Disk, FileSystem};
pub use input::Input;
pub use load::{Declared, Loaded, read_tables};
pub use options::WriteOptions;
pub use remarks::listed;
pub use sqlite::Database;
pub use writer::CsvWriter;

use crate::control::{Signal, stopped};
use crate::diagnostic::{Diagnostic, Failure, Result, Severity};
use crate::source::Span;
use crate::store::Set;
use crate::syntax::ast::{Load, Name};

const SQLITE_HEADER: &[u8] = b"SQLite format 3\0";

/// The files of one run. It remembers each file that it reads, and never writes over one.
pub struct Files {
    system: Box<dyn FileSystem>,
    read: Set<PathBuf>,
    signal: Signal,
}

pub struct Script {
    /// Decoded, with `\n` line ends and composed accents.
    pub text: String,
    pub identity: PathBuf,
    pub folder: PathBuf,
}

impl Files {
    pub fn new(system: Box<dyn FileSystem>) -> Files {
        Files { system, read: Set::default(), signal: Signal::default() }
    }

    /// Makes the reading of a large file end when `signal` is raised.
    pub fn watch(&mut self, signal: Signal) {
        self.signal = signal;
    }

    pub fn script(&mut self, path: &Path, at: Option<Span>) -> Result<Script> {
        let name = path.display().to_string();
        let text = self.read(path, &name).and_then(|bytes| decode_script(&bytes, &name));
        let text = text.map_err(|failure| match at {
            Some(span) => failure.located(span, "read here"),
            None => failure,
        })?;
        let folder = path.parent().unwrap_or(Path::new("")).to_path_buf();
        Ok(Script { text, identity: self.system.identity(path), folder })
    }

    /// Reads the file of a `load` and keeps its content, so that later changes to it do not matter.
    pub fn open(&mut self, load: &Load, folder: &Path) -> Result<Arc<Input>> {
        let options = options::LoadOptions::new(&load.options)?;
        let path = folder.join(&load.path.text);
        let input =
            self.read(&path, &load.path.text).and_then(|bytes| match bytes.starts_with(SQLITE_HEADER) {
                true => Input::database(load, options, self.committed(&path, &load.path.text, bytes)?),
                false => Input::text(load, options, bytes, &self.signal),
            });
        input.map(Arc::new).map_err(|failure| failure.located(load.path.span, "loaded here"))
    }

    /// Writes all of the files, or none. `to` is the path that the script gave for them.
    pub fn write(&mut self, files: &[(PathBuf, Vec<u8>)], to: &Name) -> Result<()> {
        if let Some((path, _)) =
            files.iter().find(|(path, _)| self.read.contains(&self.system.identity(path)))
        {
            let error =
                Diagnostic::error(format!("will not write over {}, which this run has read", path.display()));
            return Err(error.at(to.span, "written here").help("choose another path").into());
        }
        self.system.write(files).map_err(|error| {
            let message = format!("cannot write {}: {}", to.text, reason(&error));
            Diagnostic::error(message).at(to.span, "written here").into()
        })
    }

    /// Whether SQLite has left a log or journal, which holds part of the database at `path`.
    pub fn has_journal(&self, path: &Path) -> bool {
        ["-wal", "-journal"].iter().any(|suffix| {
            let mut beside = self.system.identity(path).into_os_string();
            beside.push(suffix);
            self.system
                .read(Path::new(&beside), &self.signal)
                .is_ok_and(|log| log.first().is_some_and(|&byte| byte != 0))
        })
    }

    /// The tables and views of the database at `path`. Any other file has none.
    pub fn tables_at(&self, path: &Path) -> Vec<String> {
        let bytes =
            self.system.read(path, &self.signal).ok().filter(|bytes| bytes.starts_with(SQLITE_HEADER));
        bytes.and_then(|bytes| Database::open(bytes).ok()?.tables().ok()).unwrap_or_default()
    }

    fn committed(&self, path: &Path, name: &str, bytes: Vec<u8>) -> Result<Vec<u8>> {
        match (self.has_journal(path), self.system.is_unrestricted()) {
            (false, _) => Ok(bytes),
            (true, true) => {
                sqlite::snapshot(&self.system.identity(path)).map_err(|failure| unreadable(failure, name))
            }
            (true, false) => {
                Err(Diagnostic::error(format!("{name} has changes in a log, which a sandbox cannot read"))
                    .help("close the program that uses it, or run `PRAGMA wal_checkpoint(TRUNCATE)` on it")
                    .into())
            }
        }
    }

    fn read(&mut self, path: &Path, name: &str) -> Result<Vec<u8>> {
        let bytes = self.system.read(path, &self.signal).map_err(|error| {
            let message = format!("cannot read {name}: {}", reason(&error));
            match (self.signal.raised(), error.kind()) {
                (Some(stop), _) => stopped(stop),
                (_, ErrorKind::FileTooLarge | ErrorKind::OutOfMemory) => Diagnostic::limit(message),
                (_, ErrorKind::NotFound) if Path::new(name) != path => Diagnostic::error(message).note(
                    format!("a path is relative to the script that names it, so this is {}", path.display()),
                ),
                _ => Diagnostic::error(message),
            }
        })?;
        self.read.insert(self.system.identity(path));
        Ok(bytes)
    }
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".into(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full".into(),
        ErrorKind::NotADirectory | ErrorKind::AlreadyExists => {
            "part of the path is a file, not a folder".into()
        }
        _ => {
            let text = error.to_string();
            text.split_once(" (os error").map_or(text.clone(), |(plain, _)| plain.to_lowercase())
        }
    }
}

/// Names the file in SQLite's own errors.
fn unreadable(mut failure: Failure, name: &str) -> Failure {
    for error in failure.0.iter_mut().filter(|error| error.severity == Severity::Error) {
        error.message = format!("cannot read {name}: {}", error.message);
    }
    failure
}
