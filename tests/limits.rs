//! Past a limit comes a clear refusal, and never a crash.

mod common;

use common::{BINARY, Folder, Run, script};
use serde_json::json;

const ENDLESS: &str = "n(0). n(X + 1) :- n(X). raw n(X).";
/// A billion rows from a thousand.
const PRODUCT: &str = "d(0). d(X + 1) :- d(X), X < 999. p(A, B, C) :- d(A), d(B), d(C). raw p(A, B, C).";

fn refused(run: Run, pieces: &[&str]) {
    assert!(run.stderr.len() < 5_000, "the report has {} bytes", run.stderr.len());
    assert_eq!(run.exits(3).says(pieces).stdout, "");
}

fn nested(depth: usize) -> [String; 6] {
    let wrap =
        |open: &str, inner, close: &str| format!("{}{inner}{}", open.repeat(depth), close.repeat(depth));
    [
        wrap("(", "p(1)", ")"),
        wrap("not ", "p(1)", ""),
        wrap("p(1) -> ", "p(1)", ""),
        wrap("exists _X (", "p(_X)", ")").replacen("exists _X (", "(", depth - 1),
        format!("p(_X), {} > 0", wrap("_X + ", "1", "")),
        format!("p(_X), {} > 0", wrap("-(", "_X", ")")),
    ]
}

#[test]
fn deep_nesting_is_refused() {
    for formula in nested(100_000) {
        refused(script(&format!("p(1). ?- {formula}."), &[]), &["nested", "1000"]);
    }
    refused(script(&"template t() {".repeat(100_000), &[]), &["nested"]);
}

#[test]
fn nesting_up_to_the_limit_is_answered() {
    for formula in nested(990) {
        assert_eq!(common::json(&format!("p(1). ?- {formula}."))[0]["answer"], "true");
    }
}

#[test]
fn a_very_long_conjunction_is_refused() {
    refused(script(&format!("p(1). ?- {}p(1).", "p(1), ".repeat(100_000)), &[]), &["conditions"]);
}

#[test]
fn endless_recursion_meets_the_row_limit() {
    refused(script(ENDLESS, &["--max-rows", "5000"]), &["--max-rows"]);
}

#[test]
fn numbers_cannot_grow_without_end() {
    refused(script("n(2). n(X * X) :- n(X). raw n(X).", &[]), &["digits"]);
    refused(script(&format!("n({}).", "9".repeat(100_000)), &[]), &["digits"]);
}

#[test]
fn a_template_that_applies_itself_is_refused() {
    let run = script("p(1). template t(r) { apply t(r). apply t(r). } apply t(p). conflicts.", &[]);
    assert!(matches!(run.code, 2 | 3) && run.stderr.contains("template"), "{run:?}");
}

#[test]
fn a_file_that_includes_itself_runs_once() {
    assert_eq!(Folder::new().json("include \"main.rules\". p(1). raw p(X).").len(), 1);
}

#[test]
fn conjoined_disjunctions_do_not_explode() {
    let facts: String = (0..60).map(|n| format!("r({n}, a). r({n}, b). ")).collect();
    let choices: Vec<_> = (0..60).map(|n| format!("(r({n}, a) or r({n}, b))")).collect();
    let all = choices.join(", ");
    let text = format!("relation r(k, v). {facts} key r(k). q() :- {all}. ?- {all}. ?- q().");
    assert_eq!(common::json(&text).iter().map(|record| &record["answer"]).collect::<Vec<_>>(), ["true"; 2]);
}

#[test]
fn conjoined_disjunctions_in_a_constraint_cost_only_their_distinct_conflicts() {
    let text = format!("a(1). b(1). deny {}. conflicts.", vec!["(a(1) or b(1))"; 60].join(", "));
    assert_eq!(common::json(&text)[0]["conflicts"].as_array().unwrap().len(), 3);

    let facts: String = (0..60).map(|n| format!("a({n}). b({n}). ")).collect();
    let choices: Vec<_> = (0..60).map(|n| format!("(a({n}) or b({n}))")).collect();
    let text = format!("{facts} deny {}. conflicts.", choices.join(", "));
    refused(script(&text, &["--max-rows", "100000"]), &["the list of conflicts", "while checking this"]);
}

#[test]
fn a_recursion_that_pairs_its_own_rows_is_refused() {
    let text = "n(0). n(1). n(X + Y) :- n(X), n(Y). raw n(X).";
    refused(script(text, &["--max-rows", "100000"]), &["still makes new values after 200000 derivations"]);
}

#[test]
fn a_long_chain_of_swaps_ends_in_the_optimal_repair() {
    let facts: String = (0..20_000).map(|n| format!("r({n}).\n")).collect();
    let rules = "deny r(A), r(A + 1). priority r(A) > r(A + 1). prefer global. repair trying { r(1) }.";
    let odd: Vec<_> = (1..20_000).step_by(2).map(|n| json!({"relation": "r", "values": [n]})).collect();
    assert_eq!(common::json(&(facts + rules))[0]["removed"], json!(odd));
}

