//! `why`: the reason for an answer, built as data.
//!
//! The query's lineage is taken apart until only facts, or choices between cases, are left. Settling explains most
//! of those facts. What remains goes to a `Prover`, which finds a few lemmas on repairs that leave no way out.

mod blocked;
mod causes;
mod draft;
mod fates;
mod justify;
mod lemmas;
mod lineage;
mod outline;
mod premises;
mod prover;
mod totals;
mod why;
mod witness;

pub use causes::{columns_read, trace_conflict};
pub use draft::Draft;
pub use justify::{Ground, justify};
pub use lineage::Lineage;
pub use why::Subject;
