//! The real file system, whole or as a sandbox.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

#[cfg(feature = "sqlite")]
use super::database;
use super::replace::{TEMPORARY_PREFIX, replace_all};
use super::system::{FileSystem, MAX_FILE_BYTES, SQLITE_HEADER};
use crate::control::Signal;

/// As many symbolic links as Linux follows in one path.
const MAX_LINKS: usize = 40;
/// How much is read between two looks at the stop signal.
const BLOCK: u64 = 8 << 20;

#[derive(Debug, Default)]
pub struct Disk {
    /// In a sandbox: the folders that may be read.
    roots: Option<Vec<PathBuf>>,
    /// `None` where standard input is not for data. Once read, it is kept for a second `load`.
    standard_input: Option<RefCell<Vec<u8>>>,
}

impl Disk {
    pub fn new() -> Disk {
        Disk::default()
    }

    /// Reads only below these folders, and writes nothing.
    pub fn sandboxed(folders: &[PathBuf]) -> Disk {
        Disk { roots: Some(folders.iter().map(|folder| resolve(folder)).collect()), ..Disk::default() }
    }

    #[cfg(feature = "terminal")]
    pub fn allow_standard_input(&mut self) {
        self.standard_input = Some(RefCell::default());
    }

    /// Tested first, so that a script cannot learn which files exist outside.
    fn within_roots(&self, path: &Path) -> io::Result<PathBuf> {
        let resolved = resolve(path);
        match self.roots.as_ref().is_none_or(|roots| roots.iter().any(|root| resolved.starts_with(root))) {
            true => Ok(resolved),
            false => Err(refusal("--sandbox allows reading only below the script's folder")),
        }
    }

    /// The real path and the size of a file that may be read.
    fn readable(&self, path: &Path) -> io::Result<(PathBuf, u64)> {
        let resolved = self.within_roots(path)?;
        // Tested before opening, as opening a pipe can block for ever.
        let size = regular_file(path)?.len();
        if size > MAX_FILE_BYTES {
            return Err(too_large());
        }
        if is_lock_file(&resolved) {
            return Err(refusal("it holds the locks of a SQLite database"));
        }
        Ok((resolved, size))
    }
}

impl FileSystem for Disk {
    fn on_disk(&self, path: &Path) -> Option<io::Result<PathBuf>> {
        Some(self.readable(path).map(|(resolved, _)| resolved))
    }

    fn read(&self, path: &Path, signal: &Signal) -> io::Result<Vec<u8>> {
        let (resolved, size) = self.readable(path)?;
        #[cfg(feature = "sqlite")]
        if database::may_be_database(&resolved) {
            match &first_bytes(&resolved, SQLITE_HEADER.len())?[..] {
                [] => return Ok(vec![]),
                SQLITE_HEADER => return Err(refusal("it is a SQLite database, which only `load` reads")),
                // A new database has no header until its first commit.
                [0, ..] if beside(&resolved, "-journal").exists() => {
                    return Err(refusal("it is a SQLite database that another program is making"));
                }
                _ => {}
            }
        }

        let mut file = File::open(resolved)?;
        let mut bytes = vec![];
        bytes.try_reserve_exact(size as usize + 1)?;
        while (&mut file).take(BLOCK).read_to_end(&mut bytes)? > 0 {
            if signal.raised().is_some() {
                return Err(ErrorKind::Interrupted.into());
            }
            if bytes.len() as u64 > size + BLOCK {
                return Err(io::Error::other("it keeps growing while it is read"));
            }
        }
        Ok(bytes)
    }

