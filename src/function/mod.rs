//! The functions and tests that terms can call. `table.rs` lists them; the rest compute.

mod context;
mod date;
mod natural;
mod number;
mod patterns;
mod signature;
mod table;
mod text;

pub use context::Context;
pub use natural::misordered_pair;
pub use signature::{Function, Refusal, Slot};
pub use table::FUNCTIONS;
pub use text::{same_when_folded, write_folded};
