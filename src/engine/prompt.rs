//! What a prompt wants to know: the names in scope, the relations, and what a change did.

use super::cache::Prepared;
use super::core::{Core, with_stack};
use super::state::ChangeKind;
use super::state::Snapshot;
use crate::conflict::{Group, conflict_count};
use crate::diagnostic::counted;
use crate::program::TemplateHelp;
use crate::program::ir::Restriction;
use crate::store::Set;
use crate::syntax::ast::Statement;
use crate::syntax::ast::StatementKind;

/// Conflicts are counted after each change up to this many facts: under keys and FDs alone, and otherwise.
const CHEAP_FACTS: (usize, usize) = (200_000, 300);
const CHEAP_CONFLICTS: u64 = 100_000;

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    /// Each with the names of its columns.
    pub relations: Vec<(String, Vec<String>)>,
    /// What `drop` takes.
    pub named: Vec<String>,
    pub templates: Vec<TemplateHelp>,
}

impl Core {
    pub fn vocabulary(&mut self) -> Vocabulary {
        let prepared = with_stack(|| self.prepared(&[])).ok();
        let library = self.library();
        let schemas = prepared
            .iter()
            .flat_map(|prepared| &prepared.program.relations)
            .filter_map(|relation| relation.schema.as_ref());
        let relations = schemas.filter(|schema| !schema.is_private());
        let relations = relations.map(|schema| {
            (schema.name.to_string(), schema.columns.iter().map(|column| column.name.clone()).collect())
        });
        let own = self.state.definitions.statements();
        let mut seen = Set::default();
        let mut named: Vec<String> =
            own.clone().filter_map(Statement::droppable_as).map(|(_, name)| name.to_string()).collect();
        named.extend(
            self.state
                .definitions
                .handles()
                .into_iter()
                .filter(|handle| handle.starts_with("constraint_") || handle.starts_with("priority_")),
        );
        named.sort();
        named.dedup();
        let templates =
            own.chain(&library.statements).filter_map(|statement| TemplateHelp::of(statement, &self.sources));
        Vocabulary {
            relations: relations.collect(),
            named,
            templates: templates.filter(|help| seen.insert(help.name.clone())).collect(),
        }
    }

    /// The definitions and facts since then that still stand, in their order.
    pub fn stated_since(&self, before: &Snapshot) -> Vec<Statement> {
        let definitions = self
            .state
            .definitions
            .0
            .iter()
            .map(|definition| (definition.serial, definition.statement.clone()));
        let mut stated: Vec<_> = definitions.filter(|(serial, _)| *serial > before.0.version).collect();
        for change in self
            .state
            .changes
            .values()
            .flat_map(|changes| changes.iter())
            .filter(|change| change.serial > before.0.version)
        {
            let kind = match &change.kind {
                ChangeKind::Fact(atom) => StatementKind::Fact(atom.clone()),
                ChangeKind::Retract(atom) => {
                    let is_same =
                        |(_, statement): &(_, Statement)| statement.to_string() == format!("{atom}.");
                    if stated.extract_if(.., |earlier| is_same(earlier)).count() > 0 {
                        continue;
                    }
                    StatementKind::Retract(atom.clone())
                }
                ChangeKind::Load(load) => StatementKind::Load(load.statement.clone()),
                ChangeKind::Rows(_) => continue,
            };
            stated.push((change.serial, Statement { kind, span: change.kind.span() }));
        }
        stated.sort_by_key(|(serial, _)| *serial);
        stated.into_iter().map(|(_, statement)| statement).collect()
    }

    /// `3 facts, 2 new conflicts`, or `None` if the program is as it was.
    pub fn describe_change(&mut self, before: &Snapshot) -> Option<String> {
        if before.0.version == self.state.version {
            return None;
        }
        let now = std::mem::replace(&mut self.state, before.0.clone());
        let old = self.size();
        self.state = now;
        let (old_facts, old_conflicts) = old?;
        let (facts, conflicts) = self.size()?;
        let mut parts = vec![];
        parts.extend((facts > old_facts).then(|| counted(facts - old_facts, "fact")));
        parts.extend((facts < old_facts).then(|| format!("{} removed", counted(old_facts - facts, "fact"))));
        let old = &before.0.definitions.0;
        let new = &self.state.definitions.0;
        let added: Vec<_> = new.iter().filter(|definition| definition.serial > before.0.version).collect();
        let mut nouns: Vec<&str> = added.iter().map(|definition| definition.statement.noun()).collect();
        nouns.sort_unstable();
        parts.extend(nouns.chunk_by(|a, b| a == b).map(|same| counted(same.len(), same[0])));
        let dropped = old.len() + added.len() - new.len();
        parts.extend((dropped > 0).then(|| format!("{} dropped", counted(dropped, "definition"))));
        match (old_conflicts, conflicts) {
            (Some(old), Some(new)) if new > old => parts.push(counted(new - old, "new conflict")),
            (Some(old), Some(new)) if new < old => {
                parts.push(format!("{} gone", counted(old - new, "conflict")))
            }
            (None, Some(new @ 1..)) => parts.push(format!("{} in all", counted(new, "conflict"))),
            _ => {}
        }
        Some(if parts.is_empty() { "nothing new".into() } else { parts.join(", ") })
    }

    /// The stored facts, and the conflicts where they are cheap to count.
    fn size(&mut self) -> Option<(usize, Option<usize>)> {
        if !self.cache.sizes.contains_key(&self.state.version) {
            let prepared = with_stack(|| self.prepared(&[])).ok()?;
            let facts = prepared.stored.iter().map(|table| table.len).sum();
            let conflicts = with_stack(|| self.cheap_conflicts(&prepared, facts));
            self.cache.sizes.insert(self.state.version, (facts, conflicts));
        }
        self.cache.sizes.get(&self.state.version).copied()
    }

    fn cheap_conflicts(&mut self, prepared: &Prepared, facts: usize) -> Option<usize> {
        let program = &prepared.program;
        let only_keys = program
            .constraints
            .iter()
            .all(|constraint| matches!(constraint.restriction, Restriction::Dependency { .. }));
        let recurs =
            program.constrained().iter().any(|&id| program.strata[program.relations[id].stratum].recursive);
        if recurs
            || !prepared.errors.is_empty()
            || facts > if only_keys { CHEAP_FACTS.0 } else { CHEAP_FACTS.1 }
        {
            return None;
        }
        // This may be the program as it was, so nothing that is said of it may go out.
        let waiting = self.remarks.waiting.len();
        let graph = self.silent_graph(prepared);
        self.remarks.waiting.truncate(waiting);
        let graph = graph.ok()?;
        let groups: Vec<Group> = graph.groups().collect();
        let upper_bound: u64 = groups.iter().map(|&group| graph.conflict_count(group)).sum();
        let is_cheap = graph.seats.items().len() == graph.len() || upper_bound <= CHEAP_CONFLICTS;
        let counted =
            is_cheap.then(|| conflict_count(&graph, &groups, self.settings.shortcuts, &self.control))?;
        usize::try_from(counted.ok()?.0).ok()
    }
}
