//! The folders of `tests/cases/faults`, each run in a copy. The comment on top of each script says what is right.

use std::fs;

use serde_json::json;

use crate::common::{Folder, Run, root};
use crate::{JSON, rows};

fn copy(name: &str) -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir(root().join("tests/cases/faults").join(name)).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

/// Reports quote the script, whose comment must not count as the message.
fn run(folder: &Folder) -> Run {
    let script: Vec<String> =
        folder.read("main.rules").lines().filter(|line| !line.starts_with('%')).map(String::from).collect();
    folder.script(&script.join("\n"), JSON).ok()
}

#[test]
fn each_doubtful_reading_is_named_with_its_fix() {
    for (name, pieces) in [
        ("read-blank-keys", &["warning", "`mail`", "(empty: null)"][..]),
        ("read-code-as-exponent", &["warning", "line 3", "`12E3`", "`text`"]),
        ("read-null-option-on-quoted-cells", &["warning", "only quoted cells", "quoted_nulls: yes"]),
        ("read-one-row-of-numbers", &["warning", "header: no"]),
        ("read-rounded-ids", &["warning", "digits were lost"]),
        ("read-text-that-misorders", &["v9 after v10", "\"Q4 2025\" after \"Q1 2026\"", "higher_natural"]),
        ("read-two-row-header", &["second header row", "skip: 1"]),
        ("warn-constant-in-another-case", &["warning", "\"Bicycle\""]),
        ("warn-every-row-conflicts-with-itself", &["conflicts with itself", "key p(seat)."]),
        ("warn-keys-that-differ-in-case", &["note", "case or spaces", "lowercase(trim("]),
        ("warn-lower-case-variable", &["`Who`"]),
    ] {
        run(&copy(name)).says(pieces);
    }
}

#[test]
fn each_misreading_has_its_right_value() {
    for (name, expected) in [
        ("read-comment-as-header", json!([["north", 3], ["south", 4]])),
        ("read-empty-file", json!([])),
        ("read-end-of-time", json!([["gold", "9999-12-31T23:59:59"]])),
        ("read-same-file-twice", json!([["2026-02-01"]])),
        (
            "read-time-span-as-offset",
            json!([["north", "2026-03-01 09:00-17:00"], ["south", "2026-03-02 08:00-13:00"]]),
        ),
        ("write-nul", json!([["x\0y"]])),
    ] {
        assert_eq!(rows(run(&copy(name))), expected, "{name}");
    }
}

#[cfg(feature = "sqlite")]
#[test]
fn a_float_has_no_decimal_mark_to_guess() {
    let folder = copy("read-sqlite-floats");
    let database = rusqlite::Connection::open(folder.path().join("p.db")).unwrap();
    database.execute_batch(&folder.read("p.sql")).unwrap();
    assert_eq!(rows(run(&folder)), json!([[1.234, 2.5]]));
    database.execute_batch("INSERT INTO p VALUES (2.5, '1,125')").unwrap();
    let load = r#"load p from "p.db" (decimal: ",")."#;
    folder.script(&format!("{load} repair to \"out/\"."), &[]).ok();
    let again = format!("{} raw p(A, B).", load.replace("p.db", "out/p.csv").replace("(decimal: \",\")", ""));
    assert_eq!(rows(folder.script(&again, JSON)), json!([[1.234, 2.5], [2.5, 1.125]]));
}

#[test]
fn a_repaired_file_meets_its_key_in_the_columns_that_were_left_out_too() {
    let folder = copy("read-rows-that-differ-in-a-left-out-column");
    run(&folder).says(&["warning", "`day`", "line 2", "line 3"]);
    assert_eq!(folder.read("out/p.csv"), "id,amount,day\n1,5,mon\n");
    assert!(folder.read("out/removed.csv").ends_with(",1,5,tue\n"));
    // With no key, both rows are right.
    folder
        .script(r#"relation p(id, amount). load p from "p.csv". fd p: id -> amount. repair to "out/"."#, &[])
        .ok();
    assert_eq!(folder.read("out/p.csv"), folder.read("p.csv"));
}

#[test]
fn a_repaired_file_reads_back_when_the_row_that_showed_its_conventions_is_gone() {
    let folder = Folder::new();
    folder.write("p.csv", "id;day;price\n1;01/02/2026;1,250\n2;24/12/2026;0,5\n");
    folder.script(r#"load p from "p.csv". deny p(id: 2). repair to "out/"."#, &[]).ok().says(&["plain form"]);
    assert_eq!(
        rows(folder.script(r#"load p from "out/p.csv". raw p(I, D, P)."#, JSON)),
        json!([[1, "2026-02-01", 1.25]])
    );
}

#[test]
fn each_relation_gets_a_file_of_its_own_inside_the_folder() {
    let folder = copy("write-outside-the-folder");
    run(&folder);
    assert!(!folder.path().join("escaped.csv").exists());
    let script = r#"template t(r) { r(1). } apply t("/tmp/x"). apply t(""). apply t("a\\b"). ab(2). aB(3). rEmoved(4). repair to "all/"."#;
    folder.script(script, &[]).ok();
    let mut names: Vec<String> = fs::read_dir(folder.path().join("all"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    assert_eq!(
        names,
        ["_.csv", "_tmp_x.csv", "aB.csv", "a_b.csv", "ab-2.csv", "rEmoved.csv", "removed-rows.csv"]
    );
    folder.script(&script.replace("all/", "all.rules"), &[]).exits(2).says(&["not a word"]);
}

#[test]
fn what_show_writes_gives_the_same_rows() {
    let folder = copy("write-show-after-retract");
    assert_eq!(rows(run(&folder)), json!([[2]]));
    let again = || rows(folder.run(&["again.rules", "-e", "raw p(X)", "--format", "json"]));
    assert_eq!(again(), json!([[2]]));
    folder.write("p.csv", "x\n1\n2\n");
    let script =
        r#"load p from "p.csv". retract p(1). load p from "p.csv". show to "again.rules". raw p(X)."#;
    assert_eq!(rows(folder.script(script, JSON).says(&["brings back"])), json!([[1], [2]]));
    assert_eq!(again(), json!([[1], [2]]));
}

#[test]
fn facts_written_as_rules_load_again_with_their_columns() {
    let folder = Folder::new();
    let program = r#"relation p("Zip Code", n). relation gone(a). p(1, 2). gone(1). deny gone(1).
        template t() { own(1). } apply t()."#;
    folder.script(&format!(r#"{program} repair to "r.rules". winnow to "w.rules"."#), &[]).ok();
    for file in ["r.rules", "w.rules"] {
        let run = folder.run(&[file, "-e", r#"key gone(a). raw p("Zip Code": Z)"#, "--format", "json"]);
        assert_eq!(rows(run), json!([[1]]), "{file}");
    }
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through() {
    let folder = Folder::new();
    for (target, link) in
        [("sub/real.csv", "second.csv"), ("second.csv", "first.csv"), ("loop.csv", "loop.csv")]
    {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    folder.script(r#"p(1). raw p(X) to "first.csv"."#, &[]).ok();
    assert_eq!(folder.read("sub/real.csv"), "X\n1\n");
    folder.script(r#"p(1). raw p(X) to "loop.csv"."#, &[]).exits(2).says(&["cannot write"]);
    assert!(["first.csv", "second.csv", "loop.csv"].iter().all(|link| folder.path().join(link).is_symlink()));
}
