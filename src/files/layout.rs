//! Finds the table in a CSV text: its delimiter, its header and its first row.

use std::cmp::Reverse;

use super::dates::{self, Order};
use super::decode::line_at;
use super::numbers::{self, Decimal};
use super::options::LoadOptions;
use super::records::{BrokenQuote, Cell, Dialect, Records, next_line};
use crate::store::Map;

/// From the likeliest to stand inside a cell to the least likely, which wins a tie.
const DELIMITERS: [u8; 4] = *b",|;\t";
/// The layout is judged from this many rows. Every row is then held to it.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

#[derive(Debug)]
pub struct Layout {
    pub dialect: Dialect,
    /// One for each cell of a row. All empty under `header: no`.
    pub headers: Vec<String>,
    /// The offset of the header, or of the first row if there is none.
    pub start: usize,
    /// The offset at which the rows begin.
    pub body: usize,
    pub titles: usize,
    /// Only their length tells the titles from a header.
    pub unsure_titles: bool,
    /// The header holds a number or a date above others like it.
    pub unsure_header: bool,
    /// Another delimiter that fits as well.
    pub rival: Option<u8>,
    /// Every cell of the sample is quoted, so an empty cell had no other spelling than `""`.
    pub all_quoted: bool,
    /// The line end of the file, where it is not `\n`. Inside a cell it stands for `\n`.
    pub line_end: Option<&'static str>,
}

/// `None` for a text with no rows at all.
pub fn detect(text: &str, options: &LoadOptions) -> Result<Option<Layout>, BrokenQuote> {
    let (stated, after) = stated_delimiter(text).unzip();
    let start = (0..options.skip.unwrap_or(0).min(text.len())).fold(0, |offset, _| next_line(text, offset));
    let start = start.max(after.unwrap_or(0));
    let sample = |delimiter| Sample::new(text, start, delimiter, options);
    let (chosen, rival) = match options.delimiter.or(stated) {
        Some(delimiter) => (sample(delimiter), None),
        None => {
            let mut samples = Vec::from(DELIMITERS.map(sample));
            samples.sort_by_cached_key(|sample| (sample.fit(), sample.width()));
            match samples.pop().filter(|best| best.width() > 1) {
                Some(best) => {
                    let rival = samples.iter().rfind(|other| other.width() > 1 && other.fit() == best.fit());
                    (best, rival.map(|other| other.dialect.delimiter))
                }
                None => (sample(b','), None),
            }
        }
    };
    match (chosen.rows.is_empty(), chosen.broken) {
        (true, Some(broken)) => Err(broken),
        (true, None) => Ok(None),
        (false, _) => Ok(Some(chosen.layout(text, options, rival))),
    }
}

/// The delimiter of a `sep=;` line, and the offset after that line.
fn stated_delimiter(text: &str) -> Option<(u8, usize)> {
    let end = next_line(text, 0);
    match text[..end].trim_end_matches(['\r', '\n']).trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, padding @ ..]
            if delimiter.is_ascii()
                && *delimiter != b'"'
                && padding.iter().all(|byte| b",;\t ".contains(byte)) =>
        {
            Some((*delimiter, end))
        }
        _ => None,
    }
}

struct Row<'a> {
    cells: Vec<Cell<'a>>,
    start: usize,
    end: usize,
    after_gap: bool,
}

impl Row<'_> {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.raw.is_empty()).count()
    }

    /// How far its last cell with a value lies.
    fn reach(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.raw.is_empty()).map_or(0, |last| last + 1)
    }

    fn has_data(&self) -> bool {
        self.cells.iter().any(is_data)
    }
}

/// Whether the cell is a number or a date, which names of columns seldom are.
fn is_data(cell: &Cell) -> bool {
    cell.raw.len() <= 48
        && (Decimal::ALL.iter().any(|&decimal| numbers::read(cell.raw, decimal).is_some())
            || Order::ALL.iter().any(|&order| dates::read(cell.raw, order).is_some()))
}

/// The first rows, as one delimiter splits them.
struct Sample<'a> {
    dialect: Dialect,
    rows: Vec<Row<'a>>,
    broken: Option<BrokenQuote>,
    /// The index of the header, which is also the number of titles.
    header: usize,
}

