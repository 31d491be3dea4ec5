//! Conflicts, the priority and each family's space: computed when first needed, and kept until
//! something that they depend on changes.

use std::sync::Arc;

use super::Core;
use super::prepare::Prepared;
use crate::answer::{Reporter, stored_tags};
use crate::conflict::{Hypergraph, Priority, detect, rank};
use crate::diagnostic::Result;
use crate::eval::Tag;
use crate::program::ir::Program;
use crate::program::{Item, RelationId};
use crate::repair::Space;
use crate::store::Map;
use crate::syntax::ast::Family;

pub struct Analysis {
    key: Vec<u64>,
    graph: Arc<Hypergraph>,
    priority: Option<(Vec<u64>, Arc<Priority>)>,
    families: Map<Family, Preferred>,
}

#[derive(Clone)]
pub struct Ranked {
    pub graph: Arc<Hypergraph>,
    pub priority: Arc<Priority>,
}

#[derive(Clone)]
pub struct Preferred {
    pub ranked: Ranked,
    pub space: Arc<Space>,
    pub tags: Map<RelationId, Arc<Vec<Tag>>>,
}

/// Equal for two programs only if these definitions, and all that they read, are the same in both.
fn fingerprint<'a>(
    prepared: &Prepared,
    items: impl Iterator<Item = &'a Item>,
    reached: Vec<RelationId>,
) -> Vec<u64> {
    let serials = |item: &Item| [&item.serials[..], &[u64::MAX]].concat();
    let mut key: Vec<u64> = items.flat_map(serials).collect();
    for id in reached {
        let relation = &prepared.program.relations[id];
        key.extend([
            id as u64,
            relation.fixed.into(),
            prepared.materials.get(&id).map_or(0, |material| material.serial),
        ]);
        key.extend(relation.types.iter().map(|kind| kind.map_or(3, |kind| kind as u64)));
        key.extend(relation.rules.iter().flat_map(|rule| serials(&rule.item)));
    }
    key
}

fn ranked_relations(program: &Program) -> Vec<RelationId> {
    program.tiers.iter().flatten().flat_map(|rule| program.reached_by(&rule.clause.body)).collect()
}

impl Core {
    pub(super) fn graph(&mut self, prepared: &Prepared) -> Result<Arc<Hypergraph>> {
        let program = &prepared.program;
        let key = fingerprint(
            prepared,
            program.constraints.iter().map(|constraint| &*constraint.item),
            program.constrained(),
        );
        if let Some(known) = self.cache.analysis.as_ref().filter(|known| known.key == key) {
            return Ok(known.graph.clone());
        }
        self.cache.analysis = None;
        let mut db = self.database(prepared);
        let graph = Arc::new(db.control.phase("conflicts", || detect(&mut db))?);
        self.cache.analysis =
            Some(Analysis { key, graph: graph.clone(), priority: None, families: Map::default() });
        Ok(graph)
    }

    fn analysis(&mut self) -> &mut Analysis {
        self.cache.analysis.as_mut().expect("the graph is found first")
    }

    pub(super) fn ranked(&mut self, prepared: &Prepared) -> Result<Ranked> {
        let (graph, program) = (self.graph(prepared)?, &prepared.program);
        let key = fingerprint(
            prepared,
            program.tiers.iter().flatten().map(|rule| &*rule.item),
            ranked_relations(program),
        );
        let priority = match self.analysis().priority.as_ref().filter(|(known, _)| *known == key) {
            Some((_, priority)) => priority.clone(),
            None => {
                let mut db = self.database(prepared);
                let priority = Arc::new(db.control.phase("priority", || rank(&mut db, &graph))?);
                self.analysis().priority = Some((key, priority.clone()));
                self.analysis().families.clear();
                priority
            }
        };
        self.control.record_size("facts", prepared.stored.iter().map(|table| table.len).sum());
        self.control.record_size("facts in conflict", graph.len());
        self.control.record_size("ranked pairs", priority.len());
        Ok(Ranked { graph, priority })
    }

    pub(super) fn preferred(&mut self, prepared: &Prepared, family: Family) -> Result<Preferred> {
        let ranked = self.ranked(prepared)?;
        if let Some(known) = self.analysis().families.get(&family) {
            return Ok(known.clone());
        }
        let renamed = |known: &Preferred| {
            Some(Preferred { space: Arc::new(known.space.as_family(family)?), ..known.clone() })
        };
        if let Some(preferred) = self.analysis().families.values().find_map(renamed) {
            self.analysis().families.insert(family, preferred.clone());
            return Ok(preferred);
        }
        let (graph, priority, control) = (ranked.graph.clone(), ranked.priority.clone(), &self.control);
        let space = control
            .phase("settling", || Space::new(graph, priority, family, self.settings.shortcuts, control))?;
        let preferred =
            Preferred { ranked, tags: stored_tags(&space, &prepared.stored), space: Arc::new(space) };
        self.analysis().families.insert(family, preferred.clone());
        Ok(preferred)
    }

    pub(super) fn reporter<'a>(
        &'a self,
        prepared: &'a Prepared,
        graph: &'a Hypergraph,
        priority: &'a Priority,
    ) -> Reporter<'a> {
        let (program, stored, citations) = (&prepared.program, &prepared.stored, Default::default());
        Reporter {
            program,
            stored,
            pool: &self.pool,
            sources: &self.sources,
            graph,
            priority,
            control: &self.control,
            citations,
        }
    }
}
