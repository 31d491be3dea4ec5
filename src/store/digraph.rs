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

/// For each vertex on a cycle with others, a number that they share, and `u32::MAX` for the rest.
/// This is Tarjan's algorithm, for graphs of millions of edges: petgraph's recurses, and its other one is several times slower.
pub fn cycle_labels(successors: &Lists) -> Vec<u32> {
    const UNSEEN: u32 = 0;
    const PLACED: u32 = u32::MAX;
    let mut labels = vec![u32::MAX; successors.len()];
    // By vertex: the lowest place on `open`, from 1, that it is known to reach.
    let mut lowest = vec![UNSEEN; successors.len()];
    let mut open: Vec<u32> = vec![];
    let mut path: Vec<(u32, u32, &[u32])> = vec![];
    for root in successors.keys() {
        let mut next = Some(root).filter(|&root| lowest[root as usize] == UNSEEN);
        loop {
            if let Some(vertex) = next.take() {
                open.push(vertex);
                lowest[vertex as usize] = open.len() as u32;
                path.push((vertex, open.len() as u32, &successors[vertex]));
            }
            let Some((vertex, place, rest)) = path.last_mut() else { break };
            match rest.first() {
                Some(&first) if lowest[first as usize] == UNSEEN => next = Some(first),
                Some(&first) => {
                    lowest[*vertex as usize] = lowest[*vertex as usize].min(lowest[first as usize]);
                    *rest = &rest[1..];
                }
                None if lowest[*vertex as usize] < *place => drop(path.pop()),
                None => {
                    let label = if open.len() as u32 > *place { *vertex } else { u32::MAX };
                    for member in open.drain(*place as usize - 1..) {
                        lowest[member as usize] = PLACED;
                        labels[member as usize] = label;
                    }
                    path.pop();
                }
            }
        }
    }
    labels
}
