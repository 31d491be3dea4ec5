//! `exercise`, `--handout` and `--mark`.

use serde_json::{Value, json};

use crate::common::{self, Folder};

const DATA: &str = "relation emp(name, salary, dept).  relation boss(upper, lower).
emp(ada, 70, it).  emp(ada, 50, it).  emp(bo, 60, pr).  emp(cy, null, pr).  boss(ada, bo).  boss(bo, cy).
";
const RICH: &str = "task(N) :- emp(N, S, _), S >= 60.";
const ABOVE: &str = "task(A, B) :- boss(A, B).  task(A, C) :- task(A, B), boss(B, C).";

/// The marks for these answers to the one exercise of a sheet.
fn marks(data: &str, model: &str, answers: &[&str]) -> Vec<Value> {
    let folder = Folder::new();
    folder.write("sheet.rules", format!("{data}\nexercise task {{ {model} }}\n"));
    let files: Vec<String> = (0..answers.len()).map(|number| format!("{number}.rules")).collect();
    files
        .iter()
        .zip(answers)
        .for_each(|(file, answer)| _ = folder.write(file, format!("exercise task {{ {answer} }}")));
    let run = folder.run(
        &[vec!["--mark", "sheet.rules", "--format", "json"], files.iter().map(String::as_str).collect()]
            .concat(),
    );
    let marks = run.records();
    assert_eq!(marks.len(), answers.len(), "{}", run.stderr);
    assert_eq!(run.code, i32::from(marks.iter().any(|mark| mark["ok"] == false)));
    marks
}

fn spelt(fact: &Value) -> String {
    let values: Vec<String> = fact["values"].as_array().unwrap().iter().map(Value::to_string).collect();
    format!("{}({}). ", fact["relation"].as_str().unwrap(), values.join(", "))
}

/// Each wrong answer comes with a database of that size, on which `question` tells it from the model answer, and on no part of which it does.
#[track_caller]
fn assert_marks(data: &str, model: &str, question: &str, right: &[&str], wrong: &[(&str, usize)]) {
    let answers: Vec<&str> = right.iter().copied().chain(wrong.iter().map(|wrong| wrong.0)).collect();
    let marks = marks(data, model, &answers);
    right.iter().zip(&marks).for_each(|(answer, mark)| assert_eq!(mark["ok"], true, "{answer}: {mark}"));
    let is_fact = |statement: &&str| {
        !statement.contains(":-")
            && statement.trim().split('(').next().is_some_and(|start| !start.contains(' '))
    };
    let schema: String = data
        .split_inclusive(". ")
        .flat_map(|part| part.split_inclusive(".\n"))
        .filter(|statement| !is_fact(statement))
        .collect();
    for ((answer, size), mark) in wrong.iter().zip(&marks[right.len()..]) {
        let facts: Vec<String> = mark["counter_example"]
            .as_array()
            .unwrap_or_else(|| panic!("{answer}: {mark}"))
            .iter()
            .map(spelt)
            .collect();
        assert_eq!((&mark["ok"], facts.len()), (&json!(false), *size), "{answer}: {mark}");
        let differ = |facts: &[String]| {
            let gives = |program: &str| {
                let answers = repairlog::Engine::new()
                    .run(&format!("{schema} {} {program} {question}", facts.concat()))
                    .ok()?;
                Some(
                    answers[0]
                        .rows()
                        .into_iter()
                        .map(|row| row.into_iter().take(2).collect::<Vec<_>>())
                        .collect::<Vec<_>>(),
                )
            };
            gives(model) != gives(answer)
        };
        assert!(differ(&facts), "{answer}: {mark}");
        assert!(
            (0..facts.len()).all(|at| !differ(&[&facts[..at], &facts[at + 1..]].concat())),
            "{answer}: {mark}"
        );
    }
}

#[test]
fn rules_are_marked_by_their_rows() {
    let right = [
        "task(X) :- emp(name: X, salary: Y), 60 <= Y.",
        "pay(N, S) :- emp(N, S, _).  task(N) :- pay(N, S), S != null, not S < 60.",
    ];
    let wrong = [
        ("task(N) :- emp(N, S, _), S > 60.", 1),
        ("task(N) :- emp(N, S, _), not S < 60.", 1),
        ("task(N) :- emp(N, _, _), (N = ada or N = bo).", 1),
        ("task(N) :- emp(N, S, D), S >= 60, D != sales.", 1),
        ("task(N) :- emp(N, S, _), S >= 60, S < 1_000_000.", 1),
        ("task(N) :- emp(N, S, _), S >= 60, not boss(N, N).", 2),
    ];
    assert_marks(DATA, RICH, "raw task(N).", &right, &wrong);
}

