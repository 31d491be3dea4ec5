//! The conflicts, the priority, and the graph that they make.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::io::Result;

use super::page::Page;
use crate::diagnostic::counted;
use crate::outcome::{Citation, Conflict, Fact, Graph, KeptBy, Pair};
use crate::render::{Tone, words};

pub fn conflicts(page: &mut Page, conflicts: &[Conflict]) -> Result<()> {
    if conflicts.is_empty() {
        return page.say(0, "No conflicts: the database is consistent.");
    }
    let braced = |conflict: &Conflict, out: &mut fmt::Formatter| {
        for (position, fact) in conflict.facts.iter().enumerate() {
            write!(out, "{}{fact}", if position == 0 { "{" } else { ", " })?;
        }
        out.write_str("}")
    };
    grouped(page, conflicts, ("conflict", "under"), |conflict| &conflict.constraints, braced)
}

pub fn priorities(page: &mut Page, pairs: &[Pair]) -> Result<()> {
    if pairs.is_empty() {
        return page.say(0, "No fact outranks another.");
    }
    let ranked = |pair: &Pair, out: &mut fmt::Formatter| write!(out, "{} > {}", pair.better, pair.worse);
    grouped(page, pairs, ("pair", "ranked by"), |pair| std::slice::from_ref(&pair.rule), ranked)
}

/// Lists items under the constraints or rules behind them.
fn grouped<T>(
    page: &mut Page,
    items: &[T],
    (noun, preposition): (&str, &str),
    citations: impl Fn(&T) -> &[Citation],
    show: impl Fn(&T, &mut fmt::Formatter) -> fmt::Result,
) -> Result<()> {
    let mut groups: BTreeMap<&[Citation], Vec<&T>> = BTreeMap::new();
    for item in items {
        groups.entry(citations(item)).or_default().push(item);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(citations, _)| citations.iter().map(source_order).collect::<Vec<_>>());
    let order: Vec<(usize, &T)> = groups
        .iter()
        .enumerate()
        .flat_map(|(group, (_, items))| items.iter().map(move |&item| (group, item)))
        .collect();
    let lines_each = page.lines(4, fmt::from_fn(|out| show(order[0].1, out)));
    let mut current = None;
    page.list(2, order.len(), lines_each, |page, position| {
        let (group, item) = order[position];
        if current.replace(group) != Some(group) {
            let (citations, members) = &groups[group];
            let count = counted(members.len(), noun);
            page.heading(format_args!("{count} {preposition} {}:", words::all_cited(citations)))?;
        }
        page.entry(2, fmt::from_fn(|out| show(item, out)))
    })?;
    match groups.len() {
        1 => Ok(()),
        _ => page.say(0, format_args!("{} in all.", counted(items.len(), noun))),
    }
}

/// Sorts line 9 before line 10.
fn source_order(citation: &Citation) -> (&str, usize, &str) {
    let (file, line) = citation.place.rsplit_once(':').unwrap_or_default();
    (file, line.len(), line)
}

pub fn winnow(page: &mut Page, facts: &[Fact]) -> Result<()> {
    if facts.is_empty() {
        return page.say(0, "The winnow is empty: there are no removable facts.");
    }
    page.heading(format_args!("The winnow has {}, which nothing outranks:", counted(facts.len(), "fact")))?;
    page.facts(2, facts)
}

fn mark(kept_by: KeptBy) -> (Tone, &'static str) {
    match kept_by {
        KeptBy::Every => (Tone::Good, "● "),
        KeptBy::Some => (Tone::Open, "◐ "),
        KeptBy::None => (Tone::Bad, "○ "),
    }
}

/// Each fact, with the arrows that leave it and the lines that end at a later fact.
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
    let mut shown = vec![false; graph.facts.len()];
    for node in graph.focus.into_iter().chain(others) {
        let (fact, kept_by) = &graph.facts[node];
        page.led(0, mark(*kept_by), fact)?;
        let edges = edges(graph, node, &shown);
        for (position, (line, text)) in edges.iter().enumerate() {
            let branch = if position + 1 == edges.len() { '└' } else { '├' };
            page.led(2, (Tone::Quiet, &format!("{branch}{line} ")), text)?;
        }
        shown[node] = true;
    }
    page.blank()?;
    let legend = [(KeptBy::Every, "every"), (KeptBy::Some, "some"), (KeptBy::None, "no")];
    let [every, some, none] = legend.map(|(kept_by, word)| format!("{}{word}", mark(kept_by).1));
    page.quiet(0, format_args!("Kept by {every}, {some} or {none} {}.", words::repair(graph.prefer)))?;
    page.quiet(0, "─▶ outranks, ── unranked conflict, ─◆ conflict of three or more, ─✕ of one.")?;
    words::not_drawn(graph).map_or(Ok(()), |remark| page.quiet(0, format_args!("{remark}.")))
}

fn edges(graph: &Graph, node: usize, shown: &[bool]) -> Vec<(&'static str, String)> {
    let fact = |node: usize| &graph.facts[node].0 as &dyn Display;
    let names = |citations: &[Citation]| words::listed(citations.iter().map(|citation| &citation.name));
    let is_ranked = |other: usize| {
        graph
            .priorities
            .iter()
            .any(|&(better, worse, _)| [(node, other), (other, node)].contains(&(better, worse)))
    };
    let mut edges = vec![];
    for (better, worse, rule) in &graph.priorities {
        if *better == node {
            edges.push(("─▶", format!("{}  by {}", fact(*worse), rule.name)));
        } else if *worse == node && graph.focus == Some(node) {
            edges.push(("◀─", format!("{}  by {}", fact(*better), rule.name)));
        }
    }
    for (members, constraints) in graph.conflicts.iter().filter(|(members, _)| members.contains(&node)) {
        let others: Vec<usize> = members.iter().copied().filter(|&member| member != node).collect();
        let line = match others[..] {
            _ if others.iter().any(|&other| shown[other]) => continue,
            [] => "─✕",
            [other] if is_ranked(other) => continue,
            [_] => "──",
            _ => "─◆",
        };
        let ends =
            if others.is_empty() { "itself".into() } else { words::listed(others.into_iter().map(fact)) };
        edges.push((line, format!("{ends}  under {}", names(constraints))));
    }
    edges
}
