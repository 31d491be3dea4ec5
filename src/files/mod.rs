//! Tables and constraint files in, results out. The caller supplies the file system.
//!
//! `read` turns bytes into untyped cells, `infer` turns those into typed columns, and `write` turns
//! results back into files. `notation` knows how people spell numbers, dates and names.

mod access;
#[cfg(feature = "sqlite")]
mod database;
mod disk;
mod headers;
mod infer;
mod notation;
mod read;
mod replace;
mod setting;
mod system;
mod write;

pub use access::Files;
#[cfg(feature = "sqlite")]
pub use database::{open_databases_apart, serve_databases};
pub use disk::Disk;
pub use headers::Headers;
pub use infer::{Declared, Loaded, places_of, read_tables, told_apart};
pub use notation::names::column_names;
pub use read::{Input, LOAD_OPTIONS, Script, constraints, decode_script, fit, input_of_values};

pub use system::{FileSystem, STANDARD_INPUT, name_of, reason};
pub use write::{
    CsvWriter, StoredRelation, TableWriter, WorkbookWriter, WriteOptions, guard_note, unwritable,
    write_database, write_folder, write_one, write_workbook,
};
