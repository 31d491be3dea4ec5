//! Finds the conflicts: keys and FDs by grouping, other constraints by evaluating their bodies.

use std::sync::Arc;

use super::{FactId, Hypergraph};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::eval::{Algebra, Database, Evaluator, Tagging};
use crate::program::RelationId;
use crate::program::ir::{Clause, Constraint, Restriction};
use crate::store::{Lists, Map, NULL, Table};

pub fn detect(db: &mut Database) -> Result<Hypergraph> {
    let program = db.program;
    let stored = db.stored;
    let mut graph = Hypergraph::new(program.relations.len());
    let removable = |relation: RelationId| program.relations[relation].is_removable();
    let mut witnesses = Witnesses::new(db, removable);
    for (number, constraint) in program.constraints.iter().enumerate() {
        match &constraint.restriction {
            Restriction::Dependency { relation, left, right } => {
                let table = &stored[*relation];
                let mut facts = vec![];
                let repeats = table.repeats(left, witnesses.evaluator.db.control)?;
                for same_left in
                    repeats.chunk_by(|a, b| a.0 == b.0).filter(|rows| !table.has_null(left, rows[0].0))
                {
                    let rows = [same_left[0].0].into_iter().chain(same_left.iter().map(|&(_, row)| row));
                    for cluster in clusters(table, rows, right.as_deref()) {
                        facts.clear();
                        facts.extend(
                            cluster
                                .iter()
                                .map(|&(row, part)| (FactId { relation: *relation as u32, row }, part)),
                        );
                        if !removable(*relation) {
                            return Err(no_repair(db, constraint, &[facts[0].0, facts[facts.len() - 1].0]));
                        }
                        graph.add(&facts, true, number, stored);
                    }
                    witnesses.evaluator.db.control.check()?;
                }
            }
            Restriction::Denial(clause) => {
                let found = witnesses
                    .of(clause)
                    .map_err(|failure| constraint.item.locate(failure, "while checking this"))?;
                if found.iter().any(<[_]>::is_empty) {
                    let all = Witnesses::new(db, |_| true).of(clause)?;
                    let is_fixed =
                        |facts: &&[FactId]| facts.iter().all(|fact| !removable(fact.relation as usize));
                    return Err(no_repair(db, constraint, all.iter().find(is_fixed).unwrap_or_default()));
                }
                for facts in found.iter() {
                    graph.add(
                        &facts.iter().copied().zip(0..).collect::<Vec<_>>(),
                        facts.len() == 2,
                        number,
                        stored,
                    );
                }
            }
        }
    }
    graph.finish();
    Ok(graph)
}

/// The clusters among rows that agree on the left: each row with its part. An FD with nulls on its
/// right has one for each column, since a null differs from nothing.
fn clusters(
    table: &Table,
    rows: impl Iterator<Item = u32> + Clone,
    right: Option<&[usize]>,
) -> Vec<Vec<(u32, u32)>> {
    let Some(right) = right else { return vec![rows.zip(0..).collect()] };
    let is_null = |column: usize, row: u32| table.columns[column][row as usize] == NULL;
    let informative = right.iter().copied().filter(|&column| !rows.clone().all(|row| is_null(column, row)));
    let (holed, whole): (Vec<usize>, Vec<usize>) =
        informative.partition(|&column| rows.clone().any(|row| is_null(column, row)));
    let cluster = |columns: &[usize]| {
        let mut rows: Vec<u32> = rows.clone().filter(|&row| !table.has_null(columns, row)).collect();
        let values = |row: u32| columns.iter().map(move |&column| table.columns[column][row as usize]);
        rows.sort_by(|&a, &b| values(a).cmp(values(b)));
        let parts = rows.chunk_by(|&a, &b| table.agree(columns, a, b)).zip(0..);
        let cluster: Vec<(u32, u32)> =
            parts.flat_map(|(part, number)| part.iter().map(move |&row| (row, number))).collect();
        (cluster.last()?.1 > 0).then_some(cluster)
    };
    [&whole[..]].into_iter().chain(holed.chunks(1)).filter_map(cluster).collect()
}

/// Evaluates constraint bodies with each fact tagged by its own number.
struct Witnesses<'a, 'db> {
    evaluator: Evaluator<'a, 'db>,
    /// The number of each tagged relation's first fact.
    starts: Vec<(u32, RelationId)>,
}

impl<'a, 'db> Witnesses<'a, 'db> {
    fn new(db: &'a mut Database<'db>, tagged: impl Fn(RelationId) -> bool) -> Self {
        let bodies = db.program.constraints.iter().flat_map(|constraint| match &constraint.restriction {
            Restriction::Denial(clause) => db.program.reached_by(&clause.body),
            Restriction::Dependency { .. } => vec![],
        });
        let mut tags = Map::default();
        let mut starts = vec![];
        let mut next = 0;
        for relation in bodies.filter(|&relation| tagged(relation) && db.stored[relation].len > 0) {
            tags.entry(relation).or_insert_with(|| {
                let start = next;
                starts.push((start, relation));
                next += db.stored[relation].len as u32;
                Arc::new((start..next).map(Algebra::single).collect())
            });
        }
        Witnesses { evaluator: Evaluator::new(db, Algebra::new(Tagging::Witness, 0), tags), starts }
    }

    /// The distinct sets of tagged facts behind the matches of a body.
    fn of(&mut self, clause: &Clause) -> Result<Lists<FactId>> {
        let matches = self.evaluator.rows(clause)?;
        let fact = |number: u32| {
            let (start, relation) =
                self.starts[self.starts.partition_point(|&(start, _)| start <= number) - 1];
            FactId { relation: relation as u32, row: number - start }
        };
        let mut sets = Lists::default();
        for row in 0..matches.table.len as u32 {
            sets.push(self.evaluator.algebra.facts(matches.tag(row)).map(fact));
        }
        Ok(sets)
    }
}

fn no_repair(db: &Database, constraint: &Constraint, facts: &[FactId]) -> Failure {
    let mut facts: Vec<_> = facts.iter().map(|fact| fact.resolve(db.program, db.stored, db.pool)).collect();
    facts.sort();
    let shown: Vec<String> = facts.iter().map(ToString::to_string).collect();
    let by = if shown.is_empty() {
        "whatever is removed".to_string()
    } else {
        format!("by {}", shown.join(" and "))
    };
    let error = Diagnostic::error("no repair exists: fixed facts alone violate a constraint")
        .at(constraint.item.statement.span, format!("violated {by}"))
        .help(format!(
            "`retract` one of the facts, leave their relation unfixed, or {}",
            constraint.item.way_out()
        ));
    constraint.item.blame(error)
}
