//! Text to syntax tree, and back.

pub mod ast;
mod build;
mod explain;
pub mod lexer;
mod print;
mod reader;
#[cfg(test)]
mod tests;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/repairlog.rs"
);

pub use reader::{Reader, parse};

/// `a, b or c`.
fn one_of(mut choices: Vec<String>) -> String {
    let last = choices.pop().unwrap_or_default();
    if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
}
