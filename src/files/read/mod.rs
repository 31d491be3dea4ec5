//! Bytes to untyped cells. Each format has a module, and a row in `formats.rs`.

mod archive;
mod builder;
mod cells;
mod constraints;
mod content;
mod csv;
mod decode;
mod fit;
mod foreign;
mod formats;
mod header;
mod input;
mod json;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod paths;
mod script;
#[cfg(feature = "sqlite")]
pub mod sqlite;
mod values;
mod widened;
#[cfg(feature = "read-workbooks")]
pub mod workbook;

pub use cells::{Block, Cells, Scan};
pub use constraints::constraints;
pub use content::{Shape, detection_note};
pub use decode::decode_script;
pub use fit::fit;
#[cfg(not(all(feature = "sqlite", feature = "workbooks")))]
pub use formats::not_built_in;
pub use input::Input;
pub use options::LOAD_OPTIONS;
pub use script::Script;
pub use values::input_of_values;