#[test]
fn recursion_is_told_from_its_first_rounds() {
    let unrolled = "two(A, C) :- boss(A, C) or exists B (boss(A, B), boss(B, C)).  task(A, C) :- two(A, C) or exists B (two(A, B), two(B, C)).";
    let right = ["task(A, B) :- boss(A, B).  task(A, C) :- task(A, B), task(B, C)."];
    assert_marks(
        DATA,
        ABOVE,
        "raw task(A, B).",
        &right,
        &[(unrolled, 5), (&ABOVE.replace("boss(B, C)", "boss(B, C), A != C"), 2)],
    );
}

#[test]
fn negations_and_totals_are_marked() {
    let top = "task(N) :- emp(N, _, _), not boss(_, N).";
    assert_marks(
        DATA,
        top,
        "raw task(N).",
        &["task(N) :- emp(N, _, _), 0 = count { boss(_, N) }."],
        &[("task(N) :- boss(N, _), not boss(_, N).", 1)],
    );
    let large = "task(D) :- emp(_, _, D), K = count { emp(_, _, D) }, K >= 3.";
    assert_marks(
        DATA,
        large,
        "raw task(D).",
        &[&large.replace(">= 3", "> 2")],
        &[(&large.replace(">= 3", "= 3"), 4)],
    );
}

#[test]
fn constraints_are_marked_by_their_repairs() {
    let right = [
        "deny emp(N, A, _), emp(N, B, _), A < B.",
        "fd emp: name -> salary.  deny emp(N, A, _), emp(N, B, _), A != B, boss(N, _).",
    ];
    let wrong = [
        ("key emp(name).", 2),
        ("fd emp: name, dept -> salary.", 2),
        ("deny emp(N, A, _), emp(N, B, _), A < B - 1.", 2),
    ];
    assert_marks(DATA, "fd emp: name -> salary.", "repairs.", &right, &wrong);
}

#[test]
fn priorities_are_marked_by_their_pairs() {
    let right = ["priority emp(N, A, _) > emp(N, B, _) :- B < A."];
    let wrong = [
        ("apply lower(emp, salary).", 2),
        ("priority emp(_, A, D) > emp(_, B, D) :- A > B.", 2),
        ("priority emp(_, A, _) > emp(_, B, _) :- A >= B.", 2),
    ];
    assert_marks(
        &format!("{DATA} key emp(name).\n"),
        "apply higher(emp, salary).",
        "priorities.",
        &right,
        &wrong,
    );
}

#[test]
fn store_rules_run_on_each_database() {
    let data = "relation typed(mail).\ntyped(\"A\").  typed(b).\nstore user(lowercase(M)) :- typed(M).\n";
    assert_marks(
        data,
        "task(M) :- user(M).",
        "raw task(M).",
        &["task(lowercase(M)) :- typed(M)."],
        &[("task(M) :- typed(M).", 1)],
    );
}

#[test]
fn nulls_are_drawn_only_where_the_sheet_has_them() {
    let answer = "task(N) :- emp(N, S, _), not S < 60.";
    assert_eq!(marks(&DATA.replace("null", "40"), RICH, &[answer])[0]["ok"], true);
}

#[track_caller]
fn assert_refused(model: &str, cases: &[(&str, &str)]) {
    let answers: Vec<&str> = cases.iter().map(|case| case.0).collect();
    for ((answer, reason), mark) in cases.iter().zip(marks(DATA, model, &answers)) {
        assert!(mark["ok"] == false && mark["reason"].as_str().unwrap().contains(reason), "{answer}: {mark}");
    }
}

#[test]
fn an_answer_holds_only_what_the_model_answer_holds() {
    assert_refused(
        RICH,
        &[
            ("", "not answered"),
            ("task(ada). task(bo).", "no facts"),
            ("mine(ada). task(N) :- mine(N).", "no facts"),
            ("emp(N, 99, it) :- boss(N, _). task(N) :- emp(N, 99, _).", "`emp` belongs to the sheet"),
            ("task(N) :- emp(N, _, _). apply between(emp, salary, 0, 99).", "no constraints"),
            ("retract emp(_, _, _).", "no `retract`"),
            ("include \"sheet.rules\".", "no `include`"),
            ("template higher(a, b) { }", "no `template`"),
            ("other(N) :- emp(N, _, _).", "no rule for `task`"),
            ("task(N, S) :- emp(N, S, _).", "should have 1"),
            ("task(N) :- emp(N, S, _) S > 1.", "line 1"),
            ("n(0) :- emp(). n(K + 1) :- n(K). task(N) :- emp(N, S, _), n(K), K < S.", "limit"),
        ],
    );
}

