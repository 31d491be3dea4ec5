//! The prioritized conflict hypergraph as an outline: each fact, and its edges beneath it.

use std::io::Result;

use super::page::Page;
use crate::diagnostic::counted;
use crate::outcome::{Citation, Graph, KeptBy};
use crate::render::{Tone, words};

type Symbol = (&'static str, &'static str);

const PRIORITY: Symbol = ("─▶", "conflicts with and outranks");
const OUTRANKED: Symbol = ("◀─", "is outranked by");
const INDIRECT: Symbol = ("╌▶", "outranks, in a larger conflict");
const UNRANKED: Symbol = ("──", "conflict, unranked");
const JUNCTION: Symbol = ("─◆", "conflict of three or more facts");
const ALONE: Symbol = ("─✕", "a conflict on its own");

fn mark(kept_by: KeptBy) -> (Tone, &'static str) {
    match kept_by {
        KeptBy::Every => (Tone::Good, "● "),
        KeptBy::Some => (Tone::Open, "◐ "),
        KeptBy::None => (Tone::Bad, "○ "),
    }
}

pub fn graph(page: &mut Page, graph: &Graph) -> Result<()> {
    if let Some((problem, advice)) = words::too_large(graph) {
        page.say(0, format_args!("{}.", words::capitalised(&problem)))?;
        return page.say(0, words::capitalised(&advice));
    }
    if graph.facts.is_empty() {
        return page.say(0, "No conflicts: the database is consistent, and there is nothing to draw.");
    }
    let size =
        format!("{} and {}", counted(graph.facts.len(), "fact"), counted(graph.conflicts.len(), "conflict"));
    match graph.focus {
        Some(focus) => page.heading(format_args!("{size} around {}:", graph.facts[focus].0))?,
        None => page.heading(format_args!("{size}:"))?,
    }
    let others = (0..graph.facts.len()).filter(|&node| Some(node) != graph.focus);
    let (mut shown, mut used) = (vec![false; graph.facts.len()], vec![]);
    for node in graph.focus.into_iter().chain(others) {
        let (fact, kept_by) = &graph.facts[node];
        page.led(0, mark(*kept_by), fact)?;
        let edges = edges(graph, node, &shown);
        for (position, (symbol, text)) in edges.iter().enumerate() {
            let branch = if position + 1 == edges.len() { '└' } else { '├' };
            page.led(2, (Tone::Quiet, &format!("{branch}{} ", symbol.0)), text)?;
            used.push(*symbol);
        }
        shown[node] = true;
    }
    page.blank()?;
    let legend = [(KeptBy::Every, "every"), (KeptBy::Some, "some"), (KeptBy::None, "no")];
    let [every, some, none] = legend.map(|(kept_by, word)| format!("{}{word}", mark(kept_by).1));
    page.quiet(0, format_args!("Kept by {every}, {some} or {none} {}.", words::repair(graph.prefer)))?;
    for (line, meaning) in [PRIORITY, OUTRANKED, INDIRECT, UNRANKED, JUNCTION, ALONE]
        .into_iter()
        .filter(|symbol| used.contains(symbol))
    {
        page.quiet(0, format_args!("{line} {meaning}"))?;
    }
    words::not_drawn(graph).map_or(Ok(()), |remark| page.quiet(0, format_args!("{remark}.")))
}

/// The arrows that leave a fact, and its conflicts with facts not yet shown. The focus has all its edges.
fn edges(graph: &Graph, node: usize, shown: &[bool]) -> Vec<(Symbol, String)> {
    let fact = |node: usize| &graph.facts[node].0;
    let names = |citations: &[Citation]| words::listed(citations.iter().map(|citation| &citation.name));
    let is_ranked = |other: usize| {
        graph
            .priorities
            .iter()
            .any(|&(better, worse, _)| [(node, other), (other, node)].contains(&(better, worse)))
    };
    let mut edges = vec![];
    for (better, worse, rule) in &graph.priorities {
        if *better == node && graph.focus != Some(*worse) {
            let is_pair = |members: &[usize]| members == [node, *worse] || members == [*worse, node];
            let symbol =
                if graph.conflicts.iter().any(|(members, _)| is_pair(members)) { PRIORITY } else { INDIRECT };
            edges.push((symbol, format!("{}  by {}", fact(*worse), rule.name)));
        } else if *worse == node && graph.focus == Some(node) {
            edges.push((OUTRANKED, format!("{}  by {}", fact(*better), rule.name)));
        }
    }
    for (members, constraints) in graph.conflicts.iter().filter(|(members, _)| members.contains(&node)) {
        let others: Vec<usize> = members.iter().copied().filter(|&member| member != node).collect();
        let symbol = match others[..] {
            _ if others.iter().any(|&other| shown[other]) => continue,
            [] => ALONE,
            [other] if is_ranked(other) => continue,
            [_] => UNRANKED,
            _ => JUNCTION,
        };
        let ends =
            if others.is_empty() { "itself".into() } else { words::listed(others.into_iter().map(fact)) };
        edges.push((symbol, format!("{ends}  under {}", names(constraints))));
    }
    edges
}
