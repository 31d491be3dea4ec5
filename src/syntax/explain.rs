//! Turns the parser's complaint into a plain sentence.

use lalrpop_util::ParseError;

use super::build::{Build, Fault};
use super::lexer::{Lexeme, Token};
use crate::diagnostic::Diagnostic;

/// The error, and the offset to read on from if that is not the end of the tokens.
pub fn explain(
    build: Build,
    tokens: &[Lexeme],
    error: ParseError<usize, Token, Fault>,
) -> (Diagnostic, Option<usize>) {
    let (start, _, end) = match error {
        ParseError::User { error } => return (*error, None),
        ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token } => token,
        _ => tokens[tokens.len() - 1],
    };
    (Diagnostic::error("this statement cannot be read").at(build.span(start, end), "from here on"), None)
}
