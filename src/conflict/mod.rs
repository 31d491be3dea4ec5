//! The prioritized conflict hypergraph, winnow and settling.

mod detect;
mod dominance;
mod graph;
mod ladders;
mod neighbours;
mod numbers;
mod priority;
mod rank;
mod sets;
mod settle;
mod turns;
mod twins;
mod witnesses;

pub use crate::eval::Node;
pub use detect::detect;
pub use graph::{FactId, Group, Hypergraph, Seat};
pub use ladders::Ladders;
pub use neighbours::conflict_count;
pub use numbers::FactNumbers;
pub use priority::{Priority, RankedPair};
pub use rank::{large_clusters, rank};
pub use sets::DisjointSets;
pub use settle::{Fate, Settled};
pub use turns::Turns;
pub use twins::Standings;
