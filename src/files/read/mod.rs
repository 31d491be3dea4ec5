//! Bytes to untyped cells. Each format has a module, and a row in `formats.rs`.

mod cells;
mod constraints;
mod content;
mod csv;
mod decode;
mod formats;
mod input;
mod options;
mod script;
#[cfg(feature = "sqlite")]
pub mod sqlite;

pub use cells::{Block, Cells, Scan};
pub use constraints::constraints;
pub use content::detection_note;
pub use decode::decode_script;
#[cfg(not(feature = "sqlite"))]
pub use formats::not_built_in;
pub use input::Input;
pub use options::LOAD_OPTIONS;
pub use script::Script;
