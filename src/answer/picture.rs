//! The part of the prioritized conflict hypergraph that `graph` shows.

use std::collections::BTreeMap;

use super::decide::kept_by;
use super::report::Reporter;
use crate::conflict::{FactId, Group, Node, Seat};
use crate::diagnostic::Result;
use crate::syntax::ast::Family;

use crate::record::{Citation, Cluster, Graph, KeptBy, TooLarge};
use crate::repair::Space;
use crate::store::Set;

const MOST_FACTS: usize = 60;
const MOST_CONFLICTS: usize = 250;

/// Fewer facts with one key are easier to read pair by pair.
const SMALLEST_CLUSTER: usize = 5;

/// What a picture says of each fact.
#[derive(Clone, Copy)]
pub enum Marks<'a> {
    Family(&'a Space),
    Nothing,
    /// Whether it is in the one set that lacks these facts, which are sorted.
    Without(&'a [FactId]),
}

impl Reporter<'_> {
    /// The whole graph, or the facts in `focus` and their neighbours.
    pub fn picture(&self, prefer: Family, marks: Marks, focus: Option<&[FactId]>) -> Result<Graph> {
        let is_of_one_set = matches!(marks, Marks::Without(_));
        let without_search = |fact: &FactId| match marks {
            Marks::Nothing => None,
            Marks::Without(absent) if absent.binary_search(fact).is_ok() => Some(KeptBy::None),
            _ => Some(KeptBy::Every),
        };
        let facts = focus;
        let focus =
            facts.map(|facts| facts.iter().filter_map(|&fact| self.graph.node(fact)).collect::<Vec<_>>());
        let focus = focus.as_deref();
        let graph = self.graph;
        let untouched = self.removable_count() - self.graph.len();
        let mut picture = Graph {
            prefer,
            is_of_one_set,
            clusters: vec![],
            facts: vec![],
            conflicts: vec![],
            priorities: vec![],
            focus: None,
            untouched,
            too_large: None,
        };
        if let (Some([fact, ..]), Some([])) = (facts, focus) {
            return Ok(Graph {
                facts: vec![(self.stored_fact(*fact), without_search(fact))],
                focus: Some(0),
                ..picture
            });
        }
        let mut nodes: Vec<Node> =
            focus.map_or_else(|| graph.nodes().collect(), |focus| self.neighbourhood(focus));
        let drawn = match nodes.len() <= MOST_FACTS {
            true => {
                nodes.sort_by_cached_key(|&node| self.fact(node));
                self.within_limit(&picture, &nodes, focus)?
            }
            false => None,
        };
        let Some(mut picture) = drawn else {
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
        let kept: Vec<Option<KeptBy>> = match marks {
            Marks::Family(space) => {
                kept_by(space, nodes.iter().copied(), self.control)?.into_iter().map(Some).collect()
            }
            _ => nodes.iter().map(|&node| without_search(&graph.facts[node])).collect(),
        };
        picture.facts.extend(nodes.iter().map(|&node| self.fact(node)).zip(kept));
        picture.focus = focus
            .filter(|focus| focus.len() == 1)
            .and_then(|focus| nodes.iter().position(|&node| node == focus[0]));
        Ok(picture)
    }

    /// The edges among these nodes; failing that, those at the focus; and `None` if even they are too many.
    fn within_limit(&self, empty: &Graph, nodes: &[Node], focus: Option<&[Node]>) -> Result<Option<Graph>> {
        let fits = |picture: &Graph| {
            let arrows = picture
                .drawn_priorities()
                .filter(|&&(better, worse, _)| picture.cluster_around(&[better, worse]).is_some());
            picture.drawn_conflicts().count() + arrows.count() <= MOST_CONFLICTS
        };
        let mut conflicts = self.distinct(self.conflicts_among(nodes).into_iter())?;
        let mut picture = self.with_edges(empty, nodes, &conflicts);
        picture.clusters = self.clusters(nodes, &picture);
        if let Some(focus) = focus.filter(|_| !fits(&picture)) {
            conflicts.retain(|conflict, _| conflict.iter().any(|node| focus.contains(node)));
            picture = self.with_edges(empty, nodes, &conflicts);
        }
        Ok(Some(picture).filter(fits))
    }

    fn with_edges(
        &self,
        empty: &Graph,
        nodes: &[Node],
        conflicts: &BTreeMap<Vec<Node>, Vec<Citation>>,
    ) -> Graph {
        let mut picture = empty.clone();
        let position = |node: &Node| {
            nodes.iter().position(|other| other == node).expect("conflicts lie among the nodes")
        };
        for (conflict, constraints) in conflicts {
            let pairs = conflict.iter().flat_map(|better| conflict.iter().map(move |worse| (better, worse)));
            picture.priorities.extend(pairs.filter_map(|(better, worse)| {
                Some((position(better), position(worse), self.rule(*better, *worse)?))
            }));
            let mut members: Vec<usize> = conflict.iter().map(position).collect();
            members.sort_unstable();
            picture.conflicts.push((members, constraints.clone()));
        }
        picture.conflicts.sort();
        picture.priorities.sort();
        picture.priorities.dedup();
        picture
    }

    /// The largest first, and no two that overlap. One with edges to other facts must be ranked in tiers, as it has no room for arrows.
    fn clusters(&self, nodes: &[Node], picture: &Graph) -> Vec<Cluster> {
        let graph = self.graph;
        let mut shown: BTreeMap<Group, Vec<(usize, Seat)>> = BTreeMap::new();
        for (position, &node) in nodes.iter().enumerate() {
            graph.seats[node]
                .iter()
                .for_each(|&seat| shown.entry(graph.group(seat)).or_default().push((position, seat)));
        }
        let is_clique = |seated: &[(usize, Seat)]| {
            seated.iter().map(|&(_, seat)| graph.part(seat).start).collect::<Set<_>>().len() == seated.len()
        };
        let mut groups: Vec<_> = shown
            .into_iter()
            .filter(|(group, seated)| {
                graph.is_cluster(*group) && seated.len() >= SMALLEST_CLUSTER && is_clique(seated)
            })
            .collect();
        groups.sort_by_key(|(_, seated)| std::cmp::Reverse(seated.len()));
        let mut clusters: Vec<Cluster> = vec![];
        for (group, seated) in groups {
            let facts: Vec<usize> = seated.into_iter().map(|(position, _)| position).collect();
            let tiers = tiers(&facts, |better, worse| self.priority.outranks(nodes[better], nodes[worse]));
            let inside = |members: &[usize]| members.iter().filter(|member| facts.contains(member)).count();
            let is_lone = picture
                .conflicts
                .iter()
                .all(|(members, _)| inside(members) == 0 || inside(members) == 2 && members.len() == 2);
            if (is_lone || tiers.is_some()) && clusters.iter().all(|other| inside(&other.facts) == 0) {
                clusters.push(Cluster { facts, constraint: self.constraint(group), tiers });
            }
        }
        clusters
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

/// `None` unless the facts that are ranked at all fall into tiers.
fn tiers(facts: &[usize], outranks: impl Fn(usize, usize) -> bool) -> Option<Vec<Vec<usize>>> {
    let betters = |fact: usize| facts.iter().filter(|&&other| outranks(other, fact)).count();
    let is_ranked = |&fact: &usize| facts.iter().any(|&other| outranks(fact, other) || outranks(other, fact));
    let mut ranked: Vec<(usize, usize)> =
        facts.iter().copied().filter(is_ranked).map(|fact| (betters(fact), fact)).collect();
    ranked.sort_unstable();
    let is_layered = ranked.iter().all(|a| ranked.iter().all(|b| outranks(a.1, b.1) == (a.0 < b.0)));
    is_layered.then(|| {
        ranked.chunk_by(|a, b| a.0 == b.0).map(|tier| tier.iter().map(|&(_, fact)| fact).collect()).collect()
    })
}
