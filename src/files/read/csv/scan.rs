//! Reads the rows of a CSV text into untyped cells, in blocks that can be read side by side.

use std::borrow::Cow;

use super::layout::Layout;
use super::records::{BrokenQuote, Cell, Records, next_line};
use crate::control::Control;
use crate::diagnostic::Failure;
use crate::files::notation::guard::unguard;
use crate::files::notation::missing::NULL_MARK;
use crate::files::read::cells::{Block, Cells, Scan, null_bit};
use crate::files::read::options::LoadOptions;
use crate::parallel;

/// Fixed, so that no result depends on the number of threads. A smaller file starts none.
const BLOCK_BYTES: usize = 1 << 20;

pub enum Fault {
    Quote(BrokenQuote),
    Length {
        offset: usize,
        cells: usize,
    },
    /// A cell without quotes, in a file that began with every cell quoted.
    Unquoted,
    Stopped(Failure),
}

pub struct Scanner<'a> {
    text: &'a str,
    layout: &'a Layout,
    options: &'a LoadOptions,
    /// Whether the file is taken to quote every cell, so that quotes mean nothing.
    all_quoted: bool,
    empty_is_null: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, layout: &'a Layout, options: &'a LoadOptions) -> Scanner<'a> {
        let all_quoted = layout.all_quoted;
        Scanner {
            text,
            layout,
            options,
            all_quoted,
            empty_is_null: options.empty_is_null.unwrap_or(all_quoted),
        }
    }

    pub fn scan(self, control: &Control) -> Result<Scan, Fault> {
        match self.blocks(control) {
            Err(Fault::Unquoted) => {
                let empty_is_null = self.options.empty_is_null.unwrap_or(false);
                Scanner { all_quoted: false, empty_is_null, ..self }.scan(control)
            }
            blocks => Ok(Scan { blocks: blocks?, empty_is_null: self.empty_is_null, ..Scan::default() }),
        }
    }

    /// Each block is read on the guess that its first line starts a row. The block before shows
    /// whether that is so; if a quoted cell ran over the border, the block is read again.
    fn blocks(&self, control: &Control) -> Result<Vec<Block>, Fault> {
        let mut ranges = vec![];
        let mut start = self.layout.body;
        while start < self.text.len() {
            let limit = next_line(self.text, start + BLOCK_BYTES);
            ranges.push((start, limit));
            start = limit;
        }
        let guesses = parallel::map(ranges.clone(), |(start, limit)| self.block(start, limit, control));
        let mut blocks = vec![];
        let mut reached = 0;
        for ((start, limit), guess) in ranges.into_iter().zip(guesses) {
            let (block, end) = if reached <= start { guess } else { self.block(reached, limit, control) }?;
            blocks.push(block);
            reached = end;
        }
        Ok(blocks)
    }

    /// The rows that begin from `start` to before `limit`, and where the last of them ends.
    fn block(&self, start: usize, limit: usize, control: &Control) -> Result<(Block, usize), Fault> {
        control.check().map_err(Fault::Stopped)?;
        let width = self.layout.headers.len();
        let bytes = self.text.as_bytes().get(start..limit).unwrap_or_default();
        let expected = memchr::memchr_iter(b'\n', bytes).count().min(bytes.len() / width);
        let columns = (0..width).map(|_| Cells::with_capacity(expected)).collect();
        let mut block = Block { start, columns, ..Block::default() };
        let mut records = Records::new(self.text, start, &self.layout.dialect);
        let mut cells = vec![];
        records.look_ahead(limit);
        while let Some(offset) = records.next(limit, &mut cells).map_err(Fault::Quote)? {
            if self.is_empty_row(&cells) {
                continue;
            }
            if cells.len() < width && self.options.ragged {
                cells.resize(width, Cell { raw: "", quoted: false });
            }
            if cells.len() != width {
                return Err(Fault::Length { offset, cells: cells.len() });
            }
            if self.all_quoted && cells.iter().any(|cell| !cell.quoted) {
                return Err(Fault::Unquoted);
            }
            for (cell, column) in cells.iter().zip(&mut block.columns) {
                match cell.raw.as_bytes().first() {
                    _ if let Some(mark) = self.null_mark(cell) => {
                        block.nulls_met |= null_bit(mark);
                        column.push_marked(mark);
                    }
                    _ if self.is_null(cell) => {
                        block.quoted_empties += usize::from(cell.quoted && cell.raw.is_empty());
                        column.push_null();
                    }
                    Some(&first) if first != b'\'' && !cell.quoted && self.options.escape.is_none() => {
                        column.push(cell.raw)
                    }
                    _ => {
                        let text = self.unescaped(cell);
                        let bare = if self.options.guard == Some(false) { &text } else { unguard(&text) };
                        block.unguarded += text.len() - bare.len();
                        column.push(bare);
                    }
                }
            }
            block.rows += 1;
        }
        block.columns.iter_mut().for_each(Cells::finish);
        Ok((block, records.position))
    }

    #[inline]
    fn is_empty_row(&self, cells: &[Cell]) -> bool {
        cells.iter().all(|cell| cell.raw.is_empty() && (!cell.quoted || self.empty_is_null))
    }

    #[inline]
    fn is_null(&self, cell: &Cell) -> bool {
        if cell.raw.is_empty() {
            return !cell.quoted || self.empty_is_null;
        }
        (!cell.quoted || self.all_quoted) && cell.raw == NULL_MARK
    }

    /// Which mark of the `null` option the cell is.
    #[inline]
    fn null_mark(&self, cell: &Cell) -> Option<usize> {
        let mark = self.options.nulls.iter().position(|mark| mark == cell.raw)?;
        (!cell.quoted || self.options.quoted_nulls.unwrap_or(self.all_quoted)).then_some(mark)
    }

    fn unescaped<'c>(&self, cell: &Cell<'c>) -> Cow<'c, str> {
        match self.layout.line_end {
            Some(line_end) if cell.raw.contains('\r') => {
                cell.text(&self.layout.dialect).replace(line_end, "\n").into()
            }
            _ => cell.text(&self.layout.dialect),
        }
    }

    /// Where each row of a block of `scan` begins.
    pub fn offsets(mut self, scan: &Scan, block: &Block) -> Vec<usize> {
        self.empty_is_null = scan.empty_is_null;
        let mut records = Records::new(self.text, block.start, &self.layout.dialect);
        let mut cells = vec![];
        let mut offsets = vec![];
        while offsets.len() < block.rows
            && let Ok(Some(offset)) = records.next(self.text.len(), &mut cells)
        {
            offsets.extend((!self.is_empty_row(&cells)).then_some(offset));
        }
        offsets
    }
}
