//! What each stretch of a script is, for colouring.

use std::ops::Range;

use crate::keywords::COMMANDS;
use crate::syntax::lexer::{Token, lex};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Keyword,
    Variable,
    Number,
    Text,
    Comment,
    Fault,
}

/// Ranges of bytes, in order. What lies between them is plain.
pub fn highlight(text: &str) -> impl Iterator<Item = (Range<usize>, Class)> {
    let mut previous = Token::Period;
    lex(text, 0).filter_map(move |(start, token, end)| {
        let is_name = text[end..].starts_with(['(', ':']);
        let starts_entry = std::mem::replace(&mut previous, token) == Token::Period;
        let class = match token {
            Token::Keyword(keyword) if keyword.is_reserved() || !is_name => Class::Keyword,
            Token::Word if !is_name && starts_entry && COMMANDS.contains(&&text[start..end]) => {
                Class::Keyword
            }
            Token::Ask | Token::If => Class::Keyword,
            Token::Variable | Token::Wildcard => Class::Variable,
            Token::Number => Class::Number,
            Token::Text | Token::UnclosedText => Class::Text,
            Token::Comment | Token::UnclosedComment => Class::Comment,
            Token::Stray | Token::BadNumber | Token::BareDate => Class::Fault,
            _ => return None,
        };
        Some((start..end, class))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_keyword_that_names_a_relation_is_plain() {
        let text = "key key(X, 1). % no";
        let found: Vec<_> = highlight(text).map(|(range, class)| (&text[range], class)).collect();
        assert_eq!(
            found,
            [("key", Class::Keyword), ("X", Class::Variable), ("1", Class::Number), ("% no", Class::Comment)]
        );
    }
}
