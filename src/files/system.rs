//! The file system that the caller supplies.

use std::io;
use std::path::{Path, PathBuf};

use crate::control::Signal;

pub const SQLITE_HEADER: &[u8] = b"SQLite format 3\0";

pub trait FileSystem: Send {
    /// All the bytes of a file. May give up once `signal` is raised.
    fn read(&self, path: &Path, signal: &Signal) -> io::Result<Vec<u8>>;

    /// Writes the files whole or not at all, and makes missing folders.
    fn write(&self, files: &[(PathBuf, Vec<u8>)]) -> io::Result<()>;

    /// The same for every path to one file, whether or not the file exists yet.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Where a file that may be read lies on the disk, for a library that opens it by itself.
    /// `None` if this system has no disk.
    fn on_disk(&self, _path: &Path) -> Option<io::Result<PathBuf>> {
        None
    }

    /// Whether such a library may also write: its lock files, or a database.
    fn is_unrestricted(&self) -> bool {
        false
    }
}
