//! `relations`.

use std::io;

use serde::Serialize;

use crate::diagnostic::{Result, Severity};
use crate::engine::core::Core;
use crate::render::escape::visible;
use crate::render::sheet::Cell::{Count, Empty, Flag, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::table::{Align, Table};
use crate::render::{Outcome, Tone};
use crate::store::Type;

#[derive(Debug, Serialize)]
pub struct Relations {
    relations: Vec<RelationSummary>,
}

#[derive(Debug, Serialize)]
struct RelationSummary {
    name: String,
    columns: Vec<ColumnSummary>,
    stored: usize,
    rules: usize,
    fixed: bool,
    /// `None` where the program has an error, and so no conflicts yet.
    #[serde(skip_serializing_if = "Option::is_none")]
    in_conflict: Option<usize>,
}

#[derive(Debug, Serialize)]
struct ColumnSummary {
    /// Empty for an unnamed column.
    name: String,
    #[serde(rename = "type")]
    kind: Option<Type>,
}

impl Core {
    pub fn relations(&mut self) -> Result<Relations> {
        let prepared = self.prepared(&[])?;
        let graph = match prepared.errors.is_empty().then(|| self.graph(&prepared)) {
            Some(Err(failure)) if failure.0.iter().any(|error| error.severity != Severity::Error) => {
                return Err(failure);
            }
            found => found.and_then(Result::ok),
        };
        let summaries = prepared.program.relations.iter().enumerate().filter_map(|(id, relation)| {
            let schema = relation.schema.as_ref().filter(|schema| !schema.is_private())?;
            let columns = schema
                .columns
                .iter()
                .zip(&relation.types)
                .map(|(column, &kind)| ColumnSummary { name: column.name.clone(), kind });
            Some(RelationSummary {
                name: schema.name.to_string(),
                columns: columns.collect(),
                stored: prepared.stored[id].len,
                rules: relation.rules.len() + relation.stores.len(),
                fixed: relation.fixed,
                in_conflict: graph
                    .as_ref()
                    .map(|graph| graph.facts.iter().filter(|fact| fact.relation as usize == id).count()),
            })
        });
        let mut relations: Vec<RelationSummary> = summaries.collect();
        relations.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Relations { relations })
    }
}

impl Outcome for Relations {
    fn kind(&self) -> &'static str {
        "relations"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let relations = &self.relations;
        if relations.is_empty() {
            return page
                .say(0, "No relations yet. State a fact, such as `emp(john, 40000).`, or `load` a file.");
        }
        let cell = |row: usize, column: usize, out: &mut String| {
            let relation = &relations[row];
            *out += &match (column, relation.in_conflict) {
                (0, _) => visible(&relation.name).into_owned(),
                (1, _) => visible(&signature(relation)).into_owned(),
                (2, _) => relation.stored.to_string(),
                (3, _) => relation.rules.to_string(),
                _ if relation.fixed => "fixed".into(),
                (_, Some(count)) => count.to_string(),
                (_, None) => "?".into(),
            };
            Tone::Plain
        };
        let columns = vec![
            ("relation", Align::Left),
            ("columns", Align::Wrapped),
            ("facts", Align::Number),
            ("rules", Align::Number),
            ("in conflict", Align::Number),
        ];
        Table { columns, len: relations.len(), cell: &cell }.write(page)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["relation", "columns", "facts", "rules", "fixed", "in_conflict"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.relations.iter().try_for_each(|relation| {
            emit(&[
                Text(&relation.name),
                Text(&signature(relation)),
                Count(relation.stored),
                Count(relation.rules),
                Flag(relation.fixed),
                relation.in_conflict.map_or(Empty, Count),
            ])
        })
    }
}

/// `name: text, salary: number`, with whichever of the two is known.
fn signature(relation: &RelationSummary) -> String {
    let columns = relation.columns.iter().map(|column| match (column.name.as_str(), column.kind) {
        ("", None) => "_".to_string(),
        ("", Some(kind)) => kind.name().to_string(),
        (name, None) => name.to_string(),
        (name, Some(kind)) => format!("{name}: {}", kind.name()),
    });
    columns.collect::<Vec<_>>().join(", ")
}
