//! A repair in the making: facts are offered one by one, and kept unless they complete a conflict.

use crate::conflict::{Group, Hypergraph, Node, Priority, Seat, Turns};
use crate::store::Key;

const UNBLOCKED: usize = u32::MAX as usize;

#[derive(Clone)]
pub struct Greedy<'a> {
    graph: &'a Hypergraph,
    pub kept: Vec<bool>,
    blocked_by: Vec<Group>,
    /// By group: how many of its facts are kept, and the first seat of one.
    filled: Vec<(u32, Seat)>,
    /// Facts blocked since this was last emptied.
    newly_blocked: Vec<Node>,
}

impl<'a> Greedy<'a> {
    pub fn new(graph: &'a Hypergraph) -> Self {
        let mut blocked_by = vec![Group::new(UNBLOCKED); graph.len()];
        for group in graph.groups().filter(|&group| graph.members[group].len() == 1) {
            blocked_by[graph.members[group][0]] = group;
        }
        Greedy {
            graph,
            kept: vec![false; graph.len()],
            blocked_by,
            filled: vec![(0, graph.all_seats().end); graph.members.len()],
            newly_blocked: vec![],
        }
    }

    pub fn is_blocked(&self, node: Node) -> bool {
        self.blocked_by[node].index() != UNBLOCKED
    }

    /// The conflict that the fact would complete, and its group.
    pub fn obstacle(&self, node: Node) -> Option<(Group, Vec<Node>)> {
        let group = Some(self.blocked_by[node]).filter(|&group| group.index() != UNBLOCKED)?;
        if self.graph.is_cluster(group) {
            return Some((group, vec![self.graph.occupant(self.filled[group].1), node]));
        }
        let kept = self.graph.members[group].iter().copied().filter(|&member| self.kept[member]);
        Some((group, kept.chain([node]).collect()))
    }

    /// Whether the fact is kept.
    pub fn offer(&mut self, node: Node) -> bool {
        if self.is_blocked(node) || std::mem::replace(&mut self.kept[node], true) {
            return self.kept[node];
        }
        let graph = self.graph;
        for &seat in &graph.seats[node] {
            let group = graph.group(seat);
            let (count, first) = self.filled[group];
            self.filled[group] = (count + 1, first.min(seat));
            let enough = if graph.is_cluster(group) { 1 } else { graph.members[group].len() - 1 };
            if count as usize + 1 == enough {
                for rival in graph.rivals(seat) {
                    if !self.kept[rival] && !self.is_blocked(rival) {
                        self.blocked_by[rival] = group;
                        self.newly_blocked.push(rival);
                    }
                }
            }
        }
        true
    }
}

/// The completion algorithm: a fact can be taken once all that outrank it have been.
#[derive(Clone)]
pub struct WinnowRun<'a> {
    pub greedy: Greedy<'a>,
    pub turns: Turns<'a>,
    pub order: Vec<Node>,
    /// Every fact that has entered the winnow, until the caller empties it.
    pub arrivals: Vec<Node>,
}

impl<'a> WinnowRun<'a> {
    pub fn new(graph: &'a Hypergraph, priority: &'a Priority) -> Self {
        let (turns, arrivals) = Turns::new(priority);
        WinnowRun { greedy: Greedy::new(graph), turns, order: vec![], arrivals }
    }

    pub fn in_winnow(&self, node: Node) -> bool {
        self.turns.is_ready(node) && !self.turns.taken[node]
    }

    /// Takes a fact of the winnow, and says whether it is kept.
    pub fn take(&mut self, node: Node) -> bool {
        self.turns.take(node, &mut self.arrivals);
        self.order.push(node);
        self.greedy.offer(node)
    }

    /// Takes wanted facts, and blocked ones, for as long as the winnow has any. Neither can spoil
    /// a repair that holds all wanted facts.
    pub fn take_while_forced(&mut self, wanted: impl Fn(Node) -> bool) {
        self.run(wanted, |_| None::<u32>);
    }

    /// The same, but when none is left it takes the fact with the least key, if any has one.
    pub fn run<K: Ord>(&mut self, wanted: impl Fn(Node) -> bool, key: impl Fn(Node) -> Option<K>) {
        let mut forced = std::collections::VecDeque::new();
        let mut free = std::collections::BinaryHeap::new();
        loop {
            for node in self.arrivals.drain(..) {
                match wanted(node) || self.greedy.is_blocked(node) {
                    true => forced.push_back(node),
                    false => free.extend(key(node).map(|key| std::cmp::Reverse((key, node)))),
                }
            }
            forced.extend(self.greedy.newly_blocked.drain(..).filter(|&node| self.turns.is_ready(node)));
            let Some(node) = forced.pop_front().or_else(|| free.pop().map(|least| least.0.1)) else { return };
            if self.in_winnow(node) {
                self.take(node);
            }
        }
    }
}

/// Whether the winnow loop can end in this repair. If so it belongs to every family, and the test is linear.
pub fn is_built_by_winnow(graph: &Hypergraph, priority: &Priority, kept: &[bool]) -> bool {
    let mut run = WinnowRun::new(graph, priority);
    run.take_while_forced(|node| kept[node]);
    run.order.len() == graph.len()
}
