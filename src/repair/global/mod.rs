//! Globally optimal repairs: no removed facts can come in so that each fact that makes way is outranked by one of them.
//!
//! A search runs as for Pareto. A second solver then looks for an improvement, and each one found is learnt.

mod criterion;
mod improve;
mod improver;
mod lemma;
mod sharpen;
mod steer;

pub use criterion::{CRITERION, global_improvement};
pub use lemma::{HardSearch, escapes};
pub use steer::Steering;
