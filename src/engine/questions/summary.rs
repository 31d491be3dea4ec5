//! `summary`.

use std::collections::BTreeMap;
use std::io;

use serde::Serialize;

use crate::answer::kept_by;
use crate::conflict::{Group, conflict_count};
use crate::diagnostic::{Result, counted};
use crate::engine::core::Core;
use crate::record::{Citation, KeptBy};
use crate::render::escape::visible;
use crate::render::sheet::Cell::{Count, Empty, Text};
use crate::render::sheet::{Cell, Emit};
use crate::render::text::page::Page;
use crate::render::text::table::{Align, Table};
use crate::render::{Outcome, Tone, as_string, words};
use crate::store::{Lists, Map};
use crate::syntax::ast::Family;

#[derive(Debug, Serialize)]
pub struct Summary {
    prefer: Family,
    /// A conflict that several constraints share counts once.
    #[serde(serialize_with = "as_string")]
    conflict_count: u64,
    /// The facts in some conflict.
    fact_count: usize,
    constraints: Vec<ConstraintSummary>,
    kept: BTreeMap<String, Kept>,
}

#[derive(Debug, Serialize)]
struct ConstraintSummary {
    #[serde(flatten)]
    constraint: Citation,
    #[serde(serialize_with = "as_string")]
    conflict_count: u64,
    fact_count: usize,
}

/// How many of a relation's facts every, only some, and no preferred repair keeps.
#[derive(Debug, Default, Serialize)]
struct Kept {
    every: usize,
    some: usize,
    none: usize,
}

impl Core {
    pub fn summary(&mut self) -> Result<Summary> {
        let prepared = self.checked(&[])?;
        let prefer = self.state.prefer;
        let space = self.preferred(&prepared, prefer)?.space;
        let graph = &space.graph;
        let program = &prepared.program;
        let reporter = self.reporter(&prepared, graph, &space.priority);
        let count = |groups: &[Group]| {
            self.control
                .phase("counting", || conflict_count(graph, groups, self.settings.shortcuts, &self.control))
        };
        // The constraints that one `apply` makes are cited, and counted, as one.
        let mut citations = vec![];
        let mut numbers = Map::default();
        let number = |citation: Citation| {
            *numbers.entry(citation).or_insert_with_key(|citation: &Citation| {
                citations.push(citation.clone());
                citations.len() as u32 - 1
            })
        };
        let cited: Vec<u32> = program
            .constraints
            .iter()
            .map(|constraint| reporter.cite(&constraint.item))
            .map(number)
            .collect();
        let groups: Lists<Group> = Lists::group(
            citations.len(),
            graph.groups().map(|group| (cited[graph.constraint(group)], group)),
        );
        let mut constraints = vec![];
        for (constraint, groups) in citations.into_iter().zip(groups.iter()) {
            let (conflict_count, fact_count) = count(groups)?;
            constraints.push(ConstraintSummary { constraint, conflict_count, fact_count });
        }
        let mut kept: Vec<Kept> =
            prepared.stored.iter().map(|table| Kept { every: table.len, ..Kept::default() }).collect();
        for (fact, by) in graph
            .facts
            .iter()
            .zip(self.control.phase("solving", || kept_by(&space, graph.nodes(), &self.control))?)
        {
            let kept = &mut kept[fact.relation as usize];
            kept.every -= usize::from(by != KeptBy::Every);
            kept.some += usize::from(by == KeptBy::Some);
            kept.none += usize::from(by == KeptBy::None);
        }
        let kept = program
            .relations
            .iter()
            .zip(kept)
            .filter(|(relation, kept)| relation.is_removable() && kept.every + kept.some + kept.none > 0);
        let kept = kept.map(|(relation, kept)| (relation.name().to_string(), kept)).collect();
        let conflict_count = match &constraints[..] {
            [only] => only.conflict_count,
            _ => count(&graph.groups().collect::<Vec<_>>())?.0,
        };
        Ok(Summary { prefer, conflict_count, fact_count: graph.len(), constraints, kept })
    }
}

fn write_counts(page: &mut Page, headings: &[&str], rows: &[(&str, Vec<u64>)]) -> io::Result<()> {
    let align = |(column, &heading)| (heading, if column == 0 { Align::Wrapped } else { Align::Number });
    let cell = |row: usize, column: usize, out: &mut String| {
        *out += &column
            .checked_sub(1)
            .map_or_else(|| visible(rows[row].0).into_owned(), |at| rows[row].1[at].to_string());
        Tone::Plain
    };
    Table { columns: headings.iter().enumerate().map(align).collect(), len: rows.len(), cell: &cell }
        .write(page)
}

impl Outcome for Summary {
    fn kind(&self) -> &'static str {
        "summary"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let facts: usize = self.kept.values().map(|kept| kept.every + kept.some + kept.none).sum();
        match self.conflict_count {
            0 => page.heading(format_args!("No conflicts among {}.", counted(facts, "removable fact")))?,
            count => page.heading(format_args!(
                "{}, among {} of {}:",
                counted(count, "conflict"),
                self.fact_count,
                counted(facts, "removable fact")
            ))?,
        }
        if self.conflict_count == 0 {
            return if self.constraints.is_empty() {
                page.say(0, "There is no constraint yet: see `help key`, `help fd` and `help deny`.")
            } else {
                Ok(())
            };
        }
        let rows: Vec<_> = self
            .constraints
            .iter()
            .map(|it| (&*it.constraint.name, vec![it.conflict_count, it.fact_count as u64]))
            .collect();
        write_counts(page, &["constraint", "conflicts", "facts"], &rows)?;
        page.heading(format_args!("Facts, by the {}s that keep them:", words::repair(self.prefer)))?;
        let rows: Vec<_> = self
            .kept
            .iter()
            .map(|(name, kept)| {
                (name.as_str(), [kept.every, kept.some, kept.none].map(|count| count as u64).to_vec())
            })
            .collect();
        write_counts(page, &["relation", "every", "some", "none"], &rows)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["part", "name", "conflicts", "facts", "every", "some", "none"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        emit(&[
            Text(&"all"),
            Empty,
            Cell::Value(&self.conflict_count.into()),
            Count(self.fact_count),
            Empty,
            Empty,
            Empty,
        ])?;
        for it in &self.constraints {
            emit(&[
                Text(&"constraint"),
                Text(&it.constraint.name),
                Cell::Value(&it.conflict_count.into()),
                Count(it.fact_count),
                Empty,
                Empty,
                Empty,
            ])?;
        }
        self.kept.iter().try_for_each(|(name, &Kept { every, some, none })| {
            emit(&[
                Text(&"relation"),
                Text(name),
                Empty,
                Count(every + some + none),
                Count(every),
                Count(some),
                Count(none),
            ])
        })
    }
}
