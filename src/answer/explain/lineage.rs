//! The lineage that explanations read.

use std::sync::Arc;

use crate::conflict::{FactId, Hypergraph};
use crate::diagnostic::Result;
use crate::eval::{Algebra, Circuit, Database, Evaluator, FALSE, Node, Tag, Tagging};
use crate::program::ir::Clause;
use crate::store::{Key, Map};

/// A closed query's lineage with nothing folded away: every stored fact is a leaf.
pub struct Lineage {
    pub(super) circuit: Circuit,
    pub(super) tag: Tag,
    /// For the leaves past the graph's nodes: the first of each relation.
    starts: Vec<(u32, u32)>,
}

impl Lineage {
    pub fn new(db: &mut Database, graph: &Hypergraph, clause: &Clause) -> Result<Lineage> {
        let mut tags = Map::default();
        let mut starts = vec![];
        let mut next = graph.len() as u32;
        for relation in db.program.reached_by(&clause.body) {
            let fact = |row| FactId { relation: relation as u32, row };
            let rows = db.stored[relation].len as u32;
            let leaves = (0..rows)
                .map(|row| Circuit::leaf(graph.node(fact(row)).unwrap_or(Node::new((next + row) as usize))));
            tags.insert(relation, Arc::new(leaves.collect()));
            starts.push((next, relation as u32));
            next += rows;
        }
        db.for_query(clause, |db| {
            let mut evaluator = Evaluator::new(
                db,
                Algebra::new(Tagging::Explanation(Node::new(graph.len())), next as usize),
                tags,
            );
            let rows = evaluator.rows(clause)?;
            Ok(Lineage {
                tag: if rows.table.len == 0 { FALSE } else { rows.tag(0) },
                circuit: evaluator.algebra.circuit,
                starts,
            })
        })
    }

    /// One whose leaves are only the facts that are not settled.
    pub fn folded(circuit: Circuit, tag: Tag) -> Lineage {
        Lineage { circuit, tag, starts: vec![] }
    }

    /// Whether nothing matches the clause, whichever facts are kept.
    pub fn is_unmatched(&self) -> bool {
        self.tag == FALSE
    }

    pub(super) fn fact(&self, graph: &Hypergraph, leaf: Node) -> FactId {
        graph.facts.get(leaf.index()).copied().unwrap_or_else(|| {
            let leaf = leaf.index() as u32;
            let (start, relation) = self.starts[self.starts.partition_point(|&(start, _)| start <= leaf) - 1];
            FactId { relation, row: leaf - start }
        })
    }
}
