//! From lineage to certain and possible rows, and the reasons for them.

mod choose;
mod decide;
mod each_repair;
mod evaluate;
mod explain;
mod how;
mod impossible;
mod lineages;
mod mend;
mod narrow;
mod picture;
mod report;
mod written;

pub use decide::{Goals, Status, decide, kept_by, stored_tags};
pub use evaluate::evaluate;
pub use explain::{Draft, Lineage, Subject, columns_read, trace_conflict};
pub use how::pairs_to_add;
pub use lineages::{Lineages, Wanted};
pub use mend::{Mending, Offers, mend};
pub use narrow::Narrower;
pub use picture::Marks;
pub use report::Reporter;
pub use written::{AsWritten, Violation, negating};
