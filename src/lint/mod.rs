//! Warnings about programs that are legal and, on their data, surely not what was meant.
//! Each depends only on the program as it stands, never on how it came to be.

mod columns;
mod constants;
mod constraints;
mod folding;
mod keys;
mod order;
mod spellings;
mod unseen;

pub use columns::Data;
pub use constants::{on_constants, on_query_constants};
pub use constraints::on_constraints;
pub use keys::on_keys;
pub use order::on_order;
pub use unseen::{as_seen, is_unseen, with_escapes};
