//! Strongly connected components of a graph given as lists of successors.

use super::ids::Key;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Lists;

/// Each component comes after those that it has edges to. Uses no recursion, so chains may be long.
pub fn strong_components<K: Key>(successors: &Lists<K, K>) -> Lists<K> {
    let mut graph = DiGraph::<(), ()>::with_capacity(successors.len(), successors.items().len());
    for _ in 0..successors.len() {
        graph.add_node(());
    }
    for (from, &to) in successors.pairs() {
        graph.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), ());
    }
    let mut components = Lists::default();
    for component in kosaraju_scc(&graph) {
        components.push(component.into_iter().map(|node| K::new(node.index())));
    }
    components
}
