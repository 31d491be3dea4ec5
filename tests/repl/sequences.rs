//! After any sequence of changes, the prompt answers as a fresh run of its `show` does.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::script;

const START: &str =
    "relation r(k: number, v: number). relation s(k: number, v: number). relation t(k: number).";

fn change(rng: &mut Rng) -> String {
    let k = rng.u8(..3);
    let v = rng.u8(..3);
    let name = rng.u8(..3);
    let relation = ["r", "r", "s"][rng.usize(..3)];
    let tier = ["", "otherwise "][rng.usize(..2)];
    match rng.u8(..32) {
        0..=10 => format!("{relation}({k}, {v})."),
        11 => format!("{relation}({k}, null)."),
        12 => format!("retract {relation}({k}, {v})."),
        13 => format!("retract {relation}(v: {v})."),
        14 | 15 => format!("key {relation}(k)."),
        16 => format!("fd {relation}: v -> k."),
        17 => format!("deny c{name}: r(K, A), s(K, B), A > B."),
        18 => format!("deny c{name}: t(K), r(K, {v})."),
        19 => format!("{tier}priority p{name}: r(v: A) > r(v: B) :- A {} B.", ["<", ">"][rng.usize(..2)]),
        20 => format!("{tier}priority p{name}: s() > r()."),
        21 => format!("{tier}apply higher({relation}, v)."),
        22 => format!("t(K) :- s(K, {v})."),
        23 => format!("drop c{name}."),
        24 => format!("drop p{name}."),
        25 => format!("prefer {}.", ["none", "pareto", "global", "completion"][rng.usize(..4)]),
        26 => ["fixed s.", "r(1).", "r(a, b).", "t(X) :- r(_, _).", "reset\nundo"][rng.usize(..5)].into(),
        _ => "undo".into(),
    }
}

const QUESTIONS: [&str; 7] =
    ["?- r(K, V).", "?- t(K).", "raw s(K, V).", "count repairs.", "winnow.", "conflicts.", "priorities."];

/// Citations name source lines, which differ between the two runs.
fn facts_only(mut record: Value) -> Value {
    for (list, fields) in [("conflicts", &["facts"][..]), ("pairs", &["better", "worse"])] {
        for item in record.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten() {
            *item = json!(fields.iter().map(|field| &item[field]).collect::<Vec<_>>());
        }
    }
    record
}

/// The records of some typed lines, in groups that each start with a `show`.
fn rounds(typed: &str) -> Vec<(String, Vec<Value>)> {
    let mut rounds: Vec<(String, Vec<Value>)> = vec![];
    for record in script(typed, &["-i", "--format", "json"]).ok().records() {
        match record["kind"] == "show" {
            true => rounds.push((record["program"].as_str().unwrap().into(), vec![])),
            false => rounds.last_mut().unwrap().1.push(facts_only(record)),
        }
    }
    rounds
}

#[test]
fn answers_match_a_fresh_run_of_show() {
    let mut compared = 0;
    let mut with_conflicts = 0;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut typed = format!("{START}\nr(0, 0). r(0, 1). s(0, 0). t(2).\n");
        let mut asked = vec![];
        for _ in 0..8 {
            for _ in 0..rng.usize(1..8) {
                typed += &(change(&mut rng) + "\n");
            }
            // Not all each time, so that some results are still cached from earlier rounds and others not.
            let questions: Vec<_> = QUESTIONS.into_iter().filter(|_| rng.bool()).collect();
            asked.push(format!("show.\n{}\n", questions.join("\n")));
            typed += &asked[asked.len() - 1];
        }
        let rounds_typed = rounds(&typed);
        assert_eq!(rounds_typed.len(), asked.len(), "seed {seed}:\n{typed}");
        for ((program, answers), questions) in rounds_typed.iter().zip(&asked) {
            let arguments = ["-e", program, "-i", "--format", "json"];
            let fresh = script(questions, &arguments).ok().records().into_iter().skip(1).map(facts_only);
            assert_eq!(answers, &fresh.collect::<Vec<_>>(), "seed {seed}:\n{typed}\n{program}");
            compared += answers.len();
            with_conflicts += answers.iter().filter(|it| it["kind"] == "count" && it["count"] != "1").count();
        }
    }
    assert!(compared > 700 && with_conflicts > 30, "{compared} answers, {with_conflicts} with a choice");
}

#[test]
fn a_long_run_of_facts_loses_only_the_faulty_ones() {
    let facts = |range: std::ops::Range<u32>| range.map(|n| format!("p({n}). ")).collect::<String>();
    let count = "raw N = count { p(_) }.";
    let typed = format!(
        "{}p(text). {}\n{count}\n{}\nundo\n{count}\n",
        facts(0..300),
        facts(300..500),
        facts(500..900)
    );
    let run = script(&typed, &["-i", "--format", "json"]).ok().says(&["500 facts", "undid `400 facts"]);
    assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
    assert_eq!(run.records().iter().map(|record| &record["rows"][0][0]).collect::<Vec<_>>(), [500, 500]);
}

#[test]
fn asking_to_see_a_relation_gives_one_error_with_the_question_to_ask() {
    for (typed, question) in [
        ("show c", "`raw c.`"),
        ("c", "`raw c.`"),
        ("select * from c;", "`raw c.`"),
        ("show p.", "`raw p.`"),
        ("show other", "`raw other.`"),
    ] {
        let run = script(&format!("relation c(name, zip_code). p(1).\n{typed}\n"), &["-i"]).says(&[question]);
        assert_eq!(run.stderr.to_lowercase().matches("error").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn a_slip_in_a_short_statement_gives_one_error_and_spares_the_next_line() {
    for (typed, help) in
        [("prefer gobal", "did you mean `global`"), ("drop key r(k)", "`drop constraint_1.`")]
    {
        let run = script(&format!("r(1).\n{typed}\nraw r(K).\n"), &["-i", "--format", "json"]).says(&[help]);
        assert_eq!(run.stderr.matches("error").count(), 1, "{}", run.stderr);
        assert_eq!(run.records()[0]["rows"], json!([[1]]));
    }
}
