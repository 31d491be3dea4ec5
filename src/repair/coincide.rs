//! A test for pieces on which the three preferred families have the same repairs.
//!
//! A Pareto-optimal repair fails to be completion-optimal only by a cycle of attacks and ranked pairs, and attacks
//! alone make no cycle. So where no ranked pair lies on a cycle of conflicts, completion is Pareto, and so is
//! global, which lies between them.
//!
//! The cycle may pass through a settled fact. So the test must see every fact that could bear on the family's own
//! verdict, and not only the open ones.

use petgraph::unionfind::UnionFind;

use super::space::Space;
use crate::conflict::{Fate, Node, Priority};

/// Whether the preferred repairs of a piece, whose facts are sorted, are its Pareto-optimal ones. `false` shows nothing.
pub fn families_coincide(space: &Space, piece: &[Node]) -> bool {
    let Some(tangle) = piece.first().and_then(|&node| space.tangle(node)) else {
        return !has_ranked_cycle(space, space.live_priority(), piece, |node| space.is_gone(node));
    };

    // Beside a conflict of three or more facts, an improvement may move settled facts, which the piece leaves out.
    // Global still holds all the repairs of completion, so the test is made on the facts that matter there.
    let done = space.done_under_completion();
    let mut waiting: Vec<Node> = space.tangles[tangle].iter().copied().filter(|&node| !done[node]).collect();
    waiting.sort_unstable();
    let is_gone = |node: Node| done[node] && space.fate(node) == Fate::Rejected;
    !has_ranked_cycle(space, &space.priority, &waiting, is_gone)
}

/// Whether some ranked pair of these sorted facts is also linked in another way: by conflicts, or by other ranked pairs.
fn has_ranked_cycle(
    space: &Space,
    priority: &Priority,
    nodes: &[Node],
    is_gone: impl Fn(Node) -> bool,
) -> bool {
    let graph = &space.graph;
    let place = |node: &Node| nodes.binary_search(node).ok();
    let are_ranked = |a: Node, b: Node| priority.outranks(a, b) || priority.outranks(b, a);

    // A conflict of two ranked facts is that pair itself, and no second link between them.
    let mut linked = UnionFind::new(nodes.len());
    for group in space.live_groups(nodes, is_gone) {
        let members: Vec<usize> = graph.members[group].iter().filter_map(place).collect();
        let is_ranked_pair =
            graph.is_cluster(group) && matches!(members[..], [a, b] if are_ranked(nodes[a], nodes[b]));
        for &other in members.iter().filter(|_| !is_ranked_pair) {
            linked.union(members[0], other);
        }
    }

    nodes.iter().enumerate().any(|(at, &node)| {
        priority.below(node).filter_map(|worse| place(&worse)).any(|worse| !linked.union(at, worse))
    })
}
