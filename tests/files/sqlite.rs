//! SQLite tables, in and out.

use std::fs;

use rusqlite::Connection;
use serde_json::json;

use crate::common::Folder;
use crate::{JSON, rows};

const STAFF: &str = r#"CREATE TABLE "the staff" ("Full Name" TEXT, Zip TEXT, Pay REAL, Hired);
    INSERT INTO "the staff" VALUES ('jo', '0870', 0.1, '2026-03-01'), ('', '870', 1.234, NULL);"#;

fn database(folder: &Folder, name: &str, statements: &str) -> Connection {
    let connection = Connection::open(folder.path().join(name)).unwrap();
    connection.execute_batch(statements).unwrap();
    connection
}

#[test]
fn a_database_is_known_by_its_header_and_left_untouched() {
    let folder = Folder::new();
    database(&folder, "hr.csv", &format!("PRAGMA journal_mode = wal; {STAFF}"));
    let before = fs::read(folder.path().join("hr.csv")).unwrap();
    let script = r#"load t from "hr.csv" with source = hr. raw t(full_name: N, zip: Z, pay: P, hired: H, source: hr)."#;
    let expected = json!([["", "870", 1.234, null], ["jo", "0870", 0.1, "2026-03-01"]]);
    assert_eq!(rows(folder.script(script, &[JSON, &["--sandbox"]].concat())), expected);
    assert_eq!(fs::read(folder.path().join("hr.csv")).unwrap(), before);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_table_is_chosen_by_option_or_by_the_name_of_the_relation() {
    let folder = Folder::new();
    database(&folder, "hr.db", &format!("{STAFF} CREATE VIEW Dept AS SELECT 7 AS id;"));
    assert_eq!(rows(folder.script(r#"load dept from "hr.db". raw dept(I)."#, JSON)), json!([[7]]));
    let named = r#"load t from "hr.db" (table: "the staff"). raw t(zip: Z)."#;
    assert_eq!(rows(folder.script(named, JSON)), json!([["0870"], ["870"]]));
    folder.script(r#"load t from "hr.db"."#, &[]).exits(2).says(&["`Dept`, `the staff`", "table:"]);
}

#[test]
fn rows_that_wait_in_the_log_are_not_missed() {
    let folder = Folder::new();
    let _open =
        database(&folder, "t.db", "PRAGMA journal_mode = wal; CREATE TABLE t (a); INSERT INTO t VALUES (1);");
    let script = r#"load t from "t.db". raw t(A)."#;
    assert_eq!(rows(folder.script(script, JSON)), json!([[1]]));
    folder.script(script, &["--sandbox"]).exits(2).says(&["wal_checkpoint"]);
    folder.script(r#"u(1). repair to "t.db"."#, &[]).exits(2).says(&["in use"]);
}

#[test]
fn a_damaged_database_or_a_wrong_cell_is_an_error() {
    let folder = Folder::new();
    database(&folder, "t.db", "CREATE TABLE t (a); INSERT INTO t VALUES (1), ('1x0');");
    let script = r#"relation t(a: number). load t from "t.db"."#;
    folder.script(script, &[]).exits(2).says(&["t.db, row 2, column 1 (a)", "1x0"]);
    folder.write("t.db", &fs::read(folder.path().join("t.db")).unwrap()[..200]);
    folder.script(script, &[]).exits(2).says(&["cannot read t.db"]);
}

#[test]
fn an_endless_view_meets_a_limit() {
    let folder = Folder::new();
    let view = |name, test| {
        format!(
            "CREATE VIEW {name} AS WITH RECURSIVE n(a) AS (SELECT 1 UNION ALL SELECT a + 1 FROM n) SELECT a FROM n WHERE {test};"
        )
    };
    database(&folder, "t.db", &(view("flood", "a > 0") + &view("silent", "a < 0")));
    folder.script(r#"load flood from "t.db". raw flood(1)."#, &["--max-rows", "1000"]).exits(3);
    folder.script(r#"load silent from "t.db". raw silent(1)."#, &["--timeout", "0.2"]).exits(3);
}

#[test]
fn a_repair_is_written_as_tables() {
    let folder = Folder::new();
    let script = r#"relation e(name, pay). e(jo, 1.5). e(jo, 2). e("007", 0.1). deny e(jo, 2). u(null). repair to "clean.sqlite"."#;
    folder.script(script, &[]).ok().says(&["e (2 rows)"]);
    let query = "SELECT group_concat(name || ' ' || typeof(pay), ', ' ORDER BY name), (SELECT count(*) FROM u) FROM e";
    let found =
        database(&folder, "clean.sqlite", "").query_row(query, [], |row| <(String, i64)>::try_from(row));
    assert_eq!(found.unwrap(), ("007 real, jo real".into(), 1));
}

#[test]
fn a_database_with_other_tables_is_not_replaced() {
    let folder = Folder::new();
    database(&folder, "mine.db", "CREATE TABLE precious (a); INSERT INTO precious VALUES (7);");
    folder.script(r#"q(1). repair to "mine.db"."#, &[]).exits(2).says(&["would lose `precious`"]);
    assert_eq!(rows(folder.script(r#"load p from "mine.db". raw p(A)."#, JSON)), json!([[7]]));
    for value in [1, 2] {
        folder.script(&format!(r#"q({value}). repair to "new.db"."#), &[]).ok();
        assert_eq!(rows(folder.script(r#"load q from "new.db". raw q(A)."#, JSON)), json!([[value]]));
    }
}

#[test]
fn names_that_differ_only_in_case_are_refused() {
    let script = r#"ab(1). aB(2). repair to "c.db"."#;
    Folder::new().script(script, &[]).exits(2).says(&["`ab`", "`aB`", "rename one"]);
}

#[test]
fn a_database_that_another_program_has_open_stays_whole() {
    for mode in ["wal", "delete"] {
        let folder = Folder::new();
        let start = format!("PRAGMA journal_mode = {mode}; CREATE TABLE t (a); INSERT INTO t VALUES (1);");
        let other = database(&folder, "t.db", &(start + "PRAGMA wal_checkpoint(TRUNCATE);"));
        let ask = |query: &str| other.query_row(query, [], |row| row.get::<_, String>(0)).unwrap();
        let script = r#"relation t(a). t(7). t(8). repair to "t.db"."#;
        folder.script(script, &[]).ok();
        other.execute("INSERT INTO t VALUES (9)", []).unwrap();
        assert_eq!([ask("SELECT group_concat(a) FROM t"), ask("PRAGMA integrity_check")], ["7,8,9", "ok"]);
        other.execute_batch("BEGIN IMMEDIATE").unwrap();
        folder.script(script, &[]).exits(2).says(&["in use"]);
        other.execute_batch("COMMIT").unwrap();
        drop(other);
        assert_eq!(rows(folder.script(r#"load t from "t.db". raw t(A)."#, JSON)), json!([[7], [8], [9]]));
    }
}

#[test]
fn a_database_is_not_written_over_by_another_path_or_format() {
    let folder = Folder::new();
    database(&folder, "t.csv", "CREATE TABLE t (a); INSERT INTO t VALUES (1);");
    fs::hard_link(folder.path().join("t.csv"), folder.path().join("link.db")).unwrap();
    folder.script(r#"load t from "t.csv". repair to "link.db"."#, &[]).exits(2).says(&["has read"]);
    folder.script(r#"p(1). raw p(X) to "t.csv"."#, &[]).exits(2).says(&["SQLite database"]);
}

/// The hole takes no room on the disk, and SQLite reads only the pages that its header counts.
#[cfg(unix)]
#[test]
fn a_large_database_is_read_in_place() {
    let folder = Folder::new();
    database(&folder, "a %?#.db", "CREATE TABLE t (a); INSERT INTO t VALUES (1);");
    fs::File::options().write(true).open(folder.path().join("a %?#.db")).unwrap().set_len(3 << 30).unwrap();
    let run =
        folder.script(r#"load t from "a %?#.db". raw t(A)."#, &[JSON, &["--max-memory", "50M"]].concat());
    assert_eq!(rows(run), json!([[1]]));
}

#[test]
fn what_sqlite_cannot_hold_is_refused_in_plain_words() {
    let wide: Vec<String> = (0..2_001).map(|column| format!("c{column}")).collect();
    for (program, piece) in [
        (format!("relation w({}).", wide.join(", ")), "2001 columns"),
        ("sqlite_x(1).".into(), "rename the relation"),
        ("relation p(ab, aB).".into(), "rename one column"),
    ] {
        let folder = Folder::new();
        folder.script(&format!("{program} repair to \"x.db\"."), &[]).exits(2).says(&[piece]);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

/// The library runs in this process, which holds the lock, and the command tries it from another.
#[test]
fn the_library_leaves_the_locks_of_its_host_alone() {
    for start in ["CREATE TABLE t (a);", "PRAGMA journal_mode = wal; CREATE TABLE t (a);", ""] {
        let folder = Folder::new();
        let _host = database(&folder, "t.db", &format!("{start} BEGIN IMMEDIATE"));
        fs::hard_link(folder.path().join("t.db"), folder.path().join("t.xlsx")).unwrap();

        for script in [
            r#"load t from "t.db". repair to "other.db"."#,
            r#"load t from "t.db-*"."#,
            r#"include "t.db"."#,
            r#"t(1). raw t(A) to "t.xlsx"."#,
        ] {
            // Most of these are refused, which must do no harm either.
            folder.write("inside.rules", script);
            drop(repairlog::Engine::new().run_file(folder.path().join("inside.rules")));
        }

        folder.script(r#"t(1). repair to "t.db"."#, &[]).exits(2).says(&["in use"]);
    }
}
