//! A repaired relation as its input again: the same headers, rows and spellings, less the removed rows.

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::csv::{CsvWriter, unwritable};
use super::options::WriteOptions;
use super::placeholders::{Placeholders, may_be_placeholder};
use super::table::TableWriter;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::infer::{Declared, Loaded, read_tables};
use crate::files::read::{Block, Cells, Input, Scan};
use crate::store::{Date, Map, NULL, Number, Pool, Set, Type, Value, ValueId};

pub struct StoredRelation<'a> {
    pub name: &'a str,
    /// Empty names if unnamed.
    pub columns: Vec<String>,
    pub declared: Option<&'a [Declared]>,
    pub inputs: &'a [Arc<Input>],
    /// Per column: the stored facts now, merged, less retracted ones.
    pub rows: &'a [Vec<ValueId>],
    pub len: usize,
    /// `file:line` for each row that a script states.
    pub inline_places: Map<u32, String>,
    /// The reason for each row that the repair removes.
    pub removed: Map<u32, String>,
    /// For a mended table, which has every row of its input. By row and column: the new value, and a row that has it.
    pub mended: Option<Map<(u32, usize), (ValueId, u32)>>,
    /// The columns of each key, and how to cite it.
    pub keys: Vec<(Vec<usize>, String)>,
}

impl StoredRelation<'_> {
    pub fn column_name(&self, column: usize) -> String {
        match &self.columns[column] {
            name if name.is_empty() => format!("column_{}", column + 1),
            name => name.clone(),
        }
    }
}

/// One column of a written table.
pub struct Heading {
    pub header: String,
    /// Its place in the relation, unless the declaration left it out.
    column: Option<usize>,
    /// Per input: which of its cells this is.
    cells: Vec<Option<usize>>,
}

/// A relation, with its input rows traced to the stored facts that they became.
pub struct Repaired<'a> {
    pub relation: &'a StoredRelation<'a>,
    loaded: Loaded,
    pub scans: Vec<Arc<Scan>>,
    pub headings: Vec<Heading>,
    /// Per input: the cells that it could not read.
    placeholders: Vec<Vec<Placeholders>>,
    /// By input and row: why one goes although its fact stays.
    surplus: Map<(usize, usize), String>,
    /// Per input, per row: the stored row, unless it was retracted.
    stored: Vec<Vec<Option<u32>>>,
    /// By stored row, in a mended table: the input and the row there that first gave it.
    sources: Map<u32, (usize, usize)>,
    /// The stored rows that no input holds.
    inline: Vec<u32>,
    /// Numbers and dates are written in the plain form, as their spellings would clash in one file.
    pub respelled: bool,
}

/// A row to write.
#[derive(Clone, Copy)]
pub enum Row<'a> {
    Loaded { input: usize, row: usize, block: &'a Block, in_block: usize },
    Inline(u32),
}

