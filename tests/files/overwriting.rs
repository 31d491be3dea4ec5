//! `repair` to a SQLite database that already has the tables.

use std::fs;

use rusqlite::Connection;

use crate::common::{Folder, Run};

const SCHEMA: &str = "SELECT group_concat(sql, '; ' ORDER BY name) FROM sqlite_master";

/// A folder with `d.db` in it.
struct Database(Folder);

impl Database {
    fn new(statements: &str) -> Database {
        let database = Database(Folder::new());
        database.open().execute_batch(statements).unwrap();
        database
    }

    fn open(&self) -> Connection {
        Connection::open(self.0.path().join("d.db")).unwrap()
    }

    fn ask(&self, query: &str) -> String {
        self.open().query_row(query, [], |row| row.get(0)).unwrap()
    }

    fn repair(&self, program: &str) -> Run {
        self.0.script(&format!("{program}\nrepair to \"d.db\"."), &[])
    }
}

#[test]
fn a_table_keeps_its_key_checks_indexes_and_triggers() {
    let database = Database::new(
        r#"CREATE TABLE P ("Full Name" TEXT NOT NULL, id INTEGER PRIMARY KEY CHECK (id > 0), twice AS (2 * id));
           CREATE UNIQUE INDEX by_name ON p ("Full Name");
           INSERT INTO p VALUES ('old', 9);
           CREATE TRIGGER shout AFTER INSERT ON p BEGIN UPDATE p SET "Full Name" = upper("Full Name"); END;
           CREATE TRIGGER hold BEFORE DELETE ON P BEGIN SELECT RAISE(IGNORE); END;"#,
    );
    let schema = database.ask(SCHEMA);
    let rows = r#"SELECT group_concat(id || "Full Name" || twice) FROM p"#;

    let run = database.repair("relation p(id, full_name). p(1, a). p(2, b). p(2, c). deny p(2, b).").ok();
    assert_eq!(run.stderr, "note: wrote to d.db: p (2 rows)\n");
    assert_eq!([database.ask(SCHEMA), database.ask(rows)], [schema, "1a2,2c4".into()]);

    database.open().execute("INSERT INTO p VALUES ('d', 3)", []).unwrap();
    assert_eq!(database.ask(rows), "1A2,2C4,3D6");
}

#[test]
fn a_repair_that_does_not_fit_a_definition_changes_nothing() {
    let program = r#"relation p(id, v). p(1, "007"). p(1, b). p(null, b)."#;

    for (definition, pieces) in [
        ("TABLE p (id PRIMARY KEY, v)", ["UNIQUE constraint failed", "its primary key"]),
        ("TABLE p (id UNIQUE ON CONFLICT IGNORE, v)", ["UNIQUE constraint failed", "its UNIQUE"]),
        ("TABLE p (id, v CHECK (v != 'b'))", ["CHECK constraint failed", "its CHECK"]),
        ("TABLE p (id NOT NULL, v)", ["NOT NULL constraint failed", "its NOT NULL"]),
        ("TABLE p (id INT, v INT) STRICT", ["cannot store", "its STRICT"]),
        ("TABLE p (id, v INTEGER DEFAULT 0)", ["`v` would change", "its default values"]),
        ("TABLE p (id, v AS (id))", ["`v` would change", "its generated columns"]),
        ("TABLE p (id, v, more); CREATE INDEX i ON p (more)", ["`more`", "the index `i`"]),
        ("TABLE p (id); CREATE TRIGGER t AFTER INSERT ON p BEGIN SELECT 1; END", ["`v`", "the trigger `t`"]),
        ("VIEW p AS SELECT 1 AS id, 2 AS v", ["would lose `p`", "is a view"]),
    ] {
        let database = Database::new(&format!("CREATE {definition}"));
        let bytes = || fs::read(database.0.path().join("d.db")).unwrap();
        let before = bytes();

        database.repair(&format!("a(1). {program}")).exits(2).says(&pieces);
        assert!(bytes() == before, "{definition}");
        assert_eq!(fs::read_dir(database.0.path()).unwrap().count(), 2);
    }
}

#[test]
fn a_null_is_not_given_a_number() {
    let database = Database::new("CREATE TABLE p (id INTEGER PRIMARY KEY)");
    database.repair("p(1). p(null).").exits(2).says(&["`id` would change"]);
}

#[test]
fn a_table_with_nothing_but_types_keeps_them_while_they_fit() {
    let database = Database::new(r#"CREATE TABLE p ("check" INTEGER, v REAL)"#);
    let schema = database.ask(SCHEMA);

    database.repair(r#"relation p(check, v). p("12", 2)."#).ok();
    assert_eq!(database.ask(SCHEMA), schema);

    database.repair(r#"relation p(check, v). p("007", 2)."#).ok().says(&["warning", "column types"]);
    assert_eq!(database.ask(r#"SELECT "check" FROM p"#), "007");

    assert!(!database.repair("relation p(other). p(1).").ok().stderr.contains("warning"));
    assert_eq!(database.ask(SCHEMA), r#"CREATE TABLE "p" ("other")"#);
}

#[test]
fn a_broken_foreign_key_is_a_warning_and_no_delete_cascades() {
    let database = Database::new(
        "CREATE TABLE a (id REFERENCES b ON DELETE CASCADE); CREATE TABLE b (id PRIMARY KEY); INSERT INTO b VALUES (1);",
    );

    assert!(!database.repair("a(1). b(1).").ok().stderr.contains("warning"));
    assert_eq!(database.ask("SELECT group_concat(id) FROM a"), "1");
    database.repair("a(2). b(1).").ok().says(&["rows of `a` break its foreign key to `b`"]);
}

#[test]
fn the_version_of_a_database_stays() {
    let database = Database::new("PRAGMA user_version = 7");

    for program in ["", "p(1)."] {
        database.repair(program).ok();
        assert_eq!(database.ask("SELECT '' || user_version FROM pragma_user_version"), "7");
    }
}
