//! Invents a small instance with given properties, as an exercise sheet with its solution.

mod script;
mod search;
mod wishes;

pub use script::invent;
pub use wishes::{Constraints, Wishes};