#[test]
fn a_long_priority_chain_needs_no_deep_recursion() {
    let facts: String = (0..100_000).map(|n| format!("r({n}).\n")).collect();
    let text = format!("{facts} deny r(A), r(A + 1). priority r(A) > r(A + 1). certain r(X), X > 99995.");
    assert_eq!(common::json(&text)[0]["rows"], json!([[99996], [99998]]));
}

#[test]
fn a_binary_file_is_no_script() {
    let run = common::run(&[BINARY]).exits(2);
    assert!(run.stderr.lines().count() < 10 && !run.stderr.contains('\0'), "{run:?}");
}

#[test]
fn the_timeout_stops_evaluation_and_keeps_earlier_results() {
    refused(script(PRODUCT, &["--timeout", "0.2"]), &["time limit", "--timeout"]);
    let run = script(&format!("q(1). ?- q(1). {PRODUCT}"), &["--timeout", "1", "--format", "json"]).exits(3);
    assert_eq!(run.records().len(), 1);
}

#[test]
fn the_timeout_holds_while_facts_are_read() {
    refused(script(&("p(1).\n".repeat(2_000_000) + "p("), &["--timeout", "0.05"]), &["time limit"]);
}

#[test]
#[cfg(unix)]
fn the_timeout_ends_a_read_that_blocks() {
    let folder = Folder::new();
    let made = std::process::Command::new("mkfifo").arg(folder.path().join("never.rules")).status();
    assert!(made.unwrap().success());
    refused(folder.run(&["never.rules", "--timeout", "0.1"]), &["time limit"]);
}

#[test]
fn the_memory_limit_stops_a_statement_and_the_prompt_goes_on() {
    refused(script(PRODUCT, &["--max-memory", "20M"]), &["memory limit", "--max-memory"]);
    let typed = format!("{PRODUCT}\nraw d(999).\n");
    let run = script(&typed, &["--max-memory", "20M", "-i", "--format", "json"]).ok().says(&["memory limit"]);
    assert_eq!(run.records()[0]["answer"], "true");
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_the_address_space_ends_in_a_message() {
    // First by the default limit, which lies below the cap; then by the system's refusal.
    for flags in ["", "--max-memory 100G"] {
        let shell = format!("ulimit -v 300000 && exec \"$0\" {flags}");
        let run = common::finish(
            std::process::Command::new("sh").args(["-c", &shell, BINARY]),
            Some(PRODUCT.as_bytes()),
        );
        refused(run, &["memory limit"]);
    }
}

#[test]
fn a_recursion_is_told_to_get_a_bound_only_if_it_has_none() {
    let count = |bound: &str| {
        common::script(&format!("n(0). n(X + 1) :- n(X){bound}. raw n(1)."), &["--timeout", "600"]).exits(3)
    };
    count("").says(&["give it a bound"]);
    assert!(
        !count(", X < 5_000_000")
            .says(&["not reached its bound", "--max-rows"])
            .stderr
            .contains("give it a bound")
    );
}

const LARGE_CLUSTER: &str = "relation r(id, k, a, b).  key r(k).
    store r(I, 1, A, I mod 7) :- I in 1..3000, optional A (A = I mod 1000, I mod 50 != 0).
    store ranked(I) :- I in 1..10.";

#[test]
fn a_ranking_by_scores_lists_no_pairs() {
    let rules = [
        ("apply lower(r, id).", "1"),
        ("apply higher(r, b). otherwise apply lower(r, id).", "1"),
        ("apply filled(r, a). otherwise apply higher(r, a).", "3"),
        ("priority r(id: A) > r(id: B) :- ranked(A), not ranked(B).", "10"),
        ("priority r(id: A, b: X) > r(id: B, b: Y) :- X > Y or X = Y, A < B.", "1"),
        (
            "priority r(id: 7) > r(id: 1). otherwise priority r(id: A) > r(id: B) :- abs(A - 7) < abs(B - 7).",
            "1",
        ),
    ];
    for (rule, count) in rules {
        let run = script(
            &format!("{LARGE_CLUSTER} {rule} count repairs."),
            &["--max-rows", "20000", "--format", "json"],
        );
        assert_eq!(run.ok().records()[0]["count"], count, "{rule}");
    }
}

#[test]
fn a_ranking_by_pairs_is_told_what_scales() {
    let program =
        format!("{LARGE_CLUSTER} priority margin: r(a: A) > r(a: B) :- A > B, A mod 2 != B mod 2. winnow.");
    refused(
        script(&program, &["--max-rows", "20000"]),
        &["margin", "pair by pair", "one score of each fact"],
    );
}

#[test]
fn only_what_a_question_needs_is_derived() {
    let program = "store stop(S) :- S in 0..3000.  relation stop(s).  deny stop(2995), stop(2996).
        route(A, A + 1) :- stop(A).  route(A, C) :- route(A, B), route(B, C).
        pairing(A, B) :- stop(A), stop(B).
        raw route(2990, 2999).  ?- route(2990, 2995), not route(2990, 2999).  why route(2990, 2992).
        raw 3001 = count { pairing(3, _) }.  certain stop(7), pairing(7, 8).";
    let run = script(program, &["--max-rows", "20000", "--format", "json"]);
    assert_eq!(Vec::from_iter(run.ok().records().iter().map(|record| record["answer"].clone())), ["true"; 5]);
}
