//! How people and programs spell values and names in files.

pub mod dates;
pub mod guard;
pub mod missing;
pub mod names;
pub mod numbers;
