//! The file system that the caller supplies, and the real one.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

use crate::control::Signal;

/// The largest file that is read.
const MAX_FILE_BYTES: u64 = 16 << 30;
/// How much is read between two looks at the stop signal.
const BLOCK: u64 = 8 << 20;

pub trait FileSystem: Send {
    /// All the bytes of a file. May give up once `signal` is raised.
    fn read(&self, path: &Path, signal: &Signal) -> io::Result<Vec<u8>>;

    /// Writes the files whole or not at all, and makes missing folders.
    fn write(&self, files: &[(PathBuf, Vec<u8>)]) -> io::Result<()>;

    /// The same for every path to one file, whether or not the file exists yet.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Whether a library may open files by itself, and leave its lock files beside them.
    fn is_unrestricted(&self) -> bool {
        false
    }
}

#[derive(Debug, Default)]
pub struct Disk {
    /// In a sandbox: the folders that may be read.
    roots: Option<Vec<PathBuf>>,
}

impl Disk {
    pub fn new() -> Disk {
        Disk::default()
    }

    /// Reads only below these folders, and writes nothing.
    pub fn sandboxed(folders: &[PathBuf]) -> Disk {
        Disk { roots: Some(folders.iter().map(|folder| resolve(folder)).collect()) }
    }
}

impl FileSystem for Disk {
    fn read(&self, path: &Path, signal: &Signal) -> io::Result<Vec<u8>> {
        let resolved = resolve(path);
        // Tested first, so that a script cannot learn which files exist outside.
        if self.roots.as_ref().is_some_and(|roots| !roots.iter().any(|root| resolved.starts_with(root))) {
            return Err(refusal("--sandbox allows reading only below the script's folder"));
        }
        // Tested before opening, as opening a pipe can block for ever.
        let size = regular_file(path)?.len();
        if size > MAX_FILE_BYTES {
            return Err(io::Error::new(ErrorKind::FileTooLarge, "it is larger than the limit of 16 GiB"));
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
            staged.push((stage(&target, bytes)?, target));
        }
        for (file, target) in staged {
            file.persist(target)?;
        }
        Ok(())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        resolve(path)
    }

    fn is_unrestricted(&self) -> bool {
        self.roots.is_none()
    }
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

/// Writes the bytes to a temporary file beside `target`.
fn stage(target: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let permissions = match regular_file(target) {
        Ok(old) if old.permissions().readonly() => return Err(refusal("it is read-only")),
        Ok(old) => Some(old.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let folder = target.parent().unwrap_or(target);
    fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().prefix(".repairlog-").make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file_mut().write_all(bytes)?;
    // Some file systems report a full disk only now.
    file.as_file().sync_all()?;
    Ok(file)
}

/// The absolute path with no `..` and no symbolic link, as far as it exists.
fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| {
        let mut resolved = fs::canonicalize(".").unwrap_or_default();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => _ = resolved.pop(),
                _ => resolved.push(component),
            }
            resolved = fs::canonicalize(&resolved).unwrap_or(resolved);
        }
        resolved
    })
}
