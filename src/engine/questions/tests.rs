//! How text fits a terminal. What it says is tested through the binary.

use super::count::RepairCount;
use super::query::Rows;
use super::repair::OneRepair;
use crate::record::{Fact, Repair};
use crate::render::escape::width;
use crate::render::{Look, Outcome, text};
use crate::store::Value;
use crate::syntax::ast::{Family, Mode};

fn shown(outcome: &dyn Outcome, color: bool, terminal: Option<(usize, usize)>) -> String {
    let mut out = vec![];
    text(outcome, &Look { color, terminal }, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn table(len: usize, arity: usize, cell: impl Fn(usize, usize) -> Value) -> Rows {
    Rows {
        prefer: Family::Pareto,
        mode: Mode::Ask,
        place: "",
        columns: (0..arity).map(|column| format!("C{column}")).collect(),
        types: (0..arity).map(|column| cell(0, column).type_of()).collect(),
        cells: (0..len * arity).map(|position| cell(position / arity, position % arity)).collect(),
        certain: Some((0..len).map(|row| row % 3 == 0).collect()),
    }
}

fn number(number: usize) -> Value {
    Value::Number((number as i64).into())
}

#[test]
fn tables_fit_every_terminal_with_straight_borders() {
    for (arity, columns) in
        [1, 2, 5, 30].into_iter().flat_map(|arity| (20..130).map(move |columns| (arity, columns)))
    {
        let outcome = table(4, arity, |row, column| match column % 3 {
            0 => Value::text(&"東a\u{301}😀".repeat(row * (column + 5))),
            1 => number(10usize.pow(row as u32 * 5)),
            _ => Value::text("line\nbreak\u{1b}[0m"),
        });
        let page = shown(&outcome, false, Some((columns, 24)));
        assert!(page.lines().all(|line| width(line) <= columns), "{columns}:\n{page}");
        let edge = width(page.lines().next().unwrap());
        assert!(page.lines().take(8).all(|line| width(line) == edge), "{columns}:\n{page}");
        assert_eq!(page.contains('…'), page.contains("To see it all"), "{columns}:\n{page}");
    }
}

#[test]
fn a_long_table_is_elided_only_on_a_terminal() {
    let outcome = table(1000, 1, |row, _| number(row));
    let page = shown(&outcome, false, Some((80, 24)));
    assert!(page.lines().count() < 24, "{page}");
    for piece in ["│   0 │", "⋮", "│ 999 │", "1000 rows: 334 certain, 666 merely possible", "to \"all.csv\""]
    {
        assert!(page.contains(piece), "{piece} is not in:\n{page}");
    }
    assert_eq!(shown(&outcome, false, None).lines().count(), 1005);
}

#[test]
fn a_pipe_gets_a_huge_cell_whole_without_padding_the_others() {
    let huge = "x".repeat(100_000);
    let page = shown(&table(100, 1, |row, _| Value::text(if row == 50 { &huge } else { "y" })), false, None);
    assert!(page.contains(&huge) && page.len() < 150_000);
}

#[test]
fn a_long_list_is_elided_with_its_count() {
    let removed = (0..500).map(|row| Fact { relation: "r".into(), values: vec![number(row)] }).collect();
    let outcome = OneRepair {
        prefer: Family::None,
        repair: Repair { removed, kept: None, kept_count: 500 },
        columns: vec![],
    };
    let page = shown(&outcome, false, Some((80, 24)));
    assert!(page.contains("removes 500 of 1000 facts") && page.contains("… 486 more …"), "{page}");
    assert_eq!(shown(&outcome, false, None).lines().count(), 501);
}

#[test]
fn a_lower_bound_says_that_it_is_one() {
    let count = |exact| shown(&RepairCount { prefer: Family::None, count: 7u8.into(), exact }, false, None);
    assert_eq!(count(true), "7 repairs\n");
    assert!(count(false).starts_with("at least 7 repairs\nThis is a lower bound"));
}

#[test]
fn colour_adds_nothing_but_colour() {
    let outcome = table(3, 2, |row, column| if row == column { Value::Null } else { number(row) });
    let plain = shown(&outcome, false, Some((80, 24)));
    let colored = shown(&outcome, true, Some((80, 24)));
    assert!(!plain.contains('\u{1b}') && colored.contains('\u{1b}'));
    let stripped: String =
        colored.split('\u{1b}').map(|piece| piece.split_once('m').unwrap_or_default().1).collect();
    assert_eq!(stripped, plain);
}
