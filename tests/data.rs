//! Figures on public dirty data, as clingo computed them. Ignored where the data is absent.

mod common;

use std::path::Path;

use common::{command, finish, public_data};
use serde_json::Value;

const FLIGHTS: &str = r#"load report from "dirty.csv".
    fd report: flight -> sched_dep_time, act_dep_time, sched_arr_time, act_arr_time."#;
const AIRLINE: &str =
    concat!(r#"load report from "dirty.csv"."#, "\n", include_str!("cases/public/airline.rules"));
const ARRIVALS: &str = "?- report(flight: F, act_arr_time: T), T != null.";
const TRUTH: &str = r#"load truth from "clean.csv". raw truth(flight: F, act_arr_time: T)."#;
const PREFERRED: [&str; 3] = ["pareto", "global", "completion"];

fn ask(folder: &Path, arguments: &[&str]) -> Vec<Value> {
    finish(command().current_dir(folder).args(["--format", "json"]).args(arguments), None).ok().records()
}

fn list<'a>(record: &'a Value, field: &str) -> &'a [Value] {
    record[field].as_array().unwrap()
}

/// How many rows are certain, how many are possible, and how many are certain and true.
fn figures(answer: &Value, truth: &Value) -> (usize, usize, usize) {
    let certain: Vec<&Value> = list(answer, "rows").iter().filter(|row| row[2] == "certain").collect();
    let is_true =
        |row: &Value| list(truth, "rows").iter().any(|known| known[0] == row[0] && known[1] == row[1]);
    (certain.len(), list(answer, "rows").len(), certain.iter().filter(|row| is_true(row)).count())
}

#[test]
#[cfg_attr(not(public_data = "flights"), ignore = "needs the flights data set")]
fn flights_with_the_airline_trusted() {
    let folder = public_data("flights");
    for family in PREFERRED.into_iter().chain(["none"]) {
        let records = ask(&folder, &["--prefer", family, "-e", &format!("{AIRLINE} {ARRIVALS} {TRUTH}")]);
        let expected = if family == "none" { (0, 385, 0) } else { (96, 109, 90) };
        assert_eq!(figures(&records[0], &records[1]), expected, "{family}");
    }
    assert_eq!(list(&ask(&folder, &["-e", &format!("{AIRLINE} conflicts.")])[0], "conflicts").len(), 17_683);
}

#[test]
#[cfg_attr(not(public_data = "flights"), ignore = "needs the flights data set")]
fn flights_by_majority() {
    let folder = public_data("flights");
    let script = format!("{FLIGHTS} apply majority(report, flight, act_arr_time). {ARRIVALS} {TRUTH}");
    for family in PREFERRED {
        let records = ask(&folder, &["--prefer", family, "-e", &script]);
        assert_eq!(figures(&records[0], &records[1]), (94, 106, 75), "{family}");
    }
}

#[test]
#[cfg_attr(not(public_data = "hospital"), ignore = "needs the hospital data set")]
fn hospital_under_its_constraint_file() {
    let folder = public_data("hospital");
    let script = r#"load hospital from "dirty.csv". deny hospital from "constraints.txt".
                    conflicts. ?- hospital(hospital_name: H, city: C)."#;
    let records = ask(&folder, &["-e", script]);
    assert_eq!(list(&records[0], "conflicts").len(), 11_313);
    assert_eq!(list(&records[1], "rows").len(), 101);
    assert!(list(&records[1], "rows").iter().all(|row| row[2] == "possible"));
}

/// The ground truth of hospital has a row for each cell.
#[test]
#[cfg_attr(not(public_data = "hospital"), ignore = "needs the hospital data set")]
fn mending_hospital_reaches_its_f1() {
    let folder = public_data("hospital");
    let scratch = common::Folder::new();
    let mended = scratch.path().join("mended.csv");
    let script = format!(
        r#"load hospital from "dirty.csv". deny hospital from "constraints.txt". apply consensus(hospital). mend hospital to {mended:?}."#
    );
    ask(&folder, &["-e", &script]);
    let read = |path: &Path| {
        let mut reader =
            csv::ReaderBuilder::new().has_headers(false).trim(csv::Trim::All).from_path(path).unwrap();
        reader.records().map(Result::unwrap).collect::<Vec<_>>()
    };
    let [dirty, mended, truth] =
        [folder.join("dirty.csv"), mended, folder.join("clean.csv")].map(|path| read(&path));
    let [mut errors, mut changed, mut right] = [0; 3];
    for cell in &truth[1..] {
        let row = 1 + cell[0].parse::<usize>().unwrap();
        let column = dirty[0].iter().position(|name| *name == cell[1]).unwrap();
        let [before, after] = [&dirty[row][column], &mended[row][column]];
        errors += usize::from(*before != cell[2]);
        changed += usize::from(before != after);
        right += usize::from(before != after && *after == cell[2]);
    }
    println!("{right} right of {changed} changed, with {errors} errors");
    assert!(
        200 * right >= 91 * (changed + errors),
        "{right} right of {changed} changed, with {errors} errors"
    );
}
