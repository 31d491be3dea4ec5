use serde_json::json;

use crate::{ask, common, conflicts};

#[test]
fn required_rejects_null_but_not_empty_text() {
    assert_eq!(conflicts(r#"relation r(id, v). r(a, x). r(b, null). r(c, ""). apply required(r, v)."#), "b");
}

#[test]
fn between_includes_its_ends_and_allows_null() {
    let numbers = "relation r(id, v). r(a, -1.5). r(b, -1). r(c, 10). r(d, 10.1). r(e, null).
        apply between(r, v, -1, 10).";
    assert_eq!(conflicts(numbers), "a d");
    let dates = r#"relation r(id, v: date). r(a, "2025-12-31"). r(b, "2026-01-01"). r(c, "2026-12-31 00:01").
        apply between(r, v, "2026-01-01", "2026-12-31")."#;
    assert_eq!(conflicts(dates), "a c");
}

const ORDERS: &str = "relation order(id, buyer). relation customer(name, city).
    order(a, ada). order(b, zed). order(c, null). customer(ada, null). customer(null, oslo).
    apply references(order, buyer, customer, name).";

#[test]
fn references_rejects_dangling_values_and_allows_null() {
    assert_eq!(conflicts(&format!("{ORDERS} fixed customer.")), "b");
}

#[test]
fn references_needs_no_fixed_target() {
    assert_eq!(conflicts(ORDERS), "b");
}

#[test]
fn a_list_of_columns_stands_for_all_of_them() {
    let script = "relation town(zip, land). relation p(id, zip, land). town(1, no). town(2, se).
        p(a, 1, no). p(b, 1, se). p(c, 3, null).";
    assert_eq!(conflicts(&format!("{script} apply references(p, (zip, land), town, (zip, land)).")), "b");
    for (application, message) in [
        ("required(p, (zip, land))", "one column"),
        ("between(p, (zip, land), 1, 2)", "one column"),
        ("between(p, zip, (zip, land), 2)", "needs a value"),
        ("references(p, (zip, land), town, zip)", "one column"),
        ("references(p, (id, zip, land), town, (zip, land))", "another number"),
    ] {
        common::script(&format!("{script} apply {application}."), &[]).exits(2).says(&[message]);
    }
}

#[test]
fn no_cycles_refuses_where_they_are_too_many() {
    let complete = |nodes: usize| {
        format!(
            "relation e(a, b). store e(X, Y) :- X in 1..{nodes}, Y in 1..{nodes}, X != Y. apply no_cycles(e, a, b). summary."
        )
    };
    assert_eq!(common::json(&complete(5))[0]["conflict_count"], "84");
    common::script(&complete(14), &["--max-rows", "100000"])
        .exits(3)
        .says(&["too many cycles", "no_cycles(e, a, b)"]);
}

#[test]
fn disjoint_pairs_facts_that_share_a_value() {
    let script = "relation p(id, v). relation q(id, w).
        p(a, 1). p(b, 2). p(c, null). q(d, 1). q(e, 1). q(f, null).
        apply disjoint(p, v, q, w).";
    assert_eq!(conflicts(script), "a-d a-e");
}

/// Every interval over 0..=3, empty and reversed ones too, twice over.
#[test]
fn no_overlap_agrees_with_its_definition() {
    let intervals: Vec<_> = (0..32).map(|at| (format!("i{at:02}"), at % 4, at / 4 % 4)).collect();
    let mut script = "relation r(id, k, from, to). apply no_overlap(r, k, from, to).".to_string();
    let mut expected = vec![];
    for (at, (id, start, end)) in intervals.iter().enumerate() {
        script += &format!(" r({id}, 1, {start}, {end}).");
        for (other, from, to) in &intervals[at + 1..] {
            if start < to && from < end || (start, end) == (from, to) {
                expected.push(format!("{id}-{other}"));
            }
        }
    }
    assert_eq!(conflicts(&script), expected.join(" "));
}

#[test]
fn no_overlap_ignores_other_keys_and_nulls() {
    let script = "relation r(id, k, start, end).
        r(a, 1, 0, 9). r(b, 1, 8, 10). r(c, 2, 0, 9). r(d, null, 0, 9). r(e, null, 0, 9).
        r(f, 1, 1, null). r(g, 1, 1, null). r(h, 1, null, 5). r(i, 1, 0, null).
        apply no_overlap(r, k, start, end).";
    assert_eq!(conflicts(script), "a-b");
}

#[test]
fn monotone_allows_ties_and_nulls() {
    let script = "relation r(id, b, a).
        r(p, 1, 10). r(q, 2, 10). r(s, 2, 30). r(t, 3, 20). r(u, null, 0). r(v, 9, null).
        apply monotone(r, b, a).";
    assert_eq!(conflicts(script), "s-t");
}

#[test]
fn closure_follows_cycles_and_stops_at_nulls() {
    let script = "e(1, 2). e(2, 1). e(2, 3). e(4, null). e(null, 5). apply closure(e, p).";
    let expected = json!([[null, 5], [1, 1], [1, 2], [1, 3], [2, 1], [2, 2], [2, 3], [4, null]]);
    assert_eq!(ask(script, "raw p(X, Y).")["rows"], expected);
}

#[test]
fn closure_is_taken_in_each_repair() {
    let script =
        "relation e(from, to). key e(from). e(a, b). e(a, c). e(b, d). e(c, d). apply closure(e, p).";
    let expected = json!([["b", "possible"], ["c", "possible"], ["d", "certain"]]);
    assert_eq!(ask(script, "?- p(a, Y).")["rows"], expected);
}
