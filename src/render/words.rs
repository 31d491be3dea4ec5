//! The names and sentences that several formats share.

use std::fmt::Display;

use crate::diagnostic::counted;
use crate::record::{Check, Cluster, Conflict, Fact, Graph, Judged, KeptBy, Pair, Step};
use crate::syntax::ast::Family;

/// What `check` decides, weakest first, as JSON and CSV name it. Each implies those before it.
pub const VERDICTS: [&str; 5] = ["consistent", "repair", "pareto", "global", "completion"];
/// The position in `VERDICTS` of the first preferred family.
pub const FIRST_FAMILY: usize = 2;

/// Whether the repair is in the preferred family at this position: Pareto, global, completion.
pub fn belongs(check: &Check, family: usize) -> bool {
    check.passed() > FIRST_FAMILY + family
}

/// To follow `This repair is`.
pub fn rank(check: &Check) -> &'static str {
    match check {
        Check::Completion(_) => "completion-optimal, and so globally and Pareto-optimal too",
        Check::Global { .. } => "globally and Pareto-optimal",
        Check::Pareto(_) => "Pareto-optimal only",
        _ => "in no preferred family",
    }
}

pub fn comparison(repairs: &[Judged], complete: bool) -> String {
    let members = |family| repairs.iter().filter(|judged| belongs(&judged.check, family)).count();
    let [pareto, global, completion] = [0, 1, 2].map(members);
    let total = format!("{}{}", if complete { "" } else { "The first " }, counted(repairs.len(), "repair"));
    format!("{total}: {pareto} Pareto-optimal, {global} globally optimal, {completion} completion-optimal.")
}

pub fn repair(family: Family) -> &'static str {
    family.criterion().noun
}

pub fn status(certain: bool) -> &'static str {
    if certain { "certain" } else { "possible" }
}

pub fn yes_or_no(yes: bool) -> &'static str {
    if yes { "yes" } else { "no" }
}

/// `kept by every repair`, or in the graph of one repair, `kept`.
pub fn standing(graph: &Graph, kept_by: KeptBy) -> String {
    let family = graph.prefer;
    match kept_by {
        KeptBy::Every if graph.is_of_one_set => "kept".into(),
        _ if graph.is_of_one_set => "removed".into(),
        KeptBy::Every => format!("kept by every {}", repair(family)),
        KeptBy::Some => format!("kept by some {}s", repair(family)),
        KeptBy::None => format!("kept by no {}", repair(family)),
    }
}

/// What a cluster's frame says, in lines.
pub fn cluster(cluster: &Cluster) -> Vec<String> {
    let mut lines = vec![format!("any two of these conflict, under {}", cluster.constraint.name)];
    let tiers = cluster.tiers.as_deref().unwrap_or_default();
    lines.extend((!tiers.is_empty()).then(|| {
        let unranked =
            if tiers.concat().len() < cluster.facts.len() { "; the others are unranked" } else { "" };
        format!("a lower [number] outranks a higher one{unranked}")
    }));
    lines
}

/// A fact of a graph, with its tier if it is in a ranked cluster.
pub fn with_tier(graph: &Graph, fact: usize) -> String {
    let tier = graph.cluster_of(fact).and_then(|cluster| cluster.tier_of(fact));
    format!("{}{}", tier.map(|tier| format!("[{tier}] ")).unwrap_or_default(), graph.facts[fact].0)
}

pub fn action(step: &Step) -> &'static str {
    match step {
        Step::Keep(_) => "keep",
        Step::Drop(_) => "drop",
        Step::Swap(_) => "swap",
        Step::Restart(_) => "restart",
    }
}

/// `a, b and c`.
pub fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.as_slice() {
        [] => "nothing".into(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}

/// `{a, b, … 3 more}`, for a set of `size` facts.
pub fn part_of_set<'f>(shown: impl IntoIterator<Item = &'f Fact>, size: usize) -> String {
    let mut items: Vec<String> = shown.into_iter().map(Fact::to_string).collect();
    if items.len() < size {
        items.push(format!("… {} more", size - items.len()));
    }
    format!("{{{}}}", items.join(", "))
}

pub fn outranks(pair: &Pair) -> String {
    format!("{} outranks {} by {}", pair.better, pair.worse, pair.rule)
}

/// What is wrong with `fact`, which is one of the conflict's facts.
pub fn conflicts_with(fact: &Fact, conflict: &Conflict) -> String {
    let constraints = listed(&conflict.constraints);
    let others = || listed(conflict.facts.iter().filter(|&other| other != fact));
    match conflict.facts.len() {
        0 | 1 => format!("it violates {constraints}, whatever else is kept"),
        2 => format!("it conflicts with {} under {constraints}", others()),
        _ => format!("together with {} it violates {constraints}", others()),
    }
}

pub fn not_drawn(graph: &Graph) -> Option<String> {
    let verb = if graph.untouched == 1 { "is" } else { "are" };
    (graph.untouched > 0 && graph.focus.is_none())
        .then(|| format!("{} in no conflict {verb} not drawn", counted(graph.untouched, "fact")))
}

/// That the graph is too large, and how to narrow it.
pub fn too_large(graph: &Graph) -> Option<(String, String)> {
    let too_large = graph.too_large.as_ref()?;
    let advice = match &too_large.example {
        Some(fact) => format!("draw the part around one fact, as in `graph {fact}.`"),
        None => {
            "`retract` the facts that do not matter, or list it with `conflicts.` and `priorities.`".into()
        }
    };
    Some((
        format!("the graph is too large to read: it has {} in conflict", counted(too_large.facts, "fact")),
        advice,
    ))
}

pub fn capitalised(text: &str) -> String {
    let mut rest = text.chars();
    rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect()
}
