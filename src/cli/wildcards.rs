//! Expands `answers\*.rules` on Windows, where the shell leaves that to each program.
//!
//! No name there may hold `*` or `?`, so a path with one is always a pattern. Brackets are ordinary characters.

use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::diagnostic::{Diagnostic, Result};

const OPTIONS: MatchOptions = MatchOptions {
    case_sensitive: false,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

/// The paths, with each pattern replaced by the files that it matches, sorted.
///
/// # Errors
/// If a pattern matches no file.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut expanded = vec![];

    for path in paths {
        if path.components().all(|part| pattern(part).is_none()) {
            expanded.push(path.clone());
            continue;
        }

        let files = matching(path);
        if files.is_empty() {
            return Err(Diagnostic::error(format!("no file matches {}", path.display())).into());
        }
        expanded.extend(files);
    }
    Ok(expanded)
}

fn matching(path: &Path) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];

    for part in path.components() {
        found = match pattern(part) {
            Some(pattern) => found.iter().flat_map(|folder| entries(folder, &pattern)).collect(),
            None => found.iter().map(|folder| folder.join(part)).collect(),
        };
    }

    found.retain(|path| path.is_file());
    found.sort();
    found
}

/// `None` for a plain name, and for the prefix `\\?\`.
fn pattern(part: Component) -> Option<Pattern> {
    let Component::Normal(name) = part else { return None };
    let name = name.to_str().filter(|name| name.contains(['*', '?']))?;

    let mut spelt = String::new();
    for c in name.chars() {
        match c {
            '*' if spelt.ends_with('*') => {}
            '[' => spelt.push_str("[[]"),
            _ => spelt.push(c),
        }
    }
    Pattern::new(&spelt).ok()
}

fn entries(folder: &Path, pattern: &Pattern) -> Vec<PathBuf> {
    let listed = fs::read_dir(if folder == Path::new("") { Path::new(".") } else { folder });
    let names = listed.into_iter().flatten().flatten().map(|entry| entry.file_name());

    let matches = |name: &OsStr| pattern.matches_with(&name.to_string_lossy(), OPTIONS);
    names.filter(|name| matches(name)).map(|name| folder.join(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_gives_its_files_in_order_and_other_paths_stay() {
        let root = tempfile::tempdir().unwrap();
        let below = |names: &[&str]| names.iter().map(|name| root.path().join(name)).collect::<Vec<_>>();
        for path in
            below(&["x/b.rules", "x/a.RULES", "x/.a.rules", "x/c.rules/d", "y [1]/b.rules", "y [1]/bb.rules"])
        {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }

        for (given, expected) in [
            (&["absent", "x/*.rules"][..], &["absent", "x/a.RULES", "x/b.rules"][..]),
            (&["**/b.rules"], &["x/b.rules", "y [1]/b.rules"]),
            (&["* [1]/?.rules"], &["y [1]/b.rules"]),
        ] {
            assert_eq!(expand(&below(given)).unwrap(), below(expected));
        }
        assert!(expand(&below(&["x/*.txt"])).unwrap_err().0[0].message.starts_with("no file matches"));
    }
}
