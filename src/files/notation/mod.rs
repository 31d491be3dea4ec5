//! How people and programs spell values and names in files.

pub mod amounts;
pub mod dates;
pub mod guard;
pub mod missing;
pub mod names;
pub mod numbers;
pub mod times;
