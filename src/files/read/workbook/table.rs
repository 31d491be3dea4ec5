//! Makes a table of a sheet's rows: finds the header, and gives merged cells to all that they cover.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::cell::{Cell, Row};
use super::choice::Choice;
use crate::diagnostic::{Diagnostic, Result, counted, excerpt};
use crate::files::read::archive::check_expansion;
use crate::files::read::builder::ScanBuilder;
use crate::files::read::content::{Held, Opened, Request, check_width, detection_note};
use crate::files::read::csv::find_header;

/// The header is looked for among this many rows.
const SAMPLE_ROWS: usize = 200;
/// No spreadsheet program has more.
const MOST_ROWS: usize = 1 << 24;
/// What a cell takes in memory besides its text, even if it is null.
const CELL_BYTES: u64 = 8;

/// Takes a sheet's rows in order. The first ones wait until the header is found among them.
pub struct SheetTable<'a> {
    request: &'a Request<'a>,
    sheet: String,
    remarks: Vec<Diagnostic>,
    waiting: Vec<Row>,
    last_number: usize,
    has_header: bool,
    table: Held,
    builder: ScanBuilder<'a>,

    /// By column: the merged cell that covers it, and the last row in which it does.
    covering: BTreeMap<usize, (Rc<Cell>, usize)>,
    /// The row of the first merged cell that covered another.
    first_merge: Option<usize>,
    hidden_rows: Vec<usize>,

    /// The size of the file, and what its repeats and merged cells stand for beyond what it spells out.
    packed_size: u64,
    copied_bytes: u64,
    copied_rows: u64,
    width: usize,
}

impl<'a> SheetTable<'a> {
    pub fn new(request: &'a Request, choice: Choice, packed_size: u64) -> Self {
        SheetTable {
            request,
            sheet: choice.name,
            remarks: Vec::from_iter(choice.note),
            waiting: vec![],
            last_number: 0,
            has_header: false,
            table: Held::default(),
            builder: ScanBuilder::new(0, request.options),
            covering: BTreeMap::new(),
            first_merge: None,
            hidden_rows: vec![],
            packed_size,
            copied_bytes: 0,
            copied_rows: 0,
            width: 0,
        }
    }

    pub fn wants_rows(&self) -> bool {
        !(self.request.header_only && self.has_header)
    }

    /// Counts bytes that are about to be made from nothing, and fails once they pass the limit on unpacking.
    pub fn charge(&mut self, bytes: u64) -> Result<()> {
        self.copied_bytes = self.copied_bytes.saturating_add(bytes);

        // Every row is as wide as the widest, so one stray cell makes all the copied rows dearer.
        let rows = self.copied_rows.saturating_mul(self.width as u64 * CELL_BYTES);
        check_expansion(self.request.name, self.packed_size, self.copied_bytes.saturating_add(rows))
    }

    pub fn charge_copies(&mut self, cell: &Cell, copies: usize) -> Result<()> {
        self.charge((cell.text_size() as u64 + CELL_BYTES).saturating_mul(copies as u64))
    }

