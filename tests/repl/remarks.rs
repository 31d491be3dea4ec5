//! After any sequence of changes, with loads, templates and retractions, the prompt gives the answers
//! and the remarks that a fresh run of its `show` gives.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::common::{Folder, command, finish, script};

const START: &str = "relation r(k, v). relation s(k, v).
template seed(rel, name) { rel(name, 1). rel(bo, 2). }
template purge(rel) { retract rel(v: 1). }
template copy(from, to) { store to(K, V) :- from(K, V). }
";
/// Draws an error, which marks a place in standard error.
const MARK: &str = "help mark_of_a_round\n";
const QUESTIONS: [&str; 8] = [
    "?- r(K, V).",
    "raw s(K, V).",
    "?- r(Who, 1).",
    "?- s(who, V).",
    "?- r(ada, V).",
    "?- half(H).",
    "count repairs.",
    "?- nowhere(X).",
];

fn change(rng: &mut Rng) -> String {
    let key = ["ada", "\"Ada\"", "bo", "who", "v9", "v10"][rng.usize(..6)];
    let value = rng.u8(..3);
    let relation = ["r", "r", "s"][rng.usize(..3)];
    let tier = ["", "otherwise "][rng.usize(..2)];
    match rng.u8(..30) {
        0..=4 => format!("{relation}({key}, {value})."),
        5 | 6 => format!("retract {relation}({key}, _)."),
        7 => format!("retract {relation}(v: {value})."),
        8..=10 => {
            let file = ["a.csv", "./a.csv", "b.csv"][rng.usize(..3)];
            format!(
                "load {relation} from \"{file}\"{}.",
                ["", " (empty: null)", " (null: who)"][rng.usize(..3)]
            )
        }
        11 | 12 => format!("{tier}apply seed({relation}, {key})."),
        13 => format!("{tier}apply purge({relation})."),
        14 => format!("drop {}.", ["seed", "purge", "higher", "constraint_1", "half", "r"][rng.usize(..6)]),
        15 | 16 => format!("key {relation}({}).", ["k", "v"][rng.usize(..2)]),
        17 | 18 => format!("otherwise apply higher({relation}, {}).", ["k", "v"][rng.usize(..2)]),
        19 => format!("half(1 / V) :- {relation}(_, V)."),
        20 => "include \"weaker.rules\".".into(),
        21 => "check { r(nobody, 7) }.".into(),
        22 => "reset\nundo".into(),
        23..=25 => format!("store r(lowercase(K), V) :- s(K, V), V != {value}."),
        26 => format!("{tier}apply copy(s, r)."),
        _ => "undo".into(),
    }
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("a.csv", "k,v\nada,1\nwho,0\nada,1\n").write("b.csv", "k,v\n\"\",1\n\"\",2\nv9,2\n");
    folder.write("weaker.rules", "otherwise apply seed(r, v10).");
    folder
}

/// The first line of each note and warning, but for those on one statement that `show` does not repeat.
fn remarks(stderr: &str) -> BTreeSet<&str> {
    let is_remark = |line: &&str| line.starts_with("note: ") || line.starts_with("warning: ");
    let is_passing = |line: &&str| {
        ["this replaces", "retracts nothing", "waits for", "has run already"]
            .iter()
            .any(|piece| line.contains(piece))
    };
    stderr.lines().filter(is_remark).filter(|line| !is_passing(line)).collect()
}

#[test]
fn answers_and_remarks_match_a_fresh_run_of_show() {
    let folder = folder();
    let run = |arguments: &[&str], typed: &str| {
        finish(
            command().current_dir(folder.path()).args(["-i", "--format", "json"]).args(arguments),
            Some(typed.as_bytes()),
        )
        .ok()
    };
    let mut kinds = BTreeSet::new();
    let mut compared = 0;
    for seed in 0..50 {
        let mut rng = Rng::with_seed(seed);

        let mut typed = String::new();
        let mut asked = vec![];
        for _ in 0..6 {
            typed.extend((0..rng.usize(1..7)).map(|_| change(&mut rng) + "\n"));
            let questions: Vec<&str> = QUESTIONS.into_iter().filter(|_| rng.bool()).collect();
            asked.push(format!("show.\n{}\n", questions.join("\n")));
            typed += &format!("{MARK}{}{MARK}", asked[asked.len() - 1]);
        }
        let session = run(&["-e", START], &typed);
        let records = session.records();
        let rounds: Vec<&[Value]> = records.chunk_by(|_, next| next["kind"] != "show").collect();
        let parts: Vec<&str> = session.stderr.split("mark_of_a_round").collect();
        assert_eq!([rounds.len(), parts.len()], [asked.len(), 2 * asked.len() + 1], "seed {seed}:\n{typed}");
        for (round, (records, questions)) in rounds.iter().zip(&asked).enumerate() {
            let program = records[0]["program"].as_str().unwrap();
            let fresh = run(&["-e", program], questions);
            let context = format!("seed {seed}, round {round}:\n{typed}\n{program}\n{}", fresh.stderr);
            assert_eq!(records[1..], fresh.records()[1..], "{context}");
            let expected = remarks(&fresh.stderr);
            let now = remarks(parts[2 * round + 1]);
            let so_far: BTreeSet<&str> =
                parts[..=2 * round + 1].iter().flat_map(|part| remarks(part)).collect();
            assert!(now.is_subset(&expected), "untrue: {:?}\n{context}", now.difference(&expected));
            assert!(expected.is_subset(&so_far), "lost: {:?}\n{context}", expected.difference(&so_far));
            kinds.extend(expected.iter().map(|remark| remark.split(' ').rev().take(2).collect::<String>()));
            compared += records.len() - 1;
        }
    }
    assert!(compared > 600 && kinds.len() >= 10, "{compared} answers, {kinds:?}");
}

#[test]
fn a_warning_outlives_a_failed_question_and_comes_back_with_its_cause() {
    let start = "r(1, a). r(2, b). deny r(1, _), r(2, _). priority r(3, _) > r(1, _).\n";
    let warnings = |typed: &str| {
        script(&format!("{start}{typed}"), &["-i"]).stderr.matches("matches no neighbours").count()
    };
    assert_eq!(warnings("check { r(9, z) }.\n?- r(K, _).\n?- r(K, _).\n"), 1);
    assert_eq!(warnings("winnow\nr(3, c). deny r(3, _), r(1, _).\nwinnow\nundo\nwinnow\n"), 2);
}

#[test]
fn an_undone_fact_draws_no_warning() {
    assert!(!script("p(who).\nundo\nq(a).\n?- q(Who).\n", &["-i"]).stderr.contains("warning"));
    script("q(who).\n?- q(Who).\n", &["-i"]).says(&["for the value, write `who`"]);
}
