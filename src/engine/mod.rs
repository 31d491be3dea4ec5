//! Runs statements. It prints nothing, and a statement that fails leaves it as it was.

mod analysis;
mod cache;
mod change;
mod core;
mod execute;
mod explain;
mod export;
mod facts;
mod fingerprint;
mod formulas;
mod invent;
mod marking;
mod negations;
mod prepare;
mod prompt;
mod questions;
mod remarks;
mod replay;
mod review;
mod state;
mod stepper;
mod store;
mod stored;

pub use self::core::{Core, Settings, with_stack};
pub use execute::Event;
pub use invent::{Constraints, Wishes, invent};
pub use marking::{Mark, Sheet};
pub use prompt::Vocabulary;
pub use questions::{Comparison, OneRepair};
pub use state::Snapshot;
pub use stepper::Stepper;
