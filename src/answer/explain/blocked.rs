//! The two commonest refutations in a large ranked cluster, which the solver would find only after encoding all of it.

use crate::conflict::Node;
use crate::repair::{Premise, Space};
use crate::store::Set;

/// How many facts each is tried on.
const TRIED: usize = 8;

/// Premises which show that no preferred repair keeps all of `keep` and removes all of `remove`.
pub fn on_ladders(space: &Space, keep: &[Node], remove: &[Node]) -> Option<Vec<Premise>> {
    let Space { graph, priority, .. } = space;
    let is_safe = |node: Node, is_out: &dyn Fn(&Node) -> bool| {
        priority.attacks(graph, node).all(|attack| attack.iter().any(is_out))
    };
    // A better fact could give way only to others with which this one conflicts too.
    let has_no_room = |&node: &Node| {
        let mut bests = priority.ladders.runs_above(node).map(|run| priority.ladders.occupant(run.start));
        let better = bests.find(|&better| is_safe(better, &|other| graph.clash(node, *other).is_some()))?;
        Some(vec![Premise::Keeping(node), Premise::Removing(better)])
    };
    // A best fact could give way only to others that have to go as well.
    let must_stay = || {
        let removed: Set<Node> = remove.iter().copied().collect();
        let is_best = |node: &Node| {
            priority.ladders.runs_below(*node).next().is_some() && priority.above(*node).next().is_none()
        };
        let best = remove
            .iter()
            .copied()
            .filter(is_best)
            .take(TRIED)
            .find(|&node| is_safe(node, &|other| removed.contains(other)))?;
        Some(vec![Premise::Removing(best)])
    };
    keep.iter().take(TRIED).find_map(has_no_room).or_else(must_stay)
}
