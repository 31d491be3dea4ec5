//! Plays one relation's loads, facts and retractions in order.

use std::ops::Range;
use std::sync::Arc;

use super::fingerprint::FactsPrint;
use super::state::{Change, ChangeKind};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::files::{Declared, Input, Loaded, read_tables, told_apart};
use crate::program::{Column, ColumnType, Schema, Serial, ground_row, ground_table};
use crate::source::Span;
use crate::store::{Pool, Table, Type, ValueId};
use crate::syntax::ast::{Atom, Name};

/// One bad fact tends to come with thousands like it.
const MOST_ERRORS: usize = 5;

#[derive(Clone, Default)]
pub struct StoredFacts {
    /// What it was made from, and a serial of its own.
    pub key: FactsPrint,
    pub serial: Serial,
    /// `None` if it has only retractions.
    pub schema: Option<Schema>,
    pub table: Arc<Table>,
    pub declared: Option<Vec<Declared>>,
    /// The serial of the definition that declares it.
    pub declared_by: Option<Serial>,
    pub inputs: Vec<Arc<Input>>,
    /// The rows that a script states, and where.
    pub inline: Vec<(u32, Span)>,
    /// What applications of templates did to it, each under the serial of its `apply`.
    pub from_templates: Vec<Arc<Change>>,
    pub errors: Vec<Diagnostic>,
    pub remarks: Vec<Diagnostic>,
}

/// The rows that one load added to the table, before any was retracted or merged.
struct LoadedRows<'a> {
    rows: Range<usize>,
    input: &'a Input,
}

impl StoredFacts {
    /// `dates` are the columns of ISO text to read as dates.
    pub fn replay(
        &mut self,
        changes: &[Arc<Change>],
        dates: &[usize],
        pool: &mut Pool,
        control: &Control,
    ) -> Result<()> {
        let loads = || changes.iter().filter_map(|change| change.kind.load());
        self.inputs = loads().flat_map(|load| &load.inputs).cloned().collect();
        let mut loaded = Loaded::default();
        if let Some(first) = loads().next() {
            loaded = read_tables(&self.inputs, self.declared.as_deref(), pool, control)?;
            self.adopt(&loaded, &first.statement.relation, first.span);
        }
        let first_fact = changes.iter().find_map(|change| change.kind.shape());
        let Some(mut schema) = self.schema.take().or(first_fact.map(Schema::implied_by)) else {
            return Ok(());
        };
        schema.stored = first_fact.is_some() || !self.inputs.is_empty();
        for &column in dates {
            let origin = format!("{} holds dates", schema.describe(column));
            schema.columns[column].kind = Some(ColumnType::plain(Type::Date, schema.span, origin));
        }
        let mut tables = std::mem::take(&mut loaded.tables).into_iter();
        let mut table = Table::empty(schema.columns.len());
        let mut keep = vec![];
        let mut from_files = vec![];
        let mut from_caller = vec![];
        for change in changes {
            control.check()?;
            let done = match &change.kind {
                ChangeKind::Fact(atom) => ground_row(&mut schema, atom, true, pool).map(|row| {
                    self.inline.push((table.len as u32, atom.span));
                    table.push(&row.into_iter().flatten().collect::<Vec<ValueId>>());
                }),
                ChangeKind::Retract(atom) => self.retract(&mut schema.clone(), atom, &table, &mut keep, pool),
                ChangeKind::Rows(rows) => {
                    from_caller.push(table.len..table.len + rows.table.len);
                    ground_table(&mut schema, &rows.shape, &rows.table, pool).map(|rows| table.append(&rows))
                }
                ChangeKind::Load(load) => {
                    for (input, columns) in load.inputs.iter().zip(&mut tables) {
                        let start = table.len;
                        let len = columns.first().map_or(0, Vec::len);
                        match start {
                            0 => table = Table::new(columns, len),
                            _ => table.append(&Table::new(columns, len)),
                        }
                        from_files.push(LoadedRows { rows: start..table.len, input });
                    }
                    Ok(())
                }
            };
            let failure = done.err().filter(|_| self.errors.len() < MOST_ERRORS);
            self.errors.extend(failure.into_iter().flat_map(|failure| failure.0));
            keep.resize(table.len, true);
        }
        let merged = self.merge_duplicates(&table, &mut keep, &from_files, &loaded, control)?;
        let is_added = |&row: &u32| {
            let range = from_caller.get(from_caller.partition_point(|rows| rows.end <= row as usize));
            range.is_some_and(|rows| rows.contains(&(row as usize)))
        };
        if let count @ 1.. = merged.iter().filter(|pair| pair.iter().all(is_added)).count() {
            self.remarks.push(Diagnostic::remark(format!(
                "`{}`: merged {}",
                schema.name,
                counted(count, "duplicate row")
            )));
        }
        self.keep_only(&mut table, &keep);
        self.schema = Some(schema);
        self.table = Arc::new(table);
        Ok(())
    }

