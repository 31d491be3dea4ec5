//! The file system that the caller supplies.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::control::Signal;

/// The largest file that is read, also once it is unpacked.
pub const MAX_FILE_BYTES: u64 = 16 << 30;
/// The path that `load` takes for standard input.
pub const STANDARD_INPUT: &str = "-";
pub const SQLITE_HEADER: &[u8] = b"SQLite format 3\0";

pub trait FileSystem: Send {
    /// All the bytes of a file. May give up once `signal` is raised.
    fn read(&self, path: &Path, signal: &Signal) -> io::Result<Vec<u8>>;

    /// Writes the files whole, and makes missing folders. After an error none has changed, or else the error
    /// says which have.
    fn write(&self, files: &[(PathBuf, Vec<u8>)]) -> io::Result<()>;

    /// The same for every path to one file, whether or not the file exists yet.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Where a file that may be read lies on the disk, for a library that opens it by itself.
    /// `None` if this system has no disk.
    fn on_disk(&self, _path: &Path) -> Option<io::Result<PathBuf>> {
        None
    }

    /// The names of what a folder holds, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<String>>;

    fn is_folder(&self, path: &Path) -> bool {
        self.list(path).is_ok_and(|names| !names.is_empty())
    }

    fn read_standard_input(&self, _signal: &Signal) -> io::Result<Vec<u8>> {
        Err(io::Error::other("only the command has one"))
    }

    /// Whether such a library may also write: its lock files, or a database.
    fn is_unrestricted(&self) -> bool {
        false
    }
}

/// What went wrong, in plain words that can follow a colon.
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".into(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full".into(),
        ErrorKind::NotADirectory | ErrorKind::AlreadyExists => {
            "part of the path is a file, not a folder".into()
        }
        _ => {
            let text = error.to_string();
            text.split_once(" (os error")
                .map_or(text.clone(), |(plain, _)| plain.trim_end_matches('.').to_lowercase())
        }
    }
}

/// The last part of a path, for a message.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}
