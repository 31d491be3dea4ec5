//! The only door to SQLite databases on a disk.
//!
//! On Unix, SQLite guards a database with POSIX locks, and those belong to a whole process. Closing *any*
//! descriptor of the file drops them all, and two copies of SQLite in one process do not see each other's.
//! Either way a program that embeds the engine, and has the database open itself, could lose committed rows.
//! SQLite's page "How To Corrupt An SQLite Database File" describes both dangers.
//!
//! So a file that may be a database is never opened directly, not even to look at its first bytes:
//!
//! - It is opened through our SQLite (`local`), which puts off closing a descriptor while one of its own
//!   connections holds a lock. That protects a host which shares our copy of SQLite.
//! - A host with another copy, such as Python, calls [`open_databases_apart`]. A helper process then does the
//!   opening (`helper`, `serve`). It only relays SQL and rows (`wire`), so all decisions stay with the engine.

mod connection;
mod helper;
mod local;
mod serve;
mod wire;

pub use connection::{Database, first_bytes, may_be_database};
pub use helper::open_databases_apart;
pub use local::Access;
pub use serve::serve_databases;
