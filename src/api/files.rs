//! Files that the caller supplies.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::control::{Signal, lock};
use crate::files::{FileSystem, name_of, reason};

/// Where `load`, `include` and `to` find their files, in place of the disk.
///
/// A path is as the script gives it, joined to that script's folder, with `.` and `..` worked out.
pub trait FileStore: Send {
    /// All the bytes of a file.
    ///
    /// # Errors
    /// `NotFound` if there is none. Any error is shown to the user.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Makes or replaces a file. Unless this is implemented, nothing can be written.
    ///
    /// # Errors
    /// Any error is shown to the user.
    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let _ = (path, bytes);
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "these files are read-only"))
    }

    /// The names of the files and folders in a folder, for a pattern such as `"logs/*.csv"`. Unless this is implemented, no pattern can be loaded.
    ///
    /// # Errors
    /// Any error is shown to the user.
    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        let _ = folder;
        Err(io::Error::new(io::ErrorKind::Unsupported, "these files cannot be listed"))
    }
}

/// Files in memory. Clones share them, so keep one to see what a script has written.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles(Arc<Mutex<BTreeMap<PathBuf, Vec<u8>>>>);

impl MemoryFiles {
    /// No files.
    pub fn new() -> MemoryFiles {
        MemoryFiles::default()
    }

    /// Makes or replaces a file.
    pub fn insert(&self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) {
        lock(&self.0).insert(plain(path.as_ref()), bytes.into());
    }

    /// The bytes of a file.
    pub fn get(&self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        lock(&self.0).get(&plain(path.as_ref())).cloned()
    }

    /// The paths of all files, sorted.
    pub fn paths(&self) -> Vec<PathBuf> {
        lock(&self.0).keys().cloned().collect()
    }
}

impl FileStore for MemoryFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.get(path).ok_or(io::ErrorKind::NotFound.into())
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.insert(path, bytes);
        Ok(())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        let folder = plain(folder);
        let first_below =
            |path: &PathBuf| Some(path.strip_prefix(&folder).ok()?.iter().next()?.to_string_lossy().into());
        let mut names: Vec<String> = self.paths().iter().filter_map(first_below).collect();
        names.dedup();
        Ok(names)
    }
}

fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}

pub struct Supplied<S>(pub S);

impl<S: FileStore> FileSystem for Supplied<S> {
    fn read(&self, path: &Path, _: &Signal) -> io::Result<Vec<u8>> {
        self.0.read(&plain(path))
    }

    fn write(&self, files: &[(PathBuf, Vec<u8>)]) -> io::Result<()> {
        // A store cannot delete a file, so what has been written cannot be taken back.
        for (done, (path, bytes)) in files.iter().enumerate() {
            self.0.write(&plain(path), bytes).map_err(|error| match &files[..done] {
                [] => error,
                written => {
                    let names: Vec<_> = written.iter().map(|(path, _)| name_of(path)).collect();
                    let (name, reason, names) = (name_of(path), reason(&error), names.join(", "));
                    io::Error::other(format!("{name}: {reason}; only these were written: {names}"))
                }
            })?;
        }
        Ok(())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        self.0.list(&plain(folder))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        plain(path)
    }
}
