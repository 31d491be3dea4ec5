//! `mend`, as a list of changes and as the mended table.

use std::io;
use std::sync::Arc;

use serde::Serialize;

use crate::answer::Wanted;
use crate::answer::{Goals, Mending, Offers, mend};
use crate::conflict::{FactId, detect};
use crate::diagnostic::{Diagnostic, Result, Severity, counted};
use crate::engine::cache::Prepared;
use crate::engine::core::Core;
use crate::engine::export::Target;
use crate::program::ir::Clause;
use crate::program::{Item, RelationId};
use crate::record::{Citation, Fact};

use crate::render::Outcome;
use crate::render::sheet::Cell::{self, Count, Empty, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::store::{Table, Value};
use crate::syntax::ast::{Family, Name};

#[derive(Debug, Serialize)]
pub struct Mended {
    prefer: Family,
    changes: Vec<Change>,
    #[serde(flatten)]
    tally: Tally,
}

#[derive(Debug, Serialize)]
struct Change {
    fact: Fact,
    column: String,
    from: Value,
    to: Value,
    fd: Citation,
    /// The rows that `repair` keeps and that have the FD's left side with this value.
    support: usize,
    /// The FD as far as it matters here: `zip -> city`.
    #[serde(skip)]
    arrow: String,
}

#[derive(Debug, Serialize)]
struct Tally {
    rows: usize,
    changed_rows: usize,
    /// `None` where the mended table would have no repair.
    still_conflicting: Option<usize>,
}

impl Tally {
    fn sentence(&self, cells: usize) -> String {
        let done = match cells {
            0 => format!("No cell of {} changes.", counted(self.rows, "row")),
            _ => format!(
                "{} changed, in {} of {}.",
                counted(cells, "cell"),
                self.changed_rows,
                counted(self.rows, "row")
            ),
        };
        match self.still_conflicting {
            Some(0) => format!("{done} No row is left in conflict."),
            Some(rows) => format!(
                "{done} {} still in conflict.",
                counted(rows, "row") + if rows == 1 { " is" } else { " are" }
            ),
            None => format!("{done} The mended table would have no repair."),
        }
    }
}

type Dependency<'a> = (Vec<usize>, usize, &'a Item);

