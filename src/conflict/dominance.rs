//! Rejects what settling cannot below a tie: a fact that conflicts with a best one, and with all that could replace it.
//!
//! Each Pareto-optimal repair keeps the best fact or one of its attackers. If nothing outranks any of those, no
//! improvement drops them either, so the fact is as good as rejected in every family.

use super::graph::{Group, Hypergraph, Seat};
use super::priority::Priority;
use crate::eval::Node;
use crate::store::Set;

/// How many best facts of a cluster are tried, and how many attackers one may have outside it.
const TRIED: usize = 4;
const MOST_OUTSIDE: usize = 16;

pub fn dominated(
    graph: &Hypergraph,
    priority: &Priority,
    groups: &[Group],
    is_alive: impl Fn(Node) -> bool + Copy,
) -> Vec<Node> {
    let betters = priority.present_betters(is_alive);
    let is_best = |node: Node| betters.of(node).next().is_none();
    // The parts in which it has attackers, and its other attackers.
    let attackers = |group: Group, best: Node| {
        let mut parts: Set<Seat> = Set::default();
        let mut outside = vec![];
        for &seat in &graph.seats[best] {
            if !graph.is_cluster(graph.group(seat)) {
                (!graph.rivals(seat).all(is_alive)).then_some(())?;
                continue;
            }
            for rival in
                graph.rivals(seat).filter(|&rival| is_alive(rival) && !priority.outranks(best, rival))
            {
                match graph.seat_in(group, rival) {
                    _ if !is_best(rival) || outside.len() > MOST_OUTSIDE => return None,
                    Some(seat) => _ = parts.insert(graph.part(seat).start),
                    None => outside.push(rival),
                }
            }
        }
        Some((parts, outside))
    };
    let mut found = vec![];
    for &group in groups {
        let seats = graph.seats_of(group).filter(|&seat| is_alive(graph.occupant(seat)));
        let candidates = seats
            .clone()
            .filter(|&seat| is_best(graph.occupant(seat)) && priority.outranks_some(graph.occupant(seat)));
        for best in candidates.map(|seat| (graph.occupant(seat), graph.part(seat))).take(TRIED) {
            let Some((parts, outside)) = attackers(group, best.0) else { continue };
            let rivals = seats
                .clone()
                .filter(|seat| !best.1.contains(seat) && !parts.contains(&graph.part(*seat).start));
            let has_no_room = |&node: &Node| {
                priority.outranks(best.0, node)
                    && outside.iter().all(|&other| graph.clash(node, other).is_some())
            };
            found.extend(rivals.map(|seat| graph.occupant(seat)).filter(has_no_room));
        }
    }
    found
}
