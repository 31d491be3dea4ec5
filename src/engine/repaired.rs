//! A repaired or mended relation, in terms of the rows that a program added to it.

use std::path::PathBuf;

use super::cache::Prepared;
use super::core::{Core, with_stack};
use crate::answer::Mending;
use crate::conflict::FactId;
use crate::diagnostic::{Diagnostic, Result};
use crate::program::{RelationId, ground_table};
use crate::source::Span;
use crate::store::{Table, Value, composed};
use crate::syntax::ast::Name;

/// A table, told as changes to the caller's own, so that it can keep whatever else it knows of a row.
///
/// Rows are numbered from 0: first all that were added to the relation, in their order, and then `others`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repaired {
    /// The relation's columns. One with no name is empty.
    pub columns: Vec<String>,
    /// The rows that came from scripts and files.
    pub others: Vec<Vec<Value>>,
    /// The rows of the table, ascending.
    pub kept: Vec<usize>,
    /// The cells that change.
    pub copies: Vec<Copied>,
}

/// A cell that takes the value which another row had in its column before any change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Copied {
    /// The row that changes.
    pub row: usize,
    /// A position in [`Repaired::columns`].
    pub column: usize,
    /// The row that has the value.
    pub from: usize,
}

/// The rows that [`Repaired`] numbers, against the stored ones.
struct Numbered {
    /// `None` for a row that was retracted.
    stored_row: Vec<Option<u32>>,
    /// By stored row: the first that states it.
    first: Vec<usize>,
    table: Repaired,
}

impl Core {
    /// What `repair` keeps. Of equal rows it keeps the first, so that the table meets its keys.
    pub fn repaired(&mut self, relation: &str) -> Result<Repaired> {
        with_stack(|| {
            let name = self.name_from_caller(relation);
            let prepared = self.checked(&[])?;
            let (id, Numbered { first, table, .. }) = self.numbered(&prepared, &name)?;
            let (space, kept) = self.build_repair(&prepared, &[], None)?;
            let is_kept = |row: u32| {
                space.graph.node(FactId { relation: id as u32, row }).is_none_or(|node| kept[node])
            };
            let mut kept: Vec<usize> =
                (0..).zip(first).filter(|&(row, _)| is_kept(row)).map(|(_, number)| number).collect();
            kept.sort_unstable();
            Ok(Repaired { kept, ..table })
        })
    }

    /// What `mend` gives. Equal rows all stay, and change alike.
    pub fn mended(&mut self, relation: &str) -> Result<Repaired> {
        with_stack(|| {
            let name = self.name_from_caller(relation);
            let prepared = self.checked(&[])?;
            let (id, Numbered { stored_row, first, mut table }) = self.numbered(&prepared, &name)?;
            let (_, mendings) = self.mendings(&prepared, &name)?;
            let mut count = stored_row.len();
            for (number, row) in
                stored_row.into_iter().enumerate().filter_map(|(number, row)| Some((number, row?)))
            {
                table.kept.push(number);
                let own = mendings[mendings.partition_point(|mending| mending.row < row)..]
                    .iter()
                    .take_while(|mending| mending.row == row);
                for &Mending { column, value, donor, .. } in own {
                    let mut from = first[donor as usize];
                    // A rule may have given the value, which then no stored row has.
                    if prepared.stored[id].columns[column][donor as usize] != value {
                        let mut values = vec![Value::Null; table.columns.len()];
                        values[column] = self.pool.value(value);
                        table.others.push(values);
                        from = count;
                        count += 1;
                    }
                    table.copies.push(Copied { row: number, column, from });
                }
            }
            Ok(table)
        })
    }

    fn name_from_caller(&mut self, text: &str) -> Name {
        let text = composed(text).into_owned();
        let span = Span::new(self.sources.add("relation", text.as_str(), PathBuf::new()), 0, text.len());
        Name { text, span }
    }

    fn numbered(&mut self, prepared: &Prepared, name: &Name) -> Result<(RelationId, Numbered)> {
        let (id, schema) = prepared.program.resolve(&self.names, name)?;
        if !schema.stored && !prepared.program.relations[id].rules.is_empty() {
            let error = Diagnostic::error(format!(
                "`{}` is derived by rules, so it has no rows of its own",
                name.text
            ));
            return Err(error.help(format!("ask `in repair: {}.`", name.text)).into());
        }
        let stored = &prepared.stored[id];
        let mut all = Table::clone(stored);
        for added in self
            .state
            .changes
            .get(&id)
            .iter()
            .flat_map(|changes| changes.iter())
            .filter_map(|change| change.kind.rows())
        {
            let mut schema = prepared.facts[&id].schema.clone().expect("rows give a relation its columns");
            all.append(&ground_table(&mut schema, &added.shape, &added.table, &mut self.pool)?);
        }
        let mut stored_row = vec![None; all.len - stored.len];
        let mut first = vec![usize::MAX; stored.len];
        for (row, again) in all.repeats(&Vec::from_iter(0..all.columns.len()), &self.control)? {
            if let Some(first) = first.get_mut(row as usize) {
                let number = again as usize - stored.len;
                stored_row[number] = Some(row);
                *first = number.min(*first);
            }
        }
        let mut others = vec![];
        for (row, first) in (0..).zip(&mut first).filter(|(_, first)| **first == usize::MAX) {
            *first = stored_row.len();
            stored_row.push(Some(row));
            others.push(stored.row(row).map(|id| self.pool.value(id)).collect());
        }
        let columns = schema.columns.iter().map(|column| column.name.clone()).collect();
        Ok((
            id,
            Numbered { stored_row, first, table: Repaired { columns, others, kept: vec![], copies: vec![] } },
        ))
    }
}
