//! Pareto-optimal repairs: no one removed fact outranks every kept fact that would have to make way for it.
//!
//! That is so exactly when the repair holds an attack on each removed fact, which is what a search encodes.

use super::criterion::{Construction, Criterion, Lemmas, OutrankedPart, Swap, all_settled, no_tangles};
use crate::conflict::{Hypergraph, Node, Priority};
use crate::store::Lists;

pub static CRITERION: Criterion = Criterion {
    noun: "Pareto-optimal repair",
    heeds_priority: true,
    takes_turns: false,
    construction: Construction::Restart(|graph, priority, kept, _| {
        Ok(pareto_improvement(graph, priority, kept))
    }),
    lemmas: Lemmas::None,
    done: all_settled,
    tangles: no_tangles,
    allows,
};

/// Unless one fact outranks all of the part.
fn allows(part: &OutrankedPart) -> bool {
    part.facts.len() > 1
        && !part
            .betters(part.facts[0])
            .any(|better| part.facts.iter().all(|&node| part.priority.outranks(better, node)))
}

/// A removed fact that outranks a member of every conflict that it would complete in this repair.
pub fn pareto_improvement(graph: &Hypergraph, priority: &Priority, kept: &[bool]) -> Option<Swap> {
    let kept_in = Lists::group(
        graph.members.len(),
        graph.members.pairs().map(|(group, &node)| (group, node)).filter(|pair| kept[pair.1]),
    );
    // By group: the last kept fact that a rival failed to outrank. The next one is likely to fail there or beyond.
    let mut hardest = vec![0; graph.members.len()];
    let swap_for = |node: Node| {
        let mut remove = vec![];
        for &seat in &graph.seats[node] {
            let group = graph.group(seat);
            let others = &kept_in[group];
            let outranked = |other: &Node| priority.outranks(node, *other);
            if !graph.is_cluster(group) {
                if others.len() + 1 == graph.members[group].len() {
                    remove.push(others.iter().copied().find(outranked)?);
                }
            } else if others
                .first()
                .and_then(|&first| graph.seat_in(group, first))
                .is_some_and(|at| !graph.part(seat).contains(&at))
            {
                if let Some(at) = (hardest[group]..others.len())
                    .chain(0..hardest[group])
                    .find(|&at| !outranked(&others[at]))
                {
                    hardest[group] = at;
                    return None;
                }
                remove.extend(others);
            }
        }
        remove.sort_unstable();
        remove.dedup();
        Some(Swap { remove, add: vec![node] })
    };
    graph.nodes().filter(|&node| !kept[node] && priority.outranks_some(node)).find_map(swap_for)
}
