//! Writes a repair as a SQLite database, through SQLite's own locking.
//!
//! `file` decides which file is opened, and `tables` fills it in one transaction. A table that is there
//! already keeps its `definition`, and if the repair does not fit that, nothing is written.

mod definition;
mod file;
mod names;
mod rows;
mod tables;

pub use file::write_database;
