//! The priority between neighbours, and the attacks that it leaves.

use std::sync::Arc;

use datafrog::{Iteration, Relation};

use super::ladders::{Ladders, Rung};
use super::twins::Standings;
use super::{Group, Hypergraph, Node, Seat};
use crate::store::{Ids, Lists, Map};

/// The better, the worse, and the rule, numbered through all tiers.
pub type RankedPair = (Node, Node, u32);

/// A pair is listed or on ladders, and never both. It is on several if its facts share several large clusters.
#[derive(Debug, Default)]
pub struct Priority {
    listed: Arc<Listed>,
    pub ladders: Ladders,
    /// Only where ladders cross other conflicts.
    pub standings: Option<Standings>,
    /// Whether it ranks all neighbours by one order with ties. Its three families are then the same.
    pub is_weak_order: bool,
}

#[derive(Debug, Default)]
struct Listed {
    /// By node, sorted: the facts that it outranks.
    below: Lists<Node, Node>,
    above: Lists<Node, Node>,
    /// For each item of `below`.
    rules: Vec<u32>,
}

impl Priority {
    /// From sorted, distinct pairs.
    pub fn new(nodes: usize, pairs: &[RankedPair]) -> Priority {
        let mut priority = Priority::default();
        priority.list(nodes, pairs);
        priority
    }

    /// Replaces the listed pairs.
    pub fn list(&mut self, nodes: usize, pairs: &[RankedPair]) {
        self.listed = Arc::new(Listed {
            below: Lists::group(nodes, pairs.iter().map(|&(better, worse, _)| (better, worse))),
            above: Lists::group(nodes, pairs.iter().map(|&(better, worse, _)| (worse, better))),
            rules: pairs.iter().map(|pair| pair.2).collect(),
        });
    }

    /// The same, with only these facts on its ladders.
    pub fn thinned(&self, graph: &Hypergraph, stays: impl Fn(Node) -> bool) -> Priority {
        let ladders = self.ladders.mapped(graph, |node| stays(node).then_some(node), Some);
        Priority { listed: self.listed.clone(), ladders, ..Priority::default() }
    }

    pub fn nodes(&self) -> Ids<Node> {
        self.listed.below.keys()
    }

    /// A pair counts once for each ladder that it is on. On a 32-bit machine there may be more than this says.
    pub fn len(&self) -> usize {
        self.ladders
            .rungs()
            .map(|rung| self.ladders.below(rung).len())
            .fold(self.listed.rules.len(), usize::saturating_add)
    }

    pub fn is_empty(&self) -> bool {
        self.listed.rules.is_empty() && self.ladders.sides.first().is_none_or(|side| side.rule.is_none())
    }

    pub fn has_ladders(&self) -> bool {
        !self.ladders.groups.is_empty()
    }

    #[inline]
    pub fn listed_below(&self, node: Node) -> &[Node] {
        &self.listed.below[node]
    }

    #[inline]
    pub fn listed_above(&self, node: Node) -> &[Node] {
        &self.listed.above[node]
    }

    /// A fact comes once for each ladder, here and in `above`.
    #[inline]
    pub fn below(&self, node: Node) -> impl Iterator<Item = Node> + Clone {
        self.listed_below(node)
            .iter()
            .chain(self.ladders.runs_below(node).flat_map(|run| self.ladders.occupants(run)))
            .copied()
    }

    #[inline]
    pub fn above(&self, node: Node) -> impl Iterator<Item = Node> + Clone {
        self.listed_above(node)
            .iter()
            .chain(self.ladders.runs_above(node).flat_map(|run| self.ladders.occupants(run)))
            .copied()
    }

    /// All that one of these outranks, sorted.
    pub fn below_any(&self, nodes: &[Node]) -> Vec<Node> {
        let runs = nodes.iter().flat_map(|&node| self.ladders.runs_below(node));
        self.union(nodes.iter().flat_map(|&node| self.listed_below(node)), runs)
    }

    pub fn above_any(&self, nodes: &[Node]) -> Vec<Node> {
        let runs = nodes.iter().flat_map(|&node| self.ladders.runs_above(node));
        self.union(nodes.iter().flat_map(|&node| self.listed_above(node)), runs)
    }

