//! What each question prints, as text, JSON, CSV and rules.

mod common;

use common::{Folder, MANAGERS, json};
use insta::assert_snapshot;
use serde_json::json;

const SALARIES: &str = "relation emp(name: text, salary: number, dept: text).
relation mgr(name: text, salary: number, dept: text).
emp(john, 40_000, it).  emp(john, 50_000, it).  emp(john, 80_000, it).
mgr(mary, 70_000, it).
key emp(name).
deny overpaid: emp(_, S, D), mgr(_, M, D), S > M.
priority boss: mgr(dept: D) > emp(dept: D).
";

/// {a, b} is globally optimal, and no order of choices from the winnow builds it.
const CLUSTERS: &str = "relation r(id, k, v).
r(a, 1, x).  r(b, 1, x).  r(c, 1, y).  r(d, 1, z).
fd r: k -> v.
priority first: r(id: c) > r(id: a).
priority second: r(id: d) > r(id: b).
";

const HYPERGRAPH: &str = "p(a). p(b). p(c). p(d). p(e).
deny trio: p(a), p(b), p(c).
deny alone: p(d).
priority top: p(a) > p(b).
";

const AWKWARD: &str = r#"relation t(text: text, amount: number, day: date).
t("", 1 / 3, "2026-03-01").  t("null", -12.125, "2026-03-01 14:30").  t(null, 100, null).
t(" 東京", 0.5, null).  t("a\n\"b\"\u{1b}[2J", 123456789012345678901234567890, null).  t("=1+1", null, null).
"#;

const EVERY_QUESTION: [&str; 28] = [
    "range T: mgr(dept: D), T = sum S { mgr(salary: S, dept: D) }",
    "frequency of mgr(N, S, _)",
    "frequency of mgr(ken, 60, it)",
    "how to get mgr(ken, 50, pr)",
    "how to get mgr(ken, 60, it)",
    "in core: mgr(N, _, _)",
    "in without { mgr(bob, 70, rd) }: mgr(bob, _, _)",
    "summary",
    "mend mgr",
    "certain mgr",
    "?- mgr(bob, 70, rd)",
    "?- mgr(N, S, _)",
    "certain mgr(N, _, _)",
    "conflicts",
    "priorities",
    "winnow",
    "repair",
    "trace repair",
    "repairs",
    "count repairs",
    "compare",
    "check { mgr(bob, 70, rd), mgr(mary, 40, it), mgr(ken, 50, pr) }",
    "why mgr(mary, 40, it)",
    "graph",
    "expect 2 repairs",
    "expect true: mgr(bob, 70, rd)",
    "show",
    "raw mgr(N, S, D)",
];

/// Each question, followed by what it prints on its own.
fn transcript(program: &str, questions: &[&str], flags: &[&str]) -> String {
    let folder = Folder::new();
    let answer = |question: &&str| {
        let run = folder.script(&format!("{program}{question}.\n"), flags);
        assert!(run.code <= 1, "{question}: {}", run.stderr);
        format!("> {question}.\n{}", run.stdout)
    };
    questions.iter().map(answer).collect::<Vec<_>>().join("\n")
}

fn text(program: &str, questions: &[&str]) -> String {
    transcript(program, questions, &[])
}

#[test]
fn queries() {
    assert_snapshot!(text(
        SALARIES,
        &[
            "?- mgr(mary, _, _)",
            "?- emp(john, 80000, _)",
            "?- emp(john, 40000, _)",
            "certain emp(john, 40000, _)",
            "possible emp(john, 40000, _)",
            "raw emp(john, 80000, _)",
            "?- emp(N, S, _) or mgr(N, S, _)",
            "certain emp(N, _, D)",
            "possible emp(_, S, _)",
            "raw emp(N, S, D)",
            "certain emp(_, S, _)",
        ]
    ));
}

#[test]
fn awkward_values() {
    assert_snapshot!(
        ["text", "json", "csv"]
            .map(|format| transcript(AWKWARD, &["raw t(T, A, D)"], &["--format", format]))
            .join("\n")
    );
}

#[test]
fn conflicts_and_priorities() {
    let questions = ["conflicts", "priorities", "winnow", "graph"];
    assert_snapshot!([SALARIES, HYPERGRAPH, "p(a).\n"].map(|program| text(program, &questions)).join("\n"));
}

#[test]
fn graphs() {
    let cluster = |size: usize| {
        let facts: String = (0..size).map(|number| format!("r(1, {number}). ")).collect();
        text(
            &format!("relation r(k, v). key r(k). {facts}\npriority top: r(v: 3) > r(v: V) :- V < 3.\n"),
            &["graph"],
        )
    };
    assert_snapshot!(
        [text(MANAGERS, &["graph", "graph mgr(ken, 50, pr)"]), cluster(7), cluster(100)].join("\n")
    );
}

#[test]
fn small_repairs() {
    assert_snapshot!(text(
        MANAGERS,
        &[
            "repair",
            "repairs",
            "repairs 1",
            "prefer global. repairs",
            "count repairs",
            "compare",
            "compare 2"
        ]
    ));
}

#[test]
fn large_repairs() {
    let facts: String = (0..200).map(|key| format!("r({key}, a). ")).collect();
    let program = format!(
        "relation r(k, v). key r(k).\n{facts}\nr(1, b). r(2, b). r(3, b).\npriority r(3, a) > r(3, b).\n"
    );
    let doubled = (0..100).map(|key| format!("r({key}, c). ")).collect::<String>();
    let count = text(&format!("{program}{doubled}\n"), &["count repairs"]);
    assert_snapshot!(
        text(&program, &["repair", "repairs", "compare 3", "expect true: r(1, a)"]) + "\n" + &count
    );
}

