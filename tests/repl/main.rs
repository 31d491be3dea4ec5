//! The prompt: through a pseudo-terminal, and through a pipe with `-i` where no keys are needed.

#[path = "../common/mod.rs"]
mod common;
#[cfg(unix)]
mod keys;
mod remarks;
mod sequences;
mod teaching;
#[cfg(unix)]
mod terminal;
