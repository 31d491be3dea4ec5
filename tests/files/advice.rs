//! A remark or a refusal names the real cause, and its advice works when it is followed.

use serde_json::json;

use crate::common::{Folder, Run};
use crate::{JSON, listing, load, rows, with_table};

/// The code that a message puts between backticks, and that starts so.
#[track_caller]
fn advised(run: &Run, start: &str) -> String {
    let found = run.stderr.split('`').find(|piece| piece.starts_with(start));
    found.unwrap_or_else(|| panic!("no `{start}…` in:\n{}", run.stderr)).into()
}

#[test]
fn text_that_looks_like_values_is_read_by_the_advised_option() {
    for (low, high, start, value) in [
        ("999.50", "1,350.25", "(decimal", json!(1350.25)),
        ("999,50", "1.350,25", "(decimal", json!(1350.25)),
        ("$90", "$100", "(amounts", json!(100)),
        ("31/12/25", "15/01/26", "(dates", json!("2026-01-15")),
        ("December 31, 2025", "April 1, 2026", "(dates", json!("2026-04-01")),
        ("12/31/2025", "1/15/2026", "(dates", json!("2026-01-15")),
        ("99:00", "120:05", "(times", json!("120:05")),
        ("9 days 01:00:00", "10 days 00:00:00", "(times", json!("240:00")),
    ] {
        let folder = Folder::new();
        folder.write("t.json", json!([{"a": low}, {"a": high}]).to_string());
        let highest = |options: &str| {
            folder.script(&format!("load t from \"t.json\" {options}. raw M = max A {{ t(A) }}."), JSON)
        };

        let option = advised(&highest("").exits(2), start);
        assert_eq!(rows(highest(&option)), json!([[value]]), "{high} under {option}");
    }
}

