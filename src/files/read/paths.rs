//! The files that the path of a `load` stands for: one file, those of a pattern, or a folder of Parquet files.
//!
//! A script's accents are composed, while macOS and some archives store those of a name decomposed.
//! So names are always compared in their composed form.

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::content::{Filling, Implied};
use crate::diagnostic::Result;
use crate::files::access::Files;
use crate::store::composed;

/// How many levels of `name=value` folders are looked for below a folder.
const MOST_PARTITIONS: usize = 8;
/// What Spark and Dask leave beside the parts of a table.
const MARKERS: [&str; 3] = ["_SUCCESS", "_metadata", "_common_metadata"];
const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

pub struct Found {
    /// Sorted, and spelt from the script's folder.
    pub names: Vec<String>,
    /// Whether the path is a folder, and these are the parts of the table in it.
    pub is_folder: bool,
}

pub fn find(files: &mut Files, folder: &Path, spelt: &str) -> Result<Found> {
    let is_plain = !spelt.contains(['*', '?', '[']);
    let mut is_unreadable = |name: &str| files.peek(&folder.join(name), name, 0).is_err();
    if is_plain && !is_unreadable(spelt) {
        return Ok(Found { names: vec![spelt.into()], is_folder: false });
    }

    if is_plain && let Some(names) = parts_of_folder(files, folder, spelt) {
        return Ok(Found { names, is_folder: true });
    }

    // Where the closer look finds nothing, the plain one words the error.
    let mut names =
        match_composed(files, folder, spelt).map_or_else(|| files.matching(folder, &negated(spelt)), Ok)?;
    let is_marker = |name: &String| MARKERS.iter().any(|marker| Path::new(name).ends_with(marker));
    if !names.iter().all(is_marker) {
        names.retain(|name| !is_marker(name));
    }
    Ok(Found { names, is_folder: false })
}

/// The Parquet files in a folder, and in the `name=value` folders below it.
fn parts_of_folder(files: &Files, folder: &Path, spelt: &str) -> Option<Vec<String>> {
    let at_depth = |depth: usize| {
        let pattern = Path::new(spelt).join("*=*/".repeat(depth) + "*.parquet");
        files.matching(folder, &pattern.to_string_lossy()).unwrap_or_default()
    };
    Some((0..=MOST_PARTITIONS).flat_map(at_depth).collect::<Vec<_>>()).filter(|names| !names.is_empty())
}

/// Shells negate a set with `^` as well as with `!`.
fn negated(pattern: &str) -> String {
    pattern.replace("[^", "[!")
}

/// Lists the files that a looser pattern matches in either form, and keeps those whose composed name matches.
fn match_composed(files: &Files, folder: &Path, spelt: &str) -> Option<Vec<String>> {
    if spelt.is_ascii() && !spelt.contains(['?', '[']) || spelt.contains("**") {
        return None;
    }

    let parts: Vec<&str> = Path::new(spelt).iter().filter_map(|part| part.to_str()).collect();
    let loose: PathBuf = (0..parts.len()).map(|at| loosened(parts[at], at + 1 == parts.len())).collect();
    let loose = loose.to_string_lossy();
    let mut names: Vec<String> = [loose.to_string(), loose.nfd().collect()]
        .iter()
        .filter(|pattern| pattern.contains('*') || !pattern.is_ascii())
        .flat_map(|pattern| files.matching(folder, pattern).unwrap_or_default())
        .collect();

    for (at, &part) in parts.iter().enumerate() {
        let own = |name: &String| Some(composed(Path::new(name).iter().nth(at)?.to_str()?).into_owned());
        // A name that exists is no pattern.
        if names.iter().any(|name| own(name).as_deref() == Some(part)) {
            names.retain(|name| own(name).as_deref() == Some(part));
        } else {
            let pattern = glob::Pattern::new(&negated(part)).ok()?;
            names.retain(|name| own(name).is_some_and(|own| pattern.matches(&own)));
        }
    }

    // A disk that ignores the form of accents finds each file under both.
    names.sort_by_cached_key(|name| PathBuf::from(&*composed(name)));
    names.dedup_by_key(|name| (composed(name).into_owned(), files.identity(&folder.join(&*name))));
    (!names.is_empty()).then_some(names)
}

/// A pattern that matches at least what `part` does, in any form of its accents.
fn loosened(part: &str, is_file: bool) -> String {
    let is_loose = part.contains(['?', '[']) || !part.is_ascii() && (is_file || part.contains('*'));
    match (is_loose, part.starts_with('.')) {
        (false, _) => part.into(),
        (true, false) => "*".into(),
        (true, true) => ".*".into(),
    }
}

/// The columns that a file's folders stand for, as in `year=2026/part-0.parquet`. Spark, Hive and pandas write tables so.
pub fn partitions(name: &str) -> Vec<Implied> {
    let partition = |folder: &str| {
        let (header, value) = folder.split_once('=').filter(|(header, _)| !header.is_empty())?;
        let value = Some(unescaped(value)).filter(|value| !value.is_empty() && value != NULL_PARTITION);
        Some(Implied {
            header: unescaped(header),
            cells: Filling::Constant(value),
            source: "the names of its folders",
        })
    };
    Path::new(name).parent().into_iter().flatten().filter_map(|folder| partition(folder.to_str()?)).collect()
}

fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().map_or_else(|_| text.into(), String::from)
}
