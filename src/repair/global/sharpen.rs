//! Makes an improvement rule out more repairs, by local search. For conflicts that are pairs.
//!
//! A repair escapes an improvement by keeping a neighbour of it that it does not outrank. The
//! fewer such escapes, the shorter the lemma, and each one saved rules out about twice as much.

use crate::conflict::{Fate, Node};
use crate::repair::space::Space;

/// Passes without a gain before the search gives up.
const PATIENCE: usize = 2;
/// An escape that the model itself takes costs more than all the others can.
const TAKEN: i64 = 1 << 32;

pub struct Sharpener<'a> {
    space: &'a Space,
    /// By node: its neighbours among the added facts, and how many of them outrank it.
    near: Vec<u32>,
    over: Vec<u32>,
    is_added: Vec<bool>,
    added: Vec<Node>,
}

impl<'a> Sharpener<'a> {
    pub fn new(space: &'a Space) -> Self {
        let nodes = space.graph.len();
        Sharpener {
            space,
            near: vec![0; nodes],
            over: vec![0; nodes],
            is_added: vec![false; nodes],
            added: vec![],
        }
    }

    fn neighbours(&self, node: Node) -> impl Iterator<Item = Node> + use<'a> {
        let graph = &*self.space.graph;
        graph.seats[node].iter().flat_map(|&seat| graph.rivals(seat))
    }

    fn escapes(&self, node: Node) -> bool {
        self.near[node] > 0 && self.over[node] == 0
    }

    /// Adds a fact or takes it out again, and returns the change in cost.
    fn toggle(&mut self, node: Node, cost: &impl Fn(Node) -> i64) -> i64 {
        self.is_added[node] ^= true;
        let step = if self.is_added[node] { 1 } else { -1 };
        if step == 1 {
            self.added.push(node)
        } else {
            self.added.retain(|&added| added != node)
        }
        let mut change = 0;
        let worse = self.space.priority.below(node).map(|worse| (worse, true));
        for (other, outranked) in worse.chain(self.neighbours(node).map(|neighbour| (neighbour, false))) {
            let before = self.escapes(other);
            let count = if outranked { &mut self.over[other] } else { &mut self.near[other] };
            *count = count.wrapping_add_signed(step);
            if before != self.escapes(other) {
                change += if before { -cost(other) } else { cost(other) };
            }
        }
        change
    }

    /// Consistent facts that still improve on the kept ones, with no more escapes than `start`.
    pub fn sharpen(&mut self, start: &[Node], is_kept: impl Fn(Node) -> bool) -> Vec<Node> {
        let space = self.space;
        let graph = &*self.space.graph;
        let cost = |node: Node| if is_kept(node) { TAKEN } else { i64::from(space.fate(node) == Fate::Open) };
        let in_conflict_with_itself =
            |node: Node| graph.seats[node].iter().any(|&seat| !graph.is_cluster(graph.group(seat)));
        for &node in start {
            self.toggle(node, &cost);
        }
        let mut idle = 0;
        while idle < PATIENCE {
            idle += 1;
            let mut escapes: Vec<Node> = self
                .added
                .iter()
                .flat_map(|&node| self.neighbours(node))
                .filter(|&node| self.escapes(node))
                .collect();
            escapes.sort_unstable();
            escapes.dedup();
            for (escape, better) in escapes
                .into_iter()
                .flat_map(|escape| space.priority.above(escape).map(move |better| (escape, better)))
            {
                if !self.escapes(escape)
                    || is_kept(better)
                    || space.fate(better) != Fate::Open
                    || in_conflict_with_itself(better)
                {
                    continue;
                }
                let mut moved: Vec<Node> =
                    self.neighbours(better).filter(|&node| self.is_added[node]).collect();
                moved.sort_unstable();
                moved.dedup();
                moved.push(better);
                match moved.iter().map(|&node| self.toggle(node, &cost)).sum::<i64>() {
                    ..0 => idle = 0,
                    0 => {}
                    _ => {
                        for &node in &moved {
                            self.toggle(node, &cost);
                        }
                    }
                }
            }
        }
        let added = self.added.clone();
        for &node in &added {
            self.toggle(node, &cost);
        }
        added
    }
}
