//! Strongly connected components of a graph given as lists of successors.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Lists;

/// Each component comes after those that it has edges to. Uses no recursion, so chains may be long.
pub fn strong_components(successors: &Lists) -> Lists {
    let mut graph = DiGraph::<(), ()>::with_capacity(successors.len(), successors.items().len());
    for _ in 0..successors.len() {
        graph.add_node(());
    }
    for (from, &to) in successors.pairs() {
        graph.add_edge(NodeIndex::from(from), NodeIndex::from(to), ());
    }
    let mut components = Lists::default();
    for component in kosaraju_scc(&graph) {
        components.push(component.into_iter().map(|node| node.index() as u32));
    }
    components
}
