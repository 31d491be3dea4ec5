//! Which facts have no better left, as facts are taken one by one.

use super::ladders::Rung;
use super::priority::Priority;
use crate::eval::Node;
use crate::store::Ids;

#[derive(Clone)]
pub struct Turns<'a> {
    priority: &'a Priority,
    /// By node: its listed betters, and its runs of betters, that are not all taken yet.
    waiting: Vec<u32>,
    pub taken: Vec<bool>,
    /// By side of a ladder: the rungs from the first that is not taken, and from the first that still waits.
    untaken: Vec<Ids<Rung>>,
    held_back: Vec<Ids<Rung>>,
}

impl<'a> Turns<'a> {
    /// With the facts that nothing outranks.
    pub fn new(priority: &'a Priority) -> (Self, Vec<Node>) {
        let ladders = &priority.ladders;
        let mut waiting: Vec<u32> =
            priority.nodes().map(|node| priority.listed_above(node).len() as u32).collect();
        let untaken: Vec<Ids<Rung>> = ladders.sides.iter().map(|side| side.rungs.clone()).collect();
        let outranked = |rungs: &Ids<Rung>| {
            Ids::new(
                rungs.clone().find(|&rung| ladders.above(rung).len() > 0).unwrap_or(rungs.end),
                rungs.end,
            )
        };
        let held_back: Vec<Ids<Rung>> = untaken.iter().map(outranked).collect();
        held_back.iter().flat_map(|run| ladders.occupants(run.clone())).for_each(|&node| waiting[node] += 1);
        let ready = priority.nodes().filter(|&node| waiting[node] == 0).collect();
        (Turns { priority, taken: vec![false; waiting.len()], waiting, untaken, held_back }, ready)
    }

    pub fn is_ready(&self, node: Node) -> bool {
        self.waiting[node] == 0
    }

    /// Adds to `ready` the facts that waited only for this one.
    pub fn take(&mut self, node: Node, ready: &mut Vec<Node>) {
        let ladders = &self.priority.ladders;
        self.taken[node] = true;
        let mut release = |worse: Node| {
            self.waiting[worse] -= 1;
            if self.waiting[worse] == 0 {
                ready.push(worse);
            }
        };
        self.priority.listed_below(node).iter().copied().for_each(&mut release);
        for &rung in ladders.rungs_of(node) {
            let untaken = &mut self.untaken[ladders.side_number(rung)];
            while untaken.len() > 0 && self.taken[ladders.occupant(untaken.start)] {
                untaken.next();
            }
            let held_back = &mut self.held_back[ladders.side(rung).other as usize];
            while held_back.len() > 0 && ladders.above(held_back.start).end <= untaken.start {
                release(ladders.occupant(held_back.start));
                held_back.next();
            }
        }
    }
}
