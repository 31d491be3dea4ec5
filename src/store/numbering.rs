//! Numbers the distinct rows of some columns.

use super::hash::Map;
use super::lists::Lists;
use super::pool::ValueId;

/// Ids that span no more than this, or than there are rows, are looked up in an array.
const DENSE: usize = 1 << 10;

/// The lowest of the ids, and how many there are from there to the highest.
pub fn extent(ids: &[ValueId]) -> (u32, usize) {
    let (low, high) = ids
        .iter()
        .map(|&id| u32::from(id))
        .fold((u32::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
    (low, high.saturating_sub(low) as usize + 1)
}

/// Nulls count as equal.
#[derive(Debug)]
pub struct Numbering {
    /// By row, in the order of first appearance.
    pub numbers: Vec<u32>,
    /// By number: its first row.
    pub firsts: Vec<u32>,
}

impl Numbering {
    pub fn new(columns: &[&[ValueId]], len: usize) -> Numbering {
        let mut numbers = vec![0; len];
        let mut firsts = Vec::from_iter((len > 0).then_some(0));
        for column in columns {
            let bits = || column.iter().map(|&id| u32::from(id));
            let (low, span) = extent(column);
            let size = span.saturating_mul(firsts.len());
            let keys = numbers
                .iter_mut()
                .zip(bits())
                .map(|(number, id)| (*number as u64 * span as u64 + u64::from(id - low), number));
            firsts.clear();
            let mut visit = |row: u32, slot: &mut u32| {
                if *slot == 0 {
                    firsts.push(row);
                    *slot = firsts.len() as u32;
                }
                *slot - 1
            };
            if size <= DENSE.max(2 * len) {
                let mut slots = vec![0; size];
                keys.zip(0..).for_each(|((key, number), row)| *number = visit(row, &mut slots[key as usize]));
            } else {
                let mut slots: Map<u64, u32> = Map::default();
                keys.zip(0..)
                    .for_each(|((key, number), row)| *number = visit(row, slots.entry(key).or_default()));
            }
        }
        Numbering { numbers, firsts }
    }

    /// By number: its rows.
    pub fn rows(&self) -> Lists {
        Lists::group(self.firsts.len(), self.numbers.iter().copied().zip(0..))
    }
}
