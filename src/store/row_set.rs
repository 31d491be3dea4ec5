//! Distinct rows of ids, numbered in order of arrival.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::ValueId;
use super::hash::hash_ids;

#[derive(Clone, Debug)]
pub struct RowSet {
    width: usize,
    cells: Vec<ValueId>,
    numbers: HashTable<u32>,
}

impl RowSet {
    pub fn new(width: usize) -> RowSet {
        RowSet { width, cells: vec![], numbers: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn row(&self, number: u32) -> &[ValueId] {
        &self.cells[number as usize * self.width..][..self.width]
    }

    /// The row's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[ValueId]) -> (u32, bool) {
        let cells = &self.cells;
        let width = self.width;
        let next = self.numbers.len() as u32;
        let known = |number: u32| cells[number as usize * width..][..width].iter().copied();
        let same = |&number: &u32| known(number).eq(row.iter().copied());
        match self.numbers.entry(hash_ids(row.iter().copied()), same, |&number| hash_ids(known(number))) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                entry.insert(next);
                self.cells.extend_from_slice(row);
                (next, true)
            }
        }
    }

    pub fn find(&self, row: &[ValueId]) -> Option<u32> {
        self.numbers.find(hash_ids(row.iter().copied()), |&number| self.row(number).iter().eq(row)).copied()
    }
}
