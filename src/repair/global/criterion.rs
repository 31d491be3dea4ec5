//! What sets global apart.

use super::improve::improvement;
use crate::conflict::{DisjointSets, Hypergraph, Node, Priority};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::repair::criterion::{Construction, Criterion, Lemmas, OutrankedPart, Swap, all_settled};
use crate::repair::greedy::is_built_by_winnow;
use crate::repair::pareto::{self, pareto_improvement};
use crate::store::{Lists, Set};

pub static CRITERION: Criterion = Criterion {
    noun: "globally optimal repair",
    heeds_priority: true,
    takes_turns: false,
    construction: Construction::Improve(|graph, priority, kept, control| {
        match pareto_improvement(graph, priority, kept) {
            None if priority.has_ladders() && is_built_by_winnow(graph, priority, kept) => Ok(None),
            None => global_improvement(graph, priority, kept, control),
            simple => Ok(simple),
        }
    }),
    lemmas: Lemmas::Improvements,
    done: all_settled,
    tangles,
    allows,
};

pub fn global_improvement(
    graph: &Hypergraph,
    priority: &Priority,
    kept: &[bool],
    control: &Control,
) -> Result<Option<Swap>> {
    let nodes: Vec<Node> = graph.nodes().filter(|&node| kept[node]).collect();
    improvement(graph, priority, &nodes, |node| kept[node], |_| true, control)
}

/// The components with a conflict of three or more facts. An improvement there may pass through settled facts.
fn tangles(graph: &Hypergraph) -> Lists<Node> {
    let mut tangles = Lists::default();
    let mut is_wide = vec![false; graph.len()];
    for group in graph.groups().filter(|&group| !graph.is_cluster(group) && graph.members[group].len() > 2) {
        is_wide[graph.members[group][0]] = true;
    }
    if is_wide.contains(&true) {
        let mut sets = DisjointSets::new(graph.len());
        graph.members.iter().for_each(|members| sets.join(members.iter().copied()));
        for component in
            sets.into_lists(|_| true).iter().filter(|nodes| nodes.iter().any(|&node| is_wide[node]))
        {
            tangles.push(component.iter().copied());
        }
    }
    tangles
}

/// Unless one other part outranks each fact of this one.
fn allows(part: &OutrankedPart) -> bool {
    let part_of = |node: Node| part.graph.seat_in(part.group, node).map(|seat| part.graph.part(seat).start);
    let parts_above = |node: &Node| part.betters(*node).map(part_of).collect::<Set<_>>();
    (pareto::CRITERION.allows)(part) && {
        let mut common = parts_above(&part.facts[0]);
        part.facts[1..].iter().any(|node| {
            common = &common & &parts_above(node);
            common.is_empty()
        })
    }
}
