//! From lineage to certain and possible rows, and the reasons for them.

mod choose;
mod decide;
mod justify;
mod picture;
mod reasons;
mod report;
mod why;

pub use decide::{Goals, decide, stored_tags};
pub use report::Reporter;
pub use why::Lineage;
