//! The folders of `tests/cases/faults`, each run in a copy. The comment on top of each script says what is right.

use std::fs;

use serde_json::json;

use crate::common::{Folder, Run, root};
use crate::{JSON, rows};

fn copy(name: &str) -> Folder {
    let folder = Folder::new();
    let case = root().join("tests/cases/faults").join(name);

    let mut pending = vec![case.clone()];
    while let Some(path) = pending.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => {
                _ = folder
                    .write(path.strip_prefix(&case).unwrap().to_str().unwrap(), fs::read(&path).unwrap())
            }
        }
    }
    folder
}

/// Reports quote the script, whose comment must not count as the message.
fn attempt(folder: &Folder, before: &str) -> Run {
    let script = folder.read("main.rules");
    let lines: Vec<&str> = script.lines().filter(|line| !line.starts_with('%')).collect();
    folder.write("run.rules", before.to_string() + &lines.join("\n")).run(&[&["run.rules"], JSON].concat())
}

fn run(folder: &Folder) -> Run {
    attempt(folder, "").ok()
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

#[cfg(all(feature = "workbooks", feature = "parquet"))]
mod of_other_formats {
    use super::*;

    /// Runs the script of a case with another ending in place of its last line.
    fn asking(name: &str, before: &str, question: &str) -> Run {
        let folder = copy(name);
        let script = folder.read("main.rules");
        folder.write("main.rules", format!("{}\n{question}", script.trim_end().rsplit_once('\n').unwrap().0));
        attempt(&folder, before)
    }

    #[test]
    fn each_has_its_right_rows() {
        for (name, question, expected) in [
            ("read-array-formula-cells-not-rounded", "raw t.", json!([[1, 0.3]])),
            ("read-caret-in-a-pattern-does-not-negate", "raw t.", json!([[2]])),
            (
                "read-json-files-with-an-optional-key-are-refused",
                "raw event.",
                json!([[1, "in", null], [2, "out", "late"]]),
            ),
            ("read-json-with-nan-is-refused", "raw test.", json!([["ada", null], ["bo", 2.5]])),
            ("read-long-durations-cannot-be-ordered", "certain job.", json!([["a", "120:05"]])),
            ("read-merged-cells-become-null", "raw seat(red, P, R).", json!([["ada", 1], ["bo", 2]])),
            ("read-ods-drawing-text-joins-the-cell", "raw t.", json!([["ann", 1], ["ann", 2]])),
            (
                "read-ods-drawing-text-joins-the-cell",
                r#"load u from "shape.ods". raw u."#,
                json!([[1, "ann"]]),
            ),
            ("read-ods-repeats-escape-the-unpack-limit", r#"load t from "far.ods". raw t."#, json!([[1, 2]])),
            ("read-parquet-column-of-nan-is-text", "raw test(score: S).", json!([[null]])),
            ("read-parquet-durations-become-bare-integers", "certain job.", json!([["a", "01:30"]])),
            ("read-parquet-durations-become-bare-integers", "raw bill(month: M).", json!([["2026-03"]])),
            ("read-pasted-values-keep-float-noise", "certain price.", json!([["tea", 0.3]])),
            (
                "read-spaces-and-line-ends-differ-between-sheet-and-csv",
                "certain home.",
                json!([[1, "4 Mill Lane"], [2, "7 Quay\nLeeds"]]),
            ),
            ("read-truth-values-differ-between-formats", "certain user.", json!([[1, "true"], [2, "false"]])),
            (
                "read-workbook-part-with-another-name",
                "raw t.",
                json!([["hr", "cy", "z"], ["it", "ann", "x"], ["it", "bob", "y"]]),
            ),
            ("read-workbook-refused-over-a-zip-timestamp", "raw firm.", json!([["Ash Ltd", 12]])),
            ("read-wrapped-json-is-refused", "raw user.", json!([[1, "ada"], [2, "bo"]])),
            (
                "read-zeros-of-a-number-format-are-lost",
                r#"raw town("02134", N)."#,
                json!([["Ash"], ["Ashe"]]),
            ),
        ] {
            assert_eq!(rows(asking(name, "", question)), expected, "{name}");
        }
    }

    #[test]
    fn each_remark_or_refusal_names_its_cause() {
        for (name, code, pieces) in [
            (
                "read-amounts-held-as-text-pick-the-lower-row",
                2,
                &["would order", "`999.50`", "(decimal: \".\")"][..],
            ),
            ("read-compressed-file-is-only-called-binary", 2, &["zstd", "unpack"]),
            ("read-footnote-loads-as-a-fact", 0, &["warning", "row 5", "a note below the table"]),
            ("read-formulas-never-computed-read-as-zero", 2, &["row 2", "never saved"]),
            ("read-html-named-xls-loads-as-one-column", 2, &["HTML"]),
            (
                "read-invisible-characters-split-a-key",
                0,
                &[r#""bo\u{200b}""#, r#"replace(X, "\u{a0}", " ")"#],
            ),
            ("read-json-after-a-comment-gets-a-csv-error", 2, &["line 1", "not valid JSON"]),
            (
                "read-pandas-row-numbers-make-false-conflicts",
                0,
                &["warning", "`relation person(name, age).`"],
            ),
            ("read-parquet-checksum-ignored", 2, &["no whole and sound", "checksum"]),
            ("read-partition-column-is-dropped", 0, &["warning", "`relation price(item, amount, year).`"]),
        ] {
            attempt(&copy(name), "").exits(code).says(pieces);
        }
        asking("read-ods-repeats-escape-the-unpack-limit", "", r#"load t from "rep.ods"."#)
            .exits(3)
            .says(&["expands past"]);
    }

    #[test]
    fn dates_held_as_text_are_not_ordered_until_they_are_read() {
        let folder = copy("read-dates-held-as-text-pick-the-older-row");
        let newest = |before: &str, source: &str| {
            folder.script(
                &format!(
                    "{before} load t from {source}. key t(id). apply newest(t, seen). certain t(city: C)."
                ),
                JSON,
            )
        };

        for file in [r#""offsets.parquet""#, r#""weekdays.json""#, r#""short_years.xlsx""#] {
            newest("", file).exits(2).says(&["would order a column as text"]);
        }
        for (before, source) in [
            ("relation t(id, city, seen: date).", r#""offsets.parquet""#),
            ("", r#""offsets.parquet" (dates: ymd)"#),
            ("relation t(id, city, seen: date).", r#""weekdays.json""#),
            ("", r#""short_years.xlsx" (dates: dmy)"#),
        ] {
            assert_eq!(rows(newest(before, source)), json!([["York"]]), "{source}");
        }
    }

    #[test]
    fn the_advised_declarations_give_the_right_rows() {
        let run = asking(
            "read-pandas-row-numbers-make-false-conflicts",
            "relation person(name, age).",
            "certain person(ada, A).",
        );
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert_eq!(rows(run).as_array().unwrap().len(), 1);

        let years = json!([[2025], [2026]]);
        let name = "read-partition-column-is-dropped";
        assert_eq!(rows(asking(name, "relation price(item, amount, year).", "raw price(year: Y).")), years);
        assert_eq!(rows(copy(name).script(r#"load price from "prices". raw price(year: Y)."#, JSON)), years);
    }
}
