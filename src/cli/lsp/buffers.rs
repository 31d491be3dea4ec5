//! The files as an editor has them: what is open, saved or not, stands in front of the disk.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::control::Signal;
use crate::files::{Disk, FileSystem};
use crate::store::Map;

#[derive(Default)]
pub struct Buffers {
    disk: Disk,
    open: Map<PathBuf, Arc<str>>,
}

impl Buffers {
    pub fn new<'a>(open: impl Iterator<Item = (&'a Path, Arc<str>)>) -> Buffers {
        let disk = Disk::new();
        Buffers { open: open.map(|(path, text)| (disk.identity(path), text)).collect(), disk }
    }
}

impl FileSystem for Buffers {
    fn read(&self, path: &Path, signal: &Signal) -> io::Result<Vec<u8>> {
        match self.open.get(&self.identity(path)) {
            Some(text) => Ok(text.as_bytes().into()),
            None => self.disk.read(path, signal),
        }
    }

    fn write(&self, _: &[(PathBuf, Vec<u8>)]) -> io::Result<()> {
        Err(io::ErrorKind::ReadOnlyFilesystem.into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.disk.identity(path)
    }

    fn on_disk(&self, path: &Path) -> Option<io::Result<PathBuf>> {
        self.disk.on_disk(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        self.disk.list(folder)
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.disk.is_folder(path)
    }
}
