//! The priority between neighbours, and the attacks that it leaves.

use datafrog::{Iteration, Relation};

use super::{Group, Hypergraph, Node, Seat};
use crate::store::Lists;

#[derive(Debug, Default)]
pub struct Priority {
    /// By node, sorted: the facts that it outranks.
    pub below: Lists<Node, Node>,
    pub above: Lists<Node, Node>,
    /// For each item of `below`: its rule, numbered through all tiers.
    rules: Vec<u32>,
}

/// The facts of one conflict, less a victim that outranks none of them.
#[derive(Clone, Debug)]
pub struct Attack {
    pub group: Group,
    pub attackers: Vec<Node>,
}

impl Priority {
    /// From sorted, distinct triples of better, worse and rule.
    pub fn new(nodes: usize, pairs: &[(Node, Node, u32)]) -> Priority {
        Priority {
            below: Lists::group(nodes, pairs.iter().map(|&(better, worse, _)| (better, worse))),
            above: Lists::group(nodes, pairs.iter().map(|&(better, worse, _)| (worse, better))),
            rules: pairs.iter().map(|pair| pair.2).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.rules.len()
    }

    #[inline]
    pub fn outranks(&self, better: Node, worse: Node) -> bool {
        self.below[better].binary_search(&worse).is_ok()
    }

    pub fn rule(&self, better: Node, worse: Node) -> Option<usize> {
        let at = self.below[better].binary_search(&worse).ok()?;
        Some(self.rules[self.below.range(better).start + at] as usize)
    }

    /// The nodes that nothing outranks.
    pub fn winnow(&self) -> Vec<Node> {
        let mut iteration = Iteration::new();
        let facts = iteration.variable::<(Node, ())>("facts");
        let winnow = iteration.variable("winnow");
        let outranked = Relation::from_iter(self.below.items().iter().copied());
        facts.extend(self.below.keys().map(|node| (node, ())));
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

    pub fn attacks<'a>(&'a self, graph: &'a Hypergraph, victim: Node) -> impl Iterator<Item = Attack> + 'a {
        graph.seats[victim].iter().flat_map(move |&seat| {
            let group = graph.group(seat);
            let whole = (!graph.is_cluster(group) && self.is_victim(graph, seat))
                .then(|| graph.rivals(seat).collect());
            let single = graph
                .rivals(seat)
                .filter(move |&rival| graph.is_cluster(group) && !self.outranks(victim, rival));
            single.map(|rival| vec![rival]).chain(whole).map(move |attackers| Attack { group, attackers })
        })
    }
}
