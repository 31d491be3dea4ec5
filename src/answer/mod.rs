//! From lineage to certain and possible rows, and the reasons for them.

mod blocked;
mod choose;
mod decide;
mod how;
mod impossible;
mod justify;
mod mend;
mod picture;
mod reasons;
mod report;
mod totals;
mod why;
mod written;

pub use decide::{Goals, Status, decide, kept_by, stored_tags};
pub use how::pairs_to_add;
pub use mend::{Mending, Offers, mend};
pub use report::Reporter;
pub use why::Lineage;
pub use written::{AsWritten, Violation, negating};
