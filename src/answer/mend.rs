//! Mending: gives cells the values that the FDs offer them, round by round.

use crate::control::Control;
use crate::diagnostic::Result;
use crate::store::{NULL, RowSet, Table, ValueId};

/// What one FD offers for one column of its right side.
pub struct Offers {
    left: Vec<usize>,
    right: usize,
    keys: RowSet,
    /// By key: the value, and the kept rows that have both.
    offers: Vec<(ValueId, Vec<u32>)>,
}

pub struct Mending {
    pub row: u32,
    pub column: usize,
    pub value: ValueId,
    /// The place of the offers that it took, and the kept rows that bear them out.
    pub offers: usize,
    pub support: usize,
    /// One of those rows.
    pub donor: u32,
}

impl Offers {
    /// Each row of `certain` has the left side and then the value. `kept` are the rows of `table` that one preferred repair keeps.
    pub fn new(
        left: Vec<usize>,
        right: usize,
        certain: impl Iterator<Item = Vec<ValueId>>,
        table: &Table,
        kept: &[u32],
    ) -> Offers {
        let mut found = Offers { keys: RowSet::new(left.len()), left, right, offers: vec![] };
        // Every repair satisfies the FD, so no key is certain with two values.
        for row in certain.filter(|row| !row.contains(&NULL)) {
            found.keys.insert(&row[..found.left.len()]);
            found.offers.push((row[found.left.len()], vec![]));
        }
        let mut key = vec![];
        for &row in kept {
            let cell = |column: usize| table.columns[column][row as usize];
            if let Some(number) =
                found.number(cell, &mut key).filter(|&number| found.offers[number].0 == cell(right))
            {
                found.offers[number].1.push(row);
            }
        }
        found
    }

    fn number(&self, cell: impl Fn(usize) -> ValueId, key: &mut Vec<ValueId>) -> Option<usize> {
        key.clear();
        key.extend(self.left.iter().map(|&column| cell(column)));
        self.keys.find(key).map(|number| number as usize)
    }
}

/// The changes, by row and then by round.
pub fn mend(table: &Table, all: &[Offers], control: &Control) -> Result<Vec<Mending>> {
    let mut changes: Vec<Mending> = vec![];
    let mut key = vec![];
    let mut offered: Vec<Mending> = vec![];
    for row in 0..table.len as u32 {
        control.check()?;
        let first = changes.len();
        let mut cells: Vec<ValueId> = table.row(row).collect();
        loop {
            let is_open =
                |offers: &Offers| changes[first..].iter().all(|change| change.column != offers.right);
            offered.extend(all.iter().enumerate().filter(|(_, offers)| is_open(offers)).filter_map(
                |(at, offers)| {
                    let (value, rows) = &offers.offers[offers.number(|column| cells[column], &mut key)?];
                    Some(Mending {
                        row,
                        column: offers.right,
                        value: *value,
                        offers: at,
                        support: rows.len(),
                        donor: rows.first().copied().unwrap_or(row),
                    })
                },
            ));
            offered.sort_by_key(|offer| (offer.column, std::cmp::Reverse(offer.support)));
            let before = changes.len();
            for rivals in offered.chunk_by(|a, b| a.column == b.column) {
                let best = &rivals[0];
                if best.value != cells[best.column] && rivals.iter().all(|other| other.value == best.value) {
                    cells[best.column] = best.value;
                    changes.push(Mending { ..*best });
                }
            }
            offered.clear();
            if changes.len() == before {
                break;
            }
        }
    }
    Ok(changes)
}