#[test]
fn text_that_sorts_as_its_values_do_may_be_ordered() {
    let folder = Folder::new();
    folder.write("t.json", r#"[{"a": "10001", "b": "09:30"}, {"a": "20500", "b": "09:30:15"}]"#);
    let run =
        folder.script(r#"load t from "t.json". raw M = max A { t(a: A) }, N = max B { t(b: B) }."#, JSON);
    assert_eq!(rows(run.says(&["`10001` is stored as text"])), json!([["20500", "09:30:15"]]));
}

#[test]
fn the_advised_term_folds_keys_that_look_alike() {
    for twin in
        ["Al Moss\u{200b}", "\u{feff}al\u{a0}moss", "Al \u{202f}  \tMoss", "Al Mo\u{ad}ss", "AL\u{1} MOSS"]
    {
        let table = format!("name,age\nAl Moss,30\n{twin},31\n");
        let run = with_table(&table, r#"load t from "t.csv". key t(name). conflicts."#).ok();
        let term = advised(&run.says(&["cannot be seen"]), "lowercase(");

        let copy = format!(
            r#"load t from "t.csv". store u(name: {term}, age: A) :- t(X, A). key u(name). certain u."#
        );
        let run = with_table(&table, &copy);
        assert!(!run.stderr.contains("do not conflict"), "{}", run.stderr);
        assert_eq!(rows(run), json!([]), "{twin:?}");
    }
}

#[test]
fn a_character_that_cannot_be_seen_is_shown() {
    listing("k,v\n1,oslo\n1,oslo\u{200e}\n", "", 2)
        .ok()
        .says(&["line 3", r"`oslo\u{200e}` differs from `oslo`"]);
    listing("k,v\n1,5\n2,\u{202d}12\n", "", 2)
        .ok()
        .says(&[r"`\u{202d}12` is not a number", "cannot be seen"]);
    with_table("k,v\nbo\u{200b},1\n", r#"load t from "t.csv". ?- t(bo, V)."#)
        .ok()
        .says(&[r#"some hold "bo\u{200b}""#]);
    assert_eq!(listing("k,v\n1,10\u{a0}Quay\n2,a\u{200d}b\n", "", 2).ok().stderr, "");
}

#[test]
fn a_note_below_the_table_draws_a_warning() {
    let table = "town,people\nAsh,1200\nBirch,800\n";
    for (below, line) in [
        (",\nCounted in spring,\n", "line 5"),
        ("Source: the county,\n", "line 4"),
        ("\nSource:,the county\n", "line 5"),
        ("Cedar,\n\n* estimated,\n† last year,\n", "line 6"),
    ] {
        listing(format!("{table}{below}"), "", 2).ok().says(&["a note below the table", line]);
    }
    for quiet in [
        "town,people\nAsh,1\nNew Birch,\n",
        "town,people\n\nAsh,1\n\nElm,2\n\nNew Birch,\n",
        "a,b\nx,\"1\n\n\"\nNew Birch,\n",
    ] {
        assert_eq!(listing(quiet, "", 2).ok().stderr, "", "{quiet}");
    }
}

#[test]
fn the_advised_declaration_leaves_out_row_numbers() {
    let table = ",Name,Zip Code\n0,ada,1\n2,ada,1\n";
    let declaration = advised(&listing(table, "", 3).ok().says(&["row numbers"]), "relation t");
    let run = load("t.csv", table, &declaration, "");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert_eq!(rows(run), json!([["ada", 1]]));
}

#[test]
fn null_fills_a_column_that_only_some_files_of_a_pattern_lack() {
    let folder = Folder::new();
    folder.write("1.csv", "a\n1\n").write("2.csv", "a,b\n2,x\n");
    let run = |with: &str| folder.script(&format!("load t from \"*.csv\" {with}. raw t."), JSON);
    assert_eq!(rows(run(&advised(&run("").exits(2), "with"))), json!([[1, null], [2, "x"]]));
}

#[test]
fn one_value_in_two_spellings_is_named_where_relations_meet() {
    let folder = Folder::new();
    folder.write("a.csv", "open,at\nTRUE,09:30:00\n").write("b.json", r#"[{"open": true, "at": "09:30"}]"#);
    let run = |options: &str, query: &str| {
        folder.script(&format!("load a from \"a.csv\" {options}. load b from \"b.json\". raw {query}."), JSON)
    };

    run("", "a(open: X), b(open: X)").ok().says(&["\"TRUE\"", "lowercase(X)"]);
    assert_eq!(rows(run("", "a(open: X), b(open: lowercase(X))")), json!([["TRUE"]]));

    let option = advised(&run("", "a(at: X), b(at: X)").ok(), "(times");
    assert_eq!(rows(run(&option, "a(at: X), b(at: X)")), json!([["09:30"]]));
    assert_eq!(run("", "a(at: X), b(at: Y)").ok().stderr, "");
}

#[test]
fn a_file_that_is_no_table_is_called_what_it_is() {
    let tar = [&b"items.csv"[..], &[0; 248], b"ustar\x0000"].concat();
    for (bytes, what) in [
        (&b"BZh91AY&SY\0"[..], "bzip2"),
        (b"\xfd7zXZ\0\0", "xz"),
        (&tar, "tar archive"),
        (b"ARROW1\0\0", "Feather"),
        (b"\xd0\xcf\x11\xe0\0", "save it as .xlsx"),
        (b"\xef\xbb\xbf\n<!DOCTYPE html>\n<title>Sign in</title>", "HTML page"),
        (
            b"<?xml version=\"1.0\"?>\n<Workbook xmlns=\"urn:schemas-microsoft-com:office:spreadsheet\">",
            "spreadsheet in XML",
        ),
        (b"<items>\n<item id=\"1\"/>\n</items>", "XML"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 12\n", "git lfs pull"),
    ] {
        load("a.csv", bytes, "", "").exits(2).says(&[what]);
    }

    assert_eq!(rows(listing("<id>,<name>\n1,x\n", "", 2)), json!([[1, "x"]]));
    assert_eq!(rows(listing("BZh,ORC\n1,<b>x</b>\n", "", 2)), json!([[1, "<b>x</b>"]]));
    assert_eq!(rows(listing("<a>\n</a>\n", "(quote: no)", 1)), json!([["</a>"]]));
}

#[test]
fn a_name_is_found_whichever_way_its_accents_are_stored() {
    let folder = Folder::new();
    folder.write("anne\u{301}e/cafe\u{301}-1.csv", "n\n1\n").write("anne\u{301}e/caf\u{e9}-2.csv", "n\n2\n");
    folder.write("anne\u{301}e/cafe-3.csv", "n\n3\n");

    for (path, expected) in [
        ("*/café-*.csv", json!([[1], [2]])),
        ("année/caf?-?.csv", json!([[1], [2], [3]])),
        ("année/caf[é]*", json!([[1], [2]])),
        ("année/caf[^é]-*", json!([[3]])),
        ("année/café-1.csv", json!([[1]])),
    ] {
        assert_eq!(rows(folder.script(&format!("load t from \"{path}\". raw t."), JSON)), expected, "{path}");
    }
    folder.script(r#"load t from "thé.csv"."#, &[]).exits(2).says(&["no such file"]);
}