impl<'a> Repaired<'a> {
    pub fn new(relation: &'a StoredRelation, pool: &mut Pool, control: &Control) -> Result<Repaired<'a>> {
        let scans: Vec<_> = relation.inputs.iter().map(|input| input.scan(control)).collect::<Result<_>>()?;
        let loaded = match relation.inputs {
            [] => Loaded::default(),
            inputs => read_tables(inputs, relation.declared, pool, control)?,
        };
        let hash = |columns: &[Vec<ValueId>], row: usize| {
            let mut hasher = FixedState::default().build_hasher();
            columns.iter().for_each(|ids| hasher.write_u32(ids[row].into()));
            hasher.finish()
        };
        let mut index = HashTable::with_capacity(relation.len);
        for row in 0..relation.len {
            control.check()?;
            index.insert_unique(hash(relation.rows, row), row as u32, |&row| {
                hash(relation.rows, row as usize)
            });
        }
        let mut stored: Vec<Vec<Option<u32>>> = vec![];
        let mut traced = vec![false; relation.len];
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
        let has_point = |(ids, commas): (&Vec<ValueId>, &bool)| {
            let is_fraction = |&row: &u32| matches!(pool.value(ids[row as usize]), Value::Number(number) if number.to_string().contains('.'));
            !commas && inline.iter().any(is_fraction)
        };
        let clash = loaded.commas.contains(&true) && relation.rows.iter().zip(&loaded.commas).any(has_point);
        let respelled = loaded.unusual && (loaded.mixed || clash);
        let headings = headings(relation, &loaded, &scans);
        let donors: Set<u32> = relation.mended.iter().flatten().map(|(_, &(_, donor))| donor).collect();
        let mut sources = Map::default();
        for (input, rows) in stored.iter().enumerate().filter(|_| !donors.is_empty()) {
            for (row, fact) in rows
                .iter()
                .enumerate()
                .filter_map(|(row, fact)| Some((row, fact.filter(|fact| donors.contains(fact))?)))
            {
                sources.entry(fact).or_insert((input, row));
            }
        }
        let mut table = Repaired {
            relation,
            sources,
            headings,
            loaded,
            placeholders: scans.iter().map(|scan| Placeholders::of(scan)).collect(),
            scans,
            stored,
            inline,
            respelled,
            surplus: Map::default(),
        };
        table.surplus = table.surplus_rows();
        Ok(table)
    }

    /// Rows that are equal in the declared columns are one fact here, but several in the file, where they
    /// would break a key. So all but the first go. A key with a null in it binds no row, as in SQL.
    fn surplus_rows(&self) -> Map<(usize, usize), String> {
        let StoredRelation { keys, rows, len, mended, .. } = self.relation;
        let mut surplus = Map::default();
        if keys.is_empty() || mended.is_some() {
            return surplus;
        }

        let left_out: Vec<&Heading> =
            self.headings.iter().filter(|heading| heading.column.is_none()).collect();
        let mut firsts: Vec<Option<Row>> = vec![None; *len];
        for place in self.rows().filter(|&row| self.reason(row).is_none()) {
            let Row::Loaded { input, row, .. } = place else { break };
            let Some(fact) = self.stored[input][row].map(|fact| fact as usize) else { continue };
            let Some(first) = firsts[fact] else {
                firsts[fact] = Some(place);
                continue;
            };

            let binds = |key: &[usize]| key.iter().all(|&column| rows[column][fact] != NULL);
            let Some((_, key)) = keys.iter().find(|(key, _)| binds(key)) else { continue };
            let reason = match left_out
                .iter()
                .find(|heading| heading.spelling(first) != heading.spelling(place))
            {
                Some(Heading { header, .. }) => format!(
                    "conflicts under {key} with an earlier row, from which it differs in the undeclared column `{header}`"
                ),
                None => format!("repeats an earlier row, and {key} allows only one"),
            };
            surplus.insert((input, row), reason);
        }
        surplus
    }

    /// A warning for each column with cells that could not be read, and so are written empty.
    pub fn losses(&self) -> impl Iterator<Item = Diagnostic> {
        let inputs = self.relation.inputs.iter().zip(&self.placeholders);
        inputs.flat_map(|(input, columns)| columns.iter().map(|column| column.warning(input)))
    }

    /// The kept rows, and how many cells were guarded.
    pub fn kept_as_csv(
        &mut self,
        options: &WriteOptions,
        pool: &mut Pool,
        control: &Control,
    ) -> Result<(Vec<u8>, usize)> {
        let mut bytes = vec![];
        let mut guarded = self.write_csv(&mut bytes, options, pool, control)?;
        // The one cell that showed how the others are to be read may be gone.
        if self.loaded.unusual && !self.respelled && !self.reads_back(&bytes, pool, control) {
            self.respelled = true;
            bytes.clear();
            guarded = self.write_csv(&mut bytes, options, pool, control)?;
        }
        Ok((bytes, guarded))
    }

    /// Whether the numbers and dates come back the same, under the first input's `dates` and `decimal`.
    fn reads_back(&self, bytes: &[u8], pool: &mut Pool, control: &Control) -> bool {
        let first = &self.relation.inputs[0];
        let kept: Vec<Row> = self.rows().filter(|&row| self.reason(row).is_none()).collect();
        let declare = |heading: &Heading| Declared {
            name: String::new(),
            kind: heading.column.and_then(|column| self.loaded.columns[column].kind).or(Some(Type::Text)),
            span: first.span,
        };
        let declared: Vec<Declared> = self.headings.iter().map(declare).collect();
        let again = first
            .reopened_on(bytes.to_vec(), control)
            .and_then(|input| read_tables(&[input], Some(&declared), pool, control));
        let is_same = |ids: &Vec<ValueId>, heading: &Heading| {
            ids.iter().copied().eq(kept.iter().map(|&row| self.id(row, heading)))
        };
        again.is_ok_and(|again| {
            let columns = again.tables[0].iter().zip(&self.headings).zip(&declared);
            columns
                .filter(|(_, declared)| declared.kind != Some(Type::Text))
                .all(|((ids, heading), _)| is_same(ids, heading))
        })
    }

    /// With the delimiter of the first input.
    fn write_csv(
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
        self.write_kept(&mut writer, pool, control)?;
        Ok(writer.guarded())
    }

    pub fn write_kept(&self, writer: &mut dyn TableWriter, pool: &Pool, control: &Control) -> Result<()> {
        self.headings.iter().for_each(|heading| writer.label(&heading.header));
        writer.end_row().map_err(unwritable)?;
        for row in self.rows().filter(|&row| self.reason(row).is_none()) {
            control.check()?;
            self.headings.iter().for_each(|heading| self.write_cell(row, heading, writer, pool));
            writer.end_row().map_err(unwritable)?;
        }
        Ok(())
    }

    /// How many rows are kept, and how many are removed.
    pub fn counts(&self) -> (usize, usize) {
        let removed = self.rows().filter(|&row| self.reason(row).is_some()).count();
        (self.rows().count() - removed, removed)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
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

    /// The stored fact that the row became, unless it was retracted.
    fn fact(&self, row: Row) -> Option<u32> {
        match row {
            Row::Loaded { input, row, .. } => self.stored[input][row],
            Row::Inline(row) => Some(row),
        }
    }

    pub fn reason(&self, row: Row) -> Option<&str> {
        match (row, self.fact(row)) {
            _ if self.relation.mended.is_some() => None,
            (Row::Loaded { input, row, .. }, _) if let Some(reason) = self.surplus.get(&(input, row)) => {
                Some(reason)
            }
            (_, Some(fact)) => self.relation.removed.get(&fact).map(String::as_str),
            (_, None) => Some("retracted by the script"),
        }
    }

    fn mending(&self, row: Row, heading: &Heading) -> Option<(ValueId, u32)> {
        self.relation.mended.as_ref()?.get(&(self.fact(row)?, heading.column?)).copied()
    }

    fn id(&self, row: Row, heading: &Heading) -> ValueId {
        heading.column.map_or(NULL, |column| match row {
            _ if let Some((id, _)) = self.mending(row, heading) => id,
            Row::Loaded { input, row, .. } => self.loaded.tables[input][column][row],
            Row::Inline(row) => self.relation.rows[column][row as usize],
        })
    }

    /// The input and the cell whose spelling is written. A mended cell is spelt as in a row that supports it.
    fn source<'r>(&'r self, row: Row<'r>, heading: &Heading) -> Option<(usize, &'r Cells, usize)> {
        let (input, block, in_block) = match (self.mending(row, heading), row) {
            (Some((id, donor)), _) => {
                let &(input, row) = self.sources.get(&donor).filter(|_| {
                    heading.column.is_some_and(|column| self.relation.rows[column][donor as usize] == id)
                })?;
                let (block, in_block) = self.scans[input].locate(row);
                (input, block, in_block)
            }
            (None, Row::Loaded { input, block, in_block, .. }) => (input, block, in_block),
            (None, Row::Inline(_)) => return None,
        };
        Some((input, &block.columns[heading.cells[input]?], in_block))
    }

    pub fn write_cell(&self, row: Row, heading: &Heading, writer: &mut dyn TableWriter, pool: &Pool) {
        let value = || pool.value(self.id(row, heading));
        if let Some((input, cells, at)) = self.source(row, heading) {
            let unread =
                self.placeholders[input].iter().find(|unread| Some(unread.column) == heading.cells[input]);
            let input = &self.relation.inputs[input];
            let typed =
                heading.column.is_some_and(|column| self.loaded.columns[column].kind != Some(Type::Text));
            let has_types = input.delimiter().is_none() && cells.stated(at) != Some(Type::Text);
            match cells.spelling(at, &mut itoa::Buffer::new()) {
                Some(spelling) if unread.is_some_and(|unread| unread.mark == spelling) => {
                    return writer.null();
                }
                Some(spelling)
                    if heading.column.is_none()
                        && has_types
                        && let Some(own) = plain_value(spelling) =>
                {
                    return writer.spelt(spelling, &own);
                }
                Some(spelling) if !typed => return writer.text(spelling),
                Some(spelling) if !self.respelled && cells.stated(at).is_none() => {
                    return writer.spelt(spelling, &value());
                }
                None if let Some(mark) = cells.null_mark(at).filter(|_| self.relation.mended.is_some()) => {
                    let mark = &input.options.nulls[mark];
                    return if mark.is_empty() || may_be_placeholder(mark, input) {
                        writer.null()
                    } else {
                        writer.spelt(mark, &Value::text(mark))
                    };
                }
                _ => {}
            }
        }
        let has_commas = |column| !self.respelled && self.loaded.commas.get(column) == Some(&true);
        match value() {
            ref value @ Value::Number(ref number) if heading.column.is_some_and(has_commas) => {
                writer.spelt(&number.to_string().replace('.', ","), value)
            }
            value => writer.value(&value),
        }
    }
}

/// The number or date that is spelt just so.
fn plain_value(spelling: &str) -> Option<Value> {
    let number = Number::parse(spelling).filter(|number| number.to_string() == spelling).map(Value::Number);
    number.or_else(|| Date::parse(spelling).filter(|date| date.to_string() == spelling).map(Value::Date))
}

impl Heading {
    fn spelling(&self, row: Row) -> Option<String> {
        let Row::Loaded { input, block, in_block, .. } = row else { return None };
        block.columns[self.cells[input]?].spelling(in_block, &mut itoa::Buffer::new()).map(String::from)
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
