//! Constraints that negate removable facts, read as they are written, on a given set of facts.

use super::explain::{Ground, justify};
use crate::conflict::{FactId, FactNumbers, Node};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Algebra, Circuit, Database, Evaluator, Tag, Tagging, Valuation};
use crate::program::Program;
use crate::program::ir::Clause;
use crate::store::Key;

pub struct AsWritten {
    circuit: Circuit,
    numbers: FactNumbers,
    /// Each constraint that some set of facts violates, with the lineage of its body.
    bodies: Vec<(usize, Tag)>,
}

pub struct Violation {
    pub constraint: usize,
    /// The constraint is violated wherever these are kept, and those are not.
    pub kept: Vec<FactId>,
    pub lacking: Vec<FactId>,
}

/// The constraints whose conflicts may not be all that violates them.
pub fn negating(program: &Program) -> impl Iterator<Item = (usize, &Clause)> {
    program.denials().filter(|(_, clause)| !program.negated_by(&clause.body).is_empty())
}

impl AsWritten {
    pub fn new(db: &mut Database) -> Result<AsWritten> {
        let program = db.program;
        let reached =
            program.reached(negating(program).flat_map(|(_, clause)| program.reached_by(&clause.body)));
        let numbers = FactNumbers::new(
            reached.into_iter().filter(|&id| program.relations[id].is_removable()),
            db.stored,
        );
        let leaves = numbers.tags(|number| Circuit::leaf(Node::new(number as usize)));
        let mut evaluator = Evaluator::new(db, Algebra::new(Tagging::Lineage, numbers.len()), leaves);
        let mut bodies = vec![];
        for (constraint, clause) in negating(program) {
            let rows = evaluator.rows(clause)?;
            bodies.extend((rows.table.len > 0).then(|| (constraint, rows.tag(0))));
        }
        Ok(AsWritten { circuit: evaluator.algebra.circuit, numbers, bodies })
    }

    pub fn violation(
        &self,
        is_kept: impl Fn(FactId) -> bool,
        control: &Control,
    ) -> Result<Option<Violation>> {
        let fact = |leaf: Node| self.numbers.fact(leaf.index() as u32);
        let valuation =
            Valuation::new(&self.circuit, |leaf| if is_kept(fact(leaf)) { [1, 0] } else { [0, 1] }, control)?;
        Ok(self.bodies.iter().find(|&&(_, tag)| valuation.holds(tag)).map(|&(constraint, tag)| {
            let grounds = justify(&self.circuit, &valuation, tag);
            let facts = |wanted: bool| {
                let leaves = grounds.iter().filter_map(|(_, ground)| match *ground {
                    Ground::Fact(leaf, kept) if kept == wanted => Some(fact(leaf)),
                    _ => None,
                });
                leaves.collect()
            };
            Violation { constraint, kept: facts(true), lacking: facts(false) }
        }))
    }
}
