//! Cuts a text into statements and runs the grammar on each.

use lalrpop_util::ParseError;

use super::actions::{Actions, too_deep};
use super::ast::Statement;
use super::explain::explain;
use super::grammar::StatementParser;
use super::lexer::{Lexeme, Token, is_block, lex};
use crate::control::MAX_NESTING;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::source::SourceId;

/// After this many, the text is probably not a script at all.
const MAX_ERRORS: usize = 10;

/// The statements of `text`, or all of its syntax errors.
pub fn parse(source: SourceId, text: &str) -> Result<Vec<Statement>> {
    Reader::new(source, text).collect()
}

/// The same for a stretch of the text, which starts and ends between tokens.
pub fn parse_within(source: SourceId, text: &str, stretch: std::ops::Range<usize>) -> Result<Vec<Statement>> {
    Reader { offset: stretch.start, ..Reader::new(source, &text[..stretch.end]) }.collect()
}

/// Yields one statement at a time. A failure is the last item, and holds every error from there on.
#[derive(Clone)]
pub struct Reader<'a> {
    actions: Actions<'a>,
    offset: usize,
    tokens: Vec<Lexeme>,
}

impl<'a> Reader<'a> {
    pub fn new(source: SourceId, text: &'a str) -> Reader<'a> {
        Reader { actions: Actions { source, text }, offset: 0, tokens: vec![] }
    }

    /// Goes on after a syntax error, and gives `None` in place of its statement.
    pub fn tolerant(mut self) -> impl Iterator<Item = Option<Statement>> {
        std::iter::from_fn(move || self.statement().map(std::result::Result::ok))
    }

    /// Takes the tokens up to a period, or to the end of a block. Gives the first that is too deep.
    fn cut(&mut self) -> Option<Lexeme> {
        self.tokens.clear();
        let mut depth = 0usize;
        let mut braces = 0usize;
        let mut excess = None;
        let mut rest = lex(self.actions.text, self.offset).filter(|&(_, token, _)| token != Token::Comment);
        while let Some(lexeme @ (_, token, _)) = rest.next() {
            self.tokens.push(lexeme);
            match token {
                Token::Open => depth += 1,
                Token::OpenBrace => (depth, braces) = (depth + 1, braces + 1),
                Token::Close => depth = depth.saturating_sub(1).max(braces),
                Token::CloseBrace => {
                    (depth, braces) = (depth.saturating_sub(1), braces.saturating_sub(1));
                    if braces == 0 && is_block(&self.tokens) {
                        self.tokens.extend(rest.next().filter(|&(_, next, _)| next == Token::Period));
                        break;
                    }
                }
                // An unclosed text has swallowed the period of its line.
                Token::Period | Token::UnclosedText if braces == 0 || !is_block(&self.tokens) => break,
                _ => {}
            }
            if depth > MAX_NESTING {
                excess = excess.or(Some(lexeme));
            }
        }
        self.offset = self.tokens.last().map_or(self.actions.text.len(), |&(_, _, end)| end);
        excess
    }

    fn statement(&mut self) -> Option<std::result::Result<Statement, Diagnostic>> {
        if let Some((start, _, end)) = self.cut() {
            return Some(Err(too_deep(self.actions.span(start, end))));
        }
        self.tokens.first()?;
        Some(match StatementParser::new().parse(&self.actions, self.tokens.iter().copied()) {
            Ok(statement) => Ok(*statement),
            Err(error) => {
                let (diagnostic, resume) = explain(self.actions, &self.tokens, error);
                self.offset = resume.unwrap_or(self.offset);
                Err(diagnostic)
            }
        })
    }
}

/// The tokens of the last statement of `text`, if it has begun and not ended.
pub fn unfinished(text: &str) -> Option<Vec<Lexeme>> {
    let mut reader = Reader::new(SourceId::default(), text);
    let mut last = vec![];
    while reader.offset < text.len() {
        reader.cut();
        if !reader.tokens.is_empty() {
            last = std::mem::take(&mut reader.tokens);
        }
    }
    let count = |kind| last.iter().filter(|lexeme| lexeme.1 == kind).count();
    let ended = match is_block(&last) && count(Token::OpenBrace) > 0 {
        true => count(Token::OpenBrace) <= count(Token::CloseBrace),
        false => matches!(last.last()?.1, Token::Period | Token::UnclosedText),
    };
    (!ended).then_some(last)
}

/// Whether more text could make a statement of these tokens.
pub fn could_go_on(text: &str, tokens: &[Lexeme]) -> bool {
    let actions = Actions { source: SourceId::default(), text };
    let tokens = tokens.iter().copied().filter(|lexeme| lexeme.1 != Token::UnclosedComment);
    matches!(StatementParser::new().parse(&actions, tokens), Ok(_) | Err(ParseError::UnrecognizedEof { .. }))
}

impl Iterator for Reader<'_> {
    type Item = Result<Statement>;

    fn next(&mut self) -> Option<Result<Statement>> {
        if u32::try_from(self.actions.text.len()).is_err() {
            self.actions.text = "";
            let error = Diagnostic::limit("a script may hold at most 4 GiB");
            return Some(Err(error.help("keep the facts in a CSV file, and `load` it").into()));
        }
        let mut errors = match self.statement()? {
            Ok(statement) => return Some(Ok(statement)),
            Err(error) => vec![error],
        };
        while let Some(result) = self.statement() {
            let Err(error) = result else { continue };
            if errors.len() == MAX_ERRORS {
                errors.push(Diagnostic::remark(format!("only the first {MAX_ERRORS} errors are shown")));
                break;
            }
            errors.push(error);
        }
        self.offset = self.actions.text.len();
        Some(Err(Failure(errors)))
    }
}
