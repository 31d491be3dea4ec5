//! A relation's rows, column by column, with hash indexes made on demand.

use std::iter::once;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::numbering::{Numbering, extent};
use super::{Lists, Map, NULL, ValueId, hash_ids, holds_id};
use crate::control::{Control, lock};
use crate::diagnostic::Result;
use crate::parallel;

/// Rows are sorted into parts of about this size, so that the work on each stays in the cache.
const PART_ROWS: usize = 1 << 13;
const SAMPLE_ROWS: usize = 512;

#[derive(Debug, Default)]
pub struct Table {
    pub columns: Vec<Vec<ValueId>>,
    /// Kept apart, as a relation may have no columns.
    pub len: usize,
    cache: Mutex<Map<Vec<usize>, Known>>,
}

/// What has been worked out about one choice of columns.
#[derive(Debug, Default)]
struct Known {
    indexes: Vec<Arc<Index>>,
    scans: usize,
    numbering: Option<Arc<Numbering>>,
    fan_out: Option<(usize, f64)>,
}

/// Some rows, in buckets by the hash of a key. A bucket may mix keys.
#[derive(Debug)]
pub struct Index {
    rows: Range<usize>,
    buckets: Lists,
}

impl Index {
    #[inline]
    pub fn bucket(&self, key: impl Iterator<Item = ValueId>) -> &[u32] {
        &self.buckets[bucket_of(key, self.buckets.len())]
    }
}

/// Keys that start with consecutive ids get consecutive buckets, which spares the cache when they come in order.
#[inline]
fn bucket_of(mut key: impl Iterator<Item = ValueId>, count: usize) -> u32 {
    let first = u32::from(key.next().unwrap_or(NULL));
    (hash_ids(key.map(u32::from).chain([first >> 8])) as u32).wrapping_add(first) & (count as u32 - 1)
}

impl Clone for Table {
    fn clone(&self) -> Table {
        Table::new(self.columns.clone(), self.len)
    }
}

impl Table {
    pub fn new(columns: Vec<Vec<ValueId>>, len: usize) -> Table {
        Table { columns, len, cache: Mutex::default() }
    }

    pub fn empty(width: usize) -> Table {
        Table::new(vec![vec![]; width], 0)
    }

    pub fn push(&mut self, row: &[ValueId]) {
        self.columns.iter_mut().zip(row).for_each(|(column, &id)| column.push(id));
        self.len += 1;
    }

    pub fn append(&mut self, other: &Table) {
        self.columns.iter_mut().zip(&other.columns).for_each(|(column, more)| column.extend_from_slice(more));
        self.len += other.len;
    }