#[test]
fn traces() {
    let trying = "trace repair trying { mgr(bob, 60, ad), mgr(mary, 40, it), mgr(ken, 50, pr) }";
    let questions =
        ["none", "pareto", "global", "completion"].map(|family| format!("prefer {family}. {trying}"));
    assert_snapshot!(
        text(MANAGERS, &questions.each_ref().map(String::as_str))
            + "\n"
            + &text(HYPERGRAPH, &["trace repair"])
    );
}

#[test]
fn checks() {
    let managers = text(
        MANAGERS,
        &[
            "check without { }",
            "check { }",
            "check { mgr(bob, 60, ad), mgr(mary, 50, pr), mgr(ken, 60, it) }",
            "check { mgr(bob, 70, rd), mgr(mary, 40, it), mgr(ken, 50, pr) }",
            "check { mgr(bob, 70, rd), mgr(mary, 50, pr), mgr(ken, 60, it) }",
        ],
    );
    assert_snapshot!(managers + "\n" + &text(CLUSTERS, &["check { r(a, 1, x), r(b, 1, x) }", "compare"]));
}

#[test]
fn whys() {
    assert_snapshot!(text(
        SALARIES,
        &["why emp(john, 80000, it)", "why mgr(mary, 70000, it)", "why emp(john, 40000, it)"]
    ));
}

#[test]
fn numbers_over_repairs() {
    assert_snapshot!(text(
        SALARIES,
        &[
            "range T: T = sum S { emp(_, S, _) }",
            "frequency of emp(john, S, _)",
            "why exists T (T = sum S { emp(_, S, _) }, T > 45000)",
            "why exists T (T = sum S { emp(_, S, _) }, T > 55000)",
            "how to get emp(john, 40000, _)",
            "how to get emp(john, 80000, _)",
            "in grounded: mgr(N, _, _)",
        ]
    ));
}

#[test]
fn expectations() {
    assert_snapshot!(text(
        SALARIES,
        &[
            "expect true: mgr(mary, _, _)",
            "expect true: emp(john, 40000, _)",
            "expect false: emp(john, 40000, _)",
            "expect undetermined: mgr(mary, _, _)",
            "expect 1 repairs",
        ]
    ));
}

#[test]
fn the_program() {
    assert_snapshot!(text(SALARIES, &["show", "relations"]));
}

#[test]
fn every_question_as_csv() {
    assert_snapshot!(transcript(MANAGERS, &EVERY_QUESTION, &["--format", "csv"]));
}

#[test]
fn every_question_is_one_json_record() {
    let records = json(&format!("{MANAGERS}{}.", EVERY_QUESTION.join(".\n")));
    let kinds: Vec<&str> = records.iter().map(|record| record["kind"].as_str().unwrap()).collect();
    let expected = "range frequency frequency how how query query summary mend query query query query conflicts priorities winnow repair trace repairs count compare check why graph expect expect show query";
    assert_eq!(kinds.join(" "), expected);
    let of_kind = |kind: &str| records.iter().find(|record| record["kind"] == kind).unwrap();
    assert_eq!(of_kind("priorities")["pairs"][0]["rule"]["name"], "raise");
    assert_eq!(
        of_kind("check")["improvement"]["add"][0],
        json!({"relation": "mgr", "values": ["ken", 60, "it"]})
    );
}

#[test]
fn only_a_repair_that_is_not_globally_optimal_has_an_improvement() {
    let checks = "check { r(a, 1, x), r(b, 1, x) }. check { r(c, 1, y) }. check { }. check without { }.";
    let records = json(&format!("{CLUSTERS}{checks}"));
    assert!(records.len() == 4 && records.iter().all(|record| record.get("improvement").is_none()));
}

#[test]
fn every_question_as_rules_reads_back() {
    let folder = Folder::new();
    for question in EVERY_QUESTION {
        folder.script(&format!("{MANAGERS}{question} to \"2 odd-name.rules\"."), &[]).ok();
        assert!(folder.read("2 odd-name.rules").ends_with(".\n"), "{question}");
        // Further priorities make sense only after the program that they are for.
        let program = if question.starts_with("how") { MANAGERS } else { "" };
        folder.script(&format!("{program}include \"2 odd-name.rules\"."), &[]).ok();
    }
}

#[test]
fn rows_as_rules_keep_their_values_and_types() {
    let folder = Folder::new();
    let written = folder.json(&format!("{AWKWARD}raw t(T, A, D). raw t(T, A, D) to \"copy.rules\"."));
    assert_eq!(folder.json("include \"copy.rules\". raw copy(t: T, a: A, d: D)."), written);
    assert_eq!(
        folder.json("include \"copy.rules\". raw copy(d: \"2026-03-01T15:30+01:00\").")[0]["answer"],
        "true"
    );
}

#[test]
fn a_repair_as_rules_keeps_the_names_of_columns() {
    let folder = Folder::new();
    let program = r#"relation e(n, payRate, d: date). relation f(k). key e(n). apply higher(e, payRate).
        e(jo, 1, "2026-03-01"). e(jo, 2, "2026-03-02"). f(7). g(8). repair to "o.rules"."#;
    folder.script(program, &[]).ok();
    let asked = folder.json(r#"include "o.rules". key e(n). raw e(payRate: P, d: D), f(k: K), g(G)."#);
    assert_eq!(asked[0]["rows"], serde_json::json!([[2, "2026-03-02", 7, 8]]));
}
