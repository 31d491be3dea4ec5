//! Settling: the facts that every Pareto-optimal repair keeps, and those that none does.
//!
//! A fact is accepted once every attack on it holds a rejected fact, and rejected once some attack
//! on it is all accepted. This is the grounded extension of the attack graph.

use std::collections::VecDeque;

use super::dominance::dominated;
use super::{Group, Hypergraph, Node, Priority, Seat};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::shortcuts::Shortcut;

/// Groups larger than this wait until the small ones are quiet, so that they are rarely rescanned.
const LARGE_GROUP: usize = 64;
/// Each round looks at every ladder, and the later ones find little.
const DOMINANCE_ROUNDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Open,
    Accepted,
    Rejected,
}

#[derive(Clone, Debug)]
pub struct Settled {
    pub fates: Vec<Fate>,
    /// When each fact was settled. Its reasons were settled before it.
    pub times: Vec<u32>,
}

struct Settling<'a> {
    graph: &'a Hypergraph,
    priority: &'a Priority,
    settled: Settled,
    clock: u32,
    /// By seat: whether no attack is left there.
    safe: Vec<bool>,
    /// By node: its seats that are not safe.
    threats: Vec<u32>,
    queued: Vec<bool>,
    queues: [VecDeque<Group>; 2],
    alive: Vec<Seat>,
    /// By node: how many of its rivals it outranks in the cluster under review.
    outranked: Vec<u32>,
}

impl Settled {
    pub fn nothing(graph: &Hypergraph) -> Settled {
        Settled { fates: vec![Fate::Open; graph.len()], times: vec![u32::MAX; graph.len()] }
    }

    pub fn new(graph: &Hypergraph, priority: &Priority, control: &Control) -> Result<Settled> {
        Settled::with_dominance(graph, priority, &[], control)
    }

    /// In these clusters, it also rejects the facts that a tie leaves no room for.
    pub fn with_dominance(
        graph: &Hypergraph,
        priority: &Priority,
        groups: &[Group],
        control: &Control,
    ) -> Result<Settled> {
        let mut settling = Settling {
            graph,
            priority,
            settled: Settled::nothing(graph),
            clock: 0,
            safe: vec![false; graph.members.items().len()],
            threats: graph.seats.iter().map(|seats| seats.len() as u32).collect(),
            queued: vec![true; graph.members.len()],
            queues: [graph.groups().collect(), VecDeque::new()],
            alive: vec![],
            outranked: vec![0; if priority.has_ladders() { graph.len() } else { 0 }],
        };
        settling.run(control)?;
        let mut groups = groups.to_vec();
        for _ in (0..DOMINANCE_ROUNDS).filter(|_| priority.has_ladders()) {
            let fates = &settling.settled.fates;
            groups.retain(|&group| graph.members[group].iter().any(|&node| fates[node] == Fate::Open));
            if groups.is_empty() {
                break;
            }
            let clock = settling.clock;
            for node in dominated(graph, priority, &groups, |node| fates[node] != Fate::Rejected) {
                if settling.settled.fates[node] == Fate::Open {
                    settling.decide(node, Fate::Rejected);
                }
            }
            if !Shortcut::Dominance.report_if(settling.clock > clock, control) {
                break;
            }
            settling.run(control)?;
        }
        Ok(settling.settled)
    }
}

impl Settling<'_> {
    fn run(&mut self, control: &Control) -> Result<()> {
        while let Some(group) = self.queues.iter_mut().find_map(VecDeque::pop_front) {
            control.check()?;
            self.queued[group] = false;
            if self.graph.is_cluster(group) { self.review_cluster(group) } else { self.review_whole(group) }
        }
        Ok(())
    }

    fn fate(&self, seat: Seat) -> Fate {
        self.settled.fates[self.graph.occupant(seat)]
    }

    fn decide(&mut self, node: Node, fate: Fate) {
        (self.settled.fates[node], self.settled.times[node]) = (fate, self.clock);
        self.clock += 1;
        for group in self.graph.seats[node].iter().map(|&seat| self.graph.group(seat)) {
            if !std::mem::replace(&mut self.queued[group], true) {
                self.queues[usize::from(self.graph.members[group].len() > LARGE_GROUP)].push_back(group);
            }
        }
    }

    fn is_threatened(&self, seat: Seat) -> bool {
        !self.safe[seat] && self.fate(seat) == Fate::Open
    }

    fn mark_safe(&mut self, seat: Seat) {
        let node = self.graph.occupant(seat);
        self.safe[seat] = true;
        self.threats[node] -= 1;
        if self.threats[node] == 0 {
            self.decide(node, Fate::Accepted);
        }
    }

    fn review_whole(&mut self, group: Group) {
        let seats = self.graph.seats_of(group);
        let broken = seats.clone().any(|seat| self.fate(seat) == Fate::Rejected);
        let doubtful = seats.clone().filter(|&seat| self.fate(seat) != Fate::Accepted).count();
        for seat in seats {
            if !self.is_threatened(seat) {
            } else if broken || !self.priority.is_victim(self.graph, seat) {
                self.mark_safe(seat);
            } else if doubtful == 1 {
                self.decide(self.graph.occupant(seat), Fate::Rejected);
            }
        }
    }

    fn review_cluster(&mut self, group: Group) {
        let graph = self.graph;
        if let Some(accepted) = graph.seats_of(group).find(|&seat| self.fate(seat) == Fate::Accepted) {
            for rival in graph.rivals(accepted) {
                if self.settled.fates[rival] == Fate::Open {
                    self.decide(rival, Fate::Rejected);
                }
            }
        }
        let mut alive = std::mem::take(&mut self.alive);
        alive.clear();
        alive.extend(graph.seats_of(group).filter(|&seat| self.fate(seat) != Fate::Rejected));
        let has_rivals =
            alive.first().zip(alive.last()).is_some_and(|(&first, last)| !graph.part(first).contains(last));
        let is_alive = |node: Node| self.settled.fates[node] != Fate::Rejected;
        let is_counted =
            has_rivals && self.priority.count_outranked(graph, group, is_alive, &mut self.outranked);
        let mut start = 0;
        for part in alive.chunk_by(|&a, &b| graph.part(a) == graph.part(b)) {
            let rivals = || alive[..start].iter().chain(&alive[start + part.len()..]);
            for &seat in part {
                let outranks =
                    |&rival: &Seat| self.priority.outranks(graph.occupant(seat), graph.occupant(rival));
                let by_count = || self.outranked[graph.occupant(seat)] as usize == alive.len() - part.len();
                if self.is_threatened(seat) && if is_counted { by_count() } else { rivals().all(outranks) } {
                    self.mark_safe(seat);
                }
            }
            start += part.len();
        }
        self.alive = alive;
    }
}
