//! Files in and out, through the real binary.

mod advice;
#[cfg(all(feature = "workbooks", feature = "parquet", feature = "sqlite"))]
mod agreement;
#[path = "../common/mod.rs"]
mod common;
mod constraints;
mod errors;
mod faults;
#[cfg(all(feature = "workbooks", feature = "parquet"))]
mod formats;
mod forms;
#[cfg(all(feature = "workbooks", feature = "parquet", feature = "sqlite"))]
mod making;
#[cfg(feature = "sqlite")]
mod overwriting;
mod reloading;
mod round_trip;
mod safety;
#[cfg(feature = "parquet")]
mod services;
#[cfg(feature = "sqlite")]
mod sqlite;
mod suspicions;
mod types;
#[cfg(all(feature = "workbooks", feature = "parquet", feature = "sqlite"))]
mod workbooks;
#[cfg(all(feature = "workbooks", feature = "parquet"))]
mod workbooks_out;
mod writing;

use common::{Folder, Run};
use serde_json::Value;

const JSON: &[&str] = &["--format", "json"];

/// Runs a script beside one file, `t.csv`.
fn with_table(content: impl AsRef<[u8]>, script: &str) -> Run {
    Folder::new().write("t.csv", content).script(script, JSON)
}

/// Loads `t.csv` with these options, and lists its `width` columns.
fn listing(content: impl AsRef<[u8]>, options: &str, width: usize) -> Run {
    with_table(content, &format!("load t from \"t.csv\" {options}. raw t({}).", variables(width)))
}

/// Loads one file into `t`, and lists it.
fn load(name: &str, content: impl AsRef<[u8]>, before: &str, options: &str) -> Run {
    Folder::new()
        .write(name, content)
        .script(&format!("{before} load t from \"{name}\" {options}. raw t."), JSON)
}

#[cfg(feature = "parquet")]
fn sample(name: &str) -> Vec<u8> {
    std::fs::read(common::root().join("tests/files/samples").join(name)).unwrap()
}

fn variables(width: usize) -> String {
    (0..width).map(|column| format!("C{column}")).collect::<Vec<_>>().join(", ")
}

/// The rows of the last question of a run that must succeed.
#[track_caller]
fn rows(run: Run) -> Value {
    run.ok().records().pop().expect("a question")["rows"].take()
}
