//! Counts the questions in which each shortcut was taken. A shortcut that is never taken has not been tested.
//!
//! Each group below is demanded by the property that is meant to reach it. `--nocapture` shows the counts.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use repairlog::SHORTCUTS;

use crate::harness::is_replaying;

pub const OF_EVALUATION: &[&str] =
    &["projections", "small_joins", "sorted_indexes", "sweeps", "single_keys", "first_matches", "small_sums"];
pub const OF_HYPERGRAPHS: &[&str] =
    &["settling", "probes", "samples", "bounds", "short_runs", "plain_lemmas", "hard_searches", "head_start"];
pub const OF_TABLES: &[&str] = &["lone_clusters", "shared_families", "long_runs", "lineage_first"];
pub const OF_RECURSION: &[&str] = &["unrolling", "direct_derivations", "narrowing", "unfounded_sets"];
pub const OF_DEMANDS: &[&str] = &["demands"];
pub const OF_INVERSES: &[&str] = &["inverses"];
pub const OF_SCORES: &[&str] = &["scores", "weak_orders", "dominance", "twins", "ranked_reasons"];
pub const OF_TOTALS: &[&str] = &[
    "forms",
    "sure_extremes",
    "decomposition",
    "coinciding_families",
    "shared_diagrams",
    "total_bounds",
    "distributions",
];
pub const OF_LISTING: &[&str] = &["listing", "each_repair", "backtracking"];

thread_local! {
    /// Each test has a thread of its own.
    static TAKEN: RefCell<BTreeMap<&'static str, usize>> = RefCell::default();
}

pub fn count(taken: Vec<&'static str>) {
    TAKEN.with_borrow_mut(|counts| taken.into_iter().for_each(|name| *counts.entry(name).or_default() += 1));
}

/// Reports the counts of this test so far, and fails if one of these shortcuts has none.
#[track_caller]
pub fn assert_taken(wanted: &[&str]) {
    let counts = TAKEN.with_borrow(Clone::clone);
    println!("questions in which each shortcut was taken: {counts:?}");
    let never: Vec<_> = wanted.iter().filter(|name| !counts.contains_key(**name)).collect();
    assert!(is_replaying() || never.is_empty(), "never taken: {never:?}");
}

#[test]
fn some_property_demands_each_shortcut() {
    let groups = [
        OF_EVALUATION,
        OF_HYPERGRAPHS,
        OF_TABLES,
        OF_RECURSION,
        OF_DEMANDS,
        OF_INVERSES,
        OF_SCORES,
        OF_TOTALS,
        OF_LISTING,
    ];
    assert_eq!(BTreeSet::from_iter(SHORTCUTS), groups.into_iter().flatten().collect());
}
