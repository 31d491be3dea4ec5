//! What helps a person to write scripts and to learn: data in, data out, and no terminal.

mod advice;
mod complete;
mod entry;
pub mod help;
mod highlight;
mod hover;
mod inspection;
pub mod lesson;
mod piece;
mod row;
mod step;
mod symbols;

pub use advice::{advise, relation_asked_for};
pub use complete::{Candidate, FolderEntry, complete};
pub use entry::{Entries, Entry, with_period};
pub use highlight::{Class, highlight};
pub use hover::{hover, signature};
pub use inspection::Inspection;
pub use piece::Piece;
pub use row::query_for_row;
pub use step::{Progress, Walk};
pub use symbols::{Referent, Symbol, SymbolKind, referent, relations_named};
