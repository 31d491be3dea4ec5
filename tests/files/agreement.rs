//! A property: a random table gives the same rows, conflicts and winners in every format, or a remark says why not.
//!
//! Each row has a rank, which its last cell spells in one of many ways. So the winners are known without the engine.

use std::collections::BTreeSet;

use fastrand::Rng;
use repairlog::{Date, Engine, MemoryFiles, Number, Value};

use crate::making::{Cell, Table, day};

const FORMATS: [&str; 7] = ["csv", "xlsx", "ods", "parquet", "json", "sqlite", "frame"];

/// One way to spell ranks, so that a higher rank is a higher value.
struct Spelling {
    name: &'static str,
    cell: fn(i32) -> Cell,
    /// For a value that is held as text: the type that it stands for, and the option that reads it.
    reading: Option<(&'static str, (&'static str, &'static str))>,
}

const fn typed(name: &'static str, cell: fn(i32) -> Cell) -> Spelling {
    Spelling { name, cell, reading: None }
}

const fn as_text(
    name: &'static str,
    cell: fn(i32) -> Cell,
    kind: &'static str,
    option: (&'static str, &'static str),
) -> Spelling {
    Spelling { name, cell, reading: Some((kind, option)) }
}

/// Ranks go from 0 to 1,439.
const SPELLINGS: [Spelling; 13] = [
    typed("integers", |rank| Cell::Number(f64::from(rank - 700))),
    typed("decimals", |rank| Cell::Number(f64::from(rank * 7) / 100.0)),
    typed("dates", |rank| Cell::Day(19_000 + rank)),
    typed("times", Cell::Time),
    typed("names", |rank| Cell::Text(format!("n{rank:04}"))),
    as_text("digits", |rank| Cell::Text(rank.to_string()), "number", ("decimal", ".")),
    as_text("grouped", |rank| Cell::Text(grouped(rank, ",") + ".50"), "number", ("decimal", ".")),
    as_text("commas", |rank| Cell::Text(grouped(rank, ".") + ",5"), "number", ("decimal", ",")),
    as_text(
        "amounts",
        |rank| Cell::Text(format!("${}.00", grouped(rank, ","))),
        "number",
        ("amounts", "yes"),
    ),
    as_text("short years", |rank| date_as(rank, "%d/%m/%y"), "date", ("dates", "dmy")),
    as_text("month names", |rank| date_as(rank, "%B %-d, %Y"), "date", ("dates", "mdy")),
    as_text("offsets", with_offset, "date", ("dates", "ymd")),
    as_text("clock", |rank| Cell::Text(format!("{}:{:02}", rank / 10, rank % 10)), "text", ("times", "yes")),
];

fn grouped(number: i32, mark: &str) -> String {
    if number < 1000 { number.to_string() } else { format!("{}{mark}{:03}", number / 1000, number % 1000) }
}

fn date_as(rank: i32, form: &str) -> Cell {
    Cell::Text(day(19_000 + rank).strftime(form).to_string())
}

/// So many minutes after midnight in UTC, in a zone that changes from rank to rank.
fn with_offset(rank: i32) -> Cell {
    let hours = rank % 12;
    let local = day(19_000).at(0, 0, 0, 0) + jiff::SignedDuration::from_mins((rank + hours * 60).into());
    Cell::Text(format!("{local}+{hours:02}:00"))
}

/// A table, and the ids of its rows that have the highest rank of their key.
fn draw(rng: &mut Rng, spelling: &Spelling) -> (Table, BTreeSet<Value>) {
    let mut ranks: Vec<i32> = (0..1440).collect();
    rng.shuffle(&mut ranks);
    let keyed: Vec<(&str, i32)> = ranks[..rng.usize(3..9)]
        .iter()
        .map(|&rank| (["ada", "bo", "Zoë, Jr"][rng.usize(..3)], rank))
        .collect();

    let mut rows = vec![];
    let mut winners = BTreeSet::new();
    for (id, &(key, rank)) in (1..).zip(&keyed) {
        let open = if rng.u8(..4) == 0 { Cell::Null } else { Cell::Truth(rng.bool()) };
        let code = Cell::Text(format!("0{}", rng.u16(100..999)));
        rows.push(vec![Cell::Number(id.into()), Cell::Text(key.into()), open, code, (spelling.cell)(rank)]);

        if keyed.iter().all(|&(other, higher)| other != key || higher <= rank) {
            winners.insert(Value::from(id));
        }
    }
    (Table { headers: vec!["id", "name", "open", "code", "rank"], rows }, winners)
}

#[derive(Debug, PartialEq)]
struct Outcome {
    rows: Vec<Vec<Value>>,
    conflicts: usize,
    /// `None` if the column cannot be ordered.
    winners: Option<BTreeSet<Value>>,
}

/// Gives the outcome, and whether some remark names the last column.
fn run(table: &Table, format: &str, kind: Option<&str>, option: Option<(&str, &str)>) -> (Outcome, bool) {
    let mut engine = Engine::new();
    if let Some(kind) = kind {
        engine.run(&format!("relation t(id, name, open, code, rank: {kind}).")).unwrap();
    }

    let bytes = match format {
        "csv" => table.csv(),
        "xlsx" => table.xlsx(),
        "ods" => table.ods(),
        "parquet" => table.parquet(),
        "json" => table.json(),
        "sqlite" => table.sqlite(),
        _ => vec![],
    };
    if format == "frame" {
        let mut rows: Vec<Vec<Value>> =
            table.rows.iter().map(|row| row.iter().map(value).collect()).collect();
        engine.read_text("t", &table.headers, &mut rows, option.as_slice()).unwrap();
        engine.add_facts("t", &table.headers, rows).unwrap();
    } else {
        let files = MemoryFiles::new();
        files.insert("t", bytes);
        engine.set_files(files);
        let options = option.map(|(name, value)| format!("({name}: {value:?})")).unwrap_or_default();
        engine.run(&format!("load t from \"t\" {options}.")).unwrap();
    }
    let has_remark = engine.take_warnings().iter().any(|remark| remark.contains("rank"));

    let answers = engine.run("key t(name). raw t. conflicts.").unwrap();
    let winners = match engine.run("apply higher(t, rank). certain t(id: I).") {
        Ok(answers) => Some(answers[0].rows().iter().map(|row| row[0].clone()).collect()),
        Err(refusal) => {
            assert!(refusal.to_string().contains("would order a column as text"), "{refusal}");
            None
        }
    };
    (Outcome { rows: answers[0].rows().to_vec(), conflicts: answers[1].rows().len(), winners }, has_remark)
}

fn value(cell: &Cell) -> Value {
    match cell {
        Cell::Null => Value::Null,
        Cell::Number(number) => Number::from_f64(*number).into(),
        Cell::Day(_) => Date::parse(&cell.plain()).into(),
        other => other.plain().into(),
    }
}

fn check(seed: u64, spelling: &Spelling) -> usize {
    let (table, winners) = draw(&mut Rng::with_seed(seed), spelling);
    let (of_csv, _) = run(&table, "csv", None, None);
    let told = spelling.reading.map(|(kind, option)| run(&table, "csv", Some(kind), Some(option)).0);

    let mut refusals = 0;
    for format in FORMATS {
        let context = format!("seed {seed}, {} as {format}: {table:?}", spelling.name);
        let (outcome, has_remark) = run(&table, format, None, None);
        assert_eq!(outcome.conflicts, of_csv.conflicts, "{context}");
        assert!(outcome.winners.as_ref().is_none_or(|found| *found == winners), "a wrong winner: {context}");
        refusals += usize::from(outcome.winners.is_none());

        let (Some((kind, option)), Some(told)) = (spelling.reading, &told) else {
            assert!(outcome == of_csv && outcome.winners.is_some() && !has_remark, "{context}");
            continue;
        };
        // A frame's ISO text needs no remark, as it becomes dates wherever it meets one.
        let is_excused = has_remark || format == "frame" && spelling.name == "offsets";
        assert!(outcome == of_csv || is_excused, "a silent difference: {context}");

        // Told what the column holds, every format agrees. The option alone does that for all but plain digits.
        assert_eq!(told.winners.as_ref(), Some(&winners), "{context}");
        assert_eq!(run(&table, format, Some(kind), Some(option)).0, *told, "declared: {context}");
        if spelling.name != "digits" {
            assert_eq!(run(&table, format, None, Some(option)).0, *told, "with the option: {context}");
        }
    }
    refusals
}

#[test]
fn a_table_gives_the_same_answer_in_every_format() {
    let times: u64 = std::env::var("REPAIRLOG_CASES").map_or(1, |times| times.parse().unwrap());

    for spelling in &SPELLINGS {
        let refusals: usize = (0..4 * times).map(|seed| check(seed, spelling)).sum();
        assert_eq!(refusals > 0, spelling.reading.is_some(), "{}", spelling.name);
    }
}
