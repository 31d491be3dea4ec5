//! Tries to start the winnow loop so that it keeps some wanted facts, looking only at what outranks them.

use crate::conflict::{Fate, Node};
use crate::repair::space::Space;
use crate::store::{Map, Set};

/// `true` shows that some completion-optimal repair keeps all of these facts. `false` shows
/// nothing. `space` is that of completion.
pub fn can_start_with(space: &Space, wanted: &[Node]) -> bool {
    let graph = &*space.graph;
    let priority = space.live_priority();
    let undone = |node: &Node| !space.done[*node];
    if wanted.iter().any(|&node| space.fate(node) == Fate::Rejected) {
        return false;
    }
    let mut waiting = Map::<Node, usize>::default();
    let mut pending = wanted.iter().copied().filter(undone).collect::<Vec<_>>();
    while let Some(node) = pending.pop() {
        waiting.entry(node).or_insert_with(|| {
            pending.extend(priority.above(node).filter(undone));
            priority.above(node).filter(undone).count()
        });
    }
    let wanted: Set<Node> = wanted.iter().copied().collect();
    let completes_conflict = |node: Node, is_in: &dyn Fn(Node) -> bool| {
        graph.seats[node].iter().any(|&seat| match graph.is_cluster(graph.group(seat)) {
            true => graph.rivals(seat).any(is_in),
            false => graph.rivals(seat).all(is_in),
        })
    };
    let mut winnow: Vec<Node> = Default::default();
    let mut kept: Set<Node> = Default::default();
    winnow.extend(waiting.iter().filter(|&(_, &betters)| betters == 0).map(|(&node, _)| node));
    winnow.sort_unstable();
    // A fact that would stand in a wanted one's way is put off, as a later choice may block it.
    let mut put_off = vec![];
    let mut progressed = false;
    loop {
        let Some(node) = winnow.pop() else {
            if put_off.is_empty() || !std::mem::take(&mut progressed) {
                return put_off.is_empty();
            }
            winnow.append(&mut put_off);
            continue;
        };
        let is_kept =
            |other: Node| kept.contains(&other) || !undone(&other) && space.fate(other) == Fate::Accepted;
        if completes_conflict(node, &is_kept) {
            if wanted.contains(&node) {
                return false;
            }
        } else if completes_conflict(node, &|other| is_kept(other) || wanted.contains(&other)) {
            put_off.push(node);
            continue;
        } else {
            progressed |= kept.insert(node);
        }
        for worse in priority.below(node) {
            if let Some(betters) = waiting.get_mut(&worse) {
                *betters -= 1;
                winnow.extend((*betters == 0).then_some(worse));
            }
        }
    }
}
