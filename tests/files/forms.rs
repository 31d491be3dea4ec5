//! One table gives one result, however it was saved.

use serde_json::{Value, json};

use crate::common::Folder;
use crate::{JSON, listing, rows, with_table};

const TABLE: [[&str; 4]; 4] = [
    ["Full Name", "ZipCode", "salary", "Hired On"],
    ["Müller, Jörg", "0870", "1234.5", "2026-03-01"],
    ["Renée \"Ré\"\nDupré", "870", "40000", "2025-12-24"],
    ["André", "", "", ""],
];
const SCRIPT: &str = r#"load t from "t.csv". raw t(full_name: N, zip_code: Z, salary: S, hired_on: H)."#;

fn expected() -> Value {
    json!([
        ["André", null, null, null],
        ["Müller, Jörg", "0870", 1234.5, "2026-03-01"],
        ["Renée \"Ré\"\nDupré", "870", 40000, "2025-12-24"]
    ])
}

fn quoted(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

/// The table with this delimiter, after `spell` has had its way with each cell.
fn saved(delimiter: &str, spell: impl Fn(&str) -> String) -> String {
    let cell = |cell: &&str| match spell(cell) {
        cell if cell.contains(['"', '\n']) || cell.contains(delimiter.trim_matches(' ')) => quoted(&cell),
        cell => cell,
    };
    TABLE.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(delimiter) + "\n").collect()
}

fn plain() -> String {
    saved(",", str::to_string)
}

