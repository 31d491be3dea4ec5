//! Every question, answered by listing. The oracle's instances are too small to hold the other methods up, so it goes first here.

use crate::harness::*;
use crate::shortcuts::{OF_LISTING, assert_taken};
use crate::{answers, how, numbers};

/// The first lists the repairs behind each lineage, and the second evaluates the query in each repair.
fn listing_first(seed: u64) -> [Vec<&'static str>; 2] {
    let more: &[&[&str]] =
        &[&[], &["lone_clusters"], &["settling"], &["short_runs"], &["forms", "demands", "backtracking"]];
    let more = more[seed as usize % more.len()];
    [[&["head_start", "probes", "samples"], more].concat(), [&["lineage_first"], more].concat()]
}

fn by_listing(cases: u64, property: Property) {
    check_in(listing_first, &[HYPERGRAPHS, TABLES, PROGRAMS].concat(), cases, property, |_| {});
    assert_taken(OF_LISTING);
}

#[test]
fn rows() {
    by_listing(5, answers::answers);
}

#[test]
fn reasons() {
    by_listing(2, answers::explanations);
}

#[test]
fn ranges_and_frequencies() {
    by_listing(3, numbers::numbers);
}

#[test]
fn further_pairs() {
    by_listing(2, how::further_pairs);
}
