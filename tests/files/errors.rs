//! Faulty files and faulty loads.

use crate::common::Folder;
use crate::{listing, with_table};

#[track_caller]
fn refused(content: impl AsRef<[u8]>, options: &str, pieces: &[&str]) {
    assert_eq!(listing(content, options, 2).exits(2).says(pieces).stdout, "");
}

#[test]
fn a_row_of_the_wrong_length() {
    refused("a,b\n\"x\ny\",2\n3\n", "", &["t.csv, line 4, column 2 (b)", "1 cell"]);
    refused("a,b\r1,2\r\r3,4,5\r", "", &["t.csv, line 4, column 3", "3 cells"]);
    refused("a;b\n1,5;2\n3,5\n", "", &["t.csv, line 3"]);
}

#[test]
fn a_short_header_is_not_taken_for_a_title() {
    refused("a,b\n1,2,3\n4,5,6\n7,8,9\n", "", &["line 2", "3 cells"]);
    refused("a,b\nx,y,z\nu,v,w\nr,s,t\n", "", &["line 2", "3 cells"]);
    refused("price\n1,5\n2,5\n", "", &["line 2", "2 cells"]);
}

#[test]
fn a_shifted_row_is_not_taken_for_a_trailing_delimiter() {
    refused("name,pay\nJo,1\nSmith, Al,\n", "", &["line 3", "3 cells"]);
}

#[test]
fn a_broken_quote() {
    refused("a,b\n1,2\n3,\"x\n4,y\n", "", &["t.csv, line 3, column 2 (b)", "never closed"]);
    refused("a,b\n1,\"x\n2,\"y\"\n", "", &["t.csv, line 2, column 2 (b)", "line 3"]);
    refused("a,b\n\"x\"y,2\n", "", &["t.csv, line 2, column 1 (a)", "quote: no"]);
    refused("a,b\n1,\"x\"\"", "", &["line 2", "never closed"]);
    refused("\"a,b\n", "", &["line 1", "never closed"]);
}

#[test]
fn a_cell_that_breaks_a_declared_type() {
    let script = |kind| format!("relation t(a, b: {kind}). load t from \"t.csv\". raw t(A, B).");
    with_table("a,b\nx,1\n\ny,1x0\n", &script("number"))
        .exits(2)
        .says(&["t.csv, line 4, column 2 (b)", "1x0"]);
    with_table("a,b\nx,17\n", &script("date")).exits(2).says(&["line 2", "`17` is not a date"]);
    with_table("a,b\nx,01/02/2026\n", &script("date"))
        .exits(2)
        .says(&["2026-02-01 or 2026-01-02", "dates: dmy"]);
}

#[test]
fn bytes_that_are_not_a_table() {
    refused("", "", &["t.csv is empty"]);
    refused(b"PK\x03\x04rest", "", &["workbook"]);
    refused(b"a,b\n1,\0\n", "", &["binary", "line 2"]);
    refused(b"a,b\nJ\xc3\xb6rg,1\nJ\xf6rg,2\n", "", &["line 3", "UTF-8"]);
    refused(b"a,b\nJ\xf6rg,1\nM\xfcller,2\nRen\xe9e,3\nJ\xc3\xb6rg,4\n", "", &["mixes two encodings"]);
    refused(b"\xff\xfea\0,\0b\0\n\0x", "", &["line 2", "UTF-16LE"]);
}

#[test]
fn columns_that_do_not_match() {
    with_table("nmae\nx\n", r#"relation t(name). load t from "t.csv"."#)
        .exits(2)
        .says(&["no column `name`", "nmae"]);
    with_table("a\nx\n", r#"load t from "t.csv" with a = 1."#).exits(2).says(&["already has a column `a`"]);
    with_table("a\nx\n", r#"relation t(a). load t from "t.csv" with b = 1."#)
        .exits(2)
        .says(&["no column `b`"]);
    let folder = Folder::new();
    folder.write("t.csv", "a\nx\n").write("u.csv", "a,b\nx,y\n");
    folder
        .script(r#"load t from "t.csv". load t from "u.csv"."#, &[])
        .exits(2)
        .says(&["u.csv has a column `b`"]);
    folder
        .script(r#"load t from "u.csv". load t from "t.csv"."#, &[])
        .exits(2)
        .says(&["t.csv has no column `b`"]);
}

#[test]
fn faulty_options() {
    let table = "a,b\n1,2\n";
    refused(table, "(delimeter: \";\")", &["did you mean `delimiter`?"]);
    refused(table, "(dates: european)", &["`dmy`, `mdy` or `ymd`"]);
    refused(table, "(encoding: klingon)", &["latin1"]);
    refused(table, "(delimiter: \"ab\")", &["one ASCII"]);
    refused(table, "(header: no, header: yes)", &["twice"]);
    refused(table, "(table: emp)", &["not a SQLite database"]);
}

#[test]
fn too_many_columns() {
    listing("a,".repeat(100_000), "", 1).exits(3).says(&["20000 columns"]);
    refused(format!("a,b\n1,2\n3,4\n{}", "x,".repeat(100_000)), "", &["line 4", "over 20000 cells"]);
}

#[test]
fn a_missing_file() {
    Folder::new().script(r#"load t from "nope.csv"."#, &[]).exits(2).says(&["nope.csv", "no such file"]);
}

#[test]
fn skipping_every_line_blames_the_option() {
    crate::listing("a\n1\n2\n", "(skip: 9)", 1).exits(2).says(&["left after `skip: 9`"]);
}