#[test]
fn facts_are_to_be_the_same_and_to_stand_alone() {
    assert_eq!(marks(DATA, "task(ada). task(bo).", &["task(bo). task(\"ada\"). task(bo)."])[0]["ok"], true);
    assert_refused(
        "task(ada). task(bo).",
        &[
            ("task(ada).", "lacks task(bo)"),
            ("task(ada). task(bo). task(cy).", "should not hold task(cy)"),
            ("task(N) :- boss(N, _).", "no rules"),
        ],
    );
}

const SHEET: &str = "relation r(k, v).  r(a, 1).  r(a, 2).  r(b, 3).
exercise big \"Which keys have a value above 1?\" {
  % the model answer
  over(K, V) :- r(K, V), V > 1.
  big(K) :- over(K, _).
}
exercise small { small(K) :- r(K, _), not big(K). }
exercise unique { deny twice: r(K, A), r(K, B), A < B. }
expect true: big(b).
?- big(K) to \"big.csv\".
";

#[test]
fn an_exercise_runs_as_its_definitions_and_its_keyword_is_still_a_name() {
    let folder = Folder::new();
    assert_eq!(folder.json(SHEET)[0]["ok"], true);
    assert_eq!(
        common::json("exercise(1). plain(exercise). exercise exercise { q(1) :- exercise(1). } raw q(1).")[0]
            ["answer"],
        "true"
    );
    common::script("exercise a { ?- p(1). }", &[]).exits(2).says(&["an exercise holds definitions only"]);
}

#[test]
fn the_handout_lacks_the_answers_and_nothing_else() {
    let folder = Folder::new();
    let handout = folder.write("sheet.rules", SHEET).run(&["--handout", "sheet.rules"]).ok().stdout;
    assert!(
        handout.contains("above 1?\" {\n}\nexercise small {\n}\nexercise unique {\n}\nexpect")
            && handout.starts_with("relation r(k, v).  r(a"),
        "{handout}"
    );
    folder
        .write("handout.rules", handout)
        .run(&["--mark", "handout.rules", "sheet.rules"])
        .exits(2)
        .says(&["no exercise with a model answer"]);
}

#[test]
fn each_block_is_marked_alone_beside_the_sheets_other_answers() {
    let folder = Folder::new();
    let ada = "this is no script (\nexercise big { big(K) :- r(K, V.\nexercise small { over(K) :- big(K). small(K) :- r(K, _), not over(K). }\nexercise unique { }\nexercise unique { key r(k). }";
    folder
        .write("sheet.rules", SHEET)
        .write("ada.rules", ada)
        .write("=bo.rules", "")
        .write("huge.rules", "% ".repeat(3 << 20));
    let mark = || {
        folder
            .run(&[
                "--mark",
                "sheet.rules",
                "ada.rules",
                "=bo.rules",
                "huge.rules",
                "gone.rules",
                "sheet.rules",
                "--format",
                "csv",
            ])
            .exits(1)
            .stdout
    };
    assert_eq!(
        mark(),
        "file,big,small,unique,total\nada.rules,0,1,1,2\n'=bo.rules,0,0,0,0\nhuge.rules,0,0,0,0\ngone.rules,0,0,0,0\nsheet.rules,1,1,1,3\n"
    );
    assert!(!folder.path().join("big.csv").exists());
}

#[test]
fn an_answer_that_takes_too_much_fails_alone() {
    let folder = Folder::new();
    let grow = "n(\"aa\", 0) :- r(). n(concat(T, T), K + 1) :- n(T, K), K < 22. w(concat(T, J)) :- n(T, 22), J in 1..900. big(K) :- r(K, _), w(T), length(T) > 0.";
    folder
        .write("sheet.rules", SHEET)
        .write("hog.rules", format!("exercise big {{ {grow} }} exercise unique {{ key r(k). }}"));
    let marks = folder
        .run(&["--mark", "sheet.rules", "hog.rules", "--max-memory", "60M", "--format", "json"])
        .exits(1)
        .records();
    assert!(marks[0]["reason"].as_str().unwrap().contains("memory limit"), "{}", marks[0]);
    assert_eq!(marks[2]["ok"], true);
}

#[test]
fn marking_is_repeatable() {
    let answer = "task(A, B) :- boss(A, B) or boss(B, A).";
    let marks = marks(DATA, ABOVE, &[answer, answer]);
    assert_eq!(marks[0]["reason"], marks[1]["reason"]);
}

#[test]
fn a_fault_of_the_sheet_is_not_the_students() {
    let folder = Folder::new();
    folder.write("a.rules", "");
    for (sheet, error) in [
        ("r(1). exercise a { b(X) :- r(X). }", "no rule for `a`"),
        ("r(1). exercise a { a(X) :- s(X). }", "`s`"),
        ("exercise a { a(1). } exercise a { a(2). }", "two exercises are named `a`"),
    ] {
        folder.write("sheet.rules", sheet).run(&["--mark", "sheet.rules", "a.rules"]).exits(2).says(&[error]);
    }
}
