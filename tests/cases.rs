//! The scripts in `tests/cases`, through the real binary.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

/// What each script in `cases/errors` must say: its first line, turned into pieces of text.
const DEMANDS: &[(&str, &[&str])] = &[
    ("cut-off", &["cut-off.rules:3:", "?- town(", "closed"]),
    ("cyclic-priority", &["cycle", "r(1, a, 5)", "r(1, b, 5)", "A >= B", "otherwise", "strict"]),
    ("fixed-facts-violate", &["city(paris, fr)", "city(paris, us)", "key city(name)", "no repair"]),
    ("missing-period", &["period", "missing-period.rules:2:25"]),
    ("misspelt-relation", &["`employe`", "`employee`"]),
    ("mixed-types", &["salary", "number", "\"high\"", "text"]),
    ("negation-cycle", &["p(X) :- q(X)", "q(X) :- r(X)", "not p(X)"]),
    (
        "negation-in-constraint",
        &["sale(1)", "removes customer(1, a)", "customer(2, a)", "key customer(mail)"],
    ),
    ("unbound-variable", &["`Y`", "bound"]),
    ("wrong-arity", &["relation emp(name, salary)", "emp(ann, 1, it)"]),
];

const JARGON: &[&str] = &["unrecognized", "token", "r#\"", "panicked"];

fn scripts(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(common::root().join("tests/cases").join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let mut scripts: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "rules")).collect();
    assert!(!scripts.is_empty(), "no scripts in {folder}");
    scripts.sort();
    scripts
}

/// Only the expected fields are fixed. Rows and tuples are in order; other lists may come in any.
fn fits(expected: &Value, found: &Value) -> bool {
    match (expected, found) {
        (Value::Object(fields), Value::Object(found)) => fields.iter().all(|(name, expected)| {
            found.get(name).is_some_and(|found| match name.as_str() {
                "rows" | "columns" | "values" => expected == found,
                _ => fits(expected, found),
            })
        }),
        (Value::Array(expected), Value::Array(found)) => {
            let mut unmatched: Vec<_> = found.iter().collect();
            let all_found = expected.iter().all(|item| {
                let position = unmatched.iter().position(|other| fits(item, other));
                position.map(|position| unmatched.swap_remove(position)).is_some()
            });
            all_found && unmatched.is_empty()
        }
        _ => expected == found,
    }
}

fn fault_in_output(script: &Path) -> Option<String> {
    let run = common::run(&[script.to_str().unwrap(), "--format", "json"]);
    if run.code != 0 {
        return Some(format!("exit status {}\n{}", run.code, run.stderr));
    }
    let expected = common::records(&fs::read_to_string(script.with_extension("jsonl")).unwrap());
    let found = run.records();
    if expected.len() != found.len() {
        return Some(format!("{} records, expected {}", found.len(), expected.len()));
    }
    let wrong = expected.iter().zip(&found).position(|(expected, found)| !fits(expected, found))?;
    Some(format!("record {}\nexpected {}\nfound    {}", wrong + 1, expected[wrong], found[wrong]))
}

fn failed_expectations(script: &Path) -> Option<String> {
    let run = common::run(&[script.to_str().unwrap(), "--format", "json"]);
    let records = run.records();
    let failed: Vec<_> = records.iter().filter(|it| it["ok"] == false).map(Value::to_string).collect();
    (run.code != 0 || records.is_empty())
        .then(|| format!("exit status {}\n{}\n{}", run.code, failed.join("\n"), run.stderr))
}

fn fault_in_message(script: &Path) -> Option<String> {
    let name = script.file_stem().unwrap();
    let Some((_, demands)) = DEMANDS.iter().find(|(case, _)| name == *case) else {
        return Some("has no entry in DEMANDS".into());
    };
    let run = common::run(&[script.to_str().unwrap()]);
    // A report may quote the comment that states the demand, which must not count as meeting it.
    let message: Vec<_> = run.stderr.lines().filter(|line| !line.contains("The message must show")).collect();
    let message = message.join("\n");
    let missing: Vec<_> = demands.iter().filter(|demand| !message.contains(**demand)).collect();
    let jargon: Vec<_> = JARGON.iter().filter(|word| message.to_lowercase().contains(**word)).collect();
    (run.code != 2 || !missing.is_empty() || !jargon.is_empty())
        .then(|| format!("exit status {}, missing {missing:?}, jargon {jargon:?}\n{message}", run.code))
}

fn check_all(folder: &str, fault: fn(&Path) -> Option<String>) {
    let describe = |script: &PathBuf| Some(format!("{}: {}", script.display(), fault(script)?));
    let faults: Vec<_> = scripts(folder).iter().filter_map(describe).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn answers() {
    check_all("answers", fault_in_output);
}

#[test]
fn repairs() {
    check_all("repairs", fault_in_output);
}

#[test]
fn regressions() {
    check_all("regressions", fault_in_output);
}

#[test]
fn errors() {
    check_all("errors", fault_in_message);
}

#[test]
fn language() {
    check_all("language", failed_expectations);
}

#[test]
fn extensions() {
    check_all("extensions", fault_in_output);
}
