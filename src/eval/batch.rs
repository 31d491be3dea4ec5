//! Bindings on their way through a plan.

use super::{FALSE, TRUE, Tag};
use crate::program::ir::{Arg, Var};
use crate::store::{ValueId, holds_id};

/// Small enough for the cache, and for the stop signal to be seen in time.
pub const BATCH_ROWS: usize = 4096;
#[derive(Clone, Debug)]
pub struct Batch {
    /// By variable. Empty for one that is not bound, or no longer needed.
    pub columns: Vec<Vec<ValueId>>,
    pub tags: Vec<Tag>,
    /// Within a nested plan: the outer row that each row came from.
    pub origins: Vec<u32>,
}

pub fn pick<T: Copy>(from: &[T], rows: impl Iterator<Item = u32>) -> Vec<T> {
    rows.map(|row| from[row as usize]).collect()
}

impl Batch {
    /// The one empty binding that a plan starts from.
    pub fn unit(variables: usize) -> Batch {
        Batch::blank(variables, vec![0])
    }

    pub fn blank(variables: usize, origins: Vec<u32>) -> Batch {
        Batch { columns: vec![vec![]; variables], tags: vec![TRUE; origins.len()], origins }
    }

    pub fn len(&self) -> usize {
        self.tags.len()
    }

    /// These rows, with only these variables.
    pub fn gather(&self, rows: impl Iterator<Item = u32> + Clone, vars: &[Var]) -> Batch {
        let mut columns = vec![vec![]; self.columns.len()];
        for &var in vars.iter().filter(|&&var| !self.columns[var].is_empty()) {
            columns[var] = pick(&self.columns[var], rows.clone());
        }
        Batch { columns, tags: pick(&self.tags, rows.clone()), origins: pick(&self.origins, rows) }
    }

    pub fn fail_unless(&mut self, holds: impl IntoIterator<Item = bool>) {
        self.tags.iter_mut().zip(holds).for_each(|(tag, holds)| *tag = if holds { *tag } else { FALSE });
    }

    /// Drops the rows whose tag is false.
    pub fn prune(mut self) -> Batch {
        if holds_id(&self.tags, FALSE) {
            let rows: Vec<u32> =
                (0..self.len() as u32).filter(|&row| self.tags[row as usize] != FALSE).collect();
            for column in self.columns.iter_mut().filter(|column| !column.is_empty()) {
                *column = pick(column, rows.iter().copied());
            }
            self.tags = pick(&self.tags, rows.iter().copied());
            self.origins = pick(&self.origins, rows.iter().copied());
        }
        self
    }
}

pub fn head_columns(head: &[Arg], batch: &Batch) -> Vec<Vec<ValueId>> {
    let column = |arg: &Arg| match *arg {
        Arg::Var(var) => batch.columns[var].clone(),
        Arg::Constant(id) => vec![id; batch.len()],
        Arg::Any => unreachable!("a head gives every column"),
    };
    head.iter().map(column).collect()
}
