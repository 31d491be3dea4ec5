//! One relation's stored facts: its declaration, loads, facts and retractions, played in order.

use std::sync::Arc;

use super::Core;
use super::state::{Change, ChangeKind};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::files::{Declared, Input, Loaded, read_tables};
use crate::program::{Column, ColumnType, Item, RelationId, Schema, ground_row};
use crate::source::Span;
use crate::store::{Id, Pool, Table, Type};
use crate::syntax::ast::{Atom, Name, StatementKind};

/// One bad fact tends to come with thousands like it.
const MOST_ERRORS: usize = 5;

#[derive(Default)]
pub struct Material {
    /// What it was made from, and a serial of its own.
    key: Vec<u64>,
    pub serial: u64,
    /// `None` if it has only retractions.
    pub schema: Option<Schema>,
    pub table: Arc<Table>,
    pub declared: Option<Vec<Declared>>,
    pub inputs: Vec<Arc<Input>>,
    /// The rows that a script states, and where.
    pub inline: Vec<(u32, Span)>,
    pub from_templates: bool,
    pub errors: Vec<Diagnostic>,
    pub remarks: Vec<Diagnostic>,
}

impl Item {
    /// The relation that this declares, or stores a fact in from a template.
    pub(super) fn stores_in(&self) -> Option<&Name> {
        match &self.statement.kind {
            StatementKind::Relation { name, .. } => Some(name),
            StatementKind::Fact(atom) | StatementKind::Retract(atom) => Some(&atom.relation),
            _ => None,
        }
    }
}

impl Core {
    /// `dates` are the columns of ISO text to read as dates.
    pub(super) fn material(
        &mut self,
        relation: RelationId,
        items: &[Arc<Item>],
        dates: &[(RelationId, usize)],
    ) -> Result<Arc<Material>> {
        let is_own = |item: &&Arc<Item>| {
            item.stores_in().is_some_and(|name| self.names.find(&name.text) == Some(relation))
        };
        let items: Vec<&Arc<Item>> = items.iter().filter(is_own).collect();
        let dates: Vec<usize> =
            dates.iter().filter(|(id, _)| *id == relation).map(|&(_, column)| column).collect();
        let mut changes = self.state.changes.get(&relation).cloned().unwrap_or_default();
        let mut key = vec![changes.last().map_or(0, |last| last.serial), dates.len() as u64];
        key.extend(
            dates
                .iter()
                .map(|&column| column as u64)
                .chain(items.iter().flat_map(|item| item.serials.iter().copied())),
        );
        if let Some(known) = self.cache.materials.get(&relation).filter(|known| known.key == key) {
            return Ok(known.clone());
        }
        let mut material = Material { key, serial: self.next_serial(), ..Material::default() };
        for item in items {
            let kind = match &item.statement.kind {
                StatementKind::Relation { name, columns } => {
                    material.errors.extend(
                        declare(&mut material.schema, name, columns)
                            .err()
                            .into_iter()
                            .flat_map(|error| item.blame(error).0),
                    );
                    let declared = |(name, kind): &(Name, Option<Type>)| Declared {
                        name: name.text.clone(),
                        kind: *kind,
                        span: name.span,
                    };
                    material.declared.get_or_insert_with(|| columns.iter().map(declared).collect());
                    continue;
                }
                StatementKind::Fact(atom) => ChangeKind::Fact(atom.clone()),
                StatementKind::Retract(atom) => ChangeKind::Retract(atom.clone()),
                _ => continue,
            };
            material.from_templates = true;
            let (serial, changes) = (item.serials[0], Arc::make_mut(&mut changes));
            changes.insert(
                changes.partition_point(|change| change.serial <= serial),
                Arc::new(Change { serial, kind }),
            );
        }
        let (control, pool) = (&self.control, &mut self.pool);
        control.phase("loading", || material.fill(&changes, &dates, pool, control))?;
        let material = Arc::new(material);
        self.cache.materials.insert(relation, material.clone());
        Ok(material)
    }
}

fn declare(schema: &mut Option<Schema>, name: &Name, columns: &[(Name, Option<Type>)]) -> Result<()> {
    let column = |(name, kind): &(Name, Option<Type>)| Column {
        name: name.text.clone(),
        kind: kind
            .map(|kind| ColumnType::plain(kind, name.span, format!("`{}` is {}", name.text, kind.phrase()))),
        ..Column::default()
    };
    let span = Span {
        end: columns.last().map_or(name.span.end, |(last, _)| last.span.end).max(name.span.end),
        ..name.span
    };
    let span =
        if columns.iter().all(|(column, _)| column.span.source == span.source) { span } else { name.span };
    let new = Schema {
        name: name.text.as_str().into(),
        columns: columns.iter().map(column).collect(),
        span,
        stored: false,
    };
    let shape = |schema: &Schema| {
        schema
            .columns
            .iter()
            .map(|column| (column.name.clone(), column.kind.as_ref().map(|known| known.kind)))
            .collect::<Vec<_>>()
    };
    let first = schema.get_or_insert(new.clone());
    if shape(first) != shape(&new) {
        let error = Diagnostic::error(format!("`{}` is declared twice, with different columns", name.text));
        return Err(error
            .at(span, "again here")
            .at(first.span, "first here")
            .help("keep one of the declarations")
            .into());
    }
    match (1..columns.len())
        .find(|&at| columns[..at].iter().any(|(earlier, _)| earlier.text == columns[at].0.text))
    {
        Some(at) => Err(Diagnostic::error(format!("two columns are named `{}`", columns[at].0.text))
            .at(columns[at].0.span, "rename this one")
            .into()),
        None => Ok(()),
    }
}

