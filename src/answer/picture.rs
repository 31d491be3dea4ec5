//! The part of the prioritized conflict hypergraph that `graph` shows.

use super::decide::kept_by;
use super::report::Reporter;
use crate::conflict::{FactId, Group, Node};
use crate::diagnostic::Result;

use crate::record::{Graph, KeptBy, TooLarge};
use crate::repair::Space;
use crate::store::Set;

const MOST_FACTS: usize = 60;
const MOST_CONFLICTS: usize = 250;

impl Reporter<'_> {
    /// The whole graph, or the facts in `focus` and their neighbours.
    pub fn picture(&self, space: &Space, focus: Option<&[FactId]>) -> Result<Graph> {
        let facts = focus;
        let focus =
            facts.map(|facts| facts.iter().filter_map(|&fact| self.graph.node(fact)).collect::<Vec<_>>());
        let focus = focus.as_deref();
        let graph = self.graph;
        let untouched = self.removable_count() - self.graph.len();
        let mut picture = Graph {
            prefer: space.family,
            facts: vec![],
            conflicts: vec![],
            priorities: vec![],
            focus: None,
            untouched,
            too_large: None,
        };
        if let (Some([fact, ..]), Some([])) = (facts, focus) {
            return Ok(Graph {
                facts: vec![(self.stored_fact(*fact), KeptBy::Every)],
                focus: Some(0),
                ..picture
            });
        }
        let mut nodes: Vec<Node> =
            focus.map_or_else(|| graph.nodes().collect(), |focus| self.neighbourhood(focus));
        let mut conflicts = None;
        if nodes.len() <= MOST_FACTS {
            let mut all = self.distinct(self.conflicts_among(&nodes).into_iter())?;
            if let Some(focus) = focus.filter(|_| all.len() > MOST_CONFLICTS) {
                all.retain(|conflict, _| conflict.iter().any(|node| focus.contains(node)));
            }
            conflicts = Some(all).filter(|all| all.len() <= MOST_CONFLICTS);
        }
        let Some(conflicts) = conflicts else {
            let degree = |&node: &Node| {
                graph.seats[node].iter().map(|&seat| graph.members[graph.group(seat)].len()).sum::<usize>()
            };
            let example = nodes
                .iter()
                .copied()
                .min_by_key(degree)
                .filter(|&node| self.neighbourhood(&[node]).len() <= MOST_FACTS);
            picture.too_large =
                Some(TooLarge { facts: nodes.len(), example: example.map(|node| self.fact(node)) });
            return Ok(picture);
        };
        nodes.sort_by_cached_key(|&node| self.fact(node));
        let position = |node: &Node| {
            nodes.iter().position(|other| other == node).expect("conflicts lie among the nodes")
        };
        let kept_by = kept_by(space, nodes.iter().copied(), self.control)?;
        picture.facts.extend(nodes.iter().map(|&node| self.fact(node)).zip(kept_by));
        for (conflict, constraints) in conflicts {
            let pairs = conflict.iter().flat_map(|better| conflict.iter().map(move |worse| (better, worse)));
            let ranked = pairs.filter_map(|(better, worse)| {
                Some((position(better), position(worse), self.rule(*better, *worse)?))
            });
            picture.priorities.extend(ranked);
            let mut members: Vec<usize> = conflict.iter().map(position).collect();
            members.sort_unstable();
            picture.conflicts.push((members, constraints));
        }
        picture.conflicts.sort();
        picture.priorities.sort();
        picture.priorities.dedup();
        picture.focus = focus.filter(|focus| focus.len() == 1).map(|focus| position(&focus[0]));
        Ok(picture)
    }

    fn neighbourhood(&self, focus: &[Node]) -> Vec<Node> {
        // Past the limit the size no longer matters, and the focus alone shows that it is passed.
        let seats = focus.iter().take(MOST_FACTS + 1).flat_map(|&node| &self.graph.seats[node]);
        let mut nodes: Vec<Node> =
            seats.flat_map(|&seat| self.graph.rivals(seat)).chain(focus.iter().copied()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    fn conflicts_among(&self, nodes: &[Node]) -> Vec<(Group, Vec<Node>)> {
        let graph = self.graph;
        let shown = nodes.iter().copied().collect::<Set<_>>();
        let mut found = vec![];
        for (node, seat) in
            nodes.iter().flat_map(|&node| graph.seats[node].iter().map(move |&seat| (node, seat)))
        {
            let group = graph.group(seat);
            if graph.is_cluster(group) {
                found.extend(
                    graph
                        .rivals(seat)
                        .filter(|rival| shown.contains(rival))
                        .map(|rival| (group, vec![node, rival])),
                );
            } else if graph.rivals(seat).all(|rival| shown.contains(&rival)) {
                found.push((group, graph.members[group].to_vec()));
            }
        }
        found
    }
}
