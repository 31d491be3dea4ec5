//! The rows of a CSV text. `csv_core` finds where each cell ends; this file adds what it leaves
//! out: whether the cell was quoted, spaces around cells, and errors for broken quotes.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub delimiter: u8,
    pub quoting: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    /// Without the spaces or quotes around it. Quotes inside a quoted cell are still doubled.
    pub raw: &'a str,
    pub quoted: bool,
}

impl<'a> Cell<'a> {
    pub fn text(&self) -> Cow<'a, str> {
        if self.quoted && self.raw.contains('"') {
            self.raw.replace("\"\"", "\"").into()
        } else {
            self.raw.into()
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct BrokenQuote {
    /// Where the quote opens.
    pub offset: usize,
    pub column: usize,
    /// Where it closes, if it does, with more text after it.
    pub closed_at: Option<usize>,
}

pub struct Records<'a> {
    text: &'a str,
    dialect: Dialect,
    reader: Reader,
    /// Where the next row is sought.
    pub position: usize,
    /// `csv_core` copies each cell here. The copy is ignored, as cells are slices of `text`.
    scratch: [u8; 256],
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, position: usize, dialect: Dialect) -> Records<'a> {
        let reader = ReaderBuilder::new().delimiter(dialect.delimiter).quoting(dialect.quoting).build();
        Records { text, dialect, reader, position, scratch: [0; 256] }
    }

    /// Reads the next row into `cells`, and gives its offset, unless that is `limit` or later.
    #[inline]
    pub fn next(&mut self, limit: usize, cells: &mut Vec<Cell<'a>>) -> Result<Option<usize>, BrokenQuote> {
        let start = self.skip(self.position, true);
        if start >= limit {
            return Ok(None);
        }
        self.position = start;
        cells.clear();
        loop {
            let offset = self.position;
            let (end, last) = self.cell_end();
            let raw = trim(&self.text[offset..end]);
            cells.push(match self.dialect.quoting && self.text.as_bytes().get(offset) == Some(&b'"') {
                true => unquote(raw, offset, cells.len())?,
                false => Cell { raw, quoted: false },
            });
            if last {
                return Ok(Some(start));
            }
            self.position = self.skip(self.position, false);
        }
    }

    #[inline]
    fn skip(&self, mut position: usize, line_ends: bool) -> usize {
        while let Some(&byte) = self.text.as_bytes().get(position)
            && byte <= b' '
            && byte != self.dialect.delimiter
            && (byte == b' ' || byte == b'\t' || line_ends && (byte == b'\n' || byte == b'\r'))
        {
            position += 1;
        }
        position
    }

    /// Passes one cell. Gives its end, and whether it ends the row.
    #[inline]
    fn cell_end(&mut self) -> (usize, bool) {
        loop {
            let rest = &self.text.as_bytes()[self.position..];
            let (result, read, _) = self.reader.read_field(rest, &mut self.scratch);
            self.position += read;
            match result {
                _ if rest.is_empty() => return (self.position, true),
                ReadFieldResult::Field { record_end } => return (self.position - 1, record_end),
                _ => {}
            }
        }
    }
}

#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim(),
    }
}

fn unquote(raw: &str, offset: usize, column: usize) -> Result<Cell<'_>, BrokenQuote> {
    let bytes = raw.as_bytes();
    let mut position = 1;
    while let Some(distance) = memchr::memchr(b'"', &bytes[position..]) {
        position += distance;
        match bytes.get(position + 1) {
            None => return Ok(Cell { raw: &raw[1..position], quoted: true }),
            Some(b'"') => position += 2,
            Some(_) => return Err(BrokenQuote { offset, column, closed_at: Some(offset + position) }),
        }
    }
    Err(BrokenQuote { offset, column, closed_at: None })
}

/// The offset just after the line end at or after `offset`.
pub fn next_line(text: &str, offset: usize) -> usize {
    let rest = text.as_bytes().get(offset..).unwrap_or_default();
    match memchr::memchr2(b'\n', b'\r', rest) {
        Some(end) => offset + end + if rest[end..].starts_with(b"\r\n") { 2 } else { 1 },
        None => text.len(),
    }
}
