//! An index for computed keys and up to two inequalities, whose cost follows the rows that it finds.
//!
//! Rows with one key are sorted by the first compared value, so that condition is a range. A tree
//! over them keeps the most extreme second value of each stretch, so hopeless stretches are skipped.

use std::ops::Range;

use super::batch::pick;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::parallel;
use crate::store::{NULL, Pool, RowSet, ValueId};
use crate::syntax::ast::Comparison;

pub struct OrderedIndex {
    keys: RowSet,
    /// Where each key's rows start.
    starts: Vec<usize>,
    rows: Vec<u32>,
    sorted: Option<(Vec<ValueId>, Comparison)>,
    /// Node 1 is the root, and the leaves start at half the length.
    extremes: Option<(Vec<ValueId>, Comparison)>,
}

impl OrderedIndex {
    /// `keys` and `compared` hold a value for each of `rows`.
    pub fn new(
        rows: &[u32],
        keys: &[Vec<ValueId>],
        compared: &[(Vec<ValueId>, Comparison)],
        pool: &Pool,
        control: &Control,
    ) -> Result<Self> {
        let ranks = compared.first().map(|(values, _)| pool.sort_keys(values));
        let mut distinct = RowSet::new(keys.len());
        let mut entries = vec![];
        let mut key = vec![];
        for at in 0..rows.len() {
            control.check()?;
            key.clear();
            key.extend(keys.iter().map(|column| column[at]));
            if !key.contains(&NULL) && compared.iter().all(|(values, _)| values[at] != NULL) {
                entries.push((
                    distinct.insert(&key).0,
                    ranks.as_ref().map_or(0, |ranks| ranks[at]),
                    at as u32,
                ));
            }
        }
        parallel::sort(&mut entries);
        let mut starts = vec![0];
        entries
            .chunk_by(|a, b| a.0 == b.0)
            .for_each(|group| starts.push(starts[starts.len() - 1] + group.len()));
        let order = || entries.iter().map(|entry| entry.2);
        let arranged = |values: &[ValueId]| pick(values, order());
        let extremes = compared.get(1).map(|(values, comparison)| {
            let width = entries.len().next_power_of_two();
            let mut tree = [vec![NULL; width], arranged(values)].concat();
            tree.resize(2 * width, NULL);
            for node in (1..width).rev() {
                let left = tree[2 * node];
                let right = tree[2 * node + 1];
                tree[node] =
                    if right != NULL && comparison.accepts(pool.compare(right, left)) { right } else { left };
            }
            (tree, *comparison)
        });
        let sorted = compared.first().map(|(values, comparison)| (arranged(values), *comparison));
        Ok(OrderedIndex { keys: distinct, starts, rows: pick(rows, order()), sorted, extremes })
    }

    /// Visits the rows with this key whose values compare rightly with `limits`, until `visit` says no.
    pub fn find(
        &self,
        key: &[ValueId],
        limits: &[ValueId],
        pool: &Pool,
        visit: &mut impl FnMut(u32) -> bool,
    ) {
        let Some(group) = self.keys.find(key).filter(|_| !limits.contains(&NULL)) else { return };
        let start = self.starts[group as usize];
        let end = self.starts[group as usize + 1];
        let mut ranges = [start..end, 0..0];
        if let Some((values, comparison)) = &self.sorted {
            let below =
                start + values[start..end].partition_point(|&value| pool.compare(value, limits[0]).is_lt());
            let above = below + values[below..end].partition_point(|&value| value == limits[0]);
            ranges = match comparison {
                Comparison::Less => [start..below, 0..0],
                Comparison::LessOrEqual => [start..above, 0..0],
                Comparison::Equal => [below..above, 0..0],
                Comparison::NotEqual => [start..below, above..end],
                Comparison::GreaterOrEqual => [below..end, 0..0],
                Comparison::Greater => [above..end, 0..0],
            };
        }
        let _ = ranges.into_iter().all(|range| match &self.extremes {
            None => self.rows[range].iter().all(|&row| visit(row)),
            Some((tree, comparison)) => {
                let promising = |node: usize| comparison.accepts(pool.compare(tree[node], limits[1]));
                self.descend(1, 0..tree.len() / 2, &range, &promising, visit)
            }
        });
    }

    fn descend(
        &self,
        node: usize,
        covers: Range<usize>,
        wanted: &Range<usize>,
        promising: &impl Fn(usize) -> bool,
        visit: &mut impl FnMut(u32) -> bool,
    ) -> bool {
        if covers.end.min(wanted.end) <= covers.start.max(wanted.start) || !promising(node) {
            return true;
        }
        if covers.len() == 1 {
            return visit(self.rows[covers.start]);
        }
        let middle = covers.start + covers.len() / 2;
        self.descend(2 * node, covers.start..middle, wanted, promising, visit)
            && self.descend(2 * node + 1, middle..covers.end, wanted, promising, visit)
    }
}
