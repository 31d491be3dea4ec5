//! The layout that docs/architecture.md promises: stages import only earlier ones, and no two files import each other.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The plain data and services that all stages share come first.
const STAGES: &[&str] = &[
    "source",
    "diagnostic",
    "control",
    "parallel",
    "shortcuts",
    "keywords",
    "store",
    "function",
    "syntax",
    "record",
    "proof",
    "program",
    "eval",
    "conflict",
    "lint",
    "repair",
    "measure",
    "answer",
    "files",
    "render",
    "engine",
    "assist",
    "api",
    "cli",
    "fuzzing",
];

type Module = Vec<String>;

fn sources(folder: &Path, module: &[String], found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = if name == "mod" { module.to_vec() } else { [module, &[name.to_string()]].concat() };
        if path.is_dir() {
            sources(&path, &own, found);
        } else if path.extension().unwrap() == "rs" && !["lib", "main", "tests"].contains(&name) {
            found.insert(own, fs::read_to_string(&path).unwrap());
        }
    }
}

/// The full paths of what the lines that start with `lead` name.
fn named(module: &[String], text: &str, lead: &str) -> Vec<Module> {
    let lead = format!("\n{lead} ");
    let statements = text.split(&lead).skip(1).map(|rest| rest.split(';').next().unwrap());
    let spell_out = |statement: &str| -> Vec<Module> {
        let (start, names) = statement.split_once('{').unwrap_or(("", statement));
        let names = names.split([',', '}']).filter_map(|name| name.split_whitespace().next());
        let resolve = |name: &str| {
            let mut path = module.to_vec();
            let spelt = format!("{start}{name}");
            for part in spelt.split("::") {
                match part {
                    "crate" => path.clear(),
                    "super" => drop(path.pop()),
                    "self" => {}
                    _ => path.push(part.into()),
                }
            }
            path
        };
        names.map(resolve).collect()
    };
    statements.flat_map(spell_out).collect()
}

/// The file that defines what a path names, through any re-exports.
fn home(path: &[String], files: &BTreeMap<Module, String>) -> Option<Module> {
    let length = (1..=path.len()).rev().find(|&length| files.contains_key(&path[..length]))?;
    let module = &path[..length];
    let exported =
        named(module, &files[module], "pub use").into_iter().find(|export| export.last() == path.get(length));
    exported.map_or(Some(module.to_vec()), |export| home(&export, files))
}

fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut files = BTreeMap::new();
    sources(&common::root().join("src"), &[], &mut files);
    let of = |(module, text): (&Module, &String)| {
        let homes = named(module, text, "use").into_iter().filter_map(|path| home(&path, &files));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    files.iter().map(of).collect()
}

#[test]
fn a_stage_imports_only_from_those_before_it() {
    let stage = |module: &Module| {
        STAGES
            .iter()
            .position(|stage| *stage == module[0])
            .unwrap_or_else(|| panic!("{module:?} has no stage"))
    };
    let imports = imports();
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 1_000);
    let pairs = imports.iter().flat_map(|(module, homes)| homes.iter().map(move |home| (module, home)));
    let backwards: Vec<_> = pairs.filter(|(module, home)| stage(home) > stage(module)).collect();
    assert!(backwards.is_empty(), "{backwards:?}");
}

#[test]
fn no_files_import_each_other_even_by_way_of_others() {
    let mut left = imports();
    loop {
        let before = left.clone();
        left.retain(|module, homes| {
            homes.iter().any(|home| before.contains_key(home))
                && before.values().any(|homes| homes.contains(module))
        });
        if left.len() == before.len() {
            break;
        }
    }
    let show = |(module, homes): (&Module, &BTreeSet<Module>)| {
        let homes: Vec<String> =
            homes.iter().filter(|home| left.contains_key(*home)).map(|home| home.join("/")).collect();
        format!("{} imports {}", module.join("/"), homes.join(", "))
    };
    assert!(left.is_empty(), "{}", left.iter().map(show).collect::<Vec<_>>().join("\n"));
}
