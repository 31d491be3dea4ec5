//! Tables and constraint files in, results out. The caller supplies the file system.

mod guard;
mod writer;

pub use guard::guard;
pub use writer::CsvWriter;
