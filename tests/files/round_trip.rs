//! Seeded property: writing a table and loading it with its declared types changes nothing.

use fastrand::Rng;

use crate::common::Folder;
use crate::{JSON, variables};

/// As a script spells them inside quotes.
const PIECES: [&str; 38] = [
    "",
    "a",
    "é",
    "日本",
    " ",
    "\\t",
    "\\n",
    "\\r",
    "\\r\\n",
    "\\\"",
    "'",
    ",",
    ";",
    "|",
    "=",
    "+",
    "-",
    "@",
    "#",
    "0",
    "1",
    "007",
    "1,5",
    "1.234",
    "NA",
    "NULL",
    "\\\\N",
    "\\\\",
    "sep=;",
    "2026-03-01",
    "01/02/2026",
    "\\u{a0}",
    "\\u{feff}",
    "\\u{1a}",
    "\\u{1}",
    "x y",
    "\\u{0}",
    "# a b, c",
];
const KINDS: [&str; 3] = ["text", "number", "date"];

fn value(kind: &str, random: &mut Rng) -> String {
    match (kind, random.u8(..5)) {
        (_, 0) => "null".into(),
        ("text", _) => format!(
            "\"{}\"",
            (0..random.u8(..4)).map(|_| PIECES[random.usize(..PIECES.len())]).collect::<String>()
        ),
        ("number", 1) => format!("{}.{:03}", random.i32(-20..999), random.u32(..1000)),
        ("number", 2) => format!("{} / {}", random.i32(-50..50), random.u32(1..10)),
        ("number", 3) => format!("{}.5", random.i128(..)),
        ("number", _) => (random.i64(..) >> random.u32(..64)).to_string(),
        (_, form) => {
            let time = ["", " 14:30", "T23:59:59.25", "T01:00+02:00"][form as usize - 1];
            format!("\"{:04}-{:02}-{:02}{time}\"", random.u32(1..9999), random.u8(1..=12), random.u8(1..=28))
        }
    }
}

#[test]
fn a_written_table_loads_back_unchanged() {
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let mut declarations = String::new();
        let mut facts = String::new();
        let mut questions = String::new();
        let mut writes = String::from("repair to \"all/\". repair to \"all.sqlite\".\n");
        let paths = ["NAME.csv", "NAME.tsv", "all/NAME.csv", "all.sqlite"];
        let mut loads = paths.map(|_| String::new());
        for table in 0..25 {
            let name = format!("t{table}");
            let kinds: Vec<&str> =
                (0..random.usize(1..5)).map(|_| KINDS[random.usize(..5) % 4 % 3]).collect();
            let columns: Vec<String> =
                kinds.iter().enumerate().map(|(column, kind)| format!("c{column}: {kind}")).collect();
            declarations += &format!("relation {name}({}).\n", columns.join(", "));
            for _ in 0..random.usize(1..7) {
                let values: Vec<String> = kinds.iter().map(|kind| value(kind, &mut random)).collect();
                facts += &format!("{name}({}).\n", values.join(", "));
            }
            let question = format!("raw {name}({})", variables(kinds.len()));
            questions += &format!("{question}.\n");
            writes += &format!("{question} to \"{name}.csv\". {question} to \"{name}.tsv\".\n");
            for (load, path) in loads.iter_mut().zip(paths) {
                *load += &format!("load {name} from \"{}\".\n", path.replace("NAME", &name));
            }
        }
        let folder = Folder::new();
        let before = folder.script(&[&*declarations, &facts, &questions, &writes].concat(), JSON).ok().stdout;
        assert_eq!(before.lines().count(), 25);
        for (load, path) in loads.iter().zip(paths) {
            let after = folder.script(&[&*declarations, load, &questions].concat(), JSON).ok().stdout;
            // As text, since a JSON reader would round the long numbers.
            assert_eq!(after.lines().count(), 25);
            for (table, (after, before)) in after.lines().zip(before.lines()).enumerate() {
                assert_eq!(after, before, "seed {seed}, t{table} in {path}");
            }
        }
    }
}
