//! Gathers the cells of a format that gives them one by one, each with its type.

use super::cells::{Block, Cells, Flaw, Scan, null_bit};
use super::options::LoadOptions;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::notation::numbers::Decimal;
use crate::files::notation::{amounts, dates};
use crate::store::Type;

pub const BLOCK_ROWS: usize = 1 << 15;
/// A sparse file can stand for far more cells than it holds.
const CELLS_PER_ROW: usize = 20;

pub struct ScanBuilder<'a> {
    scan: Scan,
    block: Block,
    /// The rows of the finished blocks.
    earlier: usize,
    options: &'a LoadOptions,
}

impl<'a> ScanBuilder<'a> {
    pub fn new(width: usize, options: &'a LoadOptions) -> Self {
        let block = Block { columns: vec![Cells::default(); width], ..Block::default() };
        ScanBuilder { scan: Scan::default(), block, earlier: 0, options }
    }

    pub fn rows(&self) -> usize {
        self.earlier + self.block.rows
    }

    pub fn width(&self) -> usize {
        self.block.columns.len()
    }

    /// Adds columns that are null so far.
    pub fn widen(&mut self, width: usize, control: &Control) -> Result<()> {
        if width > self.width() {
            self.check_cells(width, control)?;
            for block in self.scan.blocks.iter_mut().chain([&mut self.block]) {
                let mut nulls = Cells::default();
                (0..block.rows).for_each(|_| nulls.push_null());
                block.columns.resize(width, nulls);
            }
        }
        Ok(())
    }

    /// Whether the current row has a cell in this column.
    pub fn has(&self, column: usize) -> bool {
        self.block.columns[column].codes.len() > self.block.rows
    }

    pub fn null(&mut self, column: usize) {
        self.block.columns[column].push_null();
    }

    fn push(&mut self, column: usize, cell: &str, kind: Option<Type>) {
        let mark = self.options.nulls.iter().position(|mark| mark == cell);
        self.block.nulls_met |= mark.map_or(0, null_bit);
        let cells = &mut self.block.columns[column];
        match (mark, kind) {
            (Some(mark), _) => cells.push_marked(mark),
            _ if cell.is_empty() && self.options.empty_is_null == Some(true) => cells.push_null(),
            (_, Some(kind)) => cells.push_stated(cell, kind),
            (_, None) => cells.push(cell),
        }
    }

    /// A cell whose type is inferred, as in CSV. That of a date in ISO form is never in doubt.
    pub fn untyped(&mut self, column: usize, cell: &str) {
        self.push(column, cell, None);
    }

    /// Text stays text, unless an option says how to read such cells.
    pub fn text(&mut self, column: usize, cell: &str) {
        let is_date = self.options.dates.is_some_and(|order| dates::read(cell.trim(), order).is_some());
        let is_amount = self.options.amounts
            && Decimal::ALL.iter().any(|&decimal| amounts::read(cell.trim(), decimal).is_some());
        self.push(column, cell, (!is_date && !is_amount).then_some(Type::Text));
    }

    pub fn number(&mut self, column: usize, plain: &str) {
        self.push(column, plain, Some(Type::Number));
    }

    /// As the shortest decimal that reads back as this float, which is what was typed. NaN is null.
    #[cfg(any(feature = "sqlite", feature = "read-workbooks", feature = "parquet"))]
    pub fn float(&mut self, column: usize, float: impl Into<f64> + ToString + Copy) {
        let spelling = float.to_string();
        if float.into().is_nan() && !self.options.nulls.contains(&spelling) {
            return self.null(column);
        }
        self.push(column, &spelling, float.into().is_finite().then_some(Type::Number));
    }

    /// A time of day, or a duration.
    #[cfg(any(feature = "read-workbooks", feature = "parquet"))]
    pub fn time(&mut self, column: usize, time: jiff::SignedDuration) {
        if !self.scan.time_columns.contains(&column) {
            self.scan.time_columns.push(column);
        }
        self.push(column, &crate::files::notation::times::spell(time), Some(Type::Text));
    }

    /// A cell that is null, but keeps a column with no header from being skipped as empty.
    #[cfg(feature = "read-workbooks")]
    pub fn blank(&mut self, column: usize) {
        self.occupy(column);
        self.null(column);
    }

    /// Like `blank`, for a row that is not stored.
    #[cfg(feature = "read-workbooks")]
    pub fn occupy(&mut self, column: usize) {
        let unread = &mut self.scan.unread;
        unread.resize(unread.len().max(column + 1), false);
        unread[column] = true;
    }

    #[cfg(any(feature = "sqlite", feature = "parquet"))]
    pub fn blob(&mut self, column: usize, bytes: &[u8]) {
        let digits = bytes
            .iter()
            .flat_map(|byte| [byte >> 4, byte & 15])
            .map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)]));
        self.untyped(column, &"x'".chars().chain(digits).chain(['\'']).collect::<String>());
    }

    /// A cell that no fact can hold. The `null` option may match its spelling.
    pub fn flawed(&mut self, column: usize, spelling: &str, problem: &str, fix: &str) {
        if !self.options.nulls.iter().any(|mark| mark == spelling)
            && self.scan.flaws.iter().all(|flaw| flaw.column != column)
        {
            let row = self.earlier + self.block.columns[column].codes.len();
            self.scan.flaws.push(Flaw { row, column, problem: problem.into(), fix: fix.into() });
        }
        self.push(column, spelling, Some(Type::Text));
    }

    /// A list or an object.
    pub fn nested(&mut self, column: usize, spelling: &str, what: &str) {
        let fix = "flatten it first, or declare only the other columns with `relation`";
        self.flawed(column, spelling, &format!("holds {what}, and a cell holds one value"), fix);
    }

    pub fn end_row(&mut self, control: &Control) -> Result<()> {
        self.end_rows(1, control)
    }

    /// Columns that were given fewer cells are null there.
    pub fn end_rows(&mut self, count: usize, control: &Control) -> Result<()> {
        self.block.rows += count;
        self.check_cells(self.width(), control)?;
        for cells in &mut self.block.columns {
            (cells.codes.len()..self.block.rows).for_each(|_| cells.push_null());
        }
        if self.block.rows >= BLOCK_ROWS {
            self.end_block();
        }
        control.check_rows(self.rows(), "the table")
    }

    fn check_cells(&self, width: usize, control: &Control) -> Result<()> {
        let most = control.max_rows.max(crate::control::DEFAULT_MAX_ROWS).saturating_mul(CELLS_PER_ROW);
        match self.rows().saturating_mul(width) <= most {
            true => Ok(()),
            false => Err(Diagnostic::limit(format!("the table grew past the limit of {most} cells"))
                .help("raise the limit with --max-rows")
                .into()),
        }
    }

    fn end_block(&mut self) {
        self.earlier += self.block.rows;
        self.block.columns.iter_mut().for_each(Cells::finish);
        let fresh = Block { columns: vec![Cells::default(); self.width()], ..Block::default() };
        self.scan.blocks.push(std::mem::replace(&mut self.block, fresh));
    }

    /// A table with no columns has no rows.
    pub fn finish(mut self) -> Scan {
        if self.width() == 0 {
            return Scan::default();
        }
        self.end_block();
        self.scan
    }
}
