//! `repair`, as an answer and as repaired tables.

use std::io;

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Result};
use crate::engine::core::Core;
use crate::engine::export::Target;
use crate::files::StoredRelation;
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
        let mut stored: Vec<_> = (prepared.facts.iter())
            .filter_map(|(&id, facts)| Some((facts.schema.as_ref()?, id, facts)))
            .filter(|(schema, id, _)| {
                !schema.is_private() && (schema.stored || prepared.program.relations[*id].rules.is_empty())
            })
            .map(|(schema, id, facts)| {
                (
                    &*schema.name,
                    schema.columns.iter().map(|column| column.name.clone()).collect::<Vec<_>>(),
                    id,
                    facts,
                )
            })
            .collect();
        stored.sort_by_key(|(name, ..)| *name);
        let relations = stored.iter().map(|(name, columns, id, facts)| StoredRelation {
            name,
            columns,
            declared: facts.declared.as_deref(),
            inputs: &facts.inputs,
            rows: &facts.table.columns,
            len: facts.table.len,
            inline_places: facts.inline.iter().map(|&(row, span)| (row, self.sources.place(span))).collect(),
            removed: removed.remove(&(*id as u32)).unwrap_or_default(),
            keys: prepared
                .program
                .keys_of(*id)
                .map(|(columns, item)| {
                    (columns, format!("`{}` ({})", item.name(), self.sources.place(item.span())))
                })
                .collect(),
        });
        to.write_tables(&relations.collect::<Vec<_>>(), &self.files, &mut self.pool, &self.control)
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
        ", or for the repaired tables in / or .sqlite"
    }
}
