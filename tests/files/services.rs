//! JSON as services send it, and Parquet as pandas and Spark write it.

use serde_json::{Value, json};

use crate::common::Folder;
use crate::{JSON, load, rows, sample};

#[test]
fn the_table_inside_an_object_is_found() {
    for text in [
        r#"{"count": 2, "errors": [], "tags": ["a"], "data": [{"id": 1}, {"id": 2}]}"#,
        r#"{"result": {"page": {"records": [{"id": 1}, {"id": 2}]}}}"#,
        r#"{"links": [{"to": "x"}], "t": [{"id": 1}, {"id": 2}]}"#,
    ] {
        for declaration in ["", "relation t(id)."] {
            assert_eq!(
                rows(load("a.json", text, declaration, "").says(&["(table: "])),
                json!([[1], [2]]),
                "{text}"
            );
        }
    }
    assert_eq!(rows(load("a.json", r#"{"count": 0, "data": []}"#, "relation t(id).", "")), json!([]));
}

#[test]
fn an_object_that_has_the_declared_columns_is_itself_the_row() {
    let text = r#"{"id": 7, "count": 2, "data": [{"id": 1}, {"id": 2}]}"#;
    assert_eq!(rows(load("a.json", text, "relation t(id, count).", "")), json!([[7, 2]]));
    assert_eq!(rows(load("a.json", text, "relation t(id).", "").says(&["`table`"])), json!([[7]]));
    assert_eq!(rows(load("a.json", text, "relation t(id).", "(table: data)")), json!([[1], [2]]));
}

#[test]
fn the_option_table_names_one_of_several_arrays_and_reads_every_page() {
    let two = r#"{"users": [{"id": 1}], "teams": [{"id": 2}]}"#;
    load("a.json", two, "", "").exits(2).says(&["(table: \"users\")", "`teams`"]);
    assert_eq!(rows(load("a.json", two, "", "(table: \"users\")")), json!([[1]]));
    load("a.json", two, "", "(table: team)").exits(2).says(&["(table: \"teams\")"]);

    let pages = "{\"data\": [{\"id\": 1}]}\n{\"data\": []}\n{\"data\": [{\"id\": 2}]}\n";
    load("a.jsonl", pages, "", "").exits(2).says(&["(table: \"data\")"]);
    assert_eq!(rows(load("a.jsonl", pages, "", "(table: \"data\")")), json!([[1], [2]]));
}

#[test]
fn a_key_may_be_missing_from_a_whole_file() {
    let folder = Folder::new();
    folder.write("1.jsonl", r#"{"id": 1, "a": "x"}"#).write("2.jsonl", r#"{"b": 5, "id": 2}"#);
    folder.write("other.json", r#"[{"c": 1}]"#);
    let run = |script: &str| folder.script(&format!("{script} raw t(id: I, a: A, b: B)."), JSON);

    for script in [
        r#"load t from "*.jsonl"."#,
        r#"load t from "1.jsonl". load t from "2.jsonl"."#,
        r#"relation t(b, id, a). load t from "*.jsonl"."#,
        r#"load t from "*.jsonl" with a = null."#,
    ] {
        assert_eq!(rows(run(script)), json!([[1, "x", null], [2, null, 5]]), "{script}");
    }
    run(r#"relation t(id, a, b, typo). load t from "*.jsonl"."#).exits(2).says(&["no column `typo`"]);
    run(r#"load t from "1.jsonl". load t from "other.json"."#).exits(2).says(&["no column `id`"]);
}

#[test]
fn bare_floats_are_read_as_in_csv() {
    let text = r#"[{"a": NaN, "b": "NaN \" NaN"}, {"a": 2, "b": "Infinity"}]"#;
    assert_eq!(rows(load("a.json", text, "", "")), json!([[null, "NaN \" NaN"], [2, "Infinity"]]));

    let text = r#"[{"a": -Infinity}, {"a": -Infinity}, {"a": -2}]"#;
    load("a.json", text, "", "").ok().says(&["(null: \"-Infinity\")"]);
    assert_eq!(rows(load("a.json", text, "", "(null: \"-Infinity\")")), json!([[null], [-2]]));
}

#[test]
fn json_of_another_shape_is_told_how_to_become_a_table() {
    for (text, advice) in [
        ("/* saved */\n[{\"a\": 1}]", "no comments"),
        ("[\n{\"a\": 1} // one\n]", "no comments"),
        ("[{'a': 1}]", "json.dump"),
        ("callback([{\"a\": 1}])", "not valid JSON"),
        (r#"{"a": {"0": 1}, "b": {"0": 2}}"#, "orient=\"records\""),
    ] {
        load("a.json", text, "", "").exits(2).says(&[advice]);
    }
    let run =
        load("a.json", r#"[{"a": 1}]"#, "relation t(x, y).", "").exits(2).says(&["its columns are `a`"]);
    assert!(!run.stderr.contains("header"), "{}", run.stderr);
    assert_eq!(rows(load("a.json", "a,b\n1,\"{\"\"c\"\": 2}\"\n", "", "")), json!([[1, "{\"c\": 2}"]]));
}

/// `periods.csv` is what pandas itself writes for the frame in `periods.parquet`.
#[test]
fn periods_and_durations_are_those_of_the_csv_that_pandas_writes() {
    let of_parquet = rows(load("a.parquet", sample("periods.parquet"), "", ""));
    assert_eq!(of_parquet, rows(load("a.csv", sample("periods.csv"), "", "(times: yes)")));

    let last: Vec<&str> = of_parquet[3].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    for cell in ["2026-03", "2026Q1", "2026-03-02/2026-03-08", "120:05"] {
        assert!(last.contains(&cell), "{cell} is not in {last:?}");
    }
}

#[test]
fn spark_states_its_intervals_in_its_own_schema() {
    assert_eq!(rows(load("a.parquet", sample("interval.parquet"), "", "")), json!([["01:30"]]));
}

#[test]
fn an_index_that_is_stored_as_a_range_is_loaded_once_it_is_declared() {
    let run = load("a.parquet", sample("range.parquet"), "", "");
    let run = run.says(&["warning", "`relation t(size, id).`", "order of its categories"]);
    assert_eq!(rows(run), json!([["high"], ["low"]]));
    assert_eq!(
        rows(load("a.parquet", sample("range.parquet"), "relation t(size, id).", "")),
        json!([["high", 15], ["low", 10]])
    );
}

#[test]
fn partition_folders_are_columns_with_types_of_their_own() {
    let folder = Folder::new();
    folder
        .write("sales/day=2026-03-01/town=S%C3%A3o Paulo/part-0.csv", "n\n1\n")
        .write("sales/day=2026-03-02/town=__HIVE_DEFAULT_PARTITION__/part-0.csv", "n\n1\n")
        .write("sales/day=2026-03-02/town=__HIVE_DEFAULT_PARTITION__/_SUCCESS", "");
    let run = |before: &str, after: &str| {
        folder.script(&format!("{before} load t from \"sales/*/*/*\" {after}"), JSON)
    };

    assert_eq!(
        rows(run("", ". raw t.").says(&["warning", "`day`", "`town`", "`relation t(n, day, town).`"])),
        json!([[1]])
    );
    let declared = run("relation t(n, day, town).", ". raw t(N, D, T), year(D) = 2026.");
    assert_eq!(rows(declared), json!([[1, "2026-03-01", "São Paulo"], [1, "2026-03-02", null]]));

    let given = run("", "with day = 1, town = x. raw t.");
    assert!(!given.stderr.contains("warning"), "{}", given.stderr);
    assert_eq!(rows(given), json!([[1, 1, "x"]]));
}
