//! Whether some pieces have few enough repairs to be listed. It is a guess, which decides who works when, and no answer.

use super::pieces::{Piece, Pieces};
use crate::conflict::Node;
use crate::diagnostic::Result;
use crate::repair::sample;
use crate::store::{Key, hash_ids};

/// Up to this many repairs are few.
const FEW_REPAIRS: usize = 20_000;
/// A listing may hold one repair for each so many steps of the budget.
const STEPS_PER_REPAIR: usize = 20;
/// Random repairs are drawn in batches of 64. With four, two of them are alike if the repairs are few.
const BATCHES: u32 = 4;
const SAMPLES: usize = 64 * BATCHES as usize;
/// Up to this many facts in conflict are sampled, and a piece with more is taken to have many repairs.
const SMALL_GRAPH: usize = 2_000;

/// What listing can hope for, from the worst to the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outlook {
    TooMany,
    Many,
    Few,
    /// It has just done some of the work.
    Progress,
}

impl Pieces<'_> {
    /// The most repairs that one listing may hold.
    pub fn most_listed(&self) -> usize {
        self.budget() / STEPS_PER_REPAIR
    }

    pub fn outlook(&self, pieces: &[Piece]) -> Result<Outlook> {
        let mut repairs: usize = 1;
        for &piece in pieces {
            let (known, is_all) = self.known_options(piece);
            if !is_all && known >= self.most_options(piece) {
                return Ok(Outlook::TooMany);
            }
            repairs = repairs.saturating_mul(if is_all { known } else { known.max(self.estimate(piece)?) });
            if repairs > self.most_listed() {
                return Ok(Outlook::TooMany);
            }
        }
        Ok(if repairs <= FEW_REPAIRS { Outlook::Few } else { Outlook::Many })
    }

    /// About how many repairs a tangled piece has, and rather fewer than more.
    fn estimate(&self, piece: Piece) -> Result<usize> {
        let Piece::Tangled(number) = piece else { return Ok(self.nodes(piece).len()) };
        if self.space.graph.len() > SMALL_GRAPH {
            return Ok(if self.nodes(piece).len() > SMALL_GRAPH { FEW_REPAIRS + 1 } else { 1 });
        }
        let estimates = match self.findings.estimates.get() {
            Some(known) => known,
            None => self.estimates().map(|found| self.findings.estimates.get_or_init(|| found))?,
        };
        Ok(estimates[number as usize])
    }

    /// The birthday estimate: of all pairs of random repairs, one in n is a pair of equals if there are n repairs.
    fn estimates(&self) -> Result<Vec<usize>> {
        let batches =
            (0..BATCHES).map(|batch| sample(self.space, 64 * batch..64 * (batch + 1), self.control));
        let batches = batches.collect::<Result<Vec<Vec<u64>>>>()?;

        let pairs = |items: usize| items * (items - 1) / 2;
        let estimate = |nodes: &Vec<Node>| {
            let fingerprint = |sample: usize| {
                let is_kept = |node: &&Node| batches[sample / 64][**node] >> (sample % 64) & 1 == 1;
                hash_ids(nodes.iter().filter(is_kept).map(|node| node.index() as u32))
            };
            let mut fingerprints: Vec<u64> = (0..SAMPLES).map(fingerprint).collect();
            fingerprints.sort_unstable();
            let equal_pairs: usize =
                fingerprints.chunk_by(|a, b| a == b).map(|equal| pairs(equal.len())).sum();
            pairs(SAMPLES) / equal_pairs.max(1)
        };
        Ok(self.tangled().0.iter().map(estimate).collect())
    }
}
