//! Untyped cells to typed columns. Each guess is reported, and what stays ambiguous is not guessed.

mod column;
mod counts;
mod invisible;
mod lookalikes;
mod matching;
mod measures;
mod merged;
mod places;
mod reading;
mod respelling;
mod sheet;
mod spellings;
mod surplus;
mod suspicions;
mod tables;
mod unused;

pub use column::{Declared, Loaded};
pub use merged::told_apart;
pub use places::places_of;
pub use tables::read_tables;