    fn write(&self, files: &[(PathBuf, Vec<u8>)]) -> io::Result<()> {
        if self.roots.is_some() {
            return Err(refusal("--sandbox allows no writing"));
        }
        // Nothing takes its place until everything is safely on the disk.
        let mut staged = vec![];
        for (path, bytes) in files {
            let target = resolve(path);
            // Another program may have it open, and would go on to write to a file that is gone.
            if regular_file(&target).is_ok()
                && first_bytes(&target, SQLITE_HEADER.len()).is_ok_and(|start| start == SQLITE_HEADER)
            {
                return Err(refusal(
                    "it is a SQLite database, which only `repair` to a .db or .sqlite file may change",
                ));
            }
            staged.push((stage(&target, bytes)?.into_temp_path(), target));
        }
        replace_all(staged)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        let folder = self.within_roots(folder)?;

        // Systems differ in the error that they give for a file.
        let entries = fs::read_dir(&folder)
            .map_err(|error| if folder.is_file() { io::ErrorKind::NotADirectory.into() } else { error })?;
        entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into())).collect()
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.within_roots(path).is_ok_and(|path| path.is_dir())
    }

    fn read_standard_input(&self, signal: &Signal) -> io::Result<Vec<u8>> {
        let unavailable = || {
            io::Error::other(
                "it is free for data only where the command is given a script file or -e, and opens no prompt",
            )
        };
        let mut bytes = self.standard_input.as_ref().ok_or_else(unavailable)?.borrow_mut();
        while io::stdin().take(BLOCK).read_to_end(&mut bytes)? > 0 {
            if signal.raised().is_some() {
                return Err(ErrorKind::Interrupted.into());
            }
            if bytes.len() as u64 > MAX_FILE_BYTES {
                return Err(too_large());
            }
        }
        Ok(bytes.clone())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        resolve(path)
    }

    fn is_unrestricted(&self) -> bool {
        self.roots.is_none()
    }
}

fn too_large() -> io::Error {
    io::Error::new(ErrorKind::FileTooLarge, "it is larger than the limit of 16 GiB")
}

fn refusal(reason: &str) -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, reason)
}

fn regular_file(path: &Path) -> io::Result<fs::Metadata> {
    match fs::metadata(path)? {
        metadata if metadata.is_file() => Ok(metadata),
        metadata if metadata.is_dir() => Err(io::Error::other("it is a folder")),
        _ => Err(io::Error::other("it is a device or a pipe, not a regular file")),
    }
}

/// The name of a file that goes with this one, as `x.db-wal` does with `x.db`.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Whether this is the `-shm` file of a database. To close it would drop this process's locks on that.
fn is_lock_file(path: &Path) -> bool {
    let Some(database) = path.to_str().and_then(|path| path.strip_suffix("-shm")).map(Path::new) else {
        return false;
    };
    regular_file(database).is_ok()
        && first_bytes(database, SQLITE_HEADER.len()).is_ok_and(|start| start == SQLITE_HEADER)
}

/// Up to `count` bytes from the start of a regular file. If it is a database, its locks stay as they are.
pub fn first_bytes(path: &Path, count: usize) -> io::Result<Vec<u8>> {
    #[cfg(feature = "sqlite")]
    if database::may_be_database(path) {
        return database::first_bytes(path, count);
    }

    let mut start = vec![];
    File::open(path)?.take(count as u64).read_to_end(&mut start)?;
    Ok(start)
}

/// Whether two paths are hard links to one file. It opens neither, which would drop the locks on a database.
#[cfg(all(feature = "sqlite", unix))]
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let inode = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    inode(a).is_some_and(|a| Some(a) == inode(b))
}

/// Whether two paths are hard links to one file.
#[cfg(all(feature = "sqlite", not(unix)))]
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    same_file::is_same_file(a, b).unwrap_or(false)
}

/// Writes the bytes to a temporary file beside `target`.
pub fn stage(target: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let permissions = match regular_file(target) {
        Ok(old) if old.permissions().readonly() => return Err(refusal("it is read-only")),
        Ok(old) => Some(old.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let folder = target.parent().unwrap_or(target);
    fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file_mut().write_all(bytes)?;
    // Some file systems report a full disk only now.
    file.as_file().sync_all()?;
    Ok(file)
}

/// The absolute path with no `..` and no symbolic link. A link to a file that does not exist yet is followed too.
fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path)
        .unwrap_or_else(|_| follow(fs::canonicalize(".").unwrap_or_default(), path, &mut { MAX_LINKS }))
}

fn follow(mut resolved: PathBuf, path: &Path, links_left: &mut usize) -> PathBuf {
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(component),
        }
        if let Ok(real) = fs::canonicalize(&resolved) {
            resolved = real;
        } else if *links_left > 0
            && let Ok(target) = fs::read_link(&resolved)
        {
            *links_left -= 1;
            resolved.pop();
            resolved = follow(resolved, &target, links_left);
        }
    }
    resolved
}
