//! `to "PATH"`.

use serde_json::json;

use crate::common::{Folder, records};
use crate::{JSON, rows};

const PROGRAM: &str = "relation e(name, pay). e(jo, 1.5). e(jo, 2). e(\"=A1\", -3). key e(name).";
const HIGHER_PAY: &str = "key t(name). priority t(pay: A) > t(pay: B) :- A > B.";

#[test]
fn the_extension_picks_the_format() {
    let folder = Folder::new();
    let script = format!(
        r#"{PROGRAM} raw e(jo, P) to "new/deep/a.csv". ?- e(jo, P) to "a.TSV". raw e(jo, P) to "a.json".
           raw e(jo, P) to "pay.rules"."#
    );
    assert_eq!(folder.script(&script, JSON).ok().says(&["wrote 2 rows to a.json"]).stdout, "");
    assert_eq!(folder.read("new/deep/a.csv"), "P\n1.5\n2\n");
    assert_eq!(folder.read("a.TSV"), "P\tstatus\n1.5\tpossible\n2\tpossible\n");
    assert_eq!(records(&folder.read("a.json"))[0]["rows"], json!([[1.5], [2]]));
    assert_eq!(rows(folder.script(r#"include "pay.rules". raw pay(P)."#, JSON)), json!([[1.5], [2]]));
}

#[test]
fn every_question_can_be_written_and_read_back() {
    let questions = [
        "?- e(jo, 2)",
        "certain e(N, P)",
        "conflicts",
        "priorities",
        "winnow",
        "repair",
        "trace repair",
        "repairs",
        "count repairs",
        "compare",
        "check { e(jo, 2) }",
        "why e(jo, 2)",
        "graph",
        "expect 2 repairs",
        "show",
    ];
    let folder = Folder::new();
    let mut writes = String::from(PROGRAM);
    let mut reads = String::new();
    for (number, question) in questions.iter().enumerate() {
        for extension in ["csv", "tsv", "json", "rules"] {
            writes += &format!("{question} to \"q{number}.{extension}\".\n");
        }
        reads += &format!("load c{number} from \"q{number}.csv\". load c{number} from \"q{number}.tsv\".\n");
    }
    folder.script(&writes, &[]).ok();
    folder.script(&reads, &[]).ok();
    for number in 0..questions.len() {
        assert!(records(&folder.read(&format!("q{number}.json")))[0]["kind"].is_string());
        folder.run(&[&format!("q{number}.rules")]).ok();
    }
}

#[test]
fn a_path_that_names_no_format_is_refused() {
    for (path, message) in
        [("a", "no extension"), ("a.docx", ".docx"), ("a.svg", ".svg"), ("out/", "only `repair`")]
    {
        let folder = Folder::new();
        folder.script(&format!("{PROGRAM} conflicts to \"{path}\"."), &[]).exits(2).says(&[message]);
        assert!(!folder.path().join(path).exists());
    }
}

#[test]
fn formulas_are_guarded_and_numbers_are_not() {
    let folder = Folder::new();
    let script = format!(r#"{PROGRAM} certain e(N, P) to "a.csv". certain e(N, P) to "b.csv" (guard: no)."#);
    folder.script(&script, &[]).ok().says(&["1 cell", "guard: no"]);
    assert_eq!(folder.read("a.csv"), "N,P\n'=A1,-3\n");
    assert_eq!(folder.read("b.csv"), "N,P\n=A1,-3\n");
    assert_eq!(rows(folder.script(r#"load a from "a.csv". raw a(N, P)."#, JSON)), json!([["=A1", -3]]));
}

#[test]
fn a_repair_keeps_the_headers_order_and_spelling_of_its_input() {
    let folder = Folder::new();
    folder.write("t.csv", "Staff\n\nName;Note;Pay\nzoe;\"two\nlines\";1.200,50\nal;=x;NA\nzoe;low;900,00\n\nbo;;7\nzoe;low;900\nbo;;7\n");
    let script = format!(r#"relation t(pay, name). load t from "t.csv". {HIGHER_PAY} repair to "clean/"."#);
    folder.script(&script, &[]).ok().says(&["t.csv (3 rows)", "removed.csv (3 rows)"]);
    assert_eq!(folder.read("clean/t.csv"), "Name;Note;Pay\nzoe;\"two\nlines\";1.200,50\nal;'=x;NA\nbo;;7\n");
    let listed =
        r#"load r from "clean/removed.csv". raw r(relation: R, file: F, line: L, name: N, note: T, pay: P)."#;
    let expected = json!([
        ["t", "t.csv", 7, "zoe", "low", 900],
        ["t", "t.csv", 10, "zoe", "low", 900],
        ["t", "t.csv", 11, "bo", null, 7]
    ]);
    assert_eq!(rows(folder.script(listed, JSON)), expected);
    let removed = folder.read("clean/removed.csv");
    assert!(removed.contains("\"900,00\"") && removed.contains("key t(name)"), "{removed}");
}

#[test]
fn of_equal_rows_only_the_first_stays_where_a_key_binds_them() {
    let folder = Folder::new();
    folder.write("a.csv", "k,v\n1,x\n,y\n1.0,x\n,y\n").write("b.csv", "k,v\n1,x\n");
    let loads = r#"load t from "a.csv". load t from "b.csv"."#;

    folder.script(&format!(r#"{loads} key t(k). repair to "out/"."#), &[]).ok();
    assert_eq!(folder.read("out/t.csv"), "k,v\n1,x\n,y\n,y\n");
    let reason = "repeats an earlier row, and `key t(k)` (main.rules:1) allows only one";
    assert_eq!(
        folder.read("out/removed.csv"),
        format!("relation,file,line,reason,k,v\nt,a.csv,4,\"{reason}\",1.0,x\nt,b.csv,2,\"{reason}\",1,x\n")
    );

    // With no key they break nothing, and `mend` keeps every row.
    folder
        .script(&format!(r#"{loads} repair to "out/". key t(k). fd t: k -> v. mend t to "m.csv"."#), &[])
        .ok();
    for file in ["out/t.csv", "m.csv"] {
        assert_eq!(folder.read(file), "k,v\n1,x\n,y\n1.0,x\n,y\n1,x\n");
    }
}

#[test]
fn a_repair_of_several_sources_has_one_spelling() {
    let folder = Folder::new();
    folder.write("a.csv", "Name;Pay;Day\njo;1,5;24/12/2026\nal;2,5;01/02/2026\ncy;1;\n");
    folder.write("b.csv", "day,pay,name\n12/25/2026,3.5,jo\n01/02/2026,1,bo\n");
    let script = format!(
        "load t from \"a.csv\" with source = a. load t from \"b.csv\" with source = b. {HIGHER_PAY}
         t(al, 1, null, me). t(di, 1, null, me). retract t(name: cy). repair to \"clean/\"."
    );
    folder.script(&script, &[]).ok().says(&["plain form"]);
    let kept = "Name,Pay,Day,source\nal,2.5,2026-02-01,a\njo,3.5,2026-12-25,b\nbo,1,2026-01-02,b\ndi,1,,me\n";
    assert_eq!(folder.read("clean/t.csv"), kept);
    let listed = r#"load r from "clean/removed.csv". raw r(file: F, line: L, name: N)."#;
    let expected = json!([["a.csv", 2, "jo"], ["a.csv", 4, "cy"], ["main.rules", 2, "al"]]);
    assert_eq!(rows(folder.script(listed, JSON)), expected);
}

#[test]
fn a_relation_named_removed_keeps_its_own_file() {
    let folder = Folder::new();
    folder.script(r#"removed(1). removed(2). deny removed(2). repair to "out/"."#, &[]).ok();
    assert_eq!(folder.read("out/removed.csv"), "column_1\n1\n");
    assert_eq!(folder.read("out/removed-rows.csv").lines().count(), 2);
}

#[test]
fn a_fact_from_a_script_leaves_the_spelling_of_the_file_alone() {
    let folder = Folder::new();
    folder.write("t.csv", "Id;Pay;Day\n1;1.200,50;13.01.2024\n2;NA;14.01.2024\n");
    let written = |fact: &str| {
        folder.script(&format!(r#"load t from "t.csv". {fact} repair to "o/"."#), &[]).ok();
        let reloaded = rows(folder.script(r#"load t from "o/t.csv". raw t(I, P, D)."#, JSON));
        assert_eq!(
            reloaded,
            rows(folder.script(&format!(r#"load t from "t.csv". {fact} raw t(I, P, D)."#), JSON))
        );
        folder.read("o/t.csv")
    };
    assert_eq!(
        written(r#"t(9, 1.234, "2024-02-01")."#),
        "Id;Pay;Day\n1;1.200,50;13.01.2024\n2;NA;14.01.2024\n9;1,234;2024-02-01\n"
    );
    assert_eq!(written("t(1.234, 5, null)."), "Id,Pay,Day\n1,1200.5,2024-01-13\n2,,2024-01-14\n1.234,5,\n");
}
