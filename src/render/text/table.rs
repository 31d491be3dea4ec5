//! Boxed tables. Cells are read twice, to measure and to write, and never stored.

use std::io::{Result, Write};

use super::page::{Page, pad};
use crate::render::Tone;
use crate::render::escape::{shorten, width, wrap};

/// In a pipe, a cell wider than this overflows its column, and does not widen every row.
const MAX_PADDED_WIDTH: usize = 200;
/// Columns are left out before any is cut narrower than this.
const MIN_CUT_WIDTH: usize = 10;
/// What a column adds to its content: a border and two spaces.
const FRAME: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    /// On the decimal point.
    Number,
    /// Left, and wrapped where another column would be cut.
    Wrapped,
}

pub struct Table<'a> {
    pub columns: Vec<(&'a str, Align)>,
    pub len: usize,
    /// Writes the cell at a row and column, already escaped, to an empty buffer.
    pub cell: &'a dyn Fn(usize, usize, &mut String) -> Tone,
}

#[derive(Clone, Copy)]
struct Slot {
    /// `None` stands for the columns that are left out.
    column: Option<usize>,
    width: usize,
    /// The width of the longest decimal part, with its point.
    fraction: usize,
}

const GAP: Slot = Slot { column: None, width: 1, fraction: 0 };

impl Table<'_> {
    pub fn write(&self, page: &mut Page) -> Result<()> {
        let wraps = self.columns.iter().any(|&(_, align)| align == Align::Wrapped);
        let elision = page.look.elision(self.len, 1).filter(|_| !wraps);
        let (head, tail) =
            elision.map_or((0..self.len, 0..0), |(head, tail)| (0..head, self.len - tail..self.len));
        let mut slots = self.measure(head.clone().chain(tail.clone()));
        match page.look.terminal {
            Some(_) => page.elided |= self.fit(&mut slots, page.look.room(1)) || elision.is_some(),
            None => slots.iter_mut().for_each(|slot| slot.width = slot.width.min(MAX_PADDED_WIDTH)),
        }
        let bar = page.look.paint(Tone::Quiet, '│').to_string();
        let mut lines = Lines { table: self, slots: &slots, bar, buffer: String::new() };
        rule(page, &slots, ['┌', '┬', '┐'])?;
        lines.row(page, true, |column, buffer| {
            buffer.push_str(self.columns[column].0);
            Tone::Strong
        })?;
        rule(page, &slots, ['├', '┼', '┤'])?;
        for row in head {
            lines.row(page, false, |column, buffer| (self.cell)(row, column, buffer))?;
        }
        if elision.is_some() {
            lines.row(page, true, |_, buffer| {
                buffer.push('⋮');
                Tone::Quiet
            })?;
        }
        for row in tail {
            lines.row(page, false, |column, buffer| (self.cell)(row, column, buffer))?;
        }
        rule(page, &slots, ['└', '┴', '┘'])
    }

    fn measure(&self, rows: impl Iterator<Item = usize>) -> Vec<Slot> {
        let mut slots: Vec<_> = (0..self.columns.len())
            .map(|column| Slot { column: Some(column), width: 0, fraction: 0 })
            .collect();
        let mut buffer = String::new();
        for row in rows {
            for (column, slot) in slots.iter_mut().enumerate() {
                buffer.clear();
                (self.cell)(row, column, &mut buffer);
                let fraction = if self.columns[column].1 == Align::Number { fraction(&buffer) } else { 0 };
                slot.width = slot.width.max(width(&buffer) - fraction);
                slot.fraction = slot.fraction.max(fraction);
            }
        }
        for (slot, (name, _)) in slots.iter_mut().zip(&self.columns) {
            slot.width = (slot.width + slot.fraction).max(width(name)).max(1);
        }
        slots
    }

    /// Leaves out middle columns and narrows the widest until the rest fit. True if text is lost.
    fn fit(&self, slots: &mut Vec<Slot>, room: usize) -> bool {
        let total =
            |slots: &[Slot], cap: usize| slots.iter().map(|slot| slot.width.min(cap) + FRAME).sum::<usize>();
        let mut lost = false;
        if slots.len() > 2 && total(slots, MIN_CUT_WIDTH) > room {
            while slots.len() > 2 && total(slots, MIN_CUT_WIDTH) + GAP.width + FRAME > room {
                slots.remove(slots.len() / 2);
            }
            let kept_left =
                slots.iter().enumerate().take_while(|&(at, slot)| slot.column == Some(at)).count();
            slots.insert(kept_left, GAP);
            lost = true;
        }
        let cap = (2..=room).rev().find(|&cap| total(slots, cap) <= room).unwrap_or(2);
        for slot in slots.iter_mut().filter(|slot| slot.width > cap) {
            (slot.width, slot.fraction) = (cap, 0);
            lost |= slot.column.is_some_and(|column| self.columns[column].1 != Align::Wrapped);
        }
        lost
    }
}

fn fraction(number: &str) -> usize {
    number.bytes().position(|byte| byte == b'.').map_or(0, |point| width(&number[point..]))
}

fn rule(page: &mut Page, slots: &[Slot], [left, middle, right]: [char; 3]) -> Result<()> {
    let spans: Vec<String> = slots.iter().map(|slot| "─".repeat(slot.width + 2)).collect();
    let line = format!("{left}{}{right}", spans.join(&middle.to_string()));
    writeln!(page.out, "{}", page.look.paint(Tone::Quiet, line))
}

struct Lines<'a> {
    table: &'a Table<'a>,
    slots: &'a [Slot],
    bar: String,
    buffer: String,
}

impl Lines<'_> {
    /// A `caption` is not data, and so has no decimal point to align.
    fn row(
        &mut self,
        page: &mut Page,
        caption: bool,
        cell: impl Fn(usize, &mut String) -> Tone,
    ) -> Result<()> {
        let mut line = 0;
        let mut height = 1;
        while line < height {
            for slot in self.slots {
                let buffer = &mut self.buffer;
                buffer.clear();
                let (tone, align) = match slot.column {
                    Some(column) => (cell(column, buffer), self.table.columns[column].1),
                    None => {
                        buffer.push('…');
                        (Tone::Quiet, Align::Left)
                    }
                };
                let text = if page.look.terminal.is_none() {
                    buffer.as_str()
                } else if align == Align::Wrapped {
                    let pieces = wrap(buffer, slot.width);
                    height = height.max(pieces.len());
                    pieces.get(line).copied().unwrap_or_default()
                } else {
                    shorten(buffer, slot.width);
                    if line == 0 { buffer.as_str() } else { "" }
                };
                let spare = slot.width.saturating_sub(width(text));
                let after = match align {
                    Align::Number if caption => 0,
                    Align::Number => slot.fraction.saturating_sub(fraction(text)).min(spare),
                    Align::Left | Align::Wrapped => spare,
                };
                page.out.write_all(self.bar.as_bytes())?;
                pad(&mut page.out, spare - after + 1)?;
                match page.look.color {
                    true => write!(page.out, "{}", page.look.paint(tone, text))?,
                    false => page.out.write_all(text.as_bytes())?,
                }
                pad(&mut page.out, after + 1)?;
            }
            page.out.write_all(self.bar.as_bytes())?;
            page.out.write_all(b"\n")?;
            line += 1;
        }
        Ok(())
    }
}
