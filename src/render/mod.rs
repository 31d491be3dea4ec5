//! Results and diagnostics to text, JSON, CSV and pictures.

mod csv;
mod diagnostic;
mod escape;
mod json;
mod look;
mod picture;
mod rules;
mod sheet;
mod text;
mod words;

use std::io::{BufWriter, Write};

pub use self::csv::csv;
pub use diagnostic::{diagnostic, diagnostic_for};
pub use escape::wrap;
pub use json::json;
pub use look::Look;
use look::Tone;
pub use picture::picture;
pub use rules::{rules, unspellable_relation};
pub use text::{step, text};

/// Gathers the many small writes of a table, so that none of them is a dynamic call.
fn buffered(out: &mut dyn Write) -> BufWriter<&mut dyn Write> {
    BufWriter::with_capacity(1 << 16, out)
}
