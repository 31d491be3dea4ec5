//! Written workbooks, and tables whose input has cells that cannot be read.

use std::fs;

use serde_json::json;

use crate::common::{Folder, root};
use crate::{JSON, rows};

fn with_unreadable_cells() -> Folder {
    let folder = Folder::new();
    let case = root().join("tests/cases/faults/lose-placeholders-written-over-cells");
    for entry in fs::read_dir(case).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

#[test]
fn mend_writes_no_placeholder_and_says_what_is_lost() {
    let run = with_unreadable_cells().run(&["main.rules", "--format", "json"]).ok();
    let run = run.says(&["visits.parquet holds lists", "calls.xlsx holds formulas with no saved result"]);

    assert_eq!(run.stderr.matches("warning: the written table loses").count(), 2);
    for record in run.records() {
        let rows = record["rows"].as_array().unwrap();
        assert!(rows.len() > 1 && rows.iter().all(|row| row[3].is_null()), "{record}");
    }
}

#[test]
fn repair_writes_no_placeholder_among_kept_or_removed_rows() {
    let folder = with_unreadable_cells();
    let program = r#"relation visit(id, zip, city). load visit from "visits.parquet". fd visit: zip -> city.
                     relation call(id, zip, city). load call from "calls.xlsx". fd call: zip -> city."#;

    for path in ["out/", "out.xlsx"] {
        let run = folder.script(&format!("{program} repair to {path:?}."), &[]).ok();
        assert_eq!(run.stderr.matches("warning: the written table loses").count(), 2);
    }
    for file in ["visit", "call", "removed"] {
        let text = folder.read(&format!("out/{file}.csv"));
        assert!(text.lines().count() > 1 && !text.contains(['…', '=']), "{text}");
    }
}

#[test]
fn what_only_looks_like_a_placeholder_is_kept() {
    let folder = Folder::new();
    folder.write("t.json", r#"[{"k": 1, "a": [1], "b": "…"}, {"k": 2, "a": "=", "b": "="}]"#);

    let script = r#"relation t(k). load t from "t.json". repair to "out/" (guard: no)."#;
    assert!(!folder.script(script, &[]).ok().stderr.contains("loses"));
    assert_eq!(folder.read("out/t.csv"), "k,a,b\n1,[1],…\n2,=,=\n");
}

#[test]
fn a_sheet_gets_a_name_that_a_workbook_allows() {
    let folder = Folder::new();
    let path = format!("{}.xlsx", "😀".repeat(16));
    let script =
        format!(r#"p(1). raw p(X) to "{path}". load q from "{path}" (sheet: "{}"). raw q."#, "😀".repeat(15));
    assert_eq!(rows(folder.script(&script, JSON)), json!([[1]]));

    for _ in 0..2 {
        let run = folder.script(r#"a(1). history(2). repair to "r.xlsx"."#, &[]).ok();
        run.says(&["history-2 (1 row)", "`history` is in the sheet `history-2`", r#"(sheet: "history-2")"#]);
    }
    let script = r#"load h from "r.xlsx" (sheet: "history-2"). raw h."#;
    assert_eq!(rows(folder.script(script, JSON)), json!([[2]]));
}

#[test]
fn an_old_sheet_named_history_is_replaced_and_not_lost() {
    let folder = Folder::new();
    let mut old = rust_xlsxwriter::Workbook::new();
    for name in ["history", "removed"] {
        old.add_worksheet().set_name(name).unwrap();
    }

    folder.write("r.xlsx", old.save_to_buffer().unwrap());
    folder.script(r#"history(2). repair to "r.xlsx"."#, &[]).ok();
}

#[test]
fn what_no_sheet_holds_is_a_limit() {
    let folder = Folder::new();
    let wide: Vec<String> = (0..16_385).map(|column| format!("c{column}")).collect();

    for (program, piece) in [
        (format!("p({:?}). raw p(X)", "x".repeat(32_768)), "32,767"),
        (format!("p({:?}). repair", "😀".repeat(16_384)), "32,767"),
        (format!("relation p({}). repair", wide.join(", ")), "16,384"),
    ] {
        folder.script(&format!("{program} to \"out.xlsx\"."), &[]).exits(3).says(&[piece]);
        assert!(!folder.path().join("out.xlsx").exists());
    }
}
