//! Finds the table in a CSV text: its delimiter, its header and its first row.

use std::cmp::Reverse;

use super::records::{BrokenQuote, Cell, Dialect, Records, comment_mark, line_from, next_line};
use crate::files::notation::dates::{self, Order};
use crate::files::notation::missing::{is_missing, is_placeholder};
use crate::files::notation::numbers::{self, Decimal};
use crate::files::read::decode::line_at;
use crate::files::read::options::LoadOptions;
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
    /// The row below the header holds words above numbers or dates, as a header does.
    pub second_header: bool,
    /// The header starts with a comment mark, and reads like a sentence.
    pub comment_header: bool,
    /// Another delimiter that fits as well, or that fits where the given one splits nothing.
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
    let dialect = |delimiter| Dialect {
        delimiter,
        quoting: options.quote.unwrap_or(true),
        escape: options.escape,
        comment: options.comment.clone(),
    };
    let dialects = DELIMITERS.map(dialect);
    let given = options.delimiter.or(stated).map(dialect);
    let sample = |dialect| Sample::new(text, start, dialect, options);
    let (chosen, rival) = match &given {
        Some(dialect) => {
            let chosen = sample(dialect);
            let rival = dialects
                .iter()
                .rfind(|&other| chosen.width() == 1 && sample(other).fit() == 1000)
                .map(|other| other.delimiter);
            (chosen, rival)
        }
        None => {
            let mut samples = dialects.iter().map(sample).collect::<Vec<_>>();
            samples.sort_by_cached_key(|sample| (sample.fit(), sample.width()));
            match samples.pop().filter(|best| best.width() > 1) {
                Some(best) => {
                    let rival = samples.iter().rfind(|other| other.width() > 1 && other.fit() == best.fit());
                    (best, rival.map(|other| other.dialect.delimiter))
                }
                None => (sample(&dialects[0]), None),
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

    /// `# exported on Monday, second run`, but not the header `# id,name`.
    fn is_comment(&self) -> bool {
        let words =
            |cell: &Cell| cell.raw.split(' ').filter(|word| word.contains(char::is_alphanumeric)).count();
        !self.cells[0].quoted
            && comment_mark(self.cells[0].raw).is_some()
            && self.cells.iter().map(words).sum::<usize>() > self.filled() + 1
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
    dialect: &'a Dialect,
    ragged: bool,
    rows: Vec<Row<'a>>,
    broken: Option<BrokenQuote>,
    /// The index of the header, which is also the number of titles.
    header: usize,
}

impl<'a> Sample<'a> {
    fn new(text: &'a str, start: usize, dialect: &'a Dialect, options: &LoadOptions) -> Sample<'a> {
        let mut sample = Sample { dialect, ragged: options.ragged, rows: vec![], broken: None, header: 0 };
        let mut records = Records::new(text, start, dialect);
        let mut cells = vec![];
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
            let header = match options.ragged {
                // The lengths of the rows tell nothing.
                true => sample.rows.iter().position(|row| row.filled() > 1 && !row.is_comment()),
                false => sample.header_below_titles(),
            };
            sample.header = header.unwrap_or(0);
        }
        sample
    }

    fn width(&self) -> usize {
        self.rows.get(self.header).map_or(0, |header| header.cells.len())
    }

    /// How many rows in a thousand are as wide as the header. A single column fits nothing.
    fn fit(&self) -> usize {
        let fits =
            |row: &&Row| row.cells.len() == self.width() || self.ragged && row.cells.len() < self.width();
        let fitting = self.rows[self.header..].iter().filter(fits).count();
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
        let uncommented = self
            .rows
            .iter()
            .position(|row| !row.is_comment())
            .filter(|&index| index > 0 && spans(&self.rows[index]) && self.heads_data(index));
        [uncommented, complete, mostly]
            .into_iter()
            .flatten()
            .find(|&index| self.is_header(index, width, used))
    }

    /// Whether the row can head a table of rows `width` long, with nothing but titles above it.
    fn is_header(&self, index: usize, width: usize, used: usize) -> bool {
        let header = &self.rows[index];
        let below = &self.rows[index + 1..];
        let fitting = below.iter().filter(|row| row.cells.len() == width).count();
        let set_apart = self.rows[..=index].iter().any(|row| row.after_gap);
        let plain = !header.has_data();
        let heads_data = self.heads_data(index);
        let is_title = |row: &Row| {
            let short = row.cells.len() < header.reach();
            match row.filled() {
                _ if row.cells[0].raw.starts_with('#') && row.cells.len() != width => plain || set_apart,
                _ if row.is_comment() && heads_data => true,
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
        let is_word =
            |cell: &Cell| !is_missing(cell.raw) && !cell.raw.starts_with(|c: char| c.is_ascii_digit());
        !self.rows[index].has_data()
            && cells
                .iter()
                .enumerate()
                .any(|(column, cell)| is_word(cell) && self.is_above_data(index, column))
    }

    fn is_above_data(&self, index: usize, column: usize) -> bool {
        let below = self.rows[index + 1..].iter().filter_map(|row| row.cells.get(column));
        let mut values = below.filter(|cell| !is_missing(cell.raw)).take(20).peekable();
        values.peek().is_some() && values.all(is_data)
    }

    /// Whether the row below the header names the columns of numbers too, or gives their units.
    fn has_second_header(&self) -> bool {
        let [header, second, ..] = &self.rows[self.header..] else { return false };
        let is_name = |cell: &Cell| {
            !is_missing(cell.raw)
                && !is_placeholder(cell.raw)
                && !cell.raw.starts_with(|c: char| c.is_ascii_digit())
        };
        let names = second
            .cells
            .iter()
            .enumerate()
            .filter(|&(column, cell)| is_name(cell) && self.is_above_data(self.header + 1, column))
            .count();
        let repeats = header.cells.windows(2).any(|pair| pair[0].raw == pair[1].raw);
        let has_gaps = [header, second].iter().any(|row| row.filled() < row.cells.len());
        !second.has_data() && (names > 1 || names == 1 && (repeats || has_gaps))
    }

    /// Whether a cell of the header is like those below it, in a way that a name is not.
    fn heads_its_like(&self, column: usize, cell: &Cell) -> bool {
        let below = || {
            self.rows[self.header + 1..]
                .iter()
                .filter(|row| row.cells[0].raw != self.rows[self.header].cells[0].raw)
                .filter_map(|row| row.cells.get(column))
        };
        let is_address = |cell: &Cell| {
            cell.raw.split_once('@').is_some_and(|(name, host)| !name.is_empty() && host.contains('.'))
                || cell.raw.contains("://")
        };
        if is_data(cell) {
            return self.is_above_data(self.header, column) || self.rows.len() == self.header + 1;
        }
        is_address(cell) && below().all(is_address)
            || column > 0 && cell.raw.len() > 1 && below().any(|other| other.raw == cell.raw)
    }

    fn layout(&self, text: &str, options: &LoadOptions, rival: Option<u8>) -> Layout {
        let first = &self.rows[self.header];
        let below = &self.rows[self.header + 1..];
        let has_header = options.header != Some(false);
        let name =
            |cell: &Cell| if has_header { cell.text(self.dialect).into_owned() } else { String::new() };
        let mut headers: Vec<String> = first.cells.iter().map(name).collect();
        // Some programs end every row but the header with a delimiter, or the header alone.
        if !has_header && self.ragged {
            headers.resize(self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0), String::new());
        }
        if has_header
            && !self.ragged
            && let Some(width) = below.first().map(|row| row.cells.len())
            && first.reach() <= width
            && (below.len() > 1 || width < headers.len())
            && below.iter().all(|row| row.cells.len() == width && row.reach() <= headers.len())
        {
            headers.resize(width, String::new());
        }
        let set_apart = self.rows[..=self.header].iter().any(|row| row.after_gap);
        let wordy_titles = self.rows[..self.header].iter().any(|row| row.filled() > 1);
        let is_like_data = |(column, cell)| self.heads_its_like(column, cell);
        let is_guessed = options.header.is_none() && options.skip.is_none();
        Layout {
            dialect: self.dialect.clone(),
            headers,
            second_header: is_guessed && self.has_second_header(),
            comment_header: is_guessed && first.is_comment() && line_from(text, first.start).contains(", "),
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
