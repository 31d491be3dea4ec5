//! Pieces that some lineages tie together, and their repairs as a diagram.

use petgraph::unionfind::UnionFind;

use super::compile::compile;
use super::diagram::{Diagram, ONE};
use super::encode::Encoder;
use super::pieces::{Options, Piece, Pieces};
use crate::conflict::{Fate, Node};
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, Gate, TRUE, Tag, Valuation};
use crate::store::{Key, Map};

/// The steps for each part of a model, where there may be very many models.
const STEPS_PER_PART: usize = 300;

#[derive(Default)]
pub struct Region {
    pub pieces: Vec<Piece>,
    /// The positions of its lineages among those that were split.
    pub members: Vec<usize>,
}

/// The repairs of a region that meet some conditions.
pub struct Compiled {
    pub diagram: Diagram,
    /// One more than the last variable.
    pub variables: usize,
    /// The literal of each lineage that was asked about.
    pub literals: Vec<Tag>,
    pub facts: Vec<(Node, Tag)>,
}

impl Pieces<'_> {
    /// Splits lineages into sets that are independent of each other.
    pub(super) fn regions(&self, circuit: &Circuit, tags: &[Tag]) -> Vec<Region> {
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
        let mut linked = UnionFind::new(tags.len());
        let mut pending = vec![];
        for (position, &tag) in tags.iter().enumerate() {
            pending.extend(item(tag));
            while let Some(next) = pending.pop() {
                let owner = *owners.entry(next).or_insert_with(|| {
                    match next {
                        Item::Piece(piece) => found.push((position, piece)),
                        Item::Gate(gate) => {
                            pending.extend(circuit.reads(Tag::of_gate(gate)).filter_map(item))
                        }
                    }
                    position
                });
                linked.union(owner, position);
            }
        }
        let roots = linked.into_labeling();
        let mut numbers = vec![None; tags.len()];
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

    /// By decomposition, or else by trying each repair. Beyond what a small region may take, it spends `budget` on each.
    /// A piece that has to be listed gets `patience`.
    pub(super) fn compiled(
        &self,
        circuit: &Circuit,
        pieces: &[Piece],
        asked: &[Tag],
        conditions: &[Tag],
        [budget, patience]: [usize; 2],
    ) -> Result<Option<Compiled>> {
        let cone = circuit.cone(asked.iter().chain(conditions).copied());
        match self.decomposed(circuit, &cone, pieces, [asked, conditions], [budget, patience])? {
            None => self.listed(circuit, &cone, pieces, [asked, conditions], [budget, patience]),
            compiled => Ok(compiled),
        }
    }

    pub(super) fn decomposed(
        &self,
        circuit: &Circuit,
        cone: &[Tag],
        pieces: &[Piece],
        [asked, conditions]: [&[Tag]; 2],
        [budget, patience]: [usize; 2],
    ) -> Result<Option<Compiled>> {
        let mut encoder = Encoder::new(self);
        if !self.decomposes() || !encoder.cone(circuit, cone) {
            return Ok(None);
        }
        for &piece in pieces {
            if !encoder.piece(piece, patience)? {
                return Ok(None);
            }
        }
        conditions.iter().for_each(|&condition| encoder.model.require(encoder.literal(condition)));
        let budget =
            budget + (STEPS_PER_PART * encoder.model.size()).min(self.budget() + 50 * encoder.model.size());
        Ok(compile(&encoder.model, budget, self.control)?.map(|diagram| {
            let mut facts: Vec<(Node, Tag)> =
                encoder.facts.iter().map(|(&node, &fact)| (node, fact)).collect();
            facts.sort_unstable();
            Compiled {
                diagram,
                variables: encoder.model.variables as usize + 1,
                literals: asked.iter().map(|&tag| encoder.literal(tag)).collect(),
                facts,
            }
        }))
    }

    fn listed(
        &self,
        circuit: &Circuit,
        cone: &[Tag],
        pieces: &[Piece],
        [asked, conditions]: [&[Tag]; 2],
        [budget, patience]: [usize; 2],
    ) -> Result<Option<Compiled>> {
        let nodes: Vec<Node> = pieces.iter().flat_map(|&piece| self.nodes(piece)).copied().collect();
        let size = 1 + nodes.len() + cone.iter().map(|&gate| circuit.reads(gate).count()).sum::<usize>();
        let mut all: Vec<Options> = vec![];
        let mut total: usize = 1;
        for &piece in pieces {
            let Some(options) = self.options(piece, patience)? else { return Ok(None) };
            total = total.saturating_mul(options.len());
            if total > STEPS_PER_PART + budget / size {
                return Ok(None);
            }
            all.push(options);
        }
        let places: Map<Node, usize> = nodes.iter().copied().zip(0..).collect();
        let leaf = |node: Node| match self.space.fate(node) {
            Fate::Open => Circuit::leaf(Node::new(places[&node])),
            fate => {
                if fate == Fate::Accepted {
                    TRUE
                } else {
                    FALSE
                }
            }
        };
        let (excerpt, rename) = circuit.excerpt(cone, nodes.len(), leaf);
        let mut diagram = Diagram::default();
        let mut ends = vec![];
        for first in (0..total).step_by(64) {
            let worlds = 0..64.min(total - first);
            let mut words = vec![0u64; nodes.len()];
            for world in worlds.clone() {
                let mut number = first + world;
                for options in &all {
                    options[(number % options.len()) as u32]
                        .iter()
                        .for_each(|node| words[places[node]] |= 1 << world);
                    number /= options.len();
                }
            }
            let valuation = Valuation::new(&excerpt, |leaf| [words[leaf], !words[leaf]], self.control)?;
            words.extend(asked.iter().map(|&tag| valuation.worlds(rename(tag))));
            for world in worlds
                .filter(|world| conditions.iter().all(|&tag| valuation.worlds(rename(tag)) >> world & 1 == 1))
            {
                ends.push((1..).zip(&words).filter(|&(_, word)| word >> world & 1 == 1).fold(
                    ONE,
                    |before, (variable, _)| {
                        let node = diagram.node();
                        diagram.add(node, [before, ONE], variable);
                        node
                    },
                ));
            }
        }
        let root = diagram.node();
        ends.iter().for_each(|&end| diagram.add(root, [end, ONE], 0));
        diagram.root = (!ends.is_empty()).then_some(root);
        let variables = 1 + nodes.len() + asked.len();
        let mut literals = (1..variables as u32).map(Tag::of_gate);
        let facts = nodes.into_iter().zip(&mut literals).collect();
        Ok(Some(Compiled { diagram, variables, facts, literals: literals.collect() }))
    }
}
