//! Consecutive numbers for all stored facts of some relations, so that tags can name them.

use std::sync::Arc;

use super::FactId;
use crate::eval::Tag;
use crate::program::RelationId;
use crate::store::{Map, Table};

#[derive(Default)]
pub struct FactNumbers {
    /// Each relation with the numbers of its facts.
    ranges: Vec<(RelationId, std::ops::Range<u32>)>,
}

impl FactNumbers {
    pub fn new(relations: impl IntoIterator<Item = RelationId>, stored: &[Arc<Table>]) -> FactNumbers {
        let mut numbers = FactNumbers::default();
        relations.into_iter().for_each(|relation| numbers.add(relation, stored[relation].len));
        numbers
    }

    pub fn add(&mut self, relation: RelationId, rows: usize) {
        let start = self.len() as u32;
        self.ranges.extend((rows > 0).then_some((relation, start..start + rows as u32)));
    }

    pub fn len(&self) -> usize {
        self.ranges.last().map_or(0, |(_, numbers)| numbers.end as usize)
    }

    pub fn tags(&self, tag: impl Fn(u32) -> Tag) -> Map<RelationId, Arc<Vec<Tag>>> {
        self.ranges
            .iter()
            .map(|(relation, numbers)| (*relation, Arc::new(numbers.clone().map(&tag).collect())))
            .collect()
    }

    pub fn fact(&self, number: u32) -> FactId {
        let (relation, numbers) =
            &self.ranges[self.ranges.partition_point(|(_, numbers)| numbers.end <= number)];
        FactId { relation: *relation as u32, row: number - numbers.start }
    }
}
