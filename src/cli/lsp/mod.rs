//! `--lsp`: a language server. It runs no question, writes no file, and reads a data file only for its header.

mod buffers;
mod document;
mod messages;
mod places;
mod requests;
mod server;
mod transport;
mod uri;

pub use server::serve;
