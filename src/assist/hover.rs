//! Help on the word under the pointer.

use std::ops::Range;

use super::help;
use super::highlight::{Class, highlight};
use super::piece::Piece;
use crate::engine::Vocabulary;
use crate::function::Function;
use crate::syntax::lexer::{Token, lex};

/// The bytes of the word at `offset`, and what there is to say of it.
pub fn hover(text: &str, offset: usize, words: &Vocabulary) -> Option<(Range<usize>, Vec<Piece>)> {
    let (start, token, end) = lex(text, 0).find(|&(start, _, end)| (start..end).contains(&offset))?;
    let word = &text[start..end];
    let is_keyword = highlight(text).any(|(range, class)| range.start == start && class == Class::Keyword);
    let is_called = text[end..].starts_with('(');
    let is_applied = text[..start].trim_end().ends_with("apply");
    let relation = words.relations.iter().find(|(name, _)| name == word && !is_applied);
    let pieces = match token {
        _ if is_keyword => help::page(word, &[]).ok()?,
        Token::Word | Token::Keyword(_) if let Some((name, columns)) = relation => {
            vec![Piece::Code(format!("relation {}", signature(name, columns)))]
        }
        Token::Word | Token::Keyword(_) if is_applied => {
            let template = words.templates.iter().find(|template| template.name == word)?;
            vec![Piece::Strong(template.signature.clone()), Piece::Plain(format!("\n{}", template.comment))]
        }
        Token::Word if is_called && let Some(function) = Function::named(word) => {
            vec![Piece::Strong(function.usage.into()), Piece::Plain(format!("\n{}", function.meaning))]
        }
        _ => return None,
    };
    Some((start..end, pieces))
}

/// `emp(name, salary)`.
pub fn signature(relation: &str, columns: &[String]) -> String {
    let columns: Vec<&str> =
        columns.iter().map(|column| if column.is_empty() { "_" } else { column }).collect();
    format!("{relation}({})", columns.join(", "))
}
