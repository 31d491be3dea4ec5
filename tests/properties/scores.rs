//! Every question, with the priority kept as scores in clusters that the oracle can still search.

use fastrand::Rng;

use crate::generate::{cleaning, pick, scores, tables};
use crate::harness::*;
use crate::oracle::families::FAMILIES;
use crate::session::{Session, Verdict, require, same};
use crate::shortcuts::{OF_SCORES, assert_taken};
use crate::{answers, how, numbers, repairs};

const RANKED: &Generators = &[("ranked", scores::few_rows), ("twins", scores::twins)];
const OTHERS: &Generators = &[
    ("large_cluster", tables::large_cluster),
    ("dependencies", tables::dependencies),
    ("consensus", cleaning::consensus),
];

/// With no short runs, three facts are a large cluster.
fn laddered(seed: u64) -> [Vec<&'static str>; 2] {
    let more: &[&[&str]] = &[
        &["lone_clusters"],
        &["samples"],
        &["lone_clusters", "samples"],
        &["settling", "samples"],
        &["samples", "bounds", "decomposition"],
    ];
    [vec!["short_runs"], [&["short_runs"], more[seed as usize % more.len()]].concat()]
}

fn on_ladders(cases: u64, property: Property) {
    check_in(laddered, RANKED, 3 * cases, property, |_| {});
    check_in(laddered, OTHERS, cases, property, |_| {});
}

#[test]
fn answers_and_reasons() {
    on_ladders(5, answers::answers);
    on_ladders(2, answers::explanations);
    assert_taken(OF_SCORES);
}

#[test]
fn repairs_and_their_checks() {
    on_ladders(5, repairs::lists_and_counts);
    on_ladders(3, repairs::verdicts);
    on_ladders(2, repairs::algorithms);
}

#[test]
fn summaries_numbers_and_further_pairs() {
    on_ladders(10, crate::cleaning::summary);
    check_in(laddered, RANKED, 6, crate::cleaning::mending, |_| {});
    on_ladders(1, numbers::numbers);
    on_ladders(2, how::further_pairs);
}

/// Beyond the oracle's size, against the list of pairs, with the rule behind each and the warnings.
#[test]
fn larger_clusters_agree_with_their_pairs() {
    let mut with_lost_pairs = 0;
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let script = format!(
            "{}\nprefer {}.",
            scores::ranked(&mut rng, 30).print(&mut rng),
            pick(&mut rng, &FAMILIES)
        );
        let ask_all = |session: &mut Session| -> Verdict<_> {
            session.define(&script)?;
            let cycle = |error: String| error.contains("has a cycle");
            let replies = ["priorities.", "winnow.", "summary.", "in grounded: r0."]
                .map(|it| session.ask(it).map_err(cycle));
            Ok((replies, session.warnings()))
        };
        check_script(seed, &["short_runs"], |session| {
            let (expected, warnings) = ask_all(&mut Session::new(&["scores"]))?;
            let (found, own) = ask_all(session)?;
            same("answers", expected, found)?;
            same("the number of warnings", warnings.len(), own.len())?;
            with_lost_pairs += usize::from(warnings.iter().any(|warning| warning.contains("loses")));
            let agrees = |(listed, own): (&String, &String)| {
                listed == own || own.contains("at least") && listed.contains("loses")
            };
            require(warnings.iter().zip(&own).all(agrees), || format!("expected {warnings:?}, found {own:?}"))
        });
    }
    assert_enough("tiers that lose pairs", with_lost_pairs, 60, 10);
}
