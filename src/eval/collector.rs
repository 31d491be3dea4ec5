//! The place where the rows of a plan are gathered.

use std::sync::Arc;

use super::algebra::{Algebra, Tagging};
use super::batch::pick;
use super::evaluator::{Evaluator, View};
use super::tag::{FALSE, TRUE, Tag};
use crate::diagnostic::Result;
use crate::store::{Lists, Numbering, Table, ValueId, holds_id};

const FIRST_MERGE_ROWS: usize = 1 << 21;

/// The first row with each key, tagged with the `or` of them all. It is quick where the keys are few.
pub fn distinct(table: &Table, tags: Option<&[Tag]>, key: &[usize], algebra: &mut Algebra) -> View {
    let Numbering { numbers, firsts } = &*table.numbered(key);
    let columns = table.columns.iter().map(|column| pick(column, firsts.iter().copied())).collect();
    let tags = tags.map(|tags| {
        let mut merged = vec![FALSE; firsts.len()];
        let rows = || numbers.iter().copied().zip(tags.iter().copied());
        rows().filter(|&(_, tag)| tag == TRUE).for_each(|(number, _)| merged[number as usize] = TRUE);
        let doubtful: Vec<(u32, Tag)> =
            rows().filter(|&(number, tag)| tag > FALSE && merged[number as usize] != TRUE).collect();
        for (tag, sides) in merged
            .iter_mut()
            .zip(Lists::group(firsts.len(), doubtful.iter().copied()).iter())
            .filter(|(_, sides)| !sides.is_empty())
        {
            *tag = algebra.or(&mut sides.to_vec());
        }
        Arc::new(merged)
    });
    View { table: Arc::new(Table::new(columns, firsts.len())), tags }
}

/// Gathers rows, and merges the equal ones into one whose tag is the `or` of theirs.
pub struct Collector {
    table: Table,
    tags: Vec<Tag>,
    merge_at: usize,
}

impl Collector {
    pub fn new(width: usize) -> Collector {
        Collector { table: Table::empty(width), tags: vec![], merge_at: FIRST_MERGE_ROWS }
    }

    pub fn add(&mut self, evaluator: &mut Evaluator, columns: Vec<Vec<ValueId>>, tags: &[Tag]) -> Result<()> {
        self.table.columns.iter_mut().zip(&columns).for_each(|(column, new)| column.extend_from_slice(new));
        self.tags.extend_from_slice(tags);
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
        let width = self.table.columns.len();
        let keeps_apart = evaluator.algebra.tagging == Tagging::Witness;
        let all: Vec<usize> = (0..width).collect();
        if !keeps_apart && self.table.has_few_keys(&all) {
            let merged = distinct(&self.table, Some(&self.tags), &all, &mut evaluator.algebra);
            self.table = Arc::unwrap_or_clone(merged.table);
            self.tags = merged.tags.map(Arc::unwrap_or_clone).unwrap_or_default();
        }
        // Rows with different witnesses stay apart, so for a moment the witness is a column.
        self.table.columns.extend(
            keeps_apart.then(|| self.tags.iter().map(|tag| ValueId::from_bits(tag.bits())).collect()),
        );
        let repeats =
            self.table.repeats(&(0..self.table.columns.len()).collect::<Vec<_>>(), evaluator.db.control)?;
        self.table.columns.truncate(width);
        let tags = &mut self.tags;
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
        if holds_id(tags, FALSE) {
            let keep: Vec<bool> = tags.iter().map(|&tag| tag != FALSE).collect();
            self.table.retain(&keep);
            tags.retain(|&tag| tag != FALSE);
        }
        evaluator.db.control.check_rows(self.table.len, "a result")
    }

    pub fn finish(mut self, evaluator: &mut Evaluator) -> Result<View> {
        self.merge(evaluator)?;
        let tags = Some(self.tags).filter(|tags| tags.iter().any(|&tag| tag != TRUE));
        Ok(View { table: Arc::new(self.table), tags: tags.map(Arc::new) })
    }
}