    /// Of equal rows that are not retracted, keeps the first. Gives each that goes, after the one before it.
    fn merge_duplicates(
        &mut self,
        table: &Table,
        keep: &mut [bool],
        from_files: &[LoadedRows],
        loaded: &Loaded,
        control: &Control,
    ) -> Result<Vec<[u32; 2]>> {
        let mut gone = vec![];
        let origin = |row: u32| {
            let input = from_files.partition_point(|file| file.rows.end <= row as usize);
            Some((input, (row as usize).checked_sub(from_files.get(input)?.rows.start)?))
        };
        let mut merged = vec![];
        let mut counts = vec![0; from_files.len()];
        for equal in
            table.repeats(&(0..table.columns.len()).collect::<Vec<_>>(), control)?.chunk_by(|a, b| a.0 == b.0)
        {
            let rows = [equal[0].0].into_iter().chain(equal.iter().map(|&(_, row)| row));
            let mut previous = None;
            let mut first_loaded = None;
            for row in rows {
                if !keep[row as usize] {
                    continue;
                }
                keep[row as usize] = previous.is_none();
                gone.extend(previous.replace(row).map(|previous| [previous, row]));
                // A script's own copy of a row is no duplicate in the file, whichever comes first.
                if let Some(place) = origin(row)
                    && let first = *first_loaded.get_or_insert(place)
                    && first != place
                {
                    counts[place.0] += 1;
                    merged.push([first, place]);
                }
            }
        }
        for (file, count) in from_files.iter().zip(counts).filter(|&(_, count)| count > 0) {
            self.remarks.push(Diagnostic::remark(format!(
                "{}: merged {}",
                file.input.name,
                counted(count, "duplicate row")
            )));
        }
        self.remarks.extend(told_apart(&self.inputs, &loaded.cells, merged.into_iter(), control)?);
        Ok(gone)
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
        for (column, found) in schema.columns.iter_mut().zip(&loaded.columns) {
            column.missing_marks = found.missing_marks.clone();
            column.versions = found.versions.clone();
            column.kind = column.kind.take().or(found.kind.map(|kind| ColumnType {
                doubt: found.doubt.as_ref().map(|doubt| (doubt.note.clone(), doubt.help.clone())),
                ..ColumnType::plain(kind, span, format!("`{}` is {} in this file", found.name, kind.phrase()))
            }));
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
            self.remarks.push(idle_retraction(atom));
        }
        Ok(())
    }

    pub fn keep_only(&mut self, table: &mut Table, keep: &[bool]) {
        if keep.contains(&false) {
            table.retain(keep);
            let mut dropped = 0;
            let mut counted_to = 0;
            self.inline.retain_mut(|(row, _)| {
                dropped += keep[counted_to..*row as usize].iter().filter(|&&kept| !kept).count() as u32;
                counted_to = *row as usize;
                *row -= dropped;
                keep[counted_to]
            });
        }
    }
}

pub fn idle_retraction(atom: &Atom) -> Diagnostic {
    Diagnostic::warning("this retracts nothing").at(atom.span, "no stored fact matches").of_absence()
}
