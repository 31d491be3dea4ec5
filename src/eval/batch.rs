//! Bindings on their way through a plan, and the place where they are gathered.

use std::sync::Arc;

use super::{Evaluator, FALSE, TRUE, Tag, Tagging, View};
use crate::diagnostic::Result;
use crate::program::ir::Var;
use crate::store::{Id, Table};

/// Small enough for the cache, and for the stop signal to be seen in time.
pub const BATCH_ROWS: usize = 4096;
const FIRST_MERGE_ROWS: usize = 1 << 21;

#[derive(Clone, Debug)]
pub struct Batch {
    /// By variable. Empty for one that is not bound, or no longer needed.
    pub columns: Vec<Vec<Id>>,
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
        if self.tags.contains(&FALSE) {
            let rows: Vec<u32> =
                (0..self.len() as u32).filter(|&row| self.tags[row as usize] != FALSE).collect();
            for column in self.columns.iter_mut().chain([&mut self.tags, &mut self.origins]) {
                if !column.is_empty() {
                    *column = pick(column, rows.iter().copied());
                }
            }
        }
        self
    }
}

/// Gathers rows, and merges the equal ones into one whose tag is the `or` of theirs.
pub struct Collector {
    /// The tags are its last column.
    table: Table,
    merge_at: usize,
}

impl Collector {
    pub fn new(width: usize) -> Collector {
        Collector { table: Table::empty(width + 1), merge_at: FIRST_MERGE_ROWS }
    }

    pub fn add(&mut self, evaluator: &mut Evaluator, columns: Vec<Vec<Id>>, tags: &[Tag]) -> Result<()> {
        let new = columns.iter().map(Vec::as_slice).chain([tags]);
        self.table.columns.iter_mut().zip(new).for_each(|(column, new)| column.extend_from_slice(new));
        self.table.len += tags.len();
        if self.table.len >= self.merge_at {
            self.merge(evaluator)?;
            let soonest = self.table.len + FIRST_MERGE_ROWS;
            self.merge_at =
                (4 * self.table.len).min(evaluator.db.control.max_rows.saturating_add(1)).max(soonest);
        }
        Ok(())
    }

    fn merge(&mut self, evaluator: &mut Evaluator) -> Result<()> {
        let width = self.table.columns.len() - 1;
        let keeps_apart = evaluator.algebra.tagging == Tagging::Witness;
        let key: Vec<usize> = (0..width + usize::from(keeps_apart)).collect();
        let repeats = self.table.repeats(&key, evaluator.db.control)?;
        let (tags, mut merged) = (&mut self.table.columns[width], vec![]);
        for group in repeats.chunk_by(|a, b| a.0 == b.0) {
            let first = group[0].0 as usize;
            merged.clear();
            merged.extend(group.iter().map(|&(_, row)| std::mem::replace(&mut tags[row as usize], FALSE)));
            if !keeps_apart {
                merged.push(tags[first]);
                merged.retain(|&tag| tag != FALSE);
                tags[first] = evaluator.algebra.or(&mut merged);
            }
        }
        if tags.contains(&FALSE) {
            let keep: Vec<bool> = tags.iter().map(|&tag| tag != FALSE).collect();
            self.table.retain(&keep);
        }
        evaluator.db.control.check_rows(self.table.len, "a result")
    }

    pub fn finish(mut self, evaluator: &mut Evaluator) -> Result<View> {
        self.merge(evaluator)?;
        let tags = self.table.columns.pop().filter(|tags| tags.iter().any(|&tag| tag != TRUE));
        Ok(View { table: Arc::new(self.table), tags: tags.map(Arc::new) })
    }
}
