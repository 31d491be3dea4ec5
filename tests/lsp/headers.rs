//! Data files are read for their headers, and nothing is said that rests on their rows.

use std::io::Write;

use serde_json::{Value, json};

use crate::client::Client;
use crate::common::root;

#[track_caller]
fn columns(client: &mut Client, load: &str) -> String {
    assert_eq!(
        client.open("main.rules", &format!("fixed t.\nload t from {load}.")),
        [] as [Value; 0],
        "{load}"
    );
    let hover = client.ask("hover", "main.rules", json!({ "line": 0, "character": 6 }));
    hover["contents"]["value"].as_str().unwrap().split(['(', ')']).nth(1).unwrap().into()
}

#[test]
fn a_fault_far_down_a_file_is_never_reached() {
    let mut client = Client::start();
    let csv =
        format!("Title\n\nZip Code;Note;;\n{}\"never closed\n\0", "1;\"two\nlines\";x;\n".repeat(100_000));
    let mut packed = flate2::write::GzEncoder::new(vec![], flate2::Compression::fast());
    packed.write_all(csv.as_bytes()).unwrap();
    let wide: Vec<u8> = format!("\u{feff}{csv}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    client.folder.write("a.csv", &csv).write("a.csv.gz", packed.finish().unwrap()).write("wide.csv", wide);
    for file in ["a.csv", "a.csv.gz", "wide.csv"] {
        assert_eq!(columns(&mut client, &format!("{file:?} (skip: 2)")), "zip_code, note, column_3");
    }

    // The rows are long, so that an unoptimised build reads a MiB of them well within the server's time limit.
    let row = format!(r#"{{"a": "{}", "b": 1}}"#, r#"}\"{ and so on "#.repeat(50));
    client.folder.write("a.json", format!("[{}nonsense", format!("{row},").repeat(3_000)));
    client.folder.write("a.jsonl", format!("{}nonsense", format!("{row}\n").repeat(3_000)));
    for file in ["a.json", "a.jsonl"] {
        assert_eq!(columns(&mut client, &format!("{file:?} with source = hr")), "a, b, source");
    }
}

#[test]
fn the_columns_are_those_that_a_run_finds() {
    let mut client = Client::start();
    client.folder.script("relation t(x, y). t(1, 2). repair to \"a.sqlite\".", &[]).ok();
    client.folder.write("bare.csv", "1,2,\n3,4,\n");
    let samples = ["staff.xlsx", "staff.ods", "snappy.parquet"]
        .map(|name| format!("{:?}", root().join("tests/files/samples").join(name)));
    for load in samples.iter().map(String::as_str).chain(["\"a.sqlite\"", "\"bare.csv\" (header: no)"]) {
        let run = client.folder.json(&format!("load t from {load}. relations."));
        let names = run[0]["relations"][0]["columns"]
            .as_array()
            .unwrap()
            .iter()
            .map(|column| column["name"].as_str().filter(|name| !name.is_empty()).unwrap_or("_"));
        assert_eq!(columns(&mut client, load), names.collect::<Vec<_>>().join(", "));
    }
}

#[test]
fn a_header_that_changes_is_read_again() {
    let mut client = Client::start();
    for header in ["a", "a, b"] {
        client.folder.write("t.csv", format!("{header}\n"));
        assert_eq!(columns(&mut client, "\"t.csv\""), header);
    }
}

#[test]
fn no_fact_is_said_to_be_missing() {
    let mut client = Client::start();
    client.folder.write("t.csv", "name,day\nann,2026-01-01\nname,2026-01-02\n");
    let text = "load t from \"t.csv\". t(\"Ann\", \"2026-01-03\"). key t(name). apply newest(t, day). retract t(name, _).
        check without { t(ann, _) }. ?- t(ann, D), year(D) = 2026. ?- t(name, _).
        relation piped(a). load piped from \"-\".";
    assert_eq!(client.open("main.rules", text), [] as [Value; 0]);
}
