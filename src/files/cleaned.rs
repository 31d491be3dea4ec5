//! A repair as tables: each input again, less the removed rows, and a list of those.

use std::hash::{BuildHasher, Hasher};
use std::io;
use std::sync::Arc;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::cells::{Block, Scan};
use super::input::Input;
use super::load::{Declared, Loaded, read_tables};
use super::options::WriteOptions;
use super::sqlite::Database;
use super::writer::CsvWriter;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::store::{Id, Map, NULL, Pool, Type, Value};

pub struct StoredRelation<'a> {
    pub name: &'a str,
    /// Empty names if unnamed.
    pub columns: &'a [String],
    pub declared: Option<&'a [Declared]>,
    pub inputs: &'a [Arc<Input>],
    /// Per column: the stored facts now, merged, less retracted ones.
    pub rows: &'a [Vec<Id>],
    pub len: usize,
    /// `file:line` for each row that a script states.
    pub inline_places: Map<u32, String>,
    /// The reason for each row that the repair removes.
    pub removed: Map<u32, String>,
}

impl StoredRelation<'_> {
    fn column_name(&self, column: usize) -> String {
        match &self.columns[column] {
            name if name.is_empty() => format!("column_{}", column + 1),
            name => name.clone(),
        }
    }

    pub fn add_to(&self, database: &mut Database, pool: &Pool, control: &Control) -> Result<()> {
        let kind = |ids: &[Id]| ids.iter().find_map(|&id| pool.value(id).type_of());
        let columns: Vec<_> =
            self.rows.iter().enumerate().map(|(column, ids)| (self.column_name(column), kind(ids))).collect();
        let kept = (0..self.len).filter(|&row| !self.removed.contains_key(&(row as u32)));
        let values = kept.map(|row| self.rows.iter().map(|ids| pool.value(ids[row])).collect());
        database.add_table(self.name, &columns, values, control)
    }
}

/// One column of a written table.
struct Heading {
    header: String,
    /// Its place in the relation, unless the declaration left it out.
    column: Option<usize>,
    /// Per input: which of its cells this is.
    cells: Vec<Option<usize>>,
}

/// A relation, with its input rows traced to the stored facts that they became.
pub struct Cleaned<'a> {
    relation: &'a StoredRelation<'a>,
    loaded: Loaded,
    scans: Vec<Arc<Scan>>,
    headings: Vec<Heading>,
    /// Per input, per row: the stored row, unless it was retracted.
    stored: Vec<Vec<Option<u32>>>,
    /// The stored rows that no input holds.
    inline: Vec<u32>,
    /// Numbers and dates are written in the plain form, as their spellings would clash in one file.
    pub respelled: bool,
}

/// A row to write.
#[derive(Clone, Copy)]
enum Row<'a> {
    Loaded { input: usize, row: usize, block: &'a Block, in_block: usize },
    Inline(u32),
}