impl<'a> Sample<'a> {
    fn new(text: &'a str, start: usize, delimiter: u8, options: &LoadOptions) -> Sample<'a> {
        let dialect = Dialect { delimiter, quoting: options.quote.unwrap_or(true) };
        let mut sample = Sample { dialect, rows: vec![], broken: None, header: 0 };
        let (mut records, mut cells) = (Records::new(text, start, dialect), vec![]);
        while sample.rows.len() < SAMPLE_ROWS {
            let limit =
                sample.rows.first().map_or(text.len(), |first| text.len().min(first.end + SAMPLE_BYTES));
            match records.next(limit, &mut cells) {
                Ok(Some(_)) if cells.iter().all(|cell| cell.raw.is_empty()) => {}
                Ok(Some(start)) => {
                    // From the last byte of the row above, which is part of its line end.
                    let above = sample.rows.last().map_or(start, |row| row.end - 1);
                    let after_gap = line_at(&text.as_bytes()[above..], start - above) > 2;
                    sample.rows.push(Row { cells: cells.clone(), start, end: records.position, after_gap });
                }
                Ok(None) => break,
                Err(broken) => {
                    sample.broken = Some(broken);
                    break;
                }
            }
        }
        if options.skip.is_none() && options.header != Some(false) {
            sample.header = sample.header_below_titles().unwrap_or(0);
        }
        sample
    }

    fn width(&self) -> usize {
        self.rows.get(self.header).map_or(0, |header| header.cells.len())
    }

    /// How many rows in a thousand are as wide as the header. A single column fits nothing.
    fn fit(&self) -> usize {
        let fitting = self.rows[self.header..].iter().filter(|row| row.cells.len() == self.width()).count();
        if self.width() > 1 {
            fitting * 1000 / (self.rows.len() + usize::from(self.broken.is_some()))
        } else {
            0
        }
    }

    fn header_below_titles(&self) -> Option<usize> {
        let mut counts: Map<usize, usize> = Map::default();
        for row in self.rows.iter().filter(|row| row.cells.len() > 1) {
            *counts.entry(row.cells.len()).or_default() += 1;
        }
        let Some((&width, _)) = counts.iter().max_by_key(|&(&width, &count)| (count, Reverse(width))) else {
            return (1..self.rows.len()).find(|&index| self.rows[index].after_gap && self.heads_data(index));
        };
        let table = || self.rows.iter().filter(|row| row.cells.len() == width);
        let used = (0..width).filter(|&column| table().any(|row| !row.cells[column].raw.is_empty())).count();
        let reach = table().map(Row::reach).max()?;
        let spans = |row: &Row| row.cells.len() >= reach && !row.cells[0].raw.starts_with("# ");
        let complete = self.rows.iter().position(|row| spans(row) && row.filled() == used);
        let mostly =
            self.rows.iter().position(|row| spans(row) && row.filled() > 1 && row.filled() * 2 >= used);
        [complete, mostly].into_iter().flatten().find(|&index| self.is_header(index, width, used))
    }

    /// Whether the row can head a table of rows `width` long, with nothing but titles above it.
    fn is_header(&self, index: usize, width: usize, used: usize) -> bool {
        let (header, below) = (&self.rows[index], &self.rows[index + 1..]);
        let fitting = below.iter().filter(|row| row.cells.len() == width).count();
        let set_apart = self.rows[..=index].iter().any(|row| row.after_gap);
        let plain = !header.has_data();
        let heads_data = self.heads_data(index);
        let is_title = |row: &Row| {
            let short = row.cells.len() < header.reach();
            match row.filled() {
                _ if row.cells[0].raw.starts_with('#') && row.cells.len() != width => plain || set_apart,
                1 if short => plain || set_apart,
                1 => plain && (set_apart || heads_data || used > 2),
                _ if short => plain && (set_apart || heads_data),
                filled => plain && set_apart && (filled * 2 < used || row.has_data()),
            }
        };
        (fitting * 2 > below.len() || below.is_empty() && set_apart)
            && self.rows[..index].iter().all(is_title)
    }

    /// Whether the row holds words only, and stands above a column of numbers or dates.
    fn heads_data(&self, index: usize) -> bool {
        let cells = &self.rows[index].cells;
        let is_word = |cell: &Cell| {
            !numbers::is_missing(cell.raw) && !cell.raw.starts_with(|c: char| c.is_ascii_digit())
        };
        !self.rows[index].has_data()
            && cells
                .iter()
                .enumerate()
                .any(|(column, cell)| is_word(cell) && self.is_above_data(index, column))
    }

    fn is_above_data(&self, index: usize, column: usize) -> bool {
        let below = self.rows[index + 1..].iter().filter_map(|row| row.cells.get(column));
        let mut values = below.filter(|cell| !numbers::is_missing(cell.raw)).take(20).peekable();
        values.peek().is_some() && values.all(is_data)
    }

    fn layout(&self, text: &str, options: &LoadOptions, rival: Option<u8>) -> Layout {
        let (first, below) = (&self.rows[self.header], &self.rows[self.header + 1..]);
        let has_header = options.header != Some(false);
        let name = |cell: &Cell| if has_header { cell.text().into_owned() } else { String::new() };
        let mut headers: Vec<String> = first.cells.iter().map(name).collect();
        // Some programs end every row but the header with a delimiter, or the header alone.
        if has_header
            && let Some(width) = below.first().map(|row| row.cells.len())
            && first.reach() <= width
            && (below.len() > 1 || width < headers.len())
            && below.iter().all(|row| row.cells.len() == width && row.reach() <= headers.len())
        {
            headers.resize(width, String::new());
        }
        let set_apart = self.rows[..=self.header].iter().any(|row| row.after_gap);
        let wordy_titles = self.rows[..self.header].iter().any(|row| row.filled() > 1);
        let is_like_data = |(column, cell)| is_data(cell) && self.is_above_data(self.header, column);
        Layout {
            dialect: self.dialect,
            headers,
            start: first.start,
            body: if has_header { first.end } else { first.start },
            titles: self.header,
            unsure_titles: self.header > 0 && !set_apart && (wordy_titles || !self.heads_data(self.header)),
            unsure_header: options.header.is_none() && first.cells.iter().enumerate().any(is_like_data),
            rival,
            all_quoted: self.rows[self.header..].iter().all(|row| row.cells.iter().all(|cell| cell.quoted)),
            line_end: match &text.as_bytes()[first.end - 1..] {
                [b'\r', b'\n', ..] => Some("\r\n"),
                [b'\r', ..] => Some("\r"),
                _ => None,
            },
        }
    }
}
