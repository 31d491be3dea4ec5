//! Cells before they have a type. Each distinct spelling is kept, and later judged, only once.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::store::{Pool, Type, ValueId};

/// A table as it is spelled, in blocks of rows that were read apart.
#[derive(Clone, Debug, Default)]
pub struct Scan {
    pub blocks: Vec<Block>,
    /// Whether `""` was read as null.
    pub empty_is_null: bool,
    /// For some columns, the first cell that holds no value which a fact could. It matters only if the column is used.
    pub flaws: Vec<Flaw>,
    /// By column, as far as it goes: whether the file has cells there that the blocks do not hold.
    /// Either only the header was read, or they are nothing but spaces.
    pub unread: Vec<bool>,
    /// The columns in which the file states a cell to be a time of day or a duration.
    pub time_columns: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Flaw {
    pub row: usize,
    pub column: usize,
    /// `holds a list`.
    pub problem: String,
    pub fix: String,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    /// In a CSV file, the offset at which it begins.
    pub start: usize,
    pub rows: usize,
    pub columns: Vec<Cells>,
    /// How many cells lost the formula guard.
    pub unguarded: usize,
    pub quoted_empties: usize,
    /// Which marks of the `null` option some cell matched, as bits.
    pub nulls_met: u64,
}

impl Scan {
    pub fn rows(&self) -> usize {
        self.blocks.iter().map(|block| block.rows).sum()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &Cells> {
        self.blocks.iter().map(move |block| &block.columns[column])
    }

    pub fn is_blank(&self, column: usize) -> bool {
        self.unread.get(column) != Some(&true)
            && self
                .column(column)
                .all(|cells| cells.integers == 0 && cells.spellings().all(|(text, _)| text.is_empty()))
    }

    /// `None` for null.
    pub fn cell(&self, row: usize, column: usize) -> Option<String> {
        let (block, row) = self.locate(row);
        block.columns[column].spelling(row, &mut itoa::Buffer::new()).map(String::from)
    }

    pub fn has_met_null(&self, mark: usize) -> bool {
        self.blocks.iter().any(|block| block.nulls_met & null_bit(mark) != 0)
    }

    /// The block that holds a row, and the row's place in it.
    pub fn locate(&self, mut row: usize) -> (&Block, usize) {
        let mut block = 0;
        while row >= self.blocks[block].rows {
            row -= self.blocks[block].rows;
            block += 1;
        }
        (&self.blocks[block], row)
    }

    /// The first row whose cell in this column passes the test, and that cell. Plain integers are
    /// passed over, so that only distinct spellings are tested.
    pub fn find(&self, column: usize, test: impl Fn(&str) -> bool) -> Option<(usize, String)> {
        self.find_stated(column, |text, _| test(text))
    }

    /// Like `find`, with the type that the file states for the cell.
    pub fn find_stated(
        &self,
        column: usize,
        test: impl Fn(&str, Option<Type>) -> bool,
    ) -> Option<(usize, String)> {
        self.first(column, |cells| {
            // Spellings are numbered in the order in which they first appear.
            let code =
                Code(cells.stated_spellings().position(|(text, stated, _)| test(text, stated))? as u32 + 1);
            cells.codes.iter().position(|&other| other == code)
        })
    }

    /// Like `find`, among the plain integers.
    pub fn find_integer(&self, column: usize, test: impl Fn(&str) -> bool) -> Option<(usize, String)> {
        let passes = |code: &Code| {
            code.integer().is_some_and(|(_, integer)| test(itoa::Buffer::new().format(integer)))
        };
        self.first(column, |cells| cells.codes.iter().position(passes))
    }

    fn first(&self, column: usize, row_in: impl Fn(&Cells) -> Option<usize>) -> Option<(usize, String)> {
        let mut before = 0;
        for cells in self.column(column) {
            if let Some(row) = row_in(cells) {
                return Some((before + row, cells.spelling(row, &mut itoa::Buffer::new())?.into()));
            }
            before += cells.codes.len();
        }
        None
    }
}

/// A cell: null, a plainly spelled integer as its own id, or else the number of its spelling, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code(u32);

impl Code {
    const NULL: Code = Code(0);

    #[inline]
    pub fn integer(self) -> Option<(ValueId, i64)> {
        let id = ValueId::from_bits(self.0);
        Pool::inlined(id).map(|integer| (id, integer))
    }