impl Core {
    pub fn dependencies_to_mend<'a>(
        &self,
        prepared: &'a Prepared,
        name: &Name,
    ) -> Result<(RelationId, Vec<Dependency<'a>>)> {
        let (relation, schema) = prepared.program.resolve(&self.names, name)?;
        let dependencies = prepared.program.dependencies_of(relation);
        let refuse = |problem: &str, help: String| {
            Err(Diagnostic::error(format!("`{}` {problem}", name.text))
                .at(name.span, "cannot be mended")
                .help(help)
                .into())
        };
        if !schema.stored && !prepared.program.relations[relation].rules.is_empty() {
            return refuse(
                "is derived by rules, so it has no cells of its own",
                "mend what it is derived from, or define it with `store`".into(),
            );
        }
        if dependencies.is_empty() {
            return refuse(
                "has no `fd`, and only an FD says what a cell should hold",
                format!(
                    "add one, as in `fd {}: zip -> city.`; a `key` or a `deny` only removes rows",
                    name.text
                ),
            );
        }
        Ok((relation, dependencies))
    }

    /// The changes, by row.
    pub fn mendings(&mut self, prepared: &Prepared, name: &Name) -> Result<(RelationId, Vec<Mending>)> {
        let (relation, dependencies) = self.dependencies_to_mend(prepared, name)?;
        let table = &prepared.stored[relation];
        let (space, kept) = self.build_repair(prepared, &[], None)?;
        let is_kept = |&row: &u32| {
            space.graph.node(FactId { relation: relation as u32, row }).is_none_or(|node| kept[node])
        };
        let kept: Vec<u32> = (0..table.len as u32).filter(is_kept).collect();
        let mut all = vec![];
        for (left, right, _) in dependencies {
            let clause =
                Clause::projecting(relation, table.columns.len(), &[&left[..], &[right]].concat(), name.span);
            let found = self.lineage(prepared, &clause, Wanted::Rows)?;
            let statuses =
                found.decide(&found.tags(), Goals { possible: false, certain: true }, &self.control)?;
            let certain = (0..)
                .zip(statuses)
                .filter(|(_, status)| status.certain)
                .map(|(row, _)| found.rows.table.row(row).collect());
            all.push(Offers::new(left, right, certain, table, &kept));
        }
        Ok((relation, self.control.phase("mending", || mend(table, &all, &self.control))?))
    }

    fn tallied_mendings(
        &mut self,
        prepared: &Prepared,
        name: &Name,
    ) -> Result<(RelationId, Vec<Mending>, Tally)> {
        let (relation, changes) = self.mendings(prepared, name)?;
        let still_conflicting = self.conflicting_after(prepared, relation, &changes)?;
        let tally = Tally {
            rows: prepared.stored[relation].len,
            changed_rows: changes.chunk_by(|a, b| a.row == b.row).count(),
            still_conflicting,
        };
        Ok((relation, changes, tally))
    }

    fn conflicting_after(
        &mut self,
        prepared: &Prepared,
        relation: RelationId,
        changes: &[Mending],
    ) -> Result<Option<usize>> {
        let mut table = Table::clone(&prepared.stored[relation]);
        changes.iter().for_each(|change| table.columns[change.column][change.row as usize] = change.value);
        // Rows that have become equal are one fact, and share its fate.
        let mut copies = vec![1; table.len];
        for (first, again) in table.repeats(&(0..table.columns.len()).collect::<Vec<_>>(), &self.control)? {
            copies[first as usize] += std::mem::take(&mut copies[again as usize]);
        }
        table.retain(&copies.iter().map(|&count| count > 0).collect::<Vec<_>>());
        copies.retain(|&count| count > 0);
        let mut stored = prepared.stored.clone();
        stored[relation] = Arc::new(table);
        let waiting = self.remarks.waiting.len();
        let graph = self.database(prepared).with_other(&prepared.program, &stored, detect);
        self.remarks.waiting.truncate(waiting);
        match graph {
            Ok(graph) => Ok(Some(
                graph
                    .facts
                    .iter()
                    .filter(|fact| fact.relation as usize == relation)
                    .map(|fact| copies[fact.row as usize])
                    .sum(),
            )),
            Err(failure) if failure.0.iter().all(|error| error.severity == Severity::Error) => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    pub fn mend(&mut self, name: &Name) -> Result<Mended> {
        let prepared = self.checked(&[])?;
        let (id, mendings, tally) = self.tallied_mendings(&prepared, name)?;
        let ranked = self.ranked(&prepared)?;
        let reporter = self.reporter(&prepared, &ranked.graph, &ranked.priority);
        let relation = &prepared.program.relations[id];
        let dependencies = prepared.program.dependencies_of(id);
        let change = |mending: &Mending| {
            let fact = reporter.stored_fact(FactId { relation: id as u32, row: mending.row });
            let (left, _, item) = &dependencies[mending.offers];
            let left: Vec<String> = left.iter().map(|&column| relation.column_name(column)).collect();
            let column = relation.column_name(mending.column);
            Change {
                from: fact.values[mending.column].clone(),
                to: self.pool.value(mending.value),
                fd: reporter.cite(item),
                support: mending.support,
                arrow: format!("{} -> {column}", left.join(", ")),
                fact,
                column,
            }
        };
        let mut changes: Vec<Change> = mendings.iter().map(change).collect();
        changes.sort_by(|a, b| a.fact.cmp(&b.fact));
        Ok(Mended { prefer: self.state.prefer, changes, tally })
    }

    /// `mend rel to "mended.csv"`.
    pub fn write_mended(&mut self, name: &Name, to: &Target) -> Result<Vec<Diagnostic>> {
        let prepared = self.checked(&[])?;
        let (id, mendings, tally) = self.tallied_mendings(&prepared, name)?;
        let mut relation = self.stored_relation(&prepared, id);
        relation.mended = Some(
            mendings
                .iter()
                .map(|change| ((change.row, change.column), (change.value, change.donor)))
                .collect(),
        );
        let mut notes = to.write_table(&relation, &self.files, &mut self.pool, &self.control)?;
        notes[0].message += &format!(". {}", tally.sentence(mendings.len()).trim_end_matches('.'));
        Ok(notes)
    }
}

impl Outcome for Mended {
    fn kind(&self) -> &'static str {
        "mend"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let by_fact: Vec<&[Change]> = self.changes.chunk_by(|a, b| a.fact == b.fact).collect();
        let lines_each = self.changes.first().map_or(1, |first| page.lines(0, &first.fact) + 2);
        page.whole = "changes.txt";
        page.list(0, by_fact.len(), lines_each, |page, position| {
            page.entry(0, &by_fact[position][0].fact)?;
            by_fact[position].iter().try_for_each(|Change { column, from, to, arrow, support, .. }| {
                page.entry(
                    2,
                    format_args!(
                        "{column}: {from} becomes {to}  (by {arrow}, as in {})",
                        counted(*support, "kept row")
                    ),
                )
            })
        })?;
        page.say(
            0,
            format_args!("{}  (prefer {})", self.tally.sentence(self.changes.len()), self.prefer.name()),
        )
    }

    fn columns(&self) -> Vec<&str> {
        vec!["fact", "column", "from", "to", "fd", "support"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.changes.iter().try_for_each(|change| {
            // One column holds cells of all types, so it is text.
            let spelt = [&change.from, &change.to].map(|value| match value {
                Value::Null => None,
                Value::Text(text) => Some(text.to_string()),
                Value::Date(date) => Some(date.to_string()),
                Value::Number(number) => Some(number.to_string()),
            });
            let [from, to]: [Cell; 2] =
                [0, 1].map(|side| spelt[side].as_ref().map_or(Empty, |text| Text(text)));
            emit(&[
                Text(&change.fact),
                Text(&change.column),
                from,
                to,
                Text(&change.arrow),
                Count(change.support),
            ])
        })
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.changes.len())
    }
}
