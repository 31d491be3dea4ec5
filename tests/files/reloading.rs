//! The same file, loaded more than once.

use serde_json::json;

use crate::common::Folder;

fn rows(script: &str) -> serde_json::Value {
    let folder = Folder::new();
    let run = folder.write("t.csv", "id,v\n1,9\n1,10\n2,x\n").script(script, crate::JSON).exits(0);
    serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["rows"].clone()
}

#[test]
fn a_second_load_replaces_the_first_reading() {
    let script = r#"load t from "t.csv". load t from "t.csv" (null: "x"). raw t(I, V)."#;
    assert_eq!(rows(script), json!([[1, 9], [1, 10], [2, null]]));
}

#[test]
fn loads_with_different_sources_both_stay() {
    let script = r#"load t from "t.csv" with s = a. load t from "t.csv" with s = b. raw t(2, _, S)."#;
    assert_eq!(rows(script), json!([["a"], ["b"]]));
}

#[test]
fn a_load_is_the_same_however_it_is_spelt() {
    let script = r#"load t from "t.csv" with a = x, b = 1. load t from "sub/../t.csv" (null: "x") with b = 1.0, a = "x". raw t(2, V, _, _)."#;
    let folder = Folder::new();
    let run = folder.write("sub/empty", "").write("t.csv", "id,v\n2,x\n").script(script, crate::JSON);
    assert_eq!(crate::rows(run), json!([[null]]));
}
