//! Conflicts, the priority and each family's space: computed when first needed, and kept until
//! something that they depend on changes.

use std::sync::Arc;

use super::cache::{Analysis, Preferred, Prepared, Ranked, Remarked};
use super::core::Core;
use super::remarks::Topic;
use crate::answer::{Reporter, stored_tags};
use crate::conflict::{Hypergraph, Priority, detect, rank};
use crate::diagnostic::Result;
use crate::lint;
use crate::repair::Space;
use crate::store::Map;
use crate::syntax::ast::Family;

impl Core {
    /// Sets the remarks of some work aside with its result. If it fails, they go out with the error.
    fn remarked<T>(&mut self, work: impl FnOnce(&mut Core) -> Result<T>) -> Result<Remarked<T>> {
        let earlier = std::mem::take(&mut self.remarks.waiting);
        let value = work(self);
        let remarks = std::mem::replace(&mut self.remarks.waiting, earlier);
        self.remarks.extend(remarks.iter().filter(|_| value.is_err()).cloned());
        Ok(Remarked { value: Arc::new(value?), remarks })
    }

    /// The conflicts, for a question: their remarks are given.
    pub fn graph(&mut self, prepared: &Prepared) -> Result<Arc<Hypergraph>> {
        let graph = self.silent_graph(prepared)?;
        let known = self.cache.analysis.as_ref().expect("just found");
        self.remarks.stand(Topic::Conflicts, &known.graph.remarks);
        Ok(graph)
    }

    pub fn silent_graph(&mut self, prepared: &Prepared) -> Result<Arc<Hypergraph>> {
        let program = &prepared.program;
        let key = prepared.fingerprint(
            program.constraints.iter().map(|constraint| &*constraint.item),
            program.constrained(),
        );
        if let Some(known) = self.cache.analysis.as_ref().filter(|known| known.key == key) {
            return Ok(known.graph.value.clone());
        }
        self.cache.analysis = None;
        let graph = self.remarked(|core| {
            let mut db = core.database(prepared);
            let graph = db.control.phase("conflicts", || detect(&mut db))?;
            let data = lint::Data::new(program, &program.types, &prepared.stored, &core.pool);
            core.remarks.extend(lint::on_constraints(&data, &graph));
            core.remarks.extend(lint::on_keys(&data, &graph, &core.control)?);
            Ok(graph)
        })?;
        if let Err(failure) = self.prove_negations(prepared, &graph.value) {
            self.remarks.extend(graph.remarks);
            return Err(failure);
        }
        let analysis = Analysis { key, graph, priority: None, families: Map::default() };
        Ok(self.cache.analysis.insert(analysis).graph.value.clone())
    }

    fn analysis(&mut self) -> &mut Analysis {
        self.cache.analysis.as_mut().expect("the graph is found first")
    }

    pub fn ranked(&mut self, prepared: &Prepared) -> Result<Ranked> {
        let graph = self.graph(prepared)?;
        let program = &prepared.program;
        let key =
            prepared.fingerprint(program.tiers.iter().flatten().map(|rule| &*rule.item), program.ranked());
        if self.analysis().priority.as_ref().is_none_or(|(known, _)| *known != key) {
            let priority = self.remarked(|core| {
                let mut db = core.database(prepared);
                db.control.phase("priority", || rank(&mut db, &graph))
            })?;
            self.analysis().priority = Some((key, priority));
            self.analysis().families.clear();
        }
        let (_, known) =
            self.cache.analysis.as_ref().and_then(|known| known.priority.as_ref()).expect("just found");
        self.remarks.stand(Topic::Priority, &known.remarks);
        let priority = known.value.clone();
        self.control.record_size("facts", prepared.stored.iter().map(|table| table.len).sum());
        self.control.record_size("facts in conflict", graph.len());
        if self.control.timed {
            self.control.record_size("ranked pairs", priority.len());
        }
        Ok(Ranked { graph, priority })
    }

    pub fn preferred(&mut self, prepared: &Prepared, family: Family) -> Result<Preferred> {
        let ranked = self.ranked(prepared)?;
        if let Some(known) = self.analysis().families.get(&family) {
            return Ok(known.clone());
        }
        let renamed = |known: &Preferred| {
            Some(Preferred {
                space: Arc::new(known.space.as_family(family, &self.control)?),
                ..known.clone()
            })
        };
        let mut others = self.cache.analysis.iter().flat_map(|analysis| analysis.families.values());
        if let Some(preferred) = others.find_map(renamed) {
            self.analysis().families.insert(family, preferred.clone());
            return Ok(preferred);
        }
        let graph = ranked.graph.clone();
        let priority = ranked.priority.clone();
        let control = &self.control;
        let space = control
            .phase("settling", || Space::new(graph, priority, family, self.settings.shortcuts, control))?;
        let preferred =
            Preferred { ranked, tags: stored_tags(&space, &prepared.stored), space: Arc::new(space) };
        self.analysis().families.insert(family, preferred.clone());
        Ok(preferred)
    }

    pub fn reporter<'a>(
        &'a self,
        prepared: &'a Prepared,
        graph: &'a Hypergraph,
        priority: &'a Priority,
    ) -> Reporter<'a> {
        let program = &prepared.program;
        let stored = &prepared.stored;
        let citations = Default::default();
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
