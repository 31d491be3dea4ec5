//! Pieces that some lineages tie together. Lineages in different regions are independent.

use petgraph::unionfind::UnionFind;

use super::pieces::{Piece, Pieces};
use crate::eval::{Circuit, Gate, Tag};
use crate::store::Map;

#[derive(Default)]
pub struct Region {
    pub pieces: Vec<Piece>,
    /// The positions of its lineages among those that were split.
    pub members: Vec<usize>,
}

impl Pieces<'_> {
    /// Splits lineages into sets that are independent of each other.
    pub(super) fn regions(&self, circuit: &Circuit, tags: &[Tag]) -> Vec<Region> {
        self.regions_of(circuit, tags.iter().map(|&tag| [tag]))
    }

    /// The same for sets of lineages, each of which stays together.
    pub(super) fn regions_of(
        &self,
        circuit: &Circuit,
        sets: impl ExactSizeIterator<Item = impl IntoIterator<Item = Tag>>,
    ) -> Vec<Region> {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Item {
            Piece(Piece),
            Gate(u32),
        }
        let item = |tag: Tag| match circuit.gate(tag) {
            Gate::True => None,
            Gate::Leaf(node) => self.of(node).map(Item::Piece),
            _ => Some(Item::Gate(tag.gate())),
        };
        // Each item belongs to the first lineage that reaches it.
        let mut owners: Map<Item, usize> = Map::default();
        let mut found = vec![];
        let mut linked = UnionFind::new(sets.len());
        let mut pending = vec![];
        let mut shared_terms = Map::default();
        for (position, tags) in sets.enumerate() {
            pending.extend(tags.into_iter().filter_map(item));
            while let Some(next) = pending.pop() {
                let owner = *owners.entry(next).or_insert_with(|| {
                    match next {
                        Item::Piece(piece) => found.push((position, piece)),
                        Item::Gate(gate) => {
                            // The thresholds of one total share its terms, so the first one reads them for all.
                            let reader = circuit.thresholds.get(&gate).map_or(gate, |threshold| {
                                *shared_terms.entry(threshold.terms.as_ptr()).or_insert(gate)
                            });
                            match reader == gate {
                                true => pending.extend(circuit.reads(Tag::of_gate(gate)).filter_map(item)),
                                false => pending.push(Item::Gate(reader)),
                            }
                        }
                    }
                    position
                });
                linked.union(owner, position);
            }
        }

        let roots = linked.into_labeling();
        let mut numbers = vec![None; roots.len()];
        let mut regions: Vec<Region> = vec![];
        for (position, &root) in roots.iter().enumerate() {
            let number = *numbers[root].get_or_insert(regions.len());
            regions.resize_with(regions.len().max(number + 1), Region::default);
            regions[number].members.push(position);
        }
        found.into_iter().for_each(|(position, piece)| {
            regions[numbers[roots[position]].expect("numbered above")].pieces.push(piece)
        });
        regions
    }
}
