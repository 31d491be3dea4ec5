//! What results and diagnostics are printed with: pages, tables, JSON, CSV, scripts and pictures.

mod csv;
mod diagnostic;
pub mod escape;
mod exhibit;
mod look;
mod outcome;
pub mod picture;
pub mod reasons;
pub mod rules;
pub mod sheet;
mod tex;
pub mod text;
pub mod words;

pub use self::csv::{csv, table};
pub use diagnostic::{diagnostic, diagnostic_for};
pub use escape::wrap;
pub use exhibit::Exhibit;
pub use look::{Look, Tone};
pub use outcome::{Outcome, Sequence, as_string, json, latex, markdown, text};