    /// Adds a row `count` times. One with no cells is left out.
    pub fn add(&mut self, row: Row, count: usize) -> Result<()> {
        let Some(&(last_column, _)) = row.cells.last().filter(|_| count > 0) else { return Ok(()) };
        check_width(self.request.name, last_column.saturating_add(1))?;

        let copies = count as u64 - 1;
        let text_size: u64 = row.cells.iter().map(|(_, cell)| cell.text_size() as u64).sum();
        self.width = self.width.max(last_column + 1);
        self.copied_rows = self.copied_rows.saturating_add(copies);
        self.charge(text_size.saturating_mul(copies))?;

        let last_number = row.number.saturating_add(count - 1);
        let is_in_order = row.number > self.last_number && row.cells.is_sorted_by(|a, b| a.0 < b.0);
        if !is_in_order || last_number > MOST_ROWS {
            let reason = format!("the cells of row {} are out of place", row.number);
            return Err(self.request.damaged("workbook", reason));
        }
        self.last_number = last_number;

        let first_number = row.number.max(self.request.options.skip.unwrap_or(0).saturating_add(1));
        for number in first_number..=last_number {
            if !self.has_header && self.waiting.len() == SAMPLE_ROWS {
                self.end_waiting()?;
            }
            match self.has_header {
                true if !self.wants_rows() => break,
                true => self.store(&row, number)?,
                false => self.waiting.push(Row { number, ..row.clone() }),
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Opened> {
        if !self.has_header {
            self.end_waiting()?;
        }

        let name = self.request.name;
        let merged = self.first_merge.map(|row| {
            format!("merged cells, first in row {row}, and gave their value to the cells that they cover")
        });
        self.remarks.extend(detection_note(name, merged.as_slice()));
        if let Some(first) = self.hidden_rows.first() {
            let hidden = counted(self.hidden_rows.len(), "hidden row");
            let note = Diagnostic::remark(format!("{name}: loaded {hidden} too, from row {first} on"));
            self.remarks.push(
                note.help("to leave out what is hidden or filtered, copy the visible rows to a new sheet"),
            );
        }

        self.table.headers.resize(self.builder.width(), String::new());
        self.table.scan = self.builder.finish().into();
        self.table.shape.has_header_row = true;
        Ok(Opened { content: Box::new(self.table), part: Some(self.sheet), remarks: self.remarks })
    }

    /// Finds the header among the waiting rows, and stores those below it.
    fn end_waiting(&mut self) -> Result<()> {
        self.has_header = true;
        let rows = std::mem::take(&mut self.waiting);

        let body = match self.request.options.header {
            Some(false) => 0,
            _ => self.take_header(&rows)?,
        };
        rows[body..].iter().try_for_each(|row| self.store(row, row.number))
    }

    /// Gives how many of the rows are titles or the header.
    fn take_header(&mut self, rows: &[Row]) -> Result<usize> {
        let Some((number, remarks)) = find_header(self.request, &as_csv(rows)) else {
            let error = Diagnostic::error(format!(
                "the sheet `{}` of {} has no header and no rows",
                excerpt(&self.sheet),
                self.request.name
            ));
            return Err(error.help("name another with `(sheet: \"…\")`").into());
        };
        self.remarks.extend(remarks);

        let body = rows.partition_point(|row| row.number <= number);
        for (column, cell) in rows[..body].last().into_iter().flat_map(|header| &header.cells) {
            self.table.headers.resize(*column, String::new());
            self.table.headers.push(cell.spelling().trim().into());
        }
        self.builder.widen(self.table.headers.len(), self.request.control)?;
        Ok(body)
    }

    fn store(&mut self, row: &Row, number: usize) -> Result<()> {
        let control = self.request.control;
        self.builder.widen(row.cells.last().map_or(0, |(column, _)| column + 1), control)?;
        if row.cells.iter().all(|(_, cell)| matches!(cell, Cell::Spaces)) {
            row.cells.iter().for_each(|&(column, _)| self.builder.occupy(column));
            return Ok(());
        }

        self.covering.retain(|_, (_, last_row)| *last_row >= number);
        self.start_merges(row, number)?;
        self.charge(self.covering.values().map(|(cell, _)| cell.text_size() as u64).sum())?;

        // A covered cell may still hold a value, which the sheet does not show.
        let uncovered = row.cells.iter().filter(|(column, _)| !self.covering.contains_key(column));
        let covered = self.covering.iter().map(|(&column, (cell, _))| (column, &**cell));
        for (column, cell) in uncovered.map(|(column, cell)| (*column, cell)).chain(covered) {
            cell.store(&mut self.builder, column);
        }

        self.hidden_rows.extend(row.is_hidden.then_some(number));
        self.table.row_numbers.push(number);
        self.builder.end_row(control)
    }

    /// A merged cell reaches sideways only under a header, so that it never makes a column.
    /// Nor does it if it is alone in its row: that is a heading or a footnote, and no value of each column.
    fn start_merges(&mut self, row: &Row, number: usize) -> Result<()> {
        let is_alone = row.cells.len() == 1 && self.covering.is_empty();

        for merge in &row.merges {
            self.request.control.check()?;
            let Ok(own) = row.cells.binary_search_by_key(&merge.column, |(column, _)| *column) else {
                continue;
            };
            let cell = Rc::new(row.cells[own].1.clone());

            let headers = &self.table.headers;
            let end = if is_alone { 0 } else { merge.column.saturating_add(merge.width).min(headers.len()) };
            let beside: Vec<usize> =
                (merge.column + 1..end).filter(|&column| !headers[column].is_empty()).collect();
            if merge.height > 1 || !beside.is_empty() {
                self.first_merge.get_or_insert(number);
            }

            let last_row = number.saturating_add(merge.height.saturating_sub(1));
            for column in beside.into_iter().chain([merge.column]) {
                self.covering.insert(column, (cell.clone(), last_row));
            }
        }
        Ok(())
    }
}

/// The rows as a spreadsheet would export them, but each on one line, and with long cells cut short.
fn as_csv(rows: &[Row]) -> String {
    let width =
        rows.iter().filter_map(|row| row.cells.last()).map(|(column, _)| column + 1).max().unwrap_or(0);

    let mut text = String::new();
    let mut line = 1;
    for row in rows {
        let mut cells = vec![String::new(); width];
        for (column, cell) in &row.cells {
            let short: String = cell
                .spelling()
                .chars()
                .take(100)
                .map(|c| if c.is_control() || c == '"' { ' ' } else { c })
                .collect();
            cells[*column] = if short.contains(',') { format!("\"{short}\"") } else { short };
        }
        text += &"\n".repeat(row.number - std::mem::replace(&mut line, row.number));
        text += &cells.join(",");
    }
    text + "\n"
}
