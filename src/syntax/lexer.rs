//! Text to tokens. A token is only a kind: its text is found through its position.

use logos::Logos;
use unicode_normalization::char::is_combining_mark;

use crate::keywords::{Keyword, is_reserved};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}]+")]
// Letters beyond ASCII are checked by `classify`, which keeps the automaton small.
#[logos(subpattern foreign = r"[^\x00-\x7f\s\u{feff}]")]
pub enum Token {
    #[regex(r"([a-zA-Z_]|(?&foreign))([a-zA-Z0-9_]|(?&foreign))*")]
    Word,
    Keyword(Keyword),
    Variable,
    Wildcard,
    #[regex(r"[0-9]+(_[0-9]+)*(\.[0-9]+(_[0-9]+)*)?([eE][+-]?[0-9]+)?", priority = 9)]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    #[regex(r"'([^'\\\n]|\\[^\n])*'")]
    Text,
    #[regex(r"(%|//)[^\n]*", allow_greedy = true)]
    #[token("/*", block_comment)]
    Comment,
    #[token(".")]
    Period,
    #[token("..")]
    Through,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(":-")]
    If,
    #[token("?-")]
    Ask,
    #[token("->")]
    Arrow,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("=")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,

    // The grammar has no place for the rest.
    #[regex(r#""([^"\\\n]|\\[^\n])*\\?"#)]
    #[regex(r"'([^'\\\n]|\\[^\n])*\\?")]
    UnclosedText,
    UnclosedComment,
    /// Read as a subtraction, `2026-03-01` would silently be 2022.
    #[regex(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")]
    BareDate,
    #[regex(r"[0-9]+[a-zA-Z_][a-zA-Z0-9_]*", priority = 1)]
    BadNumber,
    /// A character with no meaning, or another language's spelling of an operator.
    #[regex(r"==|=<|=>|<>|\\==?|=\\=|\\\+|&&|\|\||:=")]
    Stray,
}

/// A token between two byte offsets.
pub type Lexeme = (usize, Token, usize);

fn block_comment(lexer: &mut logos::Lexer<Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

/// The tokens of `text` from the offset `from` on, comments included.
pub fn lex(text: &str, from: usize) -> impl Iterator<Item = Lexeme> {
    let mut lexer = Token::lexer(text);
    lexer.bump(from);
    std::iter::from_fn(move || {
        let token = match lexer.next()? {
            Ok(Token::Word) => classify(lexer.slice()),
            Ok(Token::Comment) if is_unclosed(lexer.slice()) => Token::UnclosedComment,
            Ok(token) => token,
            Err(()) => Token::Stray,
        };
        Some((lexer.span().start, token, lexer.span().end))
    })
}

fn is_unclosed(comment: &str) -> bool {
    comment.strip_prefix("/*").is_some_and(|inside| !inside.ends_with("*/"))
}

fn classify(word: &str) -> Token {
    if !word.is_ascii() && !is_word(word) {
        Token::Stray
    } else if word == "_" {
        Token::Wildcard
    } else if word.starts_with(|first: char| first == '_' || first.is_uppercase()) {
        Token::Variable
    } else {
        Keyword::of(word).map_or(Token::Word, Token::Keyword)
    }
}

/// Whether the text is one word, of either case.
pub fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first == '_' || first.is_alphabetic()) && text.chars().all(continues_word)
}

pub fn is_relation_name(text: &str) -> bool {
    is_word(text) && matches!(classify(text), Token::Word | Token::Keyword(_)) && !is_reserved(text)
}

pub fn continues_word(c: char) -> bool {
    // Persian and the Indic scripts have zero-width joiners inside words.
    c.is_alphanumeric() || matches!(c, '_' | '\u{200c}' | '\u{200d}') || is_combining_mark(c)
}

/// Whether they start a statement that holds others in braces.
pub fn is_block(tokens: &[Lexeme]) -> bool {
    matches!(tokens, [(_, Token::Keyword(Keyword::Template | Keyword::Exercise), _), (_, next, _), ..] if *next != Token::Open)
}
