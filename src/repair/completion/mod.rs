//! Completion-optimal repairs: those that the winnow loop can end in.
//!
//! A search runs as for Pareto. The attacks that it chooses must make no cycle with the priority, and each cycle found is learnt.

mod criterion;
mod cycles;
mod prefix;

pub use criterion::CRITERION;
pub use prefix::can_start_with;
