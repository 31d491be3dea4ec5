//! Preferred repairs: construct, check, enumerate, and search with a solver.
//!
//! What sets a family apart stands in the module of its name, as a `Criterion`. The rest serves all four.

mod adder;
mod backtrack;
mod check;
mod circles;
mod claims;
mod coincide;
mod completion;
mod construct;
mod criterion;
mod enumerate;
mod family;
mod global;
mod greedy;
mod loops;
mod none;
mod obligations;
mod optimise;
mod pareto;
mod probe;
mod rivals;
mod runs;
mod search;
mod solver;
mod space;
mod sums;
mod unfounded;

pub use backtrack::backtrack;
pub use check::{Verdict, check, is_preferred};
pub use claims::Premise;
pub use coincide::families_coincide;
pub use completion::can_start_with;
pub use construct::{Move, construct, extend, sample, winnow_run};
pub use criterion::Swap;
pub use enumerate::{Enumeration, list, pieces};
pub use greedy::{Greedy, WinnowRun};
pub use optimise::{Optimised, maximise};
pub use probe::Probe;

pub use global::escapes;
pub use search::Search;
pub use solver::{Answer, Lit, Solver};
pub use space::Space;
