//! `in core`, `in grounded`, `in repair` and `in { … }`: a query on one set of facts.

use std::sync::Arc;

use crate::answer::kept_by;
use crate::conflict::{FactId, Fate, Node, Settled};
use crate::diagnostic::Result;
use crate::engine::cache::Prepared;
use crate::engine::core::Core;

use crate::program::RelationId;
use crate::record::KeptBy;
use crate::render::Outcome;
use crate::store::Table;
use crate::syntax::ast::{Formula, Mode, World};

impl Core {
    pub fn query_in(&mut self, world: &World, formula: &Formula) -> Result<Arc<dyn Outcome>> {
        let (prepared, query) = self.check_query(formula, false)?;
        let reached = prepared.program.reached_by(&query.clause.body);
        let mut stored = prepared.stored.clone();
        let removed = self.absent_from(world, &prepared, &reached)?;
        for facts in removed.chunk_by(|a, b| a.relation == b.relation) {
            let mut table = Table::clone(&stored[facts[0].relation as usize]);
            let mut keep = vec![true; table.len];
            facts.iter().for_each(|fact| keep[fact.row as usize] = false);
            table.retain(&keep);
            stored[facts[0].relation as usize] = Arc::new(table);
        }
        let table = self
            .database(&prepared)
            .with_other(&prepared.program, &stored, |db| db.raw_rows(&query.clause))?;
        let place = match world {
            World::Core => "in the facts that every preferred repair keeps",
            World::Grounded => "in the facts that settling accepts",
            World::Repair => "in the repair that `repair.` gives",
            World::Listed { without: false, .. } => "in these facts",
            World::Listed { without: true, .. } => "without these facts",
        };
        Ok(self.answer_with(query, Mode::Raw, place, &table, &vec![Some(true); table.len]))
    }

    /// Sorted, and only those of the `reached` relations.
    pub fn absent_from(
        &mut self,
        world: &World,
        prepared: &Prepared,
        reached: &[RelationId],
    ) -> Result<Vec<FactId>> {
        let matters = |fact: &FactId| reached.contains(&(fact.relation as usize));
        let mut absent: Vec<FactId> = match world {
            World::Core => {
                let space = self.preferred(prepared, self.state.prefer)?.space;
                let nodes: Vec<Node> =
                    space.graph.nodes().filter(|&node| matters(&space.graph.facts[node])).collect();
                let kept = self
                    .control
                    .phase("solving", || kept_by(&space, nodes.iter().copied(), &self.control))?;
                nodes
                    .into_iter()
                    .zip(kept)
                    .filter(|&(_, by)| by != KeptBy::Every)
                    .map(|(node, _)| space.graph.facts[node])
                    .collect()
            }
            World::Grounded => {
                let ranked = self.ranked(prepared)?;
                let settled = self
                    .control
                    .phase("settling", || Settled::new(&ranked.graph, &ranked.priority, &self.control))?;
                ranked
                    .graph
                    .facts
                    .iter()
                    .zip(settled.fates)
                    .filter(|&(_, fate)| fate != Fate::Accepted)
                    .map(|(&fact, _)| fact)
                    .collect()
            }
            World::Repair => {
                let (space, kept) = self.build_repair(prepared, &[], None)?;
                space.graph.facts.iter().zip(kept).filter(|&(_, kept)| !kept).map(|(&fact, _)| fact).collect()
            }
            World::Listed { without, facts } => {
                let listed = self.listed_facts(prepared, facts, *without)?;
                let removable = reached.iter().filter(|&&id| prepared.program.relations[id].is_removable());
                let all = removable.flat_map(|&id| {
                    (0..prepared.stored[id].len as u32).map(move |row| FactId { relation: id as u32, row })
                });
                all.filter(|fact| listed.contains(fact) == *without).collect()
            }
        };
        absent.retain(matters);
        crate::parallel::sort(&mut absent);
        Ok(absent)
    }
}
