//! Joins a few bindings with much of a table in one pass. An index would have to be built first, and then
//! send each binding through the whole table for its own scattered rows.

use crate::diagnostic::Result;
use crate::store::{Lists, Map, NULL, ValueId};

/// So many rows stay in the cache while each binding takes its own.
const STRETCH_ROWS: usize = 1 << 15;

/// Whether the bindings can expect a fair share of the rows, with `fan_out` for each.
pub fn pays(bindings: usize, fan_out: f64, rows: usize) -> bool {
    fan_out >= 2.0 && 8.0 * bindings as f64 * fan_out >= rows as f64
}

/// Offers each binding the rows whose cell is its key, a stretch of the column at a time.
pub fn sweep(
    keys: &[ValueId],
    column: &[ValueId],
    mut offer: impl FnMut(u32, &[u32]) -> Result<()>,
) -> Result<()> {
    let mut numbers: Map<ValueId, u32> = Map::default();
    let mut bindings = vec![];
    for (binding, &key) in (0..).zip(keys).filter(|&(_, &key)| key != NULL) {
        let next = numbers.len() as u32;
        bindings.push((binding, *numbers.entry(key).or_insert(next)));
    }
    let mut found = vec![];
    for (stretch, start) in column.chunks(STRETCH_ROWS).zip((0..).step_by(STRETCH_ROWS)) {
        found.clear();
        found.extend(stretch.iter().zip(start..).filter_map(|(cell, row)| Some((*numbers.get(cell)?, row))));
        let rows = Lists::group(numbers.len(), found.iter().copied());
        bindings.iter().try_for_each(|&(binding, number)| offer(binding, &rows[number]))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offers_each_match_once_across_stretches_and_none_for_null() {
        let id = |number: usize| if number == 0 { NULL } else { ValueId::of_index(number) };
        let column = Vec::from_iter((0..2 * STRETCH_ROWS + 5).map(|row| id(row % 7)));
        let keys = [3, 0, 9, 3, 6].map(id);
        let mut offered = vec![vec![]; keys.len()];
        let offer = |binding: u32, rows: &[u32]| {
            offered[binding as usize].extend_from_slice(rows);
            Ok(())
        };
        sweep(&keys, &column, offer).unwrap();
        for (key, rows) in keys.into_iter().zip(offered) {
            let matches = |&row: &u32| key != NULL && column[row as usize] == key;
            assert_eq!(rows, Vec::from_iter((0..column.len() as u32).filter(matches)));
        }
    }
}
