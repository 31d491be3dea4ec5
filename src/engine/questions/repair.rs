//! `repair`, as an answer and as repaired tables.

use std::io;

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Result};
use crate::engine::cache::Prepared;
use crate::engine::core::Core;
use crate::engine::export::Target;
use crate::files::StoredRelation;
use crate::program::{Item, RelationId};
use crate::record::Repair;
use crate::render::rules::facts_as_script;
use crate::render::sheet::Cell::Text;
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::repairs::write_repair;
use crate::render::{Outcome, words};
use crate::store::Map;
use crate::syntax::ast::{Atom, Family};

#[derive(Debug, Serialize)]
pub struct OneRepair {
    pub prefer: Family,
    #[serde(flatten)]
    pub repair: Repair,
    /// The column names of each relation, given where the repair is to be written as a script.
    #[serde(skip)]
    pub columns: Vec<(String, Vec<String>)>,
}

impl Core {
    /// `repair to "folder/"`, or to a database.
    pub fn write_repair(&mut self, trying: &[Atom], to: &Target) -> Result<Vec<Diagnostic>> {
        let prepared = self.checked(&[])?;
        let (space, kept) = self.build_repair(&prepared, trying, None)?;
        let mut removed: Map<u32, Map<u32, String>> = Map::default();
        for (fact, reason) in self.reporter(&prepared, &space.graph, &space.priority).removal_reasons(&kept) {
            removed.entry(fact.relation).or_default().insert(fact.row, reason);
        }
        let is_written = |&id: &RelationId| {
            let relation = &prepared.program.relations[id];
            let schema = prepared.facts[&id].schema.as_ref();
            schema.is_some_and(|schema| !schema.is_private() && (schema.stored || relation.rules.is_empty()))
        };
        let mut relations = vec![];
        for id in prepared.facts.keys().copied().filter(is_written) {
            let mut relation = self.stored_relation(&prepared, id);
            relation.removed = removed.remove(&(id as u32)).unwrap_or_default();
            let inline =
                prepared.facts[&id].inline.iter().filter(|(row, _)| relation.removed.contains_key(row));
            let mut places = Map::default();
            relation.inline_places = inline
                .map(|&(row, span)| {
                    (row, places.entry(span).or_insert_with(|| self.sources.place(span)).clone())
                })
                .collect();
            relations.push(relation);
        }
        relations.sort_by_key(|relation| relation.name);
        to.write_tables(&relations, &self.files, &mut self.pool, &self.control)
    }

    /// With nothing removed or mended.
    pub fn stored_relation<'a>(&self, prepared: &'a Prepared, id: RelationId) -> StoredRelation<'a> {
        let facts = &prepared.facts[&id];
        let schema = facts.schema.as_ref().expect("it has stored facts");
        let cite = |item: &Item| format!("`{}` ({})", item.name(), self.sources.place(item.span()));
        StoredRelation {
            name: &schema.name,
            columns: schema.columns.iter().map(|column| column.name.clone()).collect(),
            declared: facts.declared.as_deref(),
            inputs: &facts.inputs,
            rows: &facts.table.columns,
            len: facts.table.len,
            inline_places: Map::default(),
            removed: Map::default(),
            mended: None,
            keys: prepared.program.keys_of(id).map(|(columns, item)| (columns, cite(item))).collect(),
        }
    }

    pub fn repair(&mut self, trying: &[Atom], as_script: bool) -> Result<OneRepair> {
        let prepared = self.checked(&[])?;
        let (space, kept) = self.build_repair(&prepared, trying, None)?;
        let reporter = self.reporter(&prepared, &space.graph, &space.priority);
        let mut found =
            OneRepair { prefer: self.state.prefer, repair: reporter.repair(&kept), columns: vec![] };
        if as_script {
            found.repair.kept = Some(reporter.kept(&kept));
            found.columns = prepared.program.column_names();
        }
        Ok(found)
    }
}

impl Outcome for OneRepair {
    fn kind(&self) -> &'static str {
        "repair"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        write_repair(page, self.prefer, &self.repair)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["removed"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.repair.removed.iter().try_for_each(|fact| emit(&[Text(fact)]))
    }

    fn own_file(&self, extension: &str) -> Option<Result<String>> {
        let kept = self.repair.kept.as_ref().filter(|_| extension == "rules")?;
        let heading = format!("% The removable facts that one {} keeps.\n", words::repair(self.prefer));
        Some(facts_as_script(&heading, kept, &self.columns))
    }

    fn own_extensions(&self) -> &'static str {
        ", or for the repaired tables in /, .xlsx or .sqlite"
    }
}