    /// Of two runs on one side, one holds the other.
    fn union<'a>(
        &'a self,
        listed: impl Iterator<Item = &'a Node>,
        runs: impl Iterator<Item = Ids<Rung>>,
    ) -> Vec<Node> {
        let mut longest: Map<usize, Ids<Rung>> = Map::default();
        for run in runs {
            let known = longest.entry(self.ladders.side_number(run.start)).or_insert(run.clone());
            *known = Ids::new(known.start.min(run.start), known.end.max(run.end));
        }
        let mut nodes: Vec<Node> = listed
            .chain(longest.into_values().flat_map(|run| self.ladders.occupants(run)))
            .copied()
            .collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    pub fn outranks_some(&self, node: Node) -> bool {
        self.below(node).next().is_some()
    }

    #[inline]
    pub fn outranks(&self, better: Node, worse: Node) -> bool {
        self.listed_below(better).binary_search(&worse).is_ok()
            || self.ladders.side_between(better, worse).is_some()
    }

    /// As `outranks`, but from the lists of the worse fact, for a caller that has those at hand.
    #[inline]
    pub fn is_outranked_by(&self, worse: Node, better: Node) -> bool {
        self.listed_above(worse).binary_search(&better).is_ok()
            || self.ladders.side_between(better, worse).is_some()
    }

    pub fn rule(&self, better: Node, worse: Node) -> Option<usize> {
        Some(match self.listed_below(better).binary_search(&worse) {
            Ok(at) => self.listed.rules[self.listed.below.range(better).start + at],
            Err(_) => self.ladders.side_between(better, worse)?.rule?,
        } as usize)
    }

    /// Gives for a fact its listed betters that are present, and on each ladder the best that is.
    pub fn present_betters<'a, P: Fn(Node) -> bool + 'a>(&'a self, is_present: P) -> PresentBetters<'a, P> {
        let ladders = &self.ladders;
        let first = |rungs: &Ids<Rung>| {
            rungs.clone().find(|&rung| is_present(ladders.occupant(rung))).unwrap_or(rungs.end)
        };
        PresentBetters {
            firsts: ladders.sides.iter().map(|side| first(&side.rungs)).collect(),
            priority: self,
            is_present,
        }
    }

    /// Sets for each fact of a cluster how many of its present rivals it outranks. Says whether it could, as the cluster has ladders.
    pub fn count_outranked(
        &self,
        graph: &Hypergraph,
        group: Group,
        is_present: impl Fn(Node) -> bool,
        counts: &mut [u32],
    ) -> bool {
        let ladders = &self.ladders;
        let Some(sides) = ladders.sides_in(group) else { return false };
        for seat in graph.seats_of(group) {
            let is_rival = |worse: Node| {
                graph.seat_in(group, worse).is_some_and(|other| !graph.part(seat).contains(&other))
            };
            let node = graph.occupant(seat);
            counts[node] =
                self.listed_below(node).iter().filter(|&&worse| is_present(worse) && is_rival(worse)).count()
                    as u32;
        }
        for side in sides.filter(|side| side.rule.is_some()) {
            let mut unseen = ladders.sides[side.other as usize].rungs.clone();
            let mut present = 0;
            for rung in side.rungs.clone().rev().filter(|&rung| is_present(ladders.occupant(rung))) {
                let start = ladders.below(rung).start;
                let more = Ids::new(start, std::mem::replace(&mut unseen.end, start));
                present += ladders.occupants(more).iter().filter(|&&worse| is_present(worse)).count();
                counts[ladders.occupant(rung)] += present as u32;
            }
        }
        true
    }

    /// The nodes that nothing outranks.
    pub fn winnow(&self) -> Vec<Node> {
        let mut iteration = Iteration::new();
        let facts = iteration.variable::<(Node, ())>("facts");
        let winnow = iteration.variable("winnow");
        let outranked = Relation::from_iter(self.nodes().filter(|&node| self.above(node).next().is_some()));
        facts.extend(self.nodes().map(|node| (node, ())));
        while iteration.changed() {
            // winnow(F) :- fact(F), not outranked(F).
            winnow.from_antijoin(&facts, &outranked, |&node, ()| node);
        }
        winnow.complete().elements
    }

    /// Whether the whole conflict in which this seat lies is an attack on its occupant.
    pub fn is_victim(&self, graph: &Hypergraph, seat: Seat) -> bool {
        !graph.rivals(seat).any(|rival| self.outranks(graph.occupant(seat), rival))
    }

    /// Each is the facts of one conflict, less a victim that outranks none of them.
    pub fn attacks<'a>(
        &'a self,
        graph: &'a Hypergraph,
        victim: Node,
    ) -> impl Iterator<Item = Vec<Node>> + 'a {
        graph.seats[victim].iter().flat_map(move |&seat| {
            let group = graph.group(seat);
            let whole = (!graph.is_cluster(group) && self.is_victim(graph, seat))
                .then(|| graph.rivals(seat).collect());
            let single = graph
                .rivals(seat)
                .filter(move |&rival| graph.is_cluster(group) && !self.outranks(victim, rival));
            single.map(|rival| vec![rival]).chain(whole)
        })
    }
}

pub struct PresentBetters<'a, P> {
    priority: &'a Priority,
    is_present: P,
    /// By side of a ladder: its first rung that is present.
    firsts: Vec<Rung>,
}

impl<P: Fn(Node) -> bool> PresentBetters<'_, P> {
    pub fn of(&self, node: Node) -> impl Iterator<Item = Node> {
        let ladders = &self.priority.ladders;
        let first = |run: Ids<Rung>| {
            Some(self.firsts[ladders.side_number(run.start)]).filter(|first| run.contains(first))
        };
        let listed =
            self.priority.listed_above(node).iter().copied().filter(|&better| (self.is_present)(better));
        listed.chain(ladders.runs_above(node).filter_map(first).map(|rung| ladders.occupant(rung)))
    }
}