impl Material {
    fn fill(
        &mut self,
        changes: &[Arc<Change>],
        dates: &[usize],
        pool: &mut Pool,
        control: &Control,
    ) -> Result<()> {
        let loads = changes
            .iter()
            .filter_map(|change| if let ChangeKind::Load(load) = &change.kind { Some(load) } else { None });
        self.inputs = loads.clone().map(|load| load.2.clone()).collect();
        let mut tables = vec![].into_iter();
        if let Some((load, span, _)) = loads.clone().next().map(|first| &**first) {
            let loaded = read_tables(&self.inputs, self.declared.as_deref(), pool, control)?;
            self.adopt(&loaded, &load.relation, *span);
            tables = loaded.tables.into_iter();
        }
        let first_fact = changes
            .iter()
            .find_map(|change| if let ChangeKind::Fact(atom) = &change.kind { Some(atom) } else { None });
        let Some(mut schema) = self.schema.take().or(first_fact.map(Schema::implied_by)) else {
            return Ok(());
        };
        schema.stored = first_fact.is_some() || !self.inputs.is_empty();
        for &column in dates {
            let origin = format!("{} holds dates", schema.describe(column));
            schema.columns[column].kind = Some(ColumnType::plain(Type::Date, schema.span, origin));
        }
        let (mut table, mut keep, mut from_files) = (Table::empty(schema.columns.len()), vec![], vec![]);
        for change in changes {
            control.check()?;
            let done = match &change.kind {
                ChangeKind::Fact(atom) => ground_row(&mut schema, atom, true, pool).map(|row| {
                    self.inline.push((table.len as u32, atom.span));
                    table.push(&row.into_iter().flatten().collect::<Vec<Id>>());
                }),
                ChangeKind::Retract(atom) => self.retract(&mut schema.clone(), atom, &table, &mut keep, pool),
                ChangeKind::Load(load) => {
                    let (columns, start) = (tables.next().unwrap_or_default(), table.len);
                    let len = columns.first().map_or(0, Vec::len);
                    if start == 0 {
                        table = Table::new(columns, len)
                    } else {
                        table.append(&Table::new(columns, len))
                    }
                    from_files.push((start..table.len, &load.0.path, 0));
                    Ok(())
                }
            };
            self.errors.extend(
                done.err()
                    .filter(|_| self.errors.len() < MOST_ERRORS)
                    .into_iter()
                    .flat_map(|failure| failure.0),
            );
            keep.resize(table.len, true);
        }
        self.keep_only(&mut table, &keep);
        let rows_left = |rows: &std::ops::Range<usize>| keep[..rows.end].iter().filter(|&&kept| kept).count();
        let ends: Vec<usize> = from_files.iter().map(|(rows, ..)| rows_left(rows)).collect();
        let repeats = table.repeats(&(0..table.columns.len()).collect::<Vec<_>>(), control)?;
        keep = vec![true; table.len];
        for (_, row) in repeats {
            keep[row as usize] = false;
            let is_inline = self.inline.binary_search_by_key(&row, |&(row, _)| row).is_ok();
            from_files
                .get_mut(ends.partition_point(|&end| end <= row as usize))
                .into_iter()
                .for_each(|file| file.2 += usize::from(!is_inline));
        }
        for (_, path, merged) in from_files.into_iter().filter(|file| file.2 > 0) {
            self.remarks.push(Diagnostic::remark(format!(
                "{}: merged {}",
                path.text,
                counted(merged, "duplicate row")
            )));
        }
        self.keep_only(&mut table, &keep);
        (self.schema, self.table) = (Some(schema), Arc::new(table));
        Ok(())
    }

    /// Takes the columns and types that the files give, where no declaration does.
    fn adopt(&mut self, loaded: &Loaded, name: &Name, span: Span) {
        self.remarks.extend(loaded.remarks.iter().map(|(_, remark)| remark.clone()));
        let columns = loaded
            .columns
            .iter()
            .map(|column| Column { name: column.name.clone(), ..Column::default() })
            .collect();
        let schema = self.schema.get_or_insert(Schema {
            name: name.text.as_str().into(),
            columns,
            span,
            stored: true,
        });
        for (column, found) in
            schema.columns.iter_mut().zip(&loaded.columns).filter(|(column, _)| column.kind.is_none())
        {
            column.kind = found.kind.map(|kind| ColumnType {
                doubt: found.doubt.as_ref().map(|doubt| (doubt.note.clone(), doubt.help.clone())),
                ..ColumnType::plain(kind, span, format!("`{}` is {} in this file", found.name, kind.phrase()))
            });
        }
    }

    fn retract(
        &mut self,
        schema: &mut Schema,
        atom: &Atom,
        table: &Table,
        keep: &mut [bool],
        pool: &mut Pool,
    ) -> Result<()> {
        let rows = table.matching(&ground_row(schema, atom, false, pool)?);
        if rows.into_iter().filter(|&row| std::mem::replace(&mut keep[row as usize], false)).count() == 0 {
            self.remarks
                .push(Diagnostic::warning("this retracts nothing").at(atom.span, "no stored fact matches"));
        }
        Ok(())
    }

    fn keep_only(&mut self, table: &mut Table, keep: &[bool]) {
        if keep.contains(&false) {
            table.retain(keep);
            let (mut dropped, mut counted_to) = (0, 0);
            self.inline.retain_mut(|(row, _)| {
                dropped += keep[counted_to..*row as usize].iter().filter(|&&kept| !kept).count() as u32;
                (counted_to, *row) = (*row as usize, *row - dropped);
                keep[counted_to]
            });
        }
    }
}
