//! Workbooks, Parquet, JSON, gzip, standard input and patterns. `samples/make.py` makes the binary samples.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::common::{Folder, command, finish};
use crate::{JSON, load, rows, sample};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(vec![], Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_workbooks_types_are_believed_and_its_title_is_found() {
    let run =
        load("a.xlsx", sample("staff.xlsx"), "", "").says(&["(sheet: \"2026\")", "1 title row", "(skip: 2)"]);
    assert_eq!(
        run.records()[0]["columns"],
        json!(["name", "code", "pay", "since", "starts", "share", "active"])
    );
    let expected = json!([
        ["Ada", "007", 1200.5, "2024-02-29", "09:30", 0.3, "true"],
        ["Bo", "12", 900, "2025-01-02T14:30:00", "13:05", 0.3, "false"],
        ["Cy", null, null, null, null, null, null]
    ]);
    assert_eq!(rows(run), expected);
    let told = load("a.xlsx", sample("staff.xlsx"), "", "(sheet: 2026, skip: 2)");
    assert_eq!(told.stderr, "");
    assert_eq!(rows(told), expected);
    assert_eq!(
        rows(load("a.ods", sample("staff.ods"), "", "")),
        json!([["Ada", "12", 1200.5, "2024-02-29", "09:30"]])
    );
}

#[test]
fn a_cell_with_no_value_stops_the_load_only_if_its_column_is_used() {
    let faults = |before, options: &str| {
        load("a.xlsx", sample("staff.xlsx"), before, &format!("(sheet: faults{options})"))
    };
    faults("", "").exits(2).says(&["row 4, column 2 (ratio)", "#DIV/0!", "(null: \"#DIV/0!\")"]);
    faults("", ", null: \"#DIV/0!\"").ok().says(&["`mixed` looks like numbers", "`30` is text in this file"]);
    assert_eq!(rows(faults("relation t(id, mixed: number).", "")), json!([[1, 10], [2, 20], [3, 30]]));
    load("a.xlsx", sample("unsaved.xlsx"), "", "").exits(2).says(&["row 2", "never saved"]);
    load("a.xlsx", sample("staff.xlsx"), "", "(sheet: Fault)")
        .exits(2)
        .says(&["no sheet `Fault`", "(sheet: \"Faults\")"]);
    load("a.parquet", sample("nested.parquet"), "", "").exits(2).says(&["column 1 (tags)", "a list"]);
    assert_eq!(rows(load("a.parquet", sample("nested.parquet"), "relation t(id).", "")), json!([[1], [2]]));
    let nested = r#"[{"id": 1}, {"id": 2, "home": {"city": "Oslo"}}]"#;
    load("a.json", nested, "", "").exits(2).says(&["line 1, column 2 (home)", "an object"]);
    assert_eq!(rows(load("a.json", nested, "relation t(id).", "")), json!([[1], [2]]));
}

#[test]
fn parquet_is_read_exactly_under_each_codec() {
    for codec in ["snappy", "zstd", "gzip"] {
        let expected = json!([
            [null, 0, null, null, "9999-12-31", null, null, "false", null],
            ["007", null, null, 0.01, null, null, null, null, null],
            [
                "12",
                u64::MAX,
                0.1,
                -12.5,
                "1969-12-31",
                "2026-03-01T14:30:00.0005",
                "09:30",
                "true",
                "00000000-0000-0000-0000-0000000000ff"
            ]
        ]);
        assert_eq!(rows(load("a.parquet", sample(&format!("{codec}.parquet")), "", "")), expected, "{codec}");
    }
    load("a.parquet", sample("brotli.parquet"), "", "").exits(2).says(&["brotli", "snappy"]);
}

#[test]
fn a_damaged_file_is_an_error_and_no_crash() {
    for (name, bytes) in ["staff.xlsx", "staff.ods", "snappy.parquet"]
        .map(|name| (name, sample(name)))
        .into_iter()
        .chain([("a.gz", gzip(b"a,b\n1,2\n"))])
    {
        load(name, &bytes[..bytes.len() - 9], "", "").exits(2).says(&["cannot read"]);
        for place in (8..bytes.len()).step_by(bytes.len() / 20) {
            let mut damaged = bytes.clone();
            damaged[place] ^= 0x55;
            let run = load(name, damaged, "", "");
            assert!([0, 2, 3].contains(&run.code), "{name} at {place}: {run:?}");
        }
    }
}

#[test]
fn json_keeps_its_types_and_fills_missing_keys() {
    let objects = [
        r#"{"Zip Code": "0150", "n": 1e2}"#,
        r#"{"n": 12345678901234567890, "day": "2026-03-01", "ok": true, "Zip Code": "12"}"#,
    ];
    let expected = json!([["0150", 100, null, null], ["12", 12345678901234567890u64, "2026-03-01", "true"]]);
    assert_eq!(rows(load("a.json", format!("\u{feff}[\n{}\n]", objects.join(",\n")), "", "")), expected);
    assert_eq!(rows(load("a.jsonl", objects.join("\r\n\r\n"), "", "")), expected);
    assert_eq!(rows(load("a.jsonl.gz", gzip(objects.join("\n").as_bytes()), "", "")), expected);
    assert_eq!(rows(load("a.json", "[]", "relation t(a).", "")), json!([]));
    for (text, message) in [
        ("{\"a\": 1}\n{\"a\": 1, \"a\": 2}", "line 2: this object has the key `a` twice"),
        ("[{\"a\": 1},\n [2]]", "line 2: `[2]` is not an object"),
        ("{\"a\": 1}\n{\"a\": }", "line 2: this is not valid JSON"),
        ("[{\"a\": 1},", "ends too early"),
    ] {
        load("a.json", text, "", "").exits(2).says(&[message]);
    }
    load("a.json", "[]", "", "(delimiter: \";\")").exits(2).says(&["does not apply", "JSON"]);
    assert_eq!(rows(load("a.csv", "[id],{b}\n1,2\n", "", "")), json!([[1, 2]]));
}

#[test]
fn gzip_is_unpacked_within_bounds() {
    assert_eq!(
        rows(load("a.csv.gz", [gzip(b"a;b\n1;x\n"), gzip(b"2;y\n")].concat(), "", "")),
        json!([[1, "x"], [2, "y"]])
    );
    load("a.csv.gz", gzip(&[b'0'; 1 << 20]).repeat(20_000), "", "")
        .exits(3)
        .says(&["expands past the limit"]);
}

#[test]
fn a_workbook_that_says_it_is_huge_is_not_unpacked() {
    let mut bytes = sample("staff.xlsx");
    let directory = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bytes[directory + 24..directory + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    load("a.xlsx", bytes, "", "").exits(3).says(&["expands past the limit"]);
}

#[test]
fn standard_input_holds_data_where_it_holds_no_script() {
    let script = "load t from \"-\". load u from \"-\". raw t(A, _), u(A, B). show.";
    for input in [b"a,b\n1,x\n".to_vec(), gzip(b"{\"a\": 1, \"b\": \"x\"}")] {
        let records =
            finish(command().args(JSON).args(["--sandbox", "-e", script]), Some(&input)).ok().records();
        assert_eq!(records[0]["rows"], json!([[1, "x"]]));
        assert!(records[1]["program"].as_str().unwrap().starts_with("load t from \"-\"."));
    }
    crate::common::script(script, &[]).exits(2).says(&["cannot read standard input", "-e"]);
}

#[test]
fn a_pattern_loads_each_file_that_it_matches() {
    let folder = Folder::new();
    folder
        .write("logs/b.csv", "n,s\n2,y\n")
        .write("logs/a.csv", "s,n\nx,1\n")
        .write("logs/.old.csv", "?")
        .write("logs/c.csv/d.csv", "n,s\n3,z\n");
    folder.write("odd[1].csv", "n\n7\n");
    let listed = |path: &str| folder.script(&format!("load t from \"{path}\". raw t."), JSON);
    assert_eq!(rows(listed("logs/*.csv").says(&["matches 2 files"])), json!([["x", 1], ["y", 2]]));
    assert_eq!(rows(listed("l?gs/*/d.csv")), json!([[3, "z"]]));
    assert_eq!(rows(listed("odd[1].csv")), json!([[7]]));
    listed("logs/*.tsv").exits(2).says(&["no file matches logs/*.tsv"]);
    folder.write("logs/e.csv", "n,s\n5,v,w\n");
    listed("logs/*.csv").exits(2).says(&[&format!("logs{}e.csv, line 2", std::path::MAIN_SEPARATOR)]);
    folder
        .write("logs/main.rules", "load t from \"../o*.csv\".")
        .run(&["logs/main.rules", "--sandbox"])
        .exits(2)
        .says(&["--sandbox"]);
}

#[test]
fn a_written_workbook_loads_again_with_its_text_as_text() {
    let folder = Folder::new();
    let declared = "relation t(k: text, n: number, d: date).";
    let facts = r#"t("=1+1", 0.1, "2026-03-01"). t("007", 1/3, "1850-01-01"). t("12", 12345678901234567890, "2026-03-01 14:30:15").
        t(" a\n_x0041_\u{1}", -5, null). t("2026-03-01", null, "2026-03-01 00:00:00.0000001")."#;
    let written = folder.json(&format!("{declared} {facts} raw t to \"out.xlsx\". raw t."));
    let first = fs::read(folder.path().join("out.xlsx")).unwrap();
    assert_eq!(folder.json(&format!("{declared} load t from \"out.xlsx\". raw t.")), written);
    folder.json("load t from \"out.xlsx\". expect true: t(k: \"12\"), t(k: \"007\").");
    folder.json(&format!("{declared} {facts} raw t to \"out.xlsx\"."));
    assert_eq!(fs::read(folder.path().join("out.xlsx")).unwrap(), first);
    folder
        .script(&format!("t(\"{}\"). raw t to \"long.xlsx\".", "x".repeat(40_000)), &[])
        .exits(3)
        .says(&["32,767"]);
    folder
        .write("theirs.xlsx", sample("staff.xlsx"))
        .script("t(1). raw t to \"theirs.xlsx\".", &[])
        .exits(2)
        .says(&["`Faults`", "lost"]);
}

#[test]
fn a_repair_can_be_a_workbook_and_a_workbook_a_repaired_folder() {
    let folder = Folder::new();
    folder.write("a.xlsx", sample("staff.xlsx"));
    folder.json("relation t(name, pay). load t from \"a.xlsx\". deny t(pay: 900). repair to \"out.xlsx\". repair to \"out/\".");
    assert_eq!(
        folder.read("out/t.csv"),
        "Name,Code,Pay,Since,Starts,Share,Active\nAda,007,1200.5,2024-02-29,09:30,0.3,true\nCy,,,,,,\n"
    );
    let again = folder.json("load t from \"out.xlsx\". load removed from \"out.xlsx\". raw t(code: C, share: S, since: D), year(D) > 0. raw removed(name: N, line: L).");
    assert_eq!(
        json!([again[0]["rows"], again[1]["rows"]]),
        json!([[["007", 0.3, "2024-02-29"]], [["Bo", "5"]]])
    );
}

#[test]
fn amounts_and_times_are_read_on_request() {
    let table =
        "item,price,share,opens\na,\"$1,200\",12%,7:16 a.m.\nb,($500.25),0.5 %,1:05 p.m.\nc,90,NA,9:30\n";
    load("a.csv", table, "", "").ok().says(&["`price` looks like numbers", "(amounts: yes)"]);
    let expected =
        json!([["a", 1200, 0.12, "07:16"], ["b", -500.25, 0.005, "13:05"], ["c", 90, null, "09:30"]]);
    assert_eq!(rows(load("a.csv", table, "", "(amounts: yes, times: yes)")), expected);
    let earliest = |options: &str| {
        crate::with_table(
            table,
            &format!("load t from \"t.csv\" {options}. raw M = max T {{ t(opens: T) }}."),
        )
    };
    earliest("").exits(2).says(&["7:16 a.m.", "(times: yes)"]);
    assert_eq!(rows(earliest("(times: yes)")), json!([["13:05"]]));
    assert_eq!(
        rows(load("a.csv", "a;b\n1.200,50 €;x\n3 EUR;y\n", "", "(amounts: yes)")),
        json!([[3, "y"], [1200.5, "x"]])
    );
    assert_eq!(
        rows(load("a.json", r#"{"a": "$5", "b": "9am", "c": "5"}"#, "", "(amounts: yes, times: yes)")),
        json!([[5, "09:00", "5"]])
    );
    load("a.csv", "a\n$5\n€6\n", "", "(amounts: yes)").ok().says(&["`€6` is not in the unit of `$5`"]);
    load("a.csv", "a\n9:30\n9:45\nlate\n", "", "(times: yes)")
        .ok()
        .says(&["`late` is not a time of day", "(null: \"late\")"]);
}

#[test]
fn a_mended_table_keeps_its_rows_and_their_spelling() {
    let folder = Folder::new();
    let table = |second: &str, fourth: &str| {
        format!(
            "Zip;Pay;Note;Extra\n0150;1.200,50;?;a\n0150;{second};x;b\n0150;1.200,50;y;c\n0150;{fourth};z;d\n0150;{fourth};z;d\n9;07,0;old;e\n"
        )
    };
    folder.write("t.csv", table("12,5", "?"));
    let script = "relation t(zip, pay: number, note). load t from \"t.csv\" (null: \"?\"). retract t(note: old). fd t: zip -> pay. apply consensus(t).";
    folder
        .script(&format!("{script} mend t to \"out.csv\". mend t to \"out.xlsx\"."), &[])
        .ok()
        .says(&["wrote 6 rows", "2 cells changed"]);
    assert_eq!(folder.read("out.csv"), table("1.200,50", "1.200,50"));
    assert_eq!(folder.json("load t from \"out.xlsx\". raw t(pay: P).")[0]["rows"], json!([[7], [1200.5]]));
}