impl<'a> Cleaned<'a> {
    pub fn new(relation: &'a StoredRelation, pool: &mut Pool, control: &Control) -> Result<Cleaned<'a>> {
        let scans: Vec<_> = relation.inputs.iter().map(|input| input.scan(control)).collect::<Result<_>>()?;
        let loaded = match relation.inputs {
            [] => Loaded::default(),
            inputs => read_tables(inputs, relation.declared, pool, control)?,
        };
        let hash = |columns: &[Vec<Id>], row: usize| {
            let mut hasher = FixedState::default().build_hasher();
            columns.iter().for_each(|ids| hasher.write_u32(ids[row]));
            hasher.finish()
        };
        let mut index = HashTable::with_capacity(relation.len);
        for row in 0..relation.len {
            control.check()?;
            index.insert_unique(hash(relation.rows, row), row as u32, |&row| {
                hash(relation.rows, row as usize)
            });
        }
        let (mut stored, mut traced) = (vec![], vec![false; relation.len]);
        for (table, scan) in loaded.tables.iter().zip(&scans) {
            let trace = |row: usize| {
                let same =
                    |&other: &u32| table.iter().zip(relation.rows).all(|(a, b)| a[row] == b[other as usize]);
                let found = index.find(hash(table, row), same).copied();
                control.check().map(|()| found.inspect(|&found| traced[found as usize] = true))
            };
            stored.push((0..scan.rows()).map(trace).collect::<Result<_>>()?);
        }
        let inline: Vec<u32> = (0..relation.len as u32).filter(|&row| !traced[row as usize]).collect();
        // Beside a column with decimal commas, a script's `1.234` would be read back as 1234.
        let has_point = |(ids, commas): (&Vec<Id>, &bool)| {
            let is_fraction = |&row: &u32| matches!(pool.value(ids[row as usize]), Value::Number(number) if number.to_string().contains('.'));
            !commas && inline.iter().any(is_fraction)
        };
        let clash = loaded.commas.contains(&true) && relation.rows.iter().zip(&loaded.commas).any(has_point);
        let respelled = loaded.unusual && (loaded.mixed || clash);
        Ok(Cleaned {
            relation,
            headings: headings(relation, &loaded, &scans),
            loaded,
            scans,
            stored,
            inline,
            respelled,
        })
    }

    /// The kept rows, with the delimiter of the first input. Gives how many cells were guarded.
    pub fn write_kept(
        &self,
        out: &mut Vec<u8>,
        options: &WriteOptions,
        pool: &Pool,
        control: &Control,
    ) -> Result<usize> {
        let inherited = self.relation.inputs.first().and_then(|input| input.delimiter());
        let delimiter = options
            .delimiter
            .or(inherited.filter(|delimiter| !self.respelled && b";\t|".contains(delimiter)));
        let mut writer = CsvWriter::new(out, delimiter.unwrap_or(b','), options.guard);
        self.headings.iter().for_each(|heading| write_label(&heading.header, &mut writer));
        writer.end_row().map_err(unwritable)?;
        for row in self.rows().filter(|&row| self.reason(row).is_none()) {
            control.check()?;
            self.headings.iter().for_each(|heading| self.write_cell(row, heading, &mut writer, pool));
            writer.end_row().map_err(unwritable)?;
        }
        Ok(writer.guarded())
    }

    /// How many rows are kept, and how many are removed.
    pub fn counts(&self) -> (usize, usize) {
        let removed = self.rows().filter(|&row| self.reason(row).is_some()).count();
        (self.rows().count() - removed, removed)
    }

    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let loaded = self.scans.iter().enumerate().flat_map(|(input, scan)| {
            let places =
                scan.blocks.iter().flat_map(|block| (0..block.rows).map(move |in_block| (block, in_block)));
            places.enumerate().map(move |(row, (block, in_block))| Row::Loaded {
                input,
                row,
                block,
                in_block,
            })
        });
        loaded.chain(self.inline.iter().map(|&row| Row::Inline(row)))
    }

    fn reason(&self, row: Row) -> Option<&str> {
        let stored = match row {
            Row::Loaded { input, row, .. } => self.stored[input][row],
            Row::Inline(row) => Some(row),
        };
        stored.map_or(Some("retracted by the script"), |row| {
            self.relation.removed.get(&row).map(String::as_str)
        })
    }

    fn write_cell(&self, row: Row, heading: &Heading, writer: &mut CsvWriter, pool: &Pool) {
        let id = heading.column.map_or(NULL, |column| match row {
            Row::Loaded { input, row, .. } => self.loaded.tables[input][column][row],
            Row::Inline(row) => self.relation.rows[column][row as usize],
        });
        if let Row::Loaded { input, block, in_block, .. } = row
            && let Some(cell) = heading.cells[input]
        {
            let typed =
                heading.column.is_some_and(|column| self.loaded.columns[column].kind != Some(Type::Text));
            match block.columns[cell].spelling(in_block, &mut itoa::Buffer::new()) {
                Some(spelling) if !typed => return writer.text(spelling),
                Some(spelling) if !self.respelled => return writer.unguarded(spelling),
                _ => {}
            }
        }
        let has_commas = |column| !self.respelled && self.loaded.commas.get(column) == Some(&true);
        match pool.value(id) {
            Value::Number(number) if heading.column.is_some_and(has_commas) => {
                writer.unguarded(&number.to_string().replace('.', ","));
            }
            value => writer.value(&value),
        }
    }
}

