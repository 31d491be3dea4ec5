//! Finds the conflicts: keys and FDs by grouping, other constraints by evaluating their bodies.

use std::sync::Arc;

use super::witnesses::{fixed_match, witnesses};
use super::{FactId, Hypergraph};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::eval::Database;
use crate::parallel;
use crate::program::Shadowed;
use crate::program::ir::{Constraint, Restriction};
use crate::store::{Lists, Map, NULL, Table, ValueId};

const GROUPS_PER_ROUND: usize = 8_192;

/// By the number of each denial: the distinct sets of removable facts behind its matches.
type Matches = Map<usize, Lists<FactId>>;

pub fn detect(db: &mut Database) -> Result<Hypergraph> {
    let program = db.program;
    let stored = db.stored;
    let mut graph = Hypergraph::new(program.relations.len());
    let matches = match Shadowed::of(program) {
        Some(shadowed) => cascade(db, &shadowed)?,
        None => matches_of(db, &program.denials().map(|(number, _)| number).collect::<Vec<_>>())?,
    };
    for (number, constraint) in program.constraints.iter().enumerate() {
        let Restriction::Dependency { relation, left, right } = &constraint.restriction else {
            for facts in matches[&number].iter() {
                graph.add(
                    &facts.iter().copied().zip(0..).collect::<Vec<_>>(),
                    facts.len() == 2,
                    number,
                    stored,
                );
            }
            continue;
        };
        let table = &stored[*relation];
        let is_first = !graph.touches(*relation);
        let groups = table.groups(left, db.control)?;
        let keyed: Vec<&[u32]> = groups.iter().filter(|rows| !table.has_null(left, rows[0])).collect();
        for round in keyed.chunks(GROUPS_PER_ROUND) {
            for split in
                parallel::map(round.to_vec(), |rows| clusters(table, rows.iter().copied(), right.as_deref()))
            {
                for cluster in &split {
                    let fact = |&(row, part): &(u32, u32)| (FactId { relation: *relation as u32, row }, part);
                    if !program.relations[*relation].is_removable() {
                        return Err(no_repair(
                            db,
                            constraint,
                            &[0, cluster.len() - 1].map(|at| fact(&cluster[at]).0),
                        ));
                    } else if is_first && split.len() == 1 {
                        graph.add_new(*relation, cluster, number, table.len);
                    } else {
                        graph.add(&Vec::from_iter(cluster.iter().map(fact)), true, number, stored);
                    }
                }
            }
            db.control.check()?;
        }
    }
    graph.finish();
    Ok(graph)
}

fn matches_of(db: &mut Database, denials: &[usize]) -> Result<Matches> {
    let found = witnesses(db, denials)?;
    if let Some((&number, _)) = denials.iter().zip(&found).find(|(_, sets)| sets.iter().any(<[_]>::is_empty))
    {
        let facts = fixed_match(db, number)?;
        return Err(no_repair(db, &db.program.constraints[number], &facts));
    }
    Ok(denials.iter().copied().zip(found).collect())
}

/// Negations are read on the stored facts less those that are a conflict on their own, until no more are.
fn cascade(db: &mut Database, shadowed: &Shadowed) -> Result<Matches> {
    let program = db.program;
    let negating: Vec<usize> = program
        .denials()
        .filter(|(_, clause)| !program.negated_by(&clause.body).is_empty())
        .map(|(number, _)| number)
        .collect();
    let mut due: Vec<usize> = program.denials().map(|(number, _)| number).collect();
    let mut stored: Vec<Arc<Table>> = db
        .stored
        .iter()
        .chain(shadowed.originals.iter().map(|&relation| &db.stored[relation]))
        .cloned()
        .collect();
    let mut matches = Matches::default();
    loop {
        matches.extend(db.with_other(&shadowed.program, &stored, |db| matches_of(db, &due))?);
        let mut shrunk = false;
        for (&relation, copy) in shadowed.originals.iter().zip(&mut stored[db.stored.len()..]) {
            let mut keep = vec![true; db.stored[relation].len];
            for facts in matches.values().flat_map(Lists::iter) {
                if let [alone] = facts
                    && alone.relation as usize == relation
                {
                    keep[alone.row as usize] = false;
                }
            }
            if keep.iter().filter(|&&kept| kept).count() < copy.len {
                let mut table = Table::clone(&db.stored[relation]);
                table.retain(&keep);
                *copy = Arc::new(table);
                shrunk = true;
            }
        }
        if !shrunk {
            return Ok(matches);
        }
        due.clone_from(&negating);
    }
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
        // The first column travels with the row, as it is nearly always the only one.
        let first = |row: u32| columns.first().map_or(NULL, |&column| table.columns[column][row as usize]);
        let rest = |row: u32| columns.iter().skip(1).map(move |&column| table.columns[column][row as usize]);
        let mut rows: Vec<(ValueId, u32)> = rows.clone().map(|row| (first(row), row)).collect();
        // A column with nulls comes alone.
        rows.retain(|&(id, _)| id != NULL);
        rows.sort_unstable_by_key(|&(id, row)| u64::from(u32::from(id)) << 32 | u64::from(row));
        if columns.len() > 1 {
            rows.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| rest(a.1).cmp(rest(b.1))));
        }
        let mut cluster = Vec::with_capacity(rows.len());
        for (part, number) in rows.chunk_by(|a, b| a.0 == b.0 && rest(a.1).eq(rest(b.1))).zip(0..) {
            cluster.extend(part.iter().map(|&(_, row)| (row, number)));
        }
        (cluster.last()?.1 > 0).then_some(cluster)
    };
    [&whole[..]].into_iter().chain(holed.chunks(1)).filter_map(cluster).collect()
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
