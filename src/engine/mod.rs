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
mod graft;
mod invent;
mod marking;
mod negations;
mod parts;
mod prepare;
mod prompt;
mod questions;
mod remarks;
mod repaired;
mod replay;
mod review;
mod state;
mod stepper;
mod store;
mod stored;

pub use self::core::{Core, Settings, with_stack};
pub use execute::{Event, Sink};
pub use invent::{Constraints, Wishes, invent};
pub use marking::{Mark, Sheet};
pub use parts::Parts;
pub use prompt::Vocabulary;
pub use questions::{Comparison, OneRepair};
pub use repaired::{Copied, Repaired};
pub use state::Snapshot;
pub use stepper::Stepper;
