//! The rows of a CSV text. `csv_core` finds where each cell ends; this file adds what it leaves
//! out: whether the cell was quoted, spaces around cells, and errors for broken quotes.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::files::read::content::MAX_COLUMNS;

#[derive(Clone, Debug)]
pub struct Dialect {
    pub delimiter: u8,
    pub quoting: bool,
    /// Makes the character after it an ordinary one.
    pub escape: Option<u8>,
    /// What the lines start with that are left out.
    pub comment: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    /// Without the spaces or quotes around it. Quotes inside a quoted cell are still doubled.
    pub raw: &'a str,
    pub quoted: bool,
}

impl<'a> Cell<'a> {
    pub fn text(&self, dialect: &Dialect) -> Cow<'a, str> {
        if let Some(escape) = dialect.escape.filter(|escape| self.raw.as_bytes().contains(escape)) {
            return self.unescaped(char::from(escape)).into();
        }
        if self.quoted && self.raw.contains('"') {
            self.raw.replace("\"\"", "\"").into()
        } else {
            self.raw.into()
        }
    }

    /// As MySQL and PostgreSQL write them, `\n`, `\r`, `\t` and `\0` are control characters.
    fn unescaped(&self, escape: char) -> String {
        let mut text = String::new();
        let mut rest = self.raw.chars();
        while let Some(c) = rest.next() {
            let is_mark = c == escape || c == '"' && self.quoted;
            text.push(match if is_mark { rest.next() } else { None } {
                Some('n') if c == '\\' => '\n',
                Some('r') if c == '\\' => '\r',
                Some('t') if c == '\\' => '\t',
                Some('0') if c == '\\' => '\0',
                next => next.unwrap_or(c),
            });
        }
        text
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
    dialect: &'a Dialect,
    reader: Reader,
    /// Where the next row is sought.
    pub position: usize,
    /// `csv_core` copies each cell here. The copy is ignored, as cells are slices of `text`.
    scratch: [u8; 4096],
    /// No quote stands between `position` and this offset.
    bare_until: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, position: usize, dialect: &'a Dialect) -> Records<'a> {
        let mut reader = ReaderBuilder::new()
            .delimiter(dialect.delimiter)
            .quoting(dialect.quoting)
            .escape(dialect.escape)
            .build();
        restart(&mut reader);
        Records { text, dialect, reader, position, scratch: [0; 4096], bare_until: 0 }
    }

    /// Looks ahead for quotes, as the rows before the first one can be read faster.
    pub fn look_ahead(&mut self, limit: usize) {
        let ahead = self.text.as_bytes().get(self.position..limit).unwrap_or_default();
        let escape = self.dialect.escape.unwrap_or(b'"');
        self.bare_until = self.position + memchr::memchr2(b'"', escape, ahead).unwrap_or(ahead.len());
    }

    /// Reads the next row into `cells`, and gives its offset, unless that is `limit` or later.
    #[inline]
    pub fn next(&mut self, limit: usize, cells: &mut Vec<Cell<'a>>) -> Result<Option<usize>, BrokenQuote> {
        let mut start = self.skip(self.position, true);
        while let Some(mark) = &self.dialect.comment
            && self.text[start..].starts_with(mark)
        {
            start = self.skip(next_line(self.text, start), true);
        }
        if start >= limit {
            return Ok(None);
        }
        self.position = start;
        cells.clear();
        if start < self.bare_until && self.bare_row(cells) {
            return Ok(Some(start));
        }
        loop {
            let offset = self.position;
            let quoted = self.dialect.quoting && self.text.as_bytes().get(offset) == Some(&b'"');
            let (end, last) = match self.dialect.escape {
                Some(escape) if !quoted => self.escaped_cell_end(escape),
                _ => self.cell_end(),
            };
            let raw = trim(&self.text[offset..end]);
            cells.push(match quoted {
                true => unquote(raw, offset, cells.len(), self.dialect.escape)?,
                false => Cell { raw, quoted: false },
            });
            // A row past the limit is refused, so the rest of it need not be kept.
            if last || cells.len() > MAX_COLUMNS {
                return Ok(Some(start));
            }
            self.position = self.skip(self.position, false);
        }
    }

    /// Reads a row that ends before the next quote, which takes no state machine. Else it reads nothing.
    #[inline]
    fn bare_row(&mut self, cells: &mut Vec<Cell<'a>>) -> bool {
        let Dialect { delimiter, .. } = *self.dialect;
        let rest = &self.text[self.position..self.bare_until];
        let mut start = 0;
        for (end, byte) in rest.bytes().enumerate() {
            if byte != delimiter && (byte > b'\r' || byte != b'\n' && byte != b'\r') {
                continue;
            }
            cells.push(Cell { raw: trim(&rest[start..end]), quoted: false });
            start = end + 1;
            if byte != delimiter {
                self.position += start;
                return true;
            } else if cells.len() > MAX_COLUMNS {
                break;
            }
        }
        cells.clear();
        self.bare_until = 0;
        false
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

    /// As `cell_end`, for a cell with no quotes: `csv_core` knows escapes only between quotes.
    fn escaped_cell_end(&mut self, escape: u8) -> (usize, bool) {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(self.position) {
            self.position = bytes.len().min(self.position + 1 + usize::from(byte == escape));
            if byte == self.dialect.delimiter || byte == b'\n' || byte == b'\r' {
                restart(&mut self.reader);
                return (self.position - 1, byte != self.dialect.delimiter);
            }
        }
        (self.position, true)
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

/// A fresh reader drops a byte-order mark, which would shift its offsets. An empty line uses that up.
fn restart(reader: &mut Reader) {
    reader.reset();
    reader.read_field(b"\n", &mut [0]);
}

#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim(),
    }
}

fn unquote(raw: &str, offset: usize, column: usize, escape: Option<u8>) -> Result<Cell<'_>, BrokenQuote> {
    let bytes = raw.as_bytes();
    let mut position = 1;
    while let Some(distance) = memchr::memchr2(b'"', escape.unwrap_or(b'"'), &bytes[position..]) {
        position += distance;
        match bytes.get(position + 1) {
            _ if bytes[position] != b'"' => position = bytes.len().min(position + 2),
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

pub fn line_from(text: &str, offset: usize) -> &str {
    text[offset..next_line(text, offset)].trim_end()
}

/// The mark with which the line starts, if comments commonly do.
pub fn comment_mark(line: &str) -> Option<&'static str> {
    ["#", "//", "--", "%"].into_iter().find(|mark| line.starts_with(mark))
}
