//! The prioritized conflict hypergraph, winnow and settling.

mod detect;
mod graph;
mod priority;
mod rank;
mod sets;
mod settle;

pub use crate::eval::Node;
pub use detect::detect;
pub use graph::{FactId, Group, Hypergraph, Seat};
pub use priority::Priority;
pub use rank::rank;
pub use sets::DisjointSets;
pub use settle::{Fate, Settled};
