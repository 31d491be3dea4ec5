//! From lineage to certain and possible rows, and the reasons for them.

mod choose;
mod decide;
mod justify;
mod mend;
mod picture;
mod reasons;
mod report;
mod why;
mod written;

pub use decide::{Goals, decide, kept_by, stored_tags};
pub use mend::{Mending, Offers, mend};
pub use report::Reporter;
pub use why::Lineage;
pub use written::{AsWritten, Violation, negating};
