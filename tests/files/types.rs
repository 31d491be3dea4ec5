//! What a column is taken to hold.

use serde_json::json;

use crate::common::Folder;
use crate::{JSON, listing, rows, with_table};

const ORDERED: &str = r#"load t from "t.csv". raw t(a: A), t(a: B), A < B."#;

#[test]
fn a_type_comes_from_the_whole_column() {
    let many: String = (1..200_000).map(|number| format!("{number}\n")).collect();
    with_table(format!("a\n{many}1x0\n"), ORDERED).exits(2).says(&["line 200001", "1x0"]);
}

#[test]
fn codes_are_text() {
    assert_eq!(rows(listing("a\n0870\n870\n", "", 1)), json!([["0870"], ["870"]]));
    assert_eq!(rows(listing("a\n+4930123456\n", "", 1)), json!([["+4930123456"]]));
    assert_eq!(rows(listing("a\n0\n0.5\n-0\n+3\n", "", 1)), json!([[0], [0.5], [3]]));
    let declared = r#"relation t(a: number). load t from "t.csv". raw t(A)."#;
    assert_eq!(rows(with_table("a\n0870\n", declared).says(&["0870"])), json!([[870]]));
}

#[test]
fn marks_are_null_only_among_numbers_and_dates() {
    let table = "n,d,t\n1,2026-03-01,NA\nNA,N/A,NULL\nNULL,NA,DE\n";
    let expected = json!([[null, null, "DE"], [null, null, "NULL"], [1, "2026-03-01", "NA"]]);
    assert_eq!(rows(listing(table, "", 3)), expected);
}

#[test]
fn a_quoted_cell_is_verbatim() {
    let table = "n,t\n1,\"\"\n2,\n\"3\",\" x \"\n\"\", y \n";
    assert_eq!(rows(listing(table, "", 2)), json!([[null, "y"], [1, ""], [2, null], [3, " x "]]));
}

#[test]
fn one_bare_cell_makes_quotes_meaningful() {
    let table = format!("\"a\",\"b\"\n{}\"y\",\n", "\"x\",\"\"\n".repeat(300));
    assert_eq!(rows(listing(table, "", 2)), json!([["x", ""], ["y", null]]));
}

#[test]
fn a_column_with_no_values_fits_any_type() {
    for test in ["B > 1", "B = x", "B > \"2026-03-01\""] {
        assert_eq!(
            rows(with_table("a,b\n1,\n", &format!("load t from \"t.csv\". raw t(A, B), {test}."))),
            json!([])
        );
    }
}

