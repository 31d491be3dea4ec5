use serde_json::json;

use crate::{ask, common, conflicts, pairs};

/// `x` prefers a to the others; `y` prefers b to c to a; `z` prefers c to the others.
const TABLE: &str =
    "relation r(id, k, x, y, z). key r(k). r(a, 1, 2, 1, 1). r(b, 1, 1, 3, 1). r(c, 1, 1, 2, 2).";

#[test]
fn a_templates_relations_are_private_to_each_application() {
    let script = "relation r(id, v). r(a, 1). r(b, 2). r(c, 3). bad(3).
        template ban(rel, value) { bad(value). fixed bad. deny rel(v: V), bad(V). }
        apply ban(r, 1). apply ban(r, 2).";
    assert_eq!(conflicts(script), "a b");
    assert_eq!(ask(script, "raw bad(X).")["rows"], json!([[3]]));
    common::script(&format!("{TABLE} apply majority(r, k, x). raw votes(K, V, N)."), &[])
        .exits(2)
        .says(&["`votes`"]);
}

#[test]
fn an_argument_may_share_its_name_with_a_private_relation_or_a_parameter() {
    let script = "relation votes(id, col, key). fd votes: col -> key.
        votes(a, 1, x). votes(b, 1, x). votes(c, 1, y).
        apply majority(votes, col, key).";
    assert_eq!(pairs(script), "a>c b>c");
    let script = "relation r(id, k, s). key r(k). r(a, 1, x). r(b, 1, y). level(x, 1). level(y, 2).
        apply trust(r, s, level).";
    assert_eq!(pairs(script), "b>a");
}

#[test]
fn otherwise_apply_opens_a_weaker_tier() {
    assert_eq!(pairs(&format!("{TABLE} apply higher(r, x). otherwise apply higher(r, y).")), "a>b a>c b>c");
    let one_tier = format!("{TABLE} apply higher(r, x). apply higher(r, y). priorities.");
    common::script(&one_tier, &[]).exits(2).says(&["cycle", "otherwise"]);
}

#[test]
fn a_tier_opened_in_a_template_ends_with_it() {
    let script = format!(
        "{TABLE} template both(rel, p, q) {{ apply higher(rel, p). otherwise apply higher(rel, q). }}
        apply both(r, x, y)."
    );
    assert_eq!(pairs(&script), "a>b a>c b>c");
    // Back in the first tier, this rule overrides the template's second.
    assert_eq!(pairs(&format!("{script} priority r(id: c) > r(id: b).")), "a>b a>c c>b");
    assert_eq!(pairs(&format!("{script} otherwise apply higher(r, z).")), "a>b a>c b>c");
}

#[test]
fn a_users_template_wins_wherever_it_stands() {
    let own = "template higher(rel, col) { priority rel(col: A) > rel(col: B) :- A < B. }";
    assert_eq!(pairs(&format!("{TABLE} {own} apply higher(r, x).")), "b>a c>a");
    assert_eq!(pairs(&format!("{TABLE} apply higher(r, x). {own}")), "b>a c>a");
    assert_eq!(pairs(&format!("{TABLE} {own} apply newest(r, x).")), "a>b a>c");
}

#[test]
fn an_error_inside_a_template_points_at_the_application_first() {
    let folder = common::Folder::new();
    for application in ["between(r, id, 0, 9)", "higher(r, missing)", "majority(nowhere, k, x)"] {
        let run = folder.script(&format!("{TABLE}\napply {application}.\n"), &[]).exits(2);
        let own = run.stderr.find("main.rules:2:").unwrap_or_else(|| panic!("{}", run.stderr));
        assert!(run.stderr.find("stdlib/").is_none_or(|library| own < library), "{}", run.stderr);
    }
}

#[test]
fn a_wrong_application_shows_the_right_one() {
    common::script(&format!("{TABLE} apply higher(r)."), &[]).exits(2).says(&["higher(rel, col)"]);
    common::script(&format!("{TABLE} apply hihger(r, x)."), &[]).exits(2).says(&["`higher`"]);
}

#[test]
fn conflicts_and_priorities_name_the_outermost_application() {
    let script = format!("{TABLE} template best(rel) {{ apply higher(rel, x). }} apply best(r).");
    assert_eq!(ask(&script, "priorities.")["pairs"][0]["rule"]["name"], "best(r)");
    let record = ask("relation r(v). r(7). apply between(r, v, 0, 5).", "conflicts.");
    assert_eq!(record["conflicts"][0]["constraints"][0]["name"], "between(r, v, 0, 5)");
}

#[test]
fn drop_removes_the_applications_of_a_template() {
    assert_eq!(pairs(&format!("{TABLE} apply higher(r, x). apply lower(r, z). drop higher.")), "a>c b>c");
}
