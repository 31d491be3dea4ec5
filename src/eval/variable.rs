//! A datafrog variable for rows of any width. Narrow rows are packed into one integer.

use datafrog::{Iteration, Relation, Variable};

use crate::parallel;
use crate::store::{Table, ValueId};

/// Duplicates are dropped at least this often, so that they cannot fill the memory.
const BUFFER_ROWS: usize = 1 << 20;

pub trait Growing {
    fn add(&mut self, columns: &[Vec<ValueId>], rows: &[usize]);
    /// How many rows wait for the next round, repeats perhaps included.
    fn waiting(&self) -> usize;
    /// Hands the waiting rows to datafrog.
    fn flush(&mut self);
    /// The rows that the last round found for the first time.
    fn recent(&self) -> Table;
}

pub fn growing(iteration: &mut Iteration, width: usize) -> Box<dyn Growing> {
    fn of<T: Packed + 'static>(iteration: &mut Iteration, width: usize) -> Box<dyn Growing> {
        Box::new(Rows::<T> {
            width,
            variable: iteration.variable("rows"),
            buffer: vec![],
            found: vec![].into(),
        })
    }
    match width {
        0..=2 => of::<u64>(iteration, width),
        3..=4 => of::<u128>(iteration, width),
        _ => of::<Box<[ValueId]>>(iteration, width),
    }
}

trait Packed: Ord + Send {
    fn pack(ids: impl DoubleEndedIterator<Item = ValueId>) -> Self;
    fn get(&self, column: usize, width: usize) -> ValueId;
}

macro_rules! packed_integer {
    ($integer:ty) => {
        impl Packed for $integer {
            fn pack(ids: impl DoubleEndedIterator<Item = ValueId>) -> Self {
                ids.fold(0, |packed, id| packed << 32 | Self::from(u32::from(id)))
            }

            fn get(&self, column: usize, width: usize) -> ValueId {
                ValueId::from_bits((self >> (32 * (width - 1 - column))) as u32)
            }
        }
    };
}

packed_integer!(u64);
packed_integer!(u128);

impl Packed for Box<[ValueId]> {
    fn pack(ids: impl DoubleEndedIterator<Item = ValueId>) -> Self {
        ids.collect()
    }

    fn get(&self, column: usize, _: usize) -> ValueId {
        self[column]
    }
}

struct Rows<T: Ord> {
    width: usize,
    variable: Variable<T>,
    buffer: Vec<T>,
    found: Relation<T>,
}

impl<T: Packed> Rows<T> {
    fn take_found(&mut self) -> Relation<T> {
        let mut elements = std::mem::take(&mut self.buffer);
        parallel::sort(&mut elements);
        elements.dedup();
        std::mem::replace(&mut self.found, vec![].into()).merge(Relation { elements })
    }
}

impl<T: Packed> Growing for Rows<T> {
    fn add(&mut self, columns: &[Vec<ValueId>], rows: &[usize]) {
        self.buffer.extend(rows.iter().map(|&row| T::pack(columns.iter().map(|column| column[row]))));
        if self.buffer.len() >= BUFFER_ROWS {
            self.found = self.take_found();
        }
    }

    fn waiting(&self) -> usize {
        self.found.len()
    }

    fn flush(&mut self) {
        let found = self.take_found();
        self.variable.insert(found);
    }

    fn recent(&self) -> Table {
        let recent = self.variable.recent.borrow();
        let column = |column| recent.iter().map(|row| row.get(column, self.width)).collect();
        Table::new((0..self.width).map(column).collect(), recent.len())
    }
}
