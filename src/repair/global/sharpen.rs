//! Makes an improvement rule out more repairs, by local search. For conflicts that are pairs.
//!
//! A repair escapes an improvement by keeping a neighbour of it that it does not outrank. The
//! fewer such escapes, the shorter the lemma, and each one saved rules out about twice as much.

use crate::conflict::{Fate, Node};
use crate::repair::space::Space;

/// Passes without a gain before the search gives up.
const PATIENCE: usize = 4;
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

    /// The distinct neighbours of these facts that pass the test, sorted.
    fn neighbours(&self, nodes: &[Node], test: impl Fn(Node) -> bool) -> Vec<Node> {
        let mut found = vec![];
        nodes.iter().for_each(|&node| {
            each_neighbour(self.space, node, |other| found.extend(test(other).then_some(other)))
        });
        found.sort_unstable();
        found.dedup();
        found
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
        let space = self.space;
        let mut visit = |other: Node, outranked: bool| {
            let before = self.near[other] > 0 && self.over[other] == 0;
            let count = if outranked { &mut self.over[other] } else { &mut self.near[other] };
            *count = count.wrapping_add_signed(step);
            if before != (self.near[other] > 0 && self.over[other] == 0) {
                change += if before { -cost(other) } else { cost(other) };
            }
        };
        space.priority.below(node).for_each(|worse| visit(worse, true));
        each_neighbour(space, node, |neighbour| visit(neighbour, false));
        change
    }

    /// Consistent facts that still improve on the kept ones, with no more escapes than `start`.
    pub fn sharpen(&mut self, start: &[Node], is_kept: impl Fn(Node) -> bool) -> Vec<Node> {
        let space = self.space;
        let graph = &*self.space.graph;
        let cost = |node: Node| if is_kept(node) { TAKEN } else { i64::from(space.fate(node) == Fate::Open) };
        let in_conflict_with_itself = |node: Node| {
            space.rivals().of(node).is_none()
                && graph.seats[node].iter().any(|&seat| !graph.is_cluster(graph.group(seat)))
        };
        for &node in start {
            self.toggle(node, &cost);
        }
        let mut idle = 0;
        while idle < PATIENCE {
            idle += 1;
            let escapes = self.neighbours(&self.added, |node| self.escapes(node));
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
                let mut moved = self.neighbours(&[better], |node| self.is_added[node]);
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

/// Rejected ones may be left out, as no repair escapes by them.
#[inline]
fn each_neighbour(space: &Space, node: Node, visit: impl FnMut(Node)) {
    match space.rivals().of(node) {
        Some(rivals) => rivals.iter().map(|rival| rival.node).for_each(visit),
        None => space.graph.seats[node].iter().flat_map(|&seat| space.graph.rivals(seat)).for_each(visit),
    }
}
