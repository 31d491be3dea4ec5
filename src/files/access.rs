//! The files of one run. It remembers each file that it reads, and never writes over one.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::disk::first_bytes;
use super::headers::Headers;
use super::system::FileSystem;
pub use super::system::reason;
use crate::control::{Signal, stopped};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::store::Set;
use crate::syntax::ast::Name;

pub struct Files {
    system: Box<dyn FileSystem>,
    read: Set<PathBuf>,
    signal: Signal,
    /// If it is set, a `load` reads only a file's header, and keeps it here.
    pub headers: Option<Headers>,
}

impl Files {
    pub fn new(system: Box<dyn FileSystem>) -> Files {
        Files { system, read: Set::default(), signal: Signal::default(), headers: None }
    }

    /// Makes the reading of a large file end when `signal` is raised.
    pub fn watch(&mut self, signal: Signal) {
        self.signal = signal;
    }

    pub fn read_so_far(&self) -> Set<PathBuf> {
        self.read.clone()
    }

    pub fn set_read(&mut self, read: Set<PathBuf>) {
        self.read = read;
    }

    pub fn set_system(&mut self, system: Box<dyn FileSystem>) {
        self.system = system;
        self.read.clear();
    }

    pub fn identity(&self, path: &Path) -> PathBuf {
        self.system.identity(path)
    }

    pub fn is_unrestricted(&self) -> bool {
        self.system.is_unrestricted()
    }

    /// `name` is the path as the script spells it.
    pub fn read(&mut self, path: &Path, name: &str) -> Result<Vec<u8>> {
        let bytes =
            self.system.read(path, &self.signal).map_err(|error| self.unreadable(path, name, &error))?;
        self.read.insert(self.identity(path));
        Ok(bytes)
    }

    pub fn read_standard_input(&self, name: &str) -> Result<Vec<u8>> {
        self.system
            .read_standard_input(&self.signal)
            .map_err(|error| self.unreadable(Path::new(name), name, &error))
    }

    /// What a file that is about to be replaced holds.
    #[cfg(feature = "workbooks")]
    pub fn old_bytes(&self, path: &Path) -> Option<Vec<u8>> {
        self.system.read(path, &self.signal).ok()
    }

    /// The files that a path stands for, sorted, and spelt from `folder` as it is. A name that exists is no pattern.
    pub fn matching(&self, folder: &Path, spelt: &str) -> Result<Vec<String>> {
        let is_pattern = |text: &str| text.contains(['*', '?', '[']);
        if !is_pattern(spelt) {
            return Ok(vec![spelt.into()]);
        }
        let mut found = vec![PathBuf::new()];
        for component in Path::new(spelt) {
            let part = component.to_string_lossy();
            let mut deeper = vec![];
            for above in found {
                let names = match self.system.list(&folder.join(&above)) {
                    _ if !is_pattern(&part) => vec![part.to_string()],
                    Ok(names) if names.iter().any(|name| *name == part) => vec![part.to_string()],
                    Ok(names) => names_matching(&part, names)?,
                    Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                        vec![]
                    }
                    // A file may be read in a folder that cannot be listed.
                    Err(_) if !part.contains('*') => vec![part.to_string()],
                    Err(error) => return Err(self.unreadable(folder, spelt, &error)),
                };
                deeper.extend(names.iter().map(|name| above.join(name)));
            }
            found = deeper;
        }
        let is_there = |path: &Path| {
            let names = self.system.list(path.parent().unwrap_or(path));
            names.map_or_else(
                |error| !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory),
                |names| names.iter().any(|name| path.ends_with(name)),
            )
        };
        let ends_in_pattern =
            Path::new(spelt).file_name().is_some_and(|last| is_pattern(&last.to_string_lossy()));
        found.retain(|path| {
            !self.system.is_folder(&folder.join(path)) && (ends_in_pattern || is_there(&folder.join(path)))
        });
        found.sort();
        if found.is_empty() {
            return Err(Diagnostic::error(format!("no file matches {spelt}"))
                .note("a path is relative to the script that names it")
                .into());
        }
        Ok(found.iter().map(|path| path.display().to_string()).collect())
    }

    /// The real path of a file and its first bytes. `None` if it is not on a disk.
    pub fn peek(&mut self, path: &Path, name: &str, count: usize) -> Result<Option<(PathBuf, Vec<u8>)>> {
        let Some(real) = self.system.on_disk(path) else { return Ok(None) };
        let found = real.and_then(|real| first_bytes(&real, count).map(|start| (real, start)));
        let found = found.map_err(|error| self.unreadable(path, name, &error))?;
        self.read.insert(self.identity(path));
        Ok(Some(found))
    }

    /// Refuses to write a path that `is_same` as one that was read.
    pub fn check_unread(&self, path: &Path, to: &Name, is_same: fn(&Path, &Path) -> bool) -> Result<()> {
        let identity = self.identity(path);
        if self.read.iter().any(|read| is_same(read, &identity)) {
            let error =
                Diagnostic::error(format!("will not write over {}, which this run has read", path.display()));
            return Err(error.at(to.span, "written here").help("choose another path").into());
        }
        Ok(())
    }

    /// Writes all of the files, or none. `to` is the path that the script gave for them.
    pub fn write(&self, files: &[(PathBuf, Vec<u8>)], to: &Name) -> Result<()> {
        files.iter().try_for_each(|(path, _)| self.check_unread(path, to, |a, b| a == b))?;
        self.system.write(files).map_err(|error| cannot_write(to, &reason(&error)).into())
    }

    fn unreadable(&self, path: &Path, name: &str, error: &io::Error) -> Failure {
        let message = format!("cannot read {name}: {}", reason(error));
        Failure::from(match (self.signal.raised(), error.kind()) {
            (Some(stop), _) => stopped(stop),
            (_, ErrorKind::FileTooLarge | ErrorKind::OutOfMemory) => Diagnostic::limit(message),
            (_, ErrorKind::NotFound) if Path::new(name) != path => Diagnostic::error(message).note(format!(
                "a path is relative to the script that names it, so this is {}",
                path.display()
            )),
            _ => Diagnostic::error(message),
        })
    }
}

/// As in a shell, a name that starts with a period is matched only by a period. Nor is the lock file of an open workbook.
fn names_matching(pattern: &str, mut names: Vec<String>) -> Result<Vec<String>> {
    let refused = |reason: &str| {
        Diagnostic::error(format!("`{pattern}` is no pattern: {reason}"))
            .help("`*` matches any part of one name, `?` one character, and `[0-9]` one of a set")
    };
    if pattern.contains("**") {
        return Err(refused("`**` is not known; write `*/` for each level of folders").into());
    }
    let compiled = glob::Pattern::new(pattern).map_err(|error| refused(error.msg))?;
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    names.retain(|name| compiled.matches_with(name, options) && !name.starts_with("~$"));
    Ok(names)
}

pub fn cannot_write(to: &Name, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {reason}", to.text)).at(to.span, "written here")
}
