//! From priority rules to the priority.
//!
//! A rule is joined into `pairs`. In large clusters, one whose `shape` compares a score of each fact is kept as `scores`,
//! which sort the `blocks` of pairs that are not ranked yet into ladders.

mod blocks;
mod cycles;
mod large;
mod pairs;
mod scores;
mod shape;
mod tiers;

pub use large::large_clusters;
pub use tiers::rank;
