//! Runs statements. It prints nothing, and a statement that fails leaves it as it was.

mod analysis;
mod cache;
mod change;
mod core;
mod execute;
mod export;
mod facts;
mod fingerprint;
mod formulas;
mod prepare;
mod prompt;
mod proof;
mod questions;
mod remarks;
mod replay;
mod review;
mod state;
mod stepper;
mod store;
mod stored;

pub use self::core::{Core, Settings};
pub use execute::Event;
pub use prompt::Vocabulary;
pub use questions::OneRepair;
pub use state::Snapshot;
pub use stepper::Stepper;
