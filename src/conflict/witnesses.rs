//! The facts behind each match of a denial. Its negations and aggregates must reach fixed facts only.

use std::sync::Arc;

use super::{FactId, FactNumbers, Node};
use crate::diagnostic::{Failure, Result};
use crate::eval::{Algebra, Circuit, Database, Evaluator, Tagging, View, minimal_sets};
use crate::program::ir::{Clause, Restriction};
use crate::program::{Program, RelationId};
use crate::store::{Key, Lists, Map, RowSet, Table, ValueId};

fn clause_of(program: &Program, denial: usize) -> &Clause {
    match &program.constraints[denial].restriction {
        Restriction::Denial(clause) => clause,
        Restriction::Dependency { .. } => unreachable!("keys and FDs are found by grouping"),
    }
}

/// For each of these constraints, the distinct sets of removable facts behind its matches.
pub fn witnesses(db: &mut Database, denials: &[usize]) -> Result<Vec<Lists<FactId>>> {
    let program = db.program;
    let reached = |&denial: &usize| program.reached_by(&clause_of(program, denial).body);
    let reached = program.reached(denials.iter().flat_map(reached));
    let numbers = FactNumbers::new(
        reached.iter().copied().filter(|&id| program.relations[id].is_removable()),
        db.stored,
    );
    let recurs =
        |id: RelationId| program.strata[program.relations[id].stratum].recursive && program.can_shrink(id);
    let recursive: Vec<RelationId> = reached.iter().copied().filter(|&id| recurs(id)).collect();
    let mut algebra = Algebra::new(Tagging::Witness, 0);
    let mut views = vec![];
    if !recursive.is_empty() {
        let culprit = *denials
            .iter()
            .find(|&&denial| program.reached_by(&clause_of(program, denial).body).into_iter().any(recurs))
            .expect("one reaches a recursion");
        views = rows_in_matches(db, denials, &recursive)
            .and_then(|needed| by_minimal_sets(db, &needed, &numbers, &mut algebra))
            .map_err(|failure| while_checking(program, culprit, failure))?;
    }
    let mut evaluator = Evaluator::new(db, algebra, numbers.tags(Algebra::single));
    recursive.into_iter().zip(views).for_each(|(relation, view)| evaluator.supply(relation, view));
    denials.iter().map(|&denial| sets_of(&mut evaluator, denial, &numbers)).collect()
}

/// The fixed facts behind one match that needs no others.
pub fn fixed_match(db: &mut Database, denial: usize) -> Result<Vec<FactId>> {
    let program = db.program;
    let fixed_only = |(id, table): (RelationId, &Arc<Table>)| match program.relations[id].is_removable() {
        true => Arc::new(Table::empty(table.columns.len())),
        false => table.clone(),
    };
    let stored: Vec<Arc<Table>> = db.stored.iter().enumerate().map(fixed_only).collect();
    let numbers = FactNumbers::new(program.reached_by(&clause_of(program, denial).body), &stored);
    db.with_other(program, &stored, |db| {
        let mut evaluator =
            Evaluator::new(db, Algebra::new(Tagging::Witness, 0), numbers.tags(Algebra::single));
        Ok(sets_of(&mut evaluator, denial, &numbers)?.iter().next().unwrap_or_default().to_vec())
    })
}

fn while_checking(program: &Program, denial: usize, failure: Failure) -> Failure {
    program.constraints[denial].item.locate(failure, "while checking this")
}

fn sets_of(evaluator: &mut Evaluator, denial: usize, numbers: &FactNumbers) -> Result<Lists<FactId>> {
    let program = evaluator.db.program;
    let matches = evaluator
        .rows(clause_of(program, denial))
        .map_err(|failure| while_checking(program, denial, failure))?;
    let mut sets = Lists::default();
    for row in 0..matches.table.len as u32 {
        sets.push(evaluator.algebra.facts(matches.tag(row)).map(|number| numbers.fact(number)));
    }
    Ok(sets)
}

/// The rows of each recursive relation that some match uses. Most have no part in any conflict.
fn rows_in_matches(
    db: &mut Database,
    denials: &[usize],
    recursive: &[RelationId],
) -> Result<Vec<(RelationId, RowSet)>> {
    let mut numbers = FactNumbers::default();
    let mut tables = Map::default();
    let mut raw = Evaluator::raw(db);
    for &relation in recursive {
        let table = raw.relation(relation)?.table;
        numbers.add(relation, table.len);
        tables.insert(relation, table);
    }
    let mut tags = numbers.tags(Algebra::single);
    let mut evaluator = Evaluator::new(db, Algebra::new(Tagging::Witness, 0), Map::default());
    let mut needed = Map::default();
    for (&relation, table) in &tables {
        evaluator.supply(
            relation,
            View { table: table.clone(), tags: Some(tags.remove(&relation).unwrap_or_default()) },
        );
        needed.insert(relation, RowSet::new(table.columns.len()));
    }
    for &denial in denials {
        for used in sets_of(&mut evaluator, denial, &numbers)?.items() {
            let relation = used.relation as usize;
            needed
                .get_mut(&relation)
                .expect("only these are tagged")
                .insert(&tables[&relation].row(used.row).collect::<Vec<_>>());
        }
    }
    Ok(recursive.iter().filter_map(|relation| needed.remove_entry(relation)).collect())
}

/// The needed rows, each once for every minimal set of facts that derives it.
fn by_minimal_sets(
    db: &mut Database,
    needed: &[(RelationId, RowSet)],
    numbers: &FactNumbers,
    witnesses: &mut Algebra,
) -> Result<Vec<View>> {
    let control = db.control;
    let program = db.program;
    let leaves = numbers.tags(|number| Circuit::leaf(Node::new(number as usize)));
    let mut evaluator = Evaluator::new(db, Algebra::new(Tagging::Lineage, numbers.len()), leaves);
    let mut views = vec![];
    for (relation, rows) in needed {
        let all = if rows.len() > 0 { evaluator.relation(*relation)? } else { View::default() };
        let mut cells: Vec<ValueId> = vec![];
        let is_needed = |&row: &u32| {
            cells.clear();
            cells.extend(all.table.row(row));
            rows.find(&cells).is_some()
        };
        let chosen: Vec<u32> = (0..all.table.len as u32).filter(is_needed).collect();
        let roots = chosen.iter().map(|&row| all.tag(row)).collect();
        let sets =
            minimal_sets(&evaluator.algebra.circuit, roots, control, |facts| witnesses.witness(facts))?;
        let mut table = Table::empty(program.relations[*relation].arity());
        let mut tags = vec![];
        for row in chosen {
            let cells: Vec<ValueId> = all.table.row(row).collect();
            tags.extend(sets[&all.tag(row)].iter().inspect(|_| table.push(&cells)));
            control.check_rows(tags.len(), "the list of conflicts")?;
        }
        views.push(View { table: Arc::new(table), tags: Some(Arc::new(tags)) });
    }
    Ok(views)
}
