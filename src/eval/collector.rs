//! The place where the rows of a plan are gathered.

use std::sync::Arc;

use super::algebra::Tagging;
use super::evaluator::{Evaluator, View};
use super::tag::{FALSE, TRUE, Tag};
use crate::diagnostic::Result;
use crate::store::{Id, Table};

const FIRST_MERGE_ROWS: usize = 1 << 21;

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
        let tags = &mut self.table.columns[width];
        let mut merged = vec![];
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
