use crate::{ask, common, pairs};

/// One cluster with a tie and a null, and a fact that is in no conflict.
const SCORES: &str = "relation r(id, k, v). key r(k).
    r(a, 1, 10). r(b, 1, 20). r(c, 1, 20). r(n, 1, null). r(alone, 2, 99).";

#[test]
fn higher_and_lower_skip_ties_nulls_and_strangers() {
    assert_eq!(pairs(&format!("{SCORES} apply higher(r, v).")), "b>a c>a");
    assert_eq!(pairs(&format!("{SCORES} apply lower(r, v).")), "a>b a>c");
}

#[test]
fn newest_and_oldest_compare_instants() {
    // As text, b would come after a.
    let dates = r#"relation r(id, k, at: date). key r(k).
        r(a, 1, "2026-03-01 10:00"). r(b, 1, "2026-03-01T11:00+02:00"). r(c, 1, "2026-03-01 09:00").
        r(n, 1, null)."#;
    assert_eq!(pairs(&format!("{dates} apply newest(r, at).")), "a>b a>c");
    assert_eq!(pairs(&format!("{dates} apply oldest(r, at).")), "b>a c>a");
}

#[test]
fn higher_per_stays_within_a_key() {
    let script = "relation r(id, k, who, v). key r(k).
        r(a, 1, x, 1). r(b, 1, x, 2). r(c, 1, y, 3). r(d, 1, null, 4). r(e, 1, null, 5). r(f, 1, x, null).
        apply higher_per(r, who, v).";
    assert_eq!(pairs(script), "b>a");
}

#[test]
fn trust_skips_unranked_null_and_level_sources() {
    let script = "relation r(id, k, source). key r(k).
        r(a, 1, hr). r(b, 1, web). r(c, 1, mail). r(d, 1, stranger). r(e, 1, null). r(f, 1, blank).
        rank(hr, 2). rank(web, 1). rank(mail, 1). rank(blank, null). rank(null, 9).
        apply trust(r, source, rank).";
    assert_eq!(pairs(script), "a>b a>c");
}

#[test]
fn trust_takes_the_highest_level_of_a_source_ranked_twice() {
    let script = "relation r(id, k, source). key r(k). r(a, 1, hr). r(b, 1, web). r(c, 1, hr).
        rank(hr, 1). rank(hr, 3). rank(web, 2).
        apply trust(r, source, rank).";
    assert_eq!(pairs(script), "a>b c>b");
}

#[test]
fn trust_refuses_levels_that_are_text() {
    let script = "relation r(k, source). key r(k). r(1, a). r(1, b). rank(a, high). rank(b, low).
        apply trust(r, source, rank). certain r(K, S).";
    assert_eq!(common::script(script, &[]).exits(2).says(&["Levels must be numbers"]).stdout, "");
}

#[test]
fn majority_counts_within_a_key() {
    // Over all keys, y has the most votes.
    let script = "relation r(id, k, v). fd r: k -> v.
        r(a, 1, x). r(b, 1, x). r(c, 1, y).
        r(d, 2, y). r(e, 2, z).
        r(f, 3, y). r(g, 3, y).
        apply majority(r, k, v).";
    assert_eq!(pairs(script), "a>c b>c");
}

#[test]
fn in_a_majority_nulls_lose_however_many_they_are() {
    let script = "relation r(id, k, v). key r(k).
        r(a, 1, x). r(b, 1, x). r(c, 1, y). r(l, 1, null). r(m, 1, null). r(n, 1, null).
        apply majority(r, k, v).";
    assert_eq!(pairs(script), "a>c a>l a>m a>n b>c b>l b>m b>n c>l c>m c>n");
}

#[test]
#[cfg_attr(not(public_data = "flights"), ignore = "needs the flights data set")]
fn majority_on_the_flights_data() {
    let data = common::public_data("flights/dirty.csv");
    let script = format!(
        "load report from {data:?}. load truth from {:?}.
        fd report: flight -> sched_dep_time, act_dep_time, sched_arr_time, act_arr_time.
        apply majority(report, flight, act_arr_time).",
        data.with_file_name("clean.csv")
    );
    let rows = |question: &str| ask(&script, question)["rows"].as_array().unwrap().len();
    let arrival = "report(flight: F, act_arr_time: T), T != null";
    assert_eq!(rows(&format!("certain {arrival}.")), 94);
    assert_eq!(rows(&format!("possible {arrival}.")), 106);
    assert_eq!(rows(&format!("certain {arrival}, truth(flight: F, act_arr_time: T).")), 75);
}

#[test]
fn filled_ranks_values_over_nulls_only() {
    assert_eq!(pairs(&format!("{SCORES} r(m, 1, null). apply filled(r, v).")), "a>m a>n b>m b>n c>m c>n");
}

#[test]
fn over_ranks_neighbours_across_relations() {
    let script = "p(a, 1). p(b, 2). q(c, 1, null). q(d, 3, x). deny p(_, K), q(_, K, _).";
    assert_eq!(pairs(&format!("{script} apply over(p, q).")), "a>c");
    assert_eq!(pairs(&format!("{script} apply over(q, p).")), "c>a");
}