#[test]
fn a_doubtful_column_is_text_that_cannot_be_ordered() {
    for (table, cell, fix) in [
        ("a\n100\n1x0\n90\n", "1x0", "null: \"1x0\""),
        ("a\n01/02/2026\n03/04/2026\n", "01/02/2026", "dates: dmy"),
        ("a\n13/02/2026\n02/13/2026\n", "02/13/2026", "mend"),
        ("a\n2026-02-28\n2026-02-30\n", "2026-02-30", "mend"),
        ("a\n13/02/26\n", "13/02/26", "dates: dmy"),
        ("a;b\n1.234;x\n950;y\n", "1.234", "decimal: \",\""),
        ("a;b\n1,234;x\n950;y\n", "1,234", "decimal: \",\""),
        ("a;b\n1,5;x\n2.5;y\n", "1,5", "mend"),
        ("a\n$90\n$100\n", "$90", "(amounts: yes)"),
        ("a\n1. März 2026\n2. Januar 2026\n", "1. März 2026", "mend"),
        ("a\n03/2026\n12/2025\n", "03/2026", "mend"),
        ("a\nSun Mar 1st 2026\n", "Sun Mar 1st 2026", "mend"),
        ("a\n2026-03-01\n2026-03-02\n20260303\n", "20260303", "mend"),
    ] {
        let listed =
            rows(with_table(table, r#"load t from "t.csv". raw t(a: A)."#).says(&["loaded as text", cell]));
        assert!(listed.as_array().unwrap().contains(&json!([cell])), "{listed}");
        let run = with_table(table, ORDERED).exits(2).says(&[fix]);
        assert!(run.stdout.is_empty() && run.stderr.matches(cell).count() > 1, "{}", run.stderr);
    }
}

#[test]
fn an_option_settles_a_doubt() {
    assert_eq!(rows(listing("a\n01/02/2026\n", "(dates: dmy)", 1)), json!([["2026-02-01"]]));
    assert_eq!(rows(listing("a\n01/02/2026\n", "(dates: mdy)", 1)), json!([["2026-01-02"]]));
    assert_eq!(rows(listing("a\n26/02/01\n", "(dates: ymd)", 1)), json!([["2026-02-01"]]));
    assert_eq!(rows(listing("a;b\n1.234;x\n", "(decimal: \",\")", 2)), json!([[1234, "x"]]));
    assert_eq!(rows(listing("a;b\n1.234;x\n", "(decimal: \".\")", 2)), json!([[1.234, "x"]]));
}

#[test]
fn another_column_of_the_file_settles_a_doubt() {
    let run =
        listing("a;b;c;d\n1.234;0,5;01/02/2026;24/12/2026\n", "", 4).says(&["decimal: \",\"", "dates: dmy"]);
    assert_eq!(rows(run), json!([[1234, 0.5, "2026-02-01", "2026-12-24"]]));
}

#[test]
fn duplicate_rows_merge() {
    assert_eq!(
        rows(listing("a,b\n1,x\n1.0, x\n2,y\n", "", 2).says(&["duplicate"])),
        json!([[1, "x"], [2, "y"]])
    );
}

#[test]
fn several_files_fill_one_relation_each_in_its_own_spelling() {
    let folder = Folder::new();
    folder
        .write("hr.csv", "Zip,Pay,Day\n870,1.5,12/24/2026\n")
        .write("crm.csv", "day;PAY;zip\n24.12.2026;1,5;0870\n");
    let script = r#"load t from "hr.csv" with source = hr, rank = 2. load t from "crm.csv" with source = crm, rank = 1.
                    raw t(Z, P, D, S, R)."#;
    let expected = json!([["0870", 1.5, "2026-12-24", "crm", 1], ["870", 1.5, "2026-12-24", "hr", 2]]);
    assert_eq!(rows(folder.script(script, JSON).says(&["text in every file"])), expected);
}

#[test]
fn the_last_of_many_files_still_decides_the_type() {
    let folder = Folder::new();
    let mut script = String::new();
    for number in 0..6 {
        folder
            .write(&format!("{number}.csv"), format!("a\n{number}{}\n", if number == 5 { "x0" } else { "" }));
        script += &format!("load t from \"{number}.csv\". ");
    }
    let run = folder.script(&(script + "raw t(A)."), JSON).says(&["5.csv, line 2", "loaded as text"]);
    assert_eq!(rows(run), json!([["0"], ["1"], ["2"], ["3"], ["4"], ["5x0"]]));
}

#[test]
fn one_file_does_not_settle_the_dates_of_another() {
    let folder = Folder::new();
    folder.write("t.csv", "a\n24/12/2026\n").write("u.csv", "a\n01/02/2026\n");
    folder.script(&format!("load t from \"u.csv\". {ORDERED}"), JSON).exits(2).says(&["u.csv, line 2"]);
}

#[test]
fn a_file_with_no_header_fills_the_declared_columns_in_order() {
    let script = r#"relation t(a, source, b: date). load t from "t.csv" (header: no) with source = hr. raw t(A, S, B)."#;
    assert_eq!(rows(with_table("1,20260301\n", script)), json!([[1, "hr", "2026-03-01"]]));
}

const LATEST: &str = r#"load t from "t.csv". raw M = max A { t(a: A) }."#;

#[test]
fn placeholders_do_not_outvote_numbers_or_dates() {
    for (table, mark, latest) in [
        ("a\n9\n10\n-\n-\n-\n", "-", json!(10)),
        ("a\n9\n10\nunknown\nunknown\nunknown\n", "unknown", json!(10)),
        ("a\n2024-1-9\n2024-1-10\n?\n?\n?\n", "?", json!("2024-01-10")),
        ("a\n09:30\n10:15\n?\n?\n?\n", "?", json!("10:15")),
        ("a\n09:30\n10:15\nNA\n", "NA", json!("10:15")),
    ] {
        let option = format!("(null: {mark:?})");
        with_table(table, LATEST).exits(2).says(&[&option]);
        let mended = LATEST.replace("\". ", &format!("\" {option}. "));
        assert_eq!(rows(with_table(table, &mended)), json!([[latest]]));
    }
}

#[test]
fn one_time_in_two_spellings_draws_a_warning() {
    listing("a\n09:30\n09:30:00\n", "", 1).ok().says(&["meets both", "(times: yes)"]);
    with_table("a\n09:30\n", r#"load t from "t.csv". ?- t("9:30:00")."#).ok().says(&[r#"some hold "09:30""#]);
}

#[test]
fn so_does_a_query_that_joins_two_spellings() {
    let facts = r#"load t from "t.csv". u("09:30:00")."#;
    assert_eq!(with_table("a\n09:30\n", &format!("{facts} raw t(X), u(Y).")).ok().stderr, "");
    with_table("a\n09:30\n", &format!("{facts} raw t(X), u(X).")).ok().says(&["meets both"]);
}

#[test]
fn times_and_amounts_load_quietly_and_cannot_be_ordered() {
    for (cells, culprit, as_text) in [
        ("9:30\n10:15", "`9:30`", "9:30"),
        ("10:15\n9:30", "line 3", "9:30"),
        ("07:16 p.m.\n11:00 a.m.", "`07:16 p.m.`", "11:00 a.m."),
        ("9am\n10am", "`9am`", "9am"),
        ("09:30\n09:31:00", "`09:31:00`", "09:31:00"),
        ("9 kg\n10 kg", "`9 kg`", "9 kg"),
        ("9k\n10k\n500", "`9k`", "9k"),
        ("Jan-24\nFeb-24", "`Jan-24`", "Jan-24"),
    ] {
        let table = format!("a\n{cells}\n");
        assert_eq!(listing(&table, "", 1).ok().stderr, "");
        with_table(&table, LATEST).exits(2).says(&[culprit, "declare the column as `text`"]);
        assert_eq!(rows(with_table(&table, &format!("relation t(a: text). {LATEST}"))), json!([[as_text]]));
    }
}

#[test]
fn padded_times_and_names_are_ordered_as_text() {
    for (cells, latest) in
        [("09:30\n23:05\n10:15", "23:05"), ("12A\n12C", "12C"), ("-\nann\nbo\n7\ncy", "cy")]
    {
        let run = with_table(format!("a\n{cells}\n"), LATEST);
        assert_eq!(run.stderr, "");
        assert_eq!(rows(run), json!([[latest]]));
    }
}

#[test]
fn two_spellings_of_one_number_get_a_note() {
    for (table, pair) in [
        ("a;b\n1E5;x\n100000;y\n", "`100000` and `1E5`"),
        ("a;b\n1.10;x\n1.1;y\n", "`1.1` and `1.10`"),
        ("a;b\n2,50;x\n2,5000;y\n", "`2,5000` and `2,50`"),
    ] {
        let listed = rows(listing(table, "", 2).says(&["line 3", pair, "one number"]));
        assert_eq!(listed[0][0], listed[1][0]);
        let declared = with_table(table, r#"relation t(a: number, b). load t from "t.csv". raw t(A, B)."#);
        assert!(!declared.ok().stderr.contains("one number"));
    }
    assert_eq!(listing("a,b\n1.10,x\n1.10,y\n1.2,z\n110,z\n", "", 2).ok().stderr, "");
}

#[test]
fn addresses_are_not_numbers() {
    let run = listing("a\n192.168.1.100\n192.168.100.100\n", "", 1);
    assert_eq!(run.stderr, "");
    assert_eq!(rows(run), json!([["192.168.1.100"], ["192.168.100.100"]]));
    let table = "a;b\n10.100.200.100;x\n";
    assert_eq!(rows(listing(table, "", 2).says(&["IP address"])), json!([["10.100.200.100", "x"]]));
    assert_eq!(rows(listing(table, "(decimal: \",\")", 2)), json!([[10_100_200_100u64, "x"]]));
}
