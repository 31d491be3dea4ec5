//! Facts that lie in the same parts of the same clusters. Every repair keeps all of them or none.
//!
//! So one can stand in for the others, if whatever outranks it outranks them too, and it outranks all that they do.

use super::graph::Hypergraph;
use crate::eval::Node;
use crate::store::{Key, Map, hash_ids};

/// How twins compare in a priority that is kept as scores.
#[derive(Debug, Default)]
pub struct Standings {
    /// By node. Of two twins with one kind, that on the lower level is at least as good. `None` stands only for itself.
    pub kinds_and_levels: Vec<Option<(u32, u32)>>,
}

impl Standings {
    /// Where nothing is ranked.
    pub fn level(nodes: usize) -> Standings {
        Standings { kinds_and_levels: vec![Some((0, 0)); nodes] }
    }

    fn level_of(&self, node: Node) -> u32 {
        self.kinds_and_levels[node].map_or(0, |(_, level)| level)
    }

    /// Each of the `open` facts that a twin can stand in for, and that twin. Where paths of ranked pairs matter, it must be on the same level.
    pub fn stand_ins(
        &self,
        graph: &Hypergraph,
        open: impl Iterator<Item = Node>,
        heeds_paths: bool,
    ) -> Vec<(Node, Node)> {
        let parts = |node: Node| graph.seats[node].iter().map(|&seat| graph.part(seat).start);
        let mut open: Vec<Node> = open.filter(|&node| graph.seats[node].len() > 1).collect();
        open.retain(|&node| graph.seats[node].iter().all(|&seat| graph.part(seat).len() > 1));
        open.sort_by_key(|&node| self.level_of(node));
        let mut firsts: Map<(u64, u32, u32), Node> = Map::default();
        let stand_in = |node: Node| {
            let (kind, level) = self.kinds_and_levels[node]?;
            let level = if heeds_paths { level } else { 0 };
            let first = *firsts
                .entry((hash_ids(parts(node).map(|seat| seat.index() as u32)), kind, level))
                .or_insert(node);
            (first != node && parts(first).eq(parts(node))).then_some((node, first))
        };
        open.into_iter().filter_map(stand_in).collect()
    }
}
