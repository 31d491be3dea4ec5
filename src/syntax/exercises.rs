//! Finds `exercise` blocks by their tokens alone, so that a fault in one, or between them, hides no other.

use std::ops::Range;

use super::lexer::{Lexeme, Token, lex};
use crate::keywords::Keyword;

pub struct Block<'a> {
    pub name: &'a str,
    pub whole: Range<usize>,
    /// Between its braces.
    pub inside: Range<usize>,
}

/// How many tokens `exercise NAME "QUESTION" {` takes, if these start so.
fn opening(tokens: &[Lexeme]) -> Option<usize> {
    let kinds: Vec<Token> = tokens.iter().take(4).map(|lexeme| lexeme.1).collect();
    match kinds[..] {
        [Token::Keyword(Keyword::Exercise), Token::Word | Token::Keyword(_), Token::OpenBrace, ..] => Some(3),
        [
            Token::Keyword(Keyword::Exercise),
            Token::Word | Token::Keyword(_),
            Token::Text,
            Token::OpenBrace,
        ] => Some(4),
        _ => None,
    }
}

/// A block that is never closed ends where the next one starts.
pub fn blocks(text: &str) -> Vec<Block<'_>> {
    let tokens: Vec<Lexeme> = lex(text, 0).filter(|lexeme| lexeme.1 != Token::Comment).collect();
    let is_keyword = |&at: &usize| tokens[at].1 == Token::Keyword(Keyword::Exercise);
    let starts: Vec<(usize, usize)> = (0..tokens.len())
        .filter(is_keyword)
        .filter_map(|at| Some((at, at + opening(&tokens[at..])?)))
        .collect();
    let block = |(number, &(start, first)): (usize, &(usize, usize))| {
        let next = starts.get(number + 1).map_or(tokens.len(), |&(next, _)| next.max(first));
        let mut depth = 1;
        let closing = tokens[first..next].iter().find(|lexeme| {
            depth += i64::from(lexeme.1 == Token::OpenBrace) - i64::from(lexeme.1 == Token::CloseBrace);
            depth == 0
        });
        let (inside_end, _, end) =
            closing.copied().unwrap_or((tokens[next - 1].2, Token::CloseBrace, tokens[next - 1].2));
        let (name_start, _, name_end) = tokens[start + 1];
        Block {
            name: &text[name_start..name_end],
            whole: tokens[start].0..end,
            inside: tokens[first - 1].2..inside_end,
        }
    };
    starts.iter().enumerate().map(block).collect()
}

/// The text with nothing left between the braces of its exercises, comments included.
pub fn handout(text: &str) -> String {
    let mut handout = String::new();
    let mut done = 0;
    for Block { inside, .. } in blocks(text) {
        handout += &text[done..inside.start];
        handout += "\n";
        done = inside.end;
    }
    handout + &text[done..]
}
