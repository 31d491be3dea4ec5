//! The prioritized conflict hypergraph as an outline: each fact, and its edges beneath it.

use std::io::Result;

use super::page::Page;
use crate::diagnostic::counted;
use crate::record::{Citation, Graph, KeptBy};
use crate::render::{Tone, words};

type Symbol = (&'static str, &'static str);

const OUTRANKS: Symbol = ("─▶", "conflicts with and outranks");
const OUTRANKED: Symbol = ("◀─", "conflicts with and is outranked by");
const OUTRANKS_INDIRECTLY: Symbol = ("╌▶", "outranks, in a larger conflict");
const OUTRANKED_INDIRECTLY: Symbol = ("◀╌", "is outranked by, in a larger conflict");
const UNRANKED: Symbol = ("──", "conflict, unranked");
const JUNCTION: Symbol = ("─◆", "conflict of three or more facts");
const ALONE: Symbol = ("─✕", "a conflict on its own");
const SYMBOLS: [Symbol; 7] =
    [OUTRANKS, OUTRANKED, OUTRANKS_INDIRECTLY, OUTRANKED_INDIRECTLY, UNRANKED, JUNCTION, ALONE];

/// With more conflicts and priorities than this, edges name facts by number.
const MAX_SPELT_OUT: usize = 20;

fn mark(kept_by: Option<KeptBy>) -> (Tone, &'static str) {
    let Some(kept_by) = kept_by else { return (Tone::Quiet, "• ") };
    match kept_by {
        KeptBy::Every => (Tone::Good, "● "),
        KeptBy::Some => (Tone::Open, "◐ "),
        KeptBy::None => (Tone::Bad, "○ "),
    }
}

pub fn write_graph(page: &mut Page, graph: &Graph) -> Result<()> {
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
    let order: Vec<usize> = graph.focus.into_iter().chain(others).collect();
    let is_numbered =
        !graph.clusters.is_empty() || graph.conflicts.len() + graph.priorities.len() > MAX_SPELT_OUT;
    let name = |node: usize| match order.iter().position(|&other| other == node) {
        Some(position) if is_numbered => format!("#{}", position + 1),
        _ => graph.facts[node].0.to_string(),
    };
    let mut used = vec![];
    for &node in &order {
        let kept_by = &graph.facts[node].1;
        let fact = words::with_tier(graph, node);
        let number = if is_numbered { name(node) + " " } else { String::new() };
        page.led(0, mark(*kept_by), format_args!("{number}{fact}"))?;
        let mut edges = edges(graph, node, &name);
        if is_numbered {
            edges.dedup_by(|next, first| {
                let is_alike =
                    (next.symbol, &next.cause) == (first.symbol, &first.cause) && next.symbol != JUNCTION;
                if is_alike {
                    first.ends += &format!(" {}", next.ends);
                }
                is_alike
            });
        }
        for (position, Edge { symbol, cause, ends }) in edges.iter().enumerate() {
            let branch = if position + 1 == edges.len() { '└' } else { '├' };
            page.led(2, (Tone::Quiet, &format!("{branch}{} ", symbol.0)), format_args!("{ends}  {cause}"))?;
            used.push(*symbol);
        }
    }
    for cluster in &graph.clusters {
        let members: Vec<String> = cluster.facts.iter().map(|&node| name(node)).collect();
        page.entry(0, format_args!("{}: {}", members.join(" "), words::cluster(cluster).join("; ")))?;
    }
    page.blank()?;
    let [every, some, none] =
        [KeptBy::Every, KeptBy::Some, KeptBy::None].map(|kept_by| mark(Some(kept_by)).1);
    if graph.is_of_one_set {
        page.quiet(0, format_args!("{every}kept, {none}removed."))?;
    } else if graph.facts[0].1.is_some() {
        page.quiet(
            0,
            format_args!("Kept by {every}every, {some}some or {none}no {}.", words::repair(graph.prefer)),
        )?;
    }
    for (line, meaning) in SYMBOLS.into_iter().filter(|symbol| used.contains(symbol)) {
        page.quiet(0, format_args!("{line} {meaning}"))?;
    }
    words::not_drawn(graph).map_or(Ok(()), |remark| page.quiet(0, format_args!("{remark}.")))
}

/// A citation without its place, which would crowd the outline.
fn named(citation: &Citation) -> String {
    if citation.name.contains(' ') { format!("`{}`", citation.name) } else { citation.name.to_string() }
}

struct Edge {
    symbol: Symbol,
    /// The rule or the constraints behind it.
    cause: String,
    /// The other facts.
    ends: String,
}

/// All the edges of one fact, with those of a kind together.
fn edges(graph: &Graph, node: usize, name: &dyn Fn(usize) -> String) -> Vec<Edge> {
    let mut edges = vec![];
    let mut ranked = vec![];
    for &(better, worse, ref rule) in graph.drawn_priorities() {
        let is_pair = graph
            .conflicts
            .iter()
            .any(|(members, _)| *members == [better, worse] || *members == [worse, better]);
        let (symbol, other) = match is_pair {
            _ if node != better && node != worse => continue,
            true if node == better => (OUTRANKS, worse),
            true => (OUTRANKED, better),
            false if node == better => (OUTRANKS_INDIRECTLY, worse),
            false => (OUTRANKED_INDIRECTLY, better),
        };
        edges.push(Edge { symbol, cause: format!("by {}", named(rule)), ends: name(other) });
        ranked.push(other);
    }
    for (members, constraints) in graph.drawn_conflicts().filter(|(members, _)| members.contains(&node)) {
        let others: Vec<usize> = members.iter().copied().filter(|&member| member != node).collect();
        let symbol = match others[..] {
            [] => ALONE,
            [other] if ranked.contains(&other) => continue,
            [_] => UNRANKED,
            _ => JUNCTION,
        };
        let ends =
            if others.is_empty() { "itself".into() } else { words::listed(others.into_iter().map(name)) };
        let cause = format!("under {}", words::listed(constraints.iter().map(named)));
        edges.push(Edge { symbol, cause, ends });
    }
    edges.sort_by_cached_key(|edge| {
        (SYMBOLS.iter().position(|&symbol| symbol == edge.symbol), edge.cause.clone())
    });
    edges
}
