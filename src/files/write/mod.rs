//! Results and repairs to files that load again.

mod csv;
mod folder;
mod options;
mod placeholders;
mod repaired;
#[cfg(feature = "workbooks")]
mod sheet_name;
#[cfg(feature = "sqlite")]
mod sqlite;
mod table;
#[cfg(feature = "workbooks")]
mod workbook;
#[cfg(not(feature = "workbooks"))]
#[path = "no_workbook.rs"]
mod workbook;

pub use csv::{CsvWriter, guard_note, unwritable};
pub use folder::{write_folder, write_one, write_workbook};
pub use options::WriteOptions;
pub use repaired::StoredRelation;
#[cfg(feature = "sqlite")]
pub use sqlite::write_database;
pub use table::TableWriter;
pub use workbook::WorkbookWriter;

#[cfg(not(feature = "sqlite"))]
pub fn write_database(
    _: &[&StoredRelation],
    _: &std::path::Path,
    _: &crate::syntax::ast::Name,
    _: &super::Files,
    _: &crate::store::Pool,
    _: &crate::control::Control,
) -> crate::diagnostic::Result<Vec<crate::diagnostic::Diagnostic>> {
    Err(super::read::not_built_in("SQLite", "sqlite").into())
}
