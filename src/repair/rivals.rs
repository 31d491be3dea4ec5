//! The open facts whose conflicts are all in small clusters, each with its open rivals side by side in memory.

use crate::conflict::{Fate, Hypergraph, Node, Priority};
use crate::store::Lists;

const SMALL_CLUSTER: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Rival {
    pub node: Node,
    /// Whether the fact does not outrank it, and whether it outranks the fact.
    pub attacks: bool,
    pub is_better: bool,
}

#[derive(Debug)]
pub struct Rivals {
    lists: Lists<Rival, Node>,
    is_simple: Vec<bool>,
}

impl Rivals {
    pub fn new(graph: &Hypergraph, priority: &Priority, fates: &[Fate]) -> Rivals {
        let mut rivals = Rivals { lists: Lists::default(), is_simple: Vec::with_capacity(graph.len()) };
        for node in graph.nodes() {
            let mut groups = graph.seats[node].iter().map(|&seat| graph.group(seat));
            let is_simple = fates[node] == Fate::Open
                && groups.all(|group| graph.is_cluster(group) && graph.members[group].len() <= SMALL_CLUSTER);
            let seats = if is_simple { &graph.seats[node] } else { &[] };
            let open =
                seats.iter().flat_map(|&seat| graph.rivals(seat)).filter(|&rival| fates[rival] == Fate::Open);
            rivals.lists.push(open.map(|rival| Rival {
                node: rival,
                attacks: !priority.outranks(node, rival),
                is_better: priority.is_outranked_by(node, rival),
            }));
            rivals.is_simple.push(is_simple);
        }
        rivals
    }

    /// `None` if the fact is settled, or has another kind of conflict.
    #[inline]
    pub fn of(&self, node: Node) -> Option<&[Rival]> {
        self.is_simple[node].then(|| &self.lists[node])
    }
}
