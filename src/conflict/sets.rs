//! Splits facts into the parts that hang together.

use petgraph::unionfind::UnionFind;

use super::Node;
use crate::store::{Ids, Key, Lists};

pub struct DisjointSets(UnionFind<u32>);

impl DisjointSets {
    pub fn new(nodes: usize) -> Self {
        DisjointSets(UnionFind::new(nodes))
    }

    pub fn join(&mut self, nodes: impl IntoIterator<Item = Node>) {
        let mut nodes = nodes.into_iter();
        if let Some(first) = nodes.next() {
            for node in nodes {
                self.0.union(first.index() as u32, node.index() as u32);
            }
        }
    }

    /// The sets of the nodes that pass the test, in the order of their first members.
    pub fn into_lists(self, wanted: impl Fn(Node) -> bool) -> Lists<Node> {
        let roots = self.0.into_labeling();
        let mut numbers = vec![u32::MAX; roots.len()];
        let mut count = 0;
        let mut pairs = vec![];
        for node in Ids::<Node>::at(0..roots.len()).filter(|&node| wanted(node)) {
            let number = &mut numbers[roots[node] as usize];
            if *number == u32::MAX {
                (*number, count) = (count, count + 1);
            }
            pairs.push((*number, node));
        }
        Lists::group(count as usize, pairs.iter().copied())
    }
}