    /// Unless it is an integer: 0 for null, or the number of its spelling.
    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// One column of a block.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    pub codes: Vec<Code>,
    /// How many codes are inline integers.
    pub integers: usize,
    text: String,
    /// For each spelling, where it ends in `text` and how many cells have it.
    entries: Vec<(usize, usize)>,
    /// For each spelling, the type that the file states. Empty as long as it has stated none.
    stated: Vec<Option<Type>>,
    /// The rows that the `null` option matched, each with which of its marks.
    marked: Vec<(u32, u32)>,
    index: HashTable<Code>,
}

impl Cells {
    pub fn with_capacity(rows: usize) -> Cells {
        Cells { codes: Vec::with_capacity(rows), ..Cells::default() }
    }

    #[inline]
    pub fn push_null(&mut self) {
        self.codes.push(Code::NULL);
    }

    #[inline]
    pub fn push(&mut self, cell: &str) {
        let code = match plain_integer(cell.as_bytes()) {
            Some(id) => {
                self.integers += 1;
                Code(id.into())
            }
            None => self.number(cell, None),
        };
        self.codes.push(code);
    }

    pub fn push_marked(&mut self, mark: usize) {
        self.marked.push((self.codes.len() as u32, mark as u32));
        self.push_null();
    }

    pub fn null_mark(&self, row: usize) -> Option<usize> {
        self.marked
            .binary_search_by_key(&(row as u32), |&(row, _)| row)
            .ok()
            .map(|at| self.marked[at].1 as usize)
    }

    /// A number must be in the plain form.
    pub(super) fn push_stated(&mut self, cell: &str, kind: Type) {
        if kind == Type::Number && plain_integer(cell.as_bytes()).is_some() {
            return self.push(cell);
        }
        let code = self.number(cell, Some(kind));
        self.codes.push(code);
    }

    fn number(&mut self, cell: &str, kind: Option<Type>) -> Code {
        let Cells { text, entries, stated, index, .. } = self;
        let hash = |text: &str| FixedState::default().hash_one(text);
        let wanted = hash(cell);
        if let Some(&code) = index.find(wanted, |&code| {
            entry(text, entries, code) == cell && stated.get(code.number() - 1).copied().flatten() == kind
        }) {
            entries[code.number() - 1].1 += 1;
            return code;
        }
        if kind.is_some() {
            stated.resize(entries.len(), None);
            stated.push(kind);
        }
        text.push_str(cell);
        entries.push((text.len(), 1));
        let code = Code(entries.len() as u32);
        index.insert_unique(wanted, code, |&code| hash(entry(text, entries, code)));
        code
    }

    /// Frees what only `push` needs.
    pub fn finish(&mut self) {
        self.index = HashTable::new();
        self.codes.shrink_to_fit();
        self.text.shrink_to_fit();
        self.entries.shrink_to_fit();
    }

    /// Each spelling in the order of its number, with how many cells have it.
    pub fn spellings(&self) -> impl Iterator<Item = (&str, usize)> {
        self.entries
            .iter()
            .zip((1..).map(Code))
            .map(|(&(_, uses), code)| (entry(&self.text, &self.entries, code), uses))
    }

    pub fn stated_spellings(&self) -> impl Iterator<Item = (&str, Option<Type>, usize)> {
        let stated = self.stated.iter().copied().chain(std::iter::repeat(None));
        self.spellings().zip(stated).map(|((text, uses), stated)| (text, stated, uses))
    }

    /// The type that the file states for this row's cell.
    pub fn stated(&self, row: usize) -> Option<Type> {
        *self.stated.get(self.codes[row].number().checked_sub(1)?)?
    }

    /// `None` for null.
    pub fn spelling<'a>(&'a self, row: usize, buffer: &'a mut itoa::Buffer) -> Option<&'a str> {
        let code = self.codes[row];
        match code.integer() {
            Some((_, integer)) => Some(buffer.format(integer)),
            None => (code != Code::NULL).then(|| entry(&self.text, &self.entries, code)),
        }
    }
}

#[inline]
fn entry<'a>(text: &'a str, entries: &[(usize, usize)], code: Code) -> &'a str {
    let index = code.number() - 1;
    &text[index.checked_sub(1).map_or(0, |before| entries[before].0)..entries[index].0]
}

/// The id of an integer that prints back as it is spelled, so that the spelling need not be kept.
#[inline]
fn plain_integer(cell: &[u8]) -> Option<ValueId> {
    let (sign, digits) = match cell {
        [b'0'] | [b'1'..=b'9', ..] => (1, cell),
        [b'-', b'1'..=b'9', ..] => (-1, &cell[1..]),
        _ => return None,
    };
    if digits.len() > 10 {
        return None;
    }
    let add = |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
    Pool::inline(sign * digits.iter().try_fold(0, add)?)
}

/// Marks past the 64th share a bit.
pub fn null_bit(mark: usize) -> u64 {
    1 << mark.min(63)
}
