//! Results and repairs to files that load again.

mod csv;
mod folder;
mod options;
mod repaired;
#[cfg(feature = "sqlite")]
mod sqlite;

pub use csv::{CsvWriter, guard_note, unwritable};
pub use folder::write_folder;
pub use options::WriteOptions;
pub use repaired::StoredRelation;
#[cfg(feature = "sqlite")]
pub use sqlite::write_database;

#[cfg(not(feature = "sqlite"))]
pub fn write_database(
    _: &[&StoredRelation],
    _: &std::path::Path,
    _: &crate::syntax::ast::Name,
    _: &super::Files,
    _: &crate::store::Pool,
    _: &crate::control::Control,
) -> crate::diagnostic::Result<()> {
    Err(super::read::not_built_in("SQLite", "sqlite").into())
}
