//! What the questions about whole repairs share: the facts that they name, and building one repair.

use std::sync::Arc;

use super::cache::Prepared;
use super::core::Core;
use crate::answer::Reporter;
use crate::conflict::{FactId, Node};
use crate::diagnostic::{Diagnostic, Result};
use crate::program::ground_row;
use crate::repair::{Move, Space, construct};
use crate::syntax::ast::Atom;

pub const LISTED_BY_DEFAULT: usize = 20;

impl Core {
    /// The stored facts that the atoms name. An atom with `_` names all that match.
    pub fn named_facts(&mut self, prepared: &Prepared, atoms: &[Atom]) -> Result<Vec<FactId>> {
        let mut facts = vec![];
        for atom in atoms {
            let (relation, schema) = prepared.program.resolve(&self.names, &atom.relation)?;
            let rows = prepared.stored[relation].matching(&ground_row(
                &mut schema.clone(),
                atom,
                false,
                &mut self.pool,
            )?);
            if rows.is_empty() {
                let error = Diagnostic::error(format!("{atom} is not a stored fact"))
                    .at(atom.span, "nothing stored matches this")
                    .of_absence();
                return Err(error
                    .help(format!("a repair is made of stored facts; `raw {}(…).` lists them", schema.name))
                    .into());
            }
            facts.extend(rows.into_iter().map(|row| FactId { relation: relation as u32, row }));
        }
        Ok(facts)
    }

    /// One repair of the family in force, as the facts of its graph that are kept.
    pub fn build_repair(
        &mut self,
        prepared: &Prepared,
        trying: &[Atom],
        log: Option<&mut Vec<Move>>,
    ) -> Result<(Arc<Space>, Vec<bool>)> {
        let trying = self.named_facts(prepared, trying)?;
        let space = self.preferred(prepared, self.state.prefer)?.space;
        let trying: Vec<Node> = trying.into_iter().filter_map(|fact| space.graph.node(fact)).collect();
        let kept = self
            .control
            .phase("repairing", || construct(&space, &trying, self.settings.seed, &self.control, log))?;
        Ok((space, kept))
    }

    /// Runs `report` on the conflicts and the priority.
    pub fn report<T>(&mut self, report: impl FnOnce(&Reporter) -> Result<T>) -> Result<T> {
        let prepared = self.checked(&[])?;
        let ranked = self.ranked(&prepared)?;
        report(&self.reporter(&prepared, &ranked.graph, &ranked.priority))
    }
}
