//! Text to syntax tree, and back.

mod actions;
pub mod ast;
pub mod exercises;
mod explain;
pub mod lexer;
mod print;
mod reader;
#[cfg(test)]
mod tests;
mod wording;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/repairlog.rs"
);

pub use reader::{Reader, could_go_on, parse, parse_within, unfinished};