/// The first input's columns in its order, then those that it lacks.
fn headings(relation: &StoredRelation, loaded: &Loaded, scans: &[Arc<Scan>]) -> Vec<Heading> {
    let mut headings: Vec<Heading> = vec![];
    let fresh = |header: String, column| Heading { header, column, cells: vec![None; scans.len()] };
    for (position, (input, scan)) in relation.inputs.iter().zip(scans).enumerate() {
        for (cell, header) in input.headers().iter().enumerate() {
            let column = loaded.cells[position].iter().position(|&source| source == Some(cell));
            if column.is_none() && header.is_empty() && scan.is_blank(cell) {
                continue;
            }
            let same = |heading: &Heading| {
                heading.column == column
                    && (column.is_some() || heading.header == *header && heading.cells[position].is_none())
            };
            let known = if position == 0 { None } else { headings.iter().position(same) };
            let index = known.unwrap_or_else(|| {
                let header = column
                    .filter(|_| input.is_headless())
                    .map_or(header.clone(), |column| relation.column_name(column));
                headings.push(fresh(header, column));
                headings.len() - 1
            });
            headings[index].cells[position] = Some(cell);
        }
    }
    for column in 0..relation.columns.len() {
        if headings.iter().all(|heading| heading.column != Some(column)) {
            headings.push(fresh(relation.column_name(column), Some(column)));
        }
    }
    headings
}

/// Lists each removed row: where it came from, why it goes, and its cells under their own headers.
/// Gives how many cells were guarded.
pub fn write_removed(
    tables: &[Cleaned],
    out: &mut Vec<u8>,
    options: &WriteOptions,
    pool: &Pool,
    control: &Control,
) -> Result<usize> {
    let tables: Vec<&Cleaned> = tables.iter().filter(|table| table.counts().1 > 0).collect();
    let (mut headers, mut layouts): (Vec<&str>, Vec<Map<usize, &Heading>>) = (vec![], vec![]);
    for table in &tables {
        let mut layout = Map::default();
        for heading in &table.headings {
            let free = (0..headers.len())
                .find(|place| headers[*place] == heading.header && !layout.contains_key(place));
            layout.insert(free.unwrap_or(headers.len()), heading);
            headers.extend(free.is_none().then_some(heading.header.as_str()));
        }
        layouts.push(layout);
    }
    let mut writer = CsvWriter::new(out, options.delimiter.unwrap_or(b','), options.guard);
    ["relation", "file", "line", "reason"]
        .iter()
        .chain(&headers)
        .for_each(|header| write_label(header, &mut writer));
    writer.end_row().map_err(unwritable)?;
    for (table, layout) in tables.iter().zip(layouts) {
        let inputs = table.relation.inputs.iter().zip(&table.scans);
        let lines: Vec<Vec<usize>> =
            inputs.map(|(input, scan)| input.lines(scan, control)).collect::<Result<_>>()?;
        for (row, reason) in table.rows().filter_map(|row| Some((row, table.reason(row)?))) {
            control.check()?;
            let (file, line) = match row {
                Row::Loaded { input, row, .. } => {
                    (&*table.relation.inputs[input].name, lines[input][row].to_string())
                }
                Row::Inline(row) => {
                    let place =
                        table.relation.inline_places.get(&row).and_then(|place| place.rsplit_once(':'));
                    place.map_or(("", String::new()), |(file, line)| (file, line.into()))
                }
            };
            [table.relation.name, file, &line, reason].iter().for_each(|cell| write_label(cell, &mut writer));
            for place in 0..headers.len() {
                match layout.get(&place) {
                    Some(heading) => table.write_cell(row, heading, &mut writer, pool),
                    None => writer.null(),
                }
            }
            writer.end_row().map_err(unwritable)?;
        }
    }
    Ok(writer.guarded())
}

fn write_label(label: &str, writer: &mut CsvWriter) {
    if label.is_empty() { writer.null() } else { writer.text(label) }
}

pub fn unwritable(error: io::Error) -> Failure {
    Diagnostic::error(format!("cannot write the result: {error}")).into()
}
