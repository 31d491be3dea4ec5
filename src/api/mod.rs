//! The public face of the library. Whatever is here must keep working.

mod answer;
mod columns;
pub(crate) mod deadline;
mod engine;
mod error;
mod files;
mod message;
pub mod workbench;

pub use answer::Answer;
pub use columns::column_names;
pub use engine::{Engine, Event};
pub use error::Error;
pub use files::{FileStore, MemoryFiles};
pub use message::{Label, Message, Position};
