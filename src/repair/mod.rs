//! The four families of repairs: construct, check, enumerate, and search with a solver.

mod build;
mod check;
mod claims;
mod construct;
mod enumerate;
mod founded;
mod improve;
mod lemmas;
mod prefix;
mod search;
mod sharpen;
mod solver;
mod space;
mod steer;

pub use build::{Builder, WinnowRun};
pub use check::{Swap, Verdict, check};
pub use claims::Premise;
pub use construct::{Move, construct, extend, sample};
pub use enumerate::{count, list};
pub use prefix::can_start_with;
pub use search::Search;
pub use space::Space;