fn respelled(delimiter: &str, pairs: [(&str, &str); 2]) -> String {
    saved(delimiter, |cell| pairs.iter().find(|(old, _)| *old == cell).map_or(cell, |(_, new)| new).into())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[track_caller]
fn same(content: impl AsRef<[u8]>, note: &str) {
    let run = with_table(&content, SCRIPT).says(&[note]);
    assert!(!run.stderr.to_lowercase().contains("warning"), "{}", run.stderr);
    assert_eq!(rows(run), expected(), "{}", String::from_utf8_lossy(content.as_ref()));
}

#[test]
fn the_plain_form_needs_no_detection() {
    let run = with_table(plain(), SCRIPT);
    assert!(!run.stderr.contains("detected"), "{}", run.stderr);
    assert_eq!(rows(run), expected());
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{}", plain());
    same(&marked, "byte-order mark");
    same(utf16(&marked, u16::to_le_bytes), "UTF-16LE");
    same(utf16(&marked, u16::to_be_bytes), "UTF-16BE");
    same(utf16(&plain(), u16::to_le_bytes), "UTF-16LE");
    same(marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>(), "UTF-32");
    same(encoding_rs::WINDOWS_1252.encode(&plain()).0, "encoding: \"windows-1252\"");
    same(plain().replace('é', "e\u{301}").replace('ü', "u\u{308}"), "");
}

#[test]
fn a_code_page_is_guessed_or_named() {
    let russian = encoding_rs::WINDOWS_1251.encode("город\nМосква\nНовосибирск\n").0;
    assert_eq!(rows(listing(russian, "", 1).says(&["windows-1251"])), json!([["Москва"], ["Новосибирск"]]));
    assert_eq!(rows(listing(b"a\nna\xefve\n", "", 1)), json!([["naïve"]]));
    assert_eq!(rows(listing(b"a\nWroc\xb3aw\n", "", 1)), json!([["Wrocław"]]));
    assert_eq!(rows(listing(b"a\n\xa4\n", "(encoding: \"iso-8859-15\")", 1)), json!([["€"]]));
    assert_eq!(rows(listing(b"a\n\xa4\n", "(encoding: latin1)", 1)), json!([["¤"]]));
}

#[test]
fn line_ends() {
    same(plain().replace('\n', "\r\n"), "");
    same(plain().replace('\n', "\r"), "");
    same(plain().trim_end(), "");
    same(plain() + "\u{1a}", "");
}

#[test]
fn delimiters() {
    same(saved(";", str::to_string), "delimiter: \";\"");
    same(saved("\t", str::to_string), "tabs");
    same(saved("|", str::to_string), "bars");
    same(format!("sep=^\r\n{}", saved("^", str::to_string)), "^");
}

#[test]
fn spaces_and_quotes_around_cells() {
    same(saved(" , ", str::to_string), "");
    same(TABLE.map(|row| row.map(quoted).join(",") + "\n").concat(), "every cell is quoted");
}

#[test]
fn titles_and_empty_rows_and_columns() {
    same(format!("Staff\n{}", plain()), "1 title row");
    same(format!("Staff,,,\nExported,2026-03-01,,\n,,,\n{}", plain()), "skip: 3");
    same(format!("Staff, by name\n\n{}", saved(";", str::to_string)), "1 title row");
    same(format!("\n\n{}\n,,,\n  \n", plain().replace("01\n", "01\n,,,\n\n")), "");
    let row =
        |row: [&str; 4]| row.map(|cell| if cell.is_empty() { cell.into() } else { quoted(cell) }).join(",");
    same(TABLE.map(|cells| format!(",{},,\n", row(cells))).concat(), "");
    same(TABLE.map(|cells| row(cells) + if cells == TABLE[0] { "\n" } else { ",\n" }).concat(), "");
}

#[test]
fn numbers() {
    same(respelled(";", [("1234.5", "1234,5"), ("40000", "40000,00")]), "decimal: \",\"");
    same(respelled(";", [("1234.5", "1.234,50"), ("40000", "40.000")]), "decimal: \",\"");
    same(respelled(",", [("1234.5", "1,234.50"), ("40000", "40,000")]), "thousands");
    same(respelled("\t", [("1234.5", "1\u{202f}234,5"), ("40000", "40 000")]), "decimal commas");
    same(respelled(",", [("1234.5", "1.2345E+03"), ("40000", "4e4")]), "");
}

#[test]
fn dates() {
    same(respelled(",", [("2026-03-01", "01/03/2026"), ("2025-12-24", "24/12/2025")]), "dates: dmy");
    same(respelled(",", [("2026-03-01", "3/1/2026"), ("2025-12-24", "12/24/2025")]), "dates: mdy");
    same(respelled(",", [("2026-03-01", "1.3.2026 0:00"), ("2025-12-24", "24.12.2025")]), "dates: dmy");
    same(respelled(",", [("2026-03-01", "Mar 1, 2026"), ("2025-12-24", "24-Dec-2025")]), "dates");
    same(respelled(",", [("2026-03-01", "2026-03-01T02:00+02:00"), ("2025-12-24", "2025/12/24")]), "");
}

#[test]
fn each_guess_has_an_option() {
    assert_eq!(rows(listing("a;b\nx;y\n", "(delimiter: \",\")", 1)), json!([["x;y"]]));
    assert_eq!(rows(listing("1,2\n3,4\n", "(header: no)", 2)), json!([[1, 2], [3, 4]]));
    assert_eq!(rows(listing("x,y\na,b\n1,2\n", "(skip: 1)", 2)), json!([[1, 2]]));
    assert_eq!(rows(listing("a\tb\n\"x\ty\n", "(quote: no)", 2)), json!([["\"x", "y"]]));
    assert_eq!(rows(listing("\"a\"\n\"\"\n", "(empty: text)", 1)), json!([[""]]));
    assert_eq!(rows(listing("a\n'=1\n", "(guard: no)", 1)), json!([["'=1"]]));
    assert_eq!(
        rows(listing("a,b\n-,x\n1,?\n", "(null: \"-\", null: \"?\")", 2)),
        json!([[null, "x"], [1, null]])
    );
}

#[test]
fn a_weak_guess_warns() {
    listing("1,2\n3,4\n", "", 2).ok().says(&["looks like data", "header: no"]);
    listing("name\nSmith, Jo\nDoe, Al\nRoe, Bo\n", "", 2).ok().says(&["taken as the header", "skip: 0"]);
    listing("a,b;c\n1,x;y\n", "", 2).ok().says(&["commas fit as well"]);
}

#[test]
fn a_total_or_a_second_header_warns() {
    listing("name,pay\njo,1\nal,2\nTotal,3\n", "", 2).ok().says(&["line 4", "looks like a total"]);
    listing("name,city\njo,Rome\nname,city\nal,Oslo\n", "", 2).ok().says(&["line 3", "repeats the header"]);
}

#[test]
fn headers_get_usable_names() {
    let script =
        r#"load t from "t.csv". raw t(name: A, name_2: B, column_3: C, address1: D, column_2020: E)."#;
    let run = with_table("Name,name,,Address1,2020\na,b,c,d,e\n", script).says(&["name_2", "column_3"]);
    assert_eq!(rows(run), json!([["a", "b", "c", "d", "e"]]));
}

#[test]
fn declared_columns_are_found_by_name() {
    let script = r#"relation t(zip_code: text, user_name). load t from "t.csv". raw t(Z, N)."#;
    let run = with_table("USERNAME,Spare,ZIP-code\njo,x,870\n", script).says(&["spare"]);
    assert_eq!(rows(run), json!([["870", "jo"]]));
}

#[test]
fn scripts_get_the_same_tolerance() {
    let script = "% café\r\ncity(\"Zu\u{308}rich\").\rraw city(C).\r\n";
    let legacy = encoding_rs::WINDOWS_1252.encode("city(\"Zürich\"). % déjà vu\nraw city(C).").0.into_owned();
    for bytes in [script.into(), utf16(&format!("\u{feff}{script}"), u16::to_le_bytes), legacy] {
        let run = Folder::new().write("s.rules", bytes).run(&[&["s.rules"], JSON].concat());
        assert_eq!(rows(run), json!([["Zürich"]]));
    }
}

#[test]
fn rows_of_any_length_and_a_stray_mark_keep_their_cells() {
    let long = "x".repeat(10_000);
    let run = listing(format!("a,b\n\u{feff}é,1\n{long},2\nz,3"), "", 2);
    assert_eq!(rows(run), json!([[long, 2], ["z", 3], ["\u{feff}é", 1]]));
}

/// Large files are read in blocks, whose borders here fall inside cells that look like rows.
#[test]
fn a_large_file_reads_the_same_on_any_number_of_threads() {
    let note = "7,x\n".repeat(500);
    let body: String = (0..2000).map(|id| format!("{id},\"{note}\"\n")).collect();
    let folder = Folder::new();
    folder.write("t.csv", format!("id,note\n{body}"));
    let script = r#"load t from "t.csv". n(N) :- t(_, N). raw S = sum I { t(I, _) }, C = count { n(_) }."#;
    for threads in ["1", "3"] {
        assert_eq!(
            rows(folder.script(script, &[JSON, &["--threads", threads]].concat())),
            json!([[1999000, 1]])
        );
    }
    folder.write("t.csv", format!("id,note\n{body}1,2,3\n"));
    folder.script(script, &[]).exits(2).says(&["line 1002002, column 3"]);
}
