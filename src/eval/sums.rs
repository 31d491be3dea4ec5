//! The sum of some terms in each of 64 worlds, sorted, so that a threshold on them is a binary search.
//!
//! A total that is listed, or compared with a value of each row, has thousands of thresholds on the same terms.

use super::quantity::Threshold;
use super::tag::Tag;
use super::worlds::Valuation;
use crate::store::Number;

pub struct Sums {
    /// Sorted. For each world: how many terms hold, their sum, and its bit.
    points: Vec<(i64, Number, u64)>,
}

impl Sums {
    /// `None` unless every world says of every term whether it holds.
    pub fn new(terms: &[(Tag, Number)], valuation: &Valuation) -> Option<Sums> {
        if terms.iter().any(|&(tag, _)| valuation.worlds(tag) != !valuation.worlds(!tag)) {
            return None;
        }

        let mut points: Vec<(i64, Number, u64)> = (0..64).map(|world| (0, 0.into(), 1 << world)).collect();
        for (tag, term) in terms {
            let worlds = valuation.worlds(*tag);
            for (count, sum, _) in points.iter_mut().filter(|(.., world)| worlds & world != 0) {
                (*count, *sum) = (*count + 1, sum.plus(term));
            }
        }
        points.sort_unstable();
        Some(Sums { points })
    }

    /// The worlds in which a threshold on these terms holds.
    pub fn accepted_by(&self, threshold: &Threshold) -> u64 {
        // Each term that holds weighs `shift` less, so the worlds with as many terms share one bound.
        let accepted = self.points.chunk_by(|a, b| a.0 == b.0).flat_map(|points| {
            let bound = threshold.bound.plus(&threshold.shift.times(&points[0].0.into()));
            &points
                [points.partition_point(|(_, sum, _)| *sum < bound || threshold.is_strict && *sum == bound)..]
        });
        accepted.fold(0, |worlds, (.., world)| worlds | world)
    }
}