    pub fn row(&self, row: u32) -> impl Iterator<Item = ValueId> + '_ {
        self.columns.iter().map(move |column| column[row as usize])
    }

    pub fn retain(&mut self, keep: &[bool]) {
        for column in &mut self.columns {
            // Without a branch, as which rows go is often as good as random.
            let mut len = 0;
            for (row, &kept) in keep.iter().enumerate() {
                column[len] = column[row];
                len += usize::from(kept);
            }
            column.truncate(len);
        }
        self.len = keep.iter().filter(|&&kept| kept).count();
        lock(&self.cache).clear();
    }

    #[inline]
    fn hash(&self, key: &[usize], row: usize) -> u64 {
        hash_ids(key.iter().map(|&column| self.columns[column][row]))
    }

    pub fn has_null(&self, key: &[usize], row: u32) -> bool {
        key.iter().any(|&column| self.columns[column][row as usize] == NULL)
    }

    pub fn agree(&self, key: &[usize], a: u32, b: u32) -> bool {
        key.iter().all(|&column| self.columns[column][a as usize] == self.columns[column][b as usize])
    }

    /// Indexes that together cover every row. A table that grows gets a logarithmic number of them.
    pub fn indexes(&self, key: &[usize]) -> Vec<Arc<Index>> {
        let mut cache = lock(&self.cache);
        let indexes = &mut cache.entry(key.to_vec()).or_default().indexes;
        let mut start = indexes.last().map_or(0, |index| index.rows.end);
        if start < self.len {
            while let Some(last) = indexes.pop_if(|last| last.rows.len() <= 2 * (self.len - start)) {
                start = last.rows.start;
            }
            // A small table gets spare buckets, since many rows may probe it.
            let count = (self.len - start).max(256.min(8 * (self.len - start))).next_power_of_two();
            let bucket = |row: usize| {
                (bucket_of(key.iter().map(|&column| self.columns[column][row]), count), row as u32)
            };
            let buckets = match *key {
                [column] => {
                    let cells = self.columns[column][start..].iter();
                    Lists::group(count, cells.map(|&id| bucket_of(once(id), count)).zip(start as u32..))
                }
                _ => Lists::group(count, (start..self.len).map(bucket)),
            };
            indexes.push(Arc::new(Index { rows: start..self.len, buckets }));
        }
        indexes.clone()
    }

    /// The rows that have the ids which the pattern gives.
    pub fn matching(&self, pattern: &[Option<ValueId>]) -> Vec<u32> {
        let (key, ids): (Vec<usize>, Vec<ValueId>) =
            pattern.iter().enumerate().filter_map(|(column, id)| Some((column, (*id)?))).unzip();
        self.select(&key, &ids)
    }

    /// The rows with these ids in these columns. A first look scans, which is faster than indexing.
    pub fn select(&self, key: &[usize], ids: &[ValueId]) -> Vec<u32> {
        let Some((&first, &wanted)) = key.first().zip(ids.first()) else {
            return (0..self.len as u32).collect();
        };
        let scans = {
            let mut cache = lock(&self.cache);
            let known = cache.entry(key.to_vec()).or_default();
            known.scans += 1;
            known.scans
        };
        let mut rows = vec![];
        if scans > 32 {
            self.indexes(key).iter().for_each(|index| rows.extend(index.bucket(ids.iter().copied())));
        } else {
            for (chunk, start) in self.columns[first].chunks(64).zip((0..).step_by(64)) {
                if holds_id(chunk, wanted) {
                    rows.extend((start..).zip(chunk).filter(|&(_, &id)| id == wanted).map(|(row, _)| row));
                }
            }
        }
        rows.retain(|&row| {
            key.iter().zip(ids).all(|(&column, &id)| self.columns[column][row as usize] == id)
        });
        rows
    }

    /// About how many rows share a row's key, from the collisions in a sample.
    pub fn fan_out(&self, key: &[usize]) -> f64 {
        if key.is_empty() || self.len < 2 {
            return self.len as f64;
        }
        let mut cache = lock(&self.cache);
        let known = cache.entry(key.to_vec()).or_default();
        if let Some((_, estimate)) = known.fan_out.filter(|&(len, _)| len == self.len) {
            return estimate;
        }
        let mut rows: Vec<usize> = match self.len <= SAMPLE_ROWS {
            true => (0..self.len).collect(),
            false => {
                (0..SAMPLE_ROWS as u32).map(|draw| (hash_ids([draw, 1]) % self.len as u64) as usize).collect()
            }
        };
        rows.sort_unstable();
        rows.dedup();
        let mut hashes: Vec<u64> = rows.iter().map(|&row| self.hash(key, row)).collect();
        hashes.sort_unstable();
        let collisions: usize = hashes.chunk_by(u64::eq).map(|run| run.len() * (run.len() - 1)).sum();
        let estimate =
            1.0 + collisions as f64 * (self.len - 1) as f64 / (rows.len() * (rows.len() - 1)) as f64;
        known.fan_out = Some((self.len, estimate));
        estimate
    }

    /// Whether so few keys repeat so often that a table of them all stays in the cache.
    pub fn has_few_keys(&self, key: &[usize]) -> bool {
        self.len > PART_ROWS && self.fan_out(key) > (self.len / PART_ROWS).max(4) as f64
    }

    /// The rows of each key that several have, in the order of their first rows. Nulls count as equal here.
    pub fn groups(&self, key: &[usize], control: &Control) -> Result<Lists> {
        let mut groups = Lists::default();
        if self.has_few_keys(key) {
            let all = self.numbered_once(key).rows();
            if all.iter().all(|rows| rows.len() > 1) {
                return Ok(all);
            }
            all.iter().filter(|rows| rows.len() > 1).for_each(|rows| _ = groups.push(rows.iter().copied()));
        } else {
            for same in self.repeats(key, control)?.chunk_by(|a, b| a.0 == b.0) {
                groups.push([same[0].0].into_iter().chain(same.iter().map(|&(_, row)| row)));
            }
        }
        Ok(groups)
    }

    pub fn numbered(&self, key: &[usize]) -> Arc<Numbering> {
        let mut cache = lock(&self.cache);
        let known = &mut cache.entry(key.to_vec()).or_default().numbering;
        known.take_if(|known| known.numbers.len() != self.len);
        known.get_or_insert_with(|| Arc::new(self.numbered_once(key))).clone()
    }

    fn numbered_once(&self, key: &[usize]) -> Numbering {
        Numbering::new(&Vec::from_iter(key.iter().map(|&column| &self.columns[column][..])), self.len)
    }

    /// The rows that may share their key. If a column of it holds ids that lie close together, two bits for each id clear most rows.
    fn suspects(&self, key: &[usize]) -> Vec<u32> {
        let dense = |&column: &usize| {
            let ids = &self.columns[column];
            let (low, span) = (self.fan_out(&[column]) < 3.0).then(|| extent(ids))?;
            (span <= 16 * self.len).then_some((ids, low, span))
        };
        let Some((ids, low, span)) = key.iter().filter(|_| self.len > PART_ROWS).find_map(dense) else {
            return (0..self.len as u32).collect();
        };
        let place = |id: ValueId| ((u32::from(id) - low) as usize / 32, (u32::from(id) - low) % 32 * 2);
        let mut seen = vec![0u64; span.div_ceil(32)];
        for (word, shift) in ids.iter().copied().map(place) {
            seen[word] |= (seen[word] >> shift & 1) << (shift + 1) | 1 << shift;
        }
        let mut rows = vec![0; self.len + 1];
        let mut count = 0;
        for (row, (word, shift)) in (0..).zip(ids.iter().copied().map(place)) {
            rows[count] = row;
            count += (seen[word] >> (shift + 1) & 1) as usize;
        }
        rows.truncate(count);
        rows
    }

    /// For each row that repeats an earlier row's key: the first such row, and itself. Sorted.
    /// Nulls count as equal here.
    pub fn repeats(&self, key: &[usize], control: &Control) -> Result<Vec<(u32, u32)>> {
        let suspects = self.suspects(key);
        let part_count = suspects.len().div_ceil(PART_ROWS).next_power_of_two().min(512);
        let sorted = parallel::map(suspects.chunks(PART_ROWS * 16).collect(), |rows| {
            control.check()?;
            let hashes: Vec<u64> = rows.iter().map(|&row| self.hash(key, row as usize)).collect();
            let part = |(&hash, &row): (&u64, &u32)| {
                ((hash >> 32) as u32 & (part_count as u32 - 1), (hash as u32, row))
            };
            Ok(Lists::group(part_count, hashes.iter().zip(rows).map(part)))
        });
        let sorted: Vec<Lists<(u32, u32)>> = sorted.into_iter().collect::<Result<_>>()?;
        let found = parallel::map((0..part_count as u32).collect(), |part| {
            control.check()?;
            let size: usize = sorted.iter().map(|lists| lists[part].len()).sum();
            let mask = (2 * size).next_power_of_two() - 1;
            let mut slots = vec![(0, u32::MAX); mask + 1];
            let mut found = vec![];
            for &(hash, row) in sorted.iter().flat_map(|lists| &lists[part]) {
                let mut slot = hash as usize & mask;
                while slots[slot].1 != u32::MAX
                    && !(slots[slot].0 == hash && self.agree(key, slots[slot].1, row))
                {
                    slot = (slot + 1) & mask;
                }
                match slots[slot].1 {
                    u32::MAX => slots[slot] = (hash, row),
                    first => found.push((first, row)),
                }
            }
            Ok(found)
        });
        let mut found = found.into_iter().collect::<Result<Vec<_>>>()?.concat();
        parallel::sort(&mut found);
        Ok(found)
    }
}
