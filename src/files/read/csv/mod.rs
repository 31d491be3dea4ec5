//! Delimited text: `layout` finds the table, `records` splits it into rows, and `scan` gathers its cells.

mod layout;
mod records;
mod remarks;
mod scan;
mod table;

#[cfg(feature = "read-workbooks")]
pub use table::find_header;
pub use table::open;
