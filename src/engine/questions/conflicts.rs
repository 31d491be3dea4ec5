//! `conflicts`.

use std::sync::Arc;
use std::{fmt, io};

use serde::Serialize;

use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::record::Conflict;
use crate::render::Outcome;
use crate::render::sheet::Cell::{Count, Empty, Text, Value};
use crate::render::sheet::{Emit, names};
use crate::render::text::grouped::grouped;
use crate::render::text::page::Page;
use crate::store::Map;

#[derive(Debug, Serialize)]
pub struct Conflicts {
    conflicts: Vec<Conflict>,
    /// The headings of the cells of the facts, in the flat table.
    #[serde(skip)]
    cells: Vec<String>,
    /// Where among those each relation's columns start.
    #[serde(skip)]
    starts: Map<Arc<str>, usize>,
}

/// A list that is longer than this points to `summary`.
const LONG: usize = 100;
const OWN_COLUMNS: [&str; 3] = ["conflict", "fact", "constraints"];

impl Core {
    pub fn conflicts(&mut self, with_cells: bool) -> Result<Conflicts> {
        self.report(|reporter| {
            let mut found =
                Conflicts { conflicts: reporter.conflicts()?, cells: vec![], starts: Map::default() };
            let relations = reporter
                .program
                .relations
                .iter()
                .enumerate()
                .filter(|&(id, _)| with_cells && reporter.graph.touches(id));
            let mut relations: Vec<_> = relations.map(|(_, relation)| relation).collect();
            relations.sort_by_key(|relation| relation.name());
            for relation in &relations {
                found.starts.insert(relation.name().into(), found.cells.len());
                for name in (0..relation.arity()).map(|column| relation.column_name(column)) {
                    let is_clear = relations.len() == 1 && !OWN_COLUMNS.contains(&name.as_str());
                    found.cells.push(if is_clear { name } else { format!("{}.{name}", relation.name()) });
                }
            }
            Ok(found)
        })
    }
}

impl Outcome for Conflicts {
    fn kind(&self) -> &'static str {
        "conflicts"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let conflicts = &self.conflicts;
        if conflicts.is_empty() {
            return page.say(0, "No conflicts: the database is consistent.");
        }
        let braced = |conflict: &Conflict, out: &mut fmt::Formatter| {
            for (position, fact) in conflict.facts.iter().enumerate() {
                write!(out, "{}{fact}", if position == 0 { "{" } else { ", " })?;
            }
            out.write_str("}")
        };
        grouped(page, conflicts, ("conflict", "under"), |conflict| &conflict.constraints, braced)?;
        if conflicts.len() > LONG { page.quiet(0, "For an overview, ask `summary.`") } else { Ok(()) }
    }

    fn columns(&self) -> Vec<&str> {
        OWN_COLUMNS.into_iter().chain(self.cells.iter().map(String::as_str)).collect()
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        (1..).zip(&self.conflicts).try_for_each(|(number, conflict)| {
            let constraints = names(&conflict.constraints);
            conflict.facts.iter().try_for_each(|fact| {
                let mut row = vec![Count(number), Text(fact), Text(&constraints)];
                if let Some(start) = self.starts.get(&fact.relation) {
                    row.resize_with(OWN_COLUMNS.len() + start, || Empty);
                    row.extend(fact.values.iter().map(Value));
                    row.resize_with(OWN_COLUMNS.len() + self.cells.len(), || Empty);
                }
                emit(&row)
            })
        })
    }
}
