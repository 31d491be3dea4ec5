//! Puts several finished files in their places: all of them, or none.
//!
//! A file system renames one file at a time, and any rename can fail. On Windows it does whenever a
//! spreadsheet has the old file open. So each old file stays under a second name until all are replaced.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::system::{name_of, reason};

/// How the names of our temporary files start.
pub const TEMPORARY_PREFIX: &str = ".repairlog-";

/// `fs::rename`, or in tests one that fails.
type Rename<'a> = &'a dyn Fn(&Path, &Path) -> io::Result<()>;

/// A place that has been changed, and how to change it back.
struct Changed {
    target: PathBuf,
    /// The old file, unless there was none. Dropping this deletes it.
    old: Option<TempPath>,
}

/// Renames each temporary file to its target, in the same folder. After an error every target is as it
/// was, or else the error says which are not, and where their old content is.
pub fn replace_all(staged: Vec<(TempPath, PathBuf)>) -> io::Result<()> {
    replace_with(staged, &|from, to| fs::rename(from, to))
}

fn replace_with(staged: Vec<(TempPath, PathBuf)>, rename: Rename) -> io::Result<()> {
    if let [(new, target)] = &staged[..] {
        return rename(new, target);
    }

    let mut changed = vec![];
    for (new, target) in &staged {
        if let Err(error) = replace_one(new, target, rename, &mut changed) {
            let state = roll_back(changed, rename);
            return Err(io::Error::other(format!("{}: {}; {state}", name_of(target), reason(&error))));
        }
    }
    Ok(())
}

/// Whether or not it fails, `changed` gains an entry if the target is no longer as it was.
fn replace_one(new: &Path, target: &Path, rename: Rename, changed: &mut Vec<Changed>) -> io::Result<()> {
    let old = set_aside(target, rename)?;
    let renamed = rename(new, target);

    let has_moved = old.is_some() && !target.exists();
    if renamed.is_ok() || has_moved {
        changed.push(Changed { target: target.into(), old });
    }
    renamed
}

/// Gives the file a second name, if it exists.
fn set_aside(target: &Path, rename: Rename) -> io::Result<Option<TempPath>> {
    let folder = target.parent().unwrap_or(target);
    let mut names = tempfile::Builder::new();
    names.prefix(TEMPORARY_PREFIX);

    // With a hard link, the target is never missing. But Windows cannot delete a link to a file that is in use.
    if cfg!(unix)
        && let Ok(link) = names.make_in(folder, |name| fs::hard_link(target, name))
    {
        return Ok(Some(link.into_temp_path()));
    }

    let aside = names.tempfile_in(folder)?.into_temp_path();
    match rename(target, &aside) {
        Ok(()) => Ok(Some(aside)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Undoes the changes as far as it can, and says in words what state that leaves.
fn roll_back(changed: Vec<Changed>, rename: Rename) -> String {
    let mut left = vec![];

    for Changed { target, old } in changed.into_iter().rev() {
        match old {
            Some(mut old) if rename(&old, &target).is_err() => {
                old.disable_cleanup(true);
                left.push(format!("the old {} is now {}", name_of(&target), name_of(&old)));
            }
            None if fs::remove_file(&target).is_err() => left.push(format!("{} is new", name_of(&target))),
            _ => {}
        }
    }

    match left.is_empty() {
        true => "no file was changed".into(),
        false => format!("not all could be undone: {}", left.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::collections::BTreeMap;

    use super::*;

    /// Writes a, b and c where a and c exist, with the renames failing whose numbers `fails`.
    fn attempt(fails: impl Fn(usize) -> bool) -> (io::Result<()>, BTreeMap<String, String>) {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a", "c"] {
            fs::write(folder.path().join(name), format!("old {name}")).unwrap();
        }
        let stage = |name: &str| {
            let new = tempfile::NamedTempFile::new_in(folder.path()).unwrap().into_temp_path();
            fs::write(&new, format!("new {name}")).unwrap();
            (new, folder.path().join(name))
        };

        let calls = Cell::new(0);
        let done = replace_with(["a", "b", "c"].map(stage).into(), &|from, to| match fails(
            calls.replace(calls.get() + 1),
        ) {
            true => Err(ErrorKind::PermissionDenied.into()),
            false => fs::rename(from, to),
        });

        let paths = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
        (done, paths.map(|path| (name_of(&path), fs::read_to_string(&path).unwrap())).collect())
    }

    #[test]
    fn whichever_rename_fails_the_folder_is_all_old_or_all_new() {
        let mut failures = 0;

        for failing in 0..8 {
            let (done, files) = attempt(|call| call == failing);
            let contents: Vec<&String> = files.values().collect();
            match done {
                Ok(()) => assert_eq!(contents, ["new a", "new b", "new c"]),
                Err(error) => {
                    assert_eq!(contents, ["old a", "old c"]);
                    assert!(error.to_string().ends_with("permission denied; no file was changed"), "{error}");
                    failures += 1;
                }
            }
        }
        assert!((3..8).contains(&failures));
    }

    #[test]
    fn an_old_file_that_cannot_be_put_back_is_kept_and_named() {
        let (done, files) = attempt(|call| call >= 2);

        let (aside, _) = files.iter().find(|(_, content)| *content == "old a").unwrap();
        assert!(done.unwrap_err().to_string().contains(&format!("the old a is now {aside}")));
        assert_eq!((&*files["a"], &*files["c"], files.len()), ("new a", "old c", 3));
    }
}
