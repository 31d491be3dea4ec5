//! What sets completion apart.

use crate::conflict::{Fate, Hypergraph, Node, Priority, Settled};
use crate::repair::criterion::{Construction, Criterion, Lemmas, no_tangles};
use crate::repair::greedy::WinnowRun;

pub static CRITERION: Criterion = Criterion {
    noun: "completion-optimal repair",
    heeds_priority: true,
    takes_turns: true,
    construction: Construction::Winnow,
    lemmas: Lemmas::Cycles,
    done,
    tangles: no_tangles,
    // A part must meet the winnow of its cluster.
    allows: |_| false,
};

/// A settled fact still has to take its turn, since priority paths outlive the facts that they pass through.
fn done(graph: &Hypergraph, priority: &Priority, settled: &Settled) -> Vec<bool> {
    let mut run = WinnowRun::new(graph, priority);
    run.take_while_forced(|node| settled.fates[node] == Fate::Accepted);
    let is_rejected = |node: Node| settled.fates[node] == Fate::Rejected;
    let mut done: Vec<bool> =
        graph.nodes().map(|node| run.turns.taken[node] && settled.fates[node] != Fate::Open).collect();
    // A rejected fact that only rejected ones wait for can be left to the end.
    if priority.has_ladders() {
        let mut level: Vec<Node> = graph.nodes().filter(|&node| !done[node] && !is_rejected(node)).collect();
        let mut is_awaited = vec![false; graph.len()];
        while !level.is_empty() {
            level = priority.above_any(&level);
            level.retain(|&node| {
                !done[node] && is_rejected(node) && !std::mem::replace(&mut is_awaited[node], true)
            });
        }
        graph.nodes().for_each(|node| done[node] |= is_rejected(node) && !is_awaited[node]);
    }
    done
}
