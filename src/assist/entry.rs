//! Gathers typed or pasted lines into whole entries.

use std::collections::VecDeque;

use crate::keywords::{COMMANDS, Keyword, Place};
use crate::source::SourceId;
use crate::syntax::lexer::{Lexeme, Token, lex};
use crate::syntax::{could_go_on, parse, unfinished};

#[derive(Debug, PartialEq, Eq)]
pub enum Entry {
    Empty,
    Command(&'static str, String),
    Statements(String),
}

#[derive(Default)]
pub struct Entries {
    lines: VecDeque<String>,
    /// The lines of a statement that has not ended.
    pub pending: String,
}

impl Entries {
    /// Takes a line, or a pasted block.
    pub fn push(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n");
        let pasted = text.contains(['\n', '\r']);
        let lines = text.split(['\n', '\r']).filter(|line| !pasted || !line.trim().is_empty());
        self.lines.extend(lines.map(String::from));
    }

    /// The next pasted line, as it stands.
    pub fn line(&mut self) -> Option<String> {
        self.lines.pop_front()
    }

    /// The next whole entry, if the lines so far hold one.
    pub fn entry(&mut self) -> Option<Entry> {
        while let Some(mut line) = self.lines.pop_front() {
            if self.pending.is_empty() {
                if let Some(at) = command_boundary(&line) {
                    self.lines.push_front(line.split_off(at));
                }
                if line.trim().is_empty() {
                    return Some(Entry::Empty);
                }
                if let Some(command) = command(&line) {
                    return Some(command);
                }
            } else {
                self.pending.push('\n');
            }
            self.pending.push_str(&line);
            let may_end = line.trim().is_empty();
            match unfinished(&self.pending) {
                None => {}
                Some(tokens) => {
                    match (may_end || self.needs_no_period(&tokens)).then(|| self.closed(&tokens)) {
                        Some(Some(closed)) => self.pending = closed,
                        _ if self.is_hopeless(&tokens) => {}
                        _ => continue,
                    }
                }
            }
            return Some(Entry::Statements(std::mem::take(&mut self.pending)));
        }
        None
    }

    /// The pending text with a period. A lone word or an unknown family gets one too, so that its error
    /// speaks of the word.
    fn closed(&self, tokens: &[Lexeme]) -> Option<String> {
        match tokens {
            [(_, Token::Word | Token::Keyword(_), end)]
            | [
                (_, Token::Keyword(Keyword::Prefer), _),
                (_, Token::Word | Token::Variable | Token::Keyword(_), end),
            ] => Some(format!("{}.", &self.pending[..*end])),
            _ => with_period(&self.pending),
        }
    }

    fn needs_no_period(&self, tokens: &[Lexeme]) -> bool {
        let is_short = match tokens {
            [(_, Token::Keyword(_), _), (_, Token::Open, _), ..] => false,
            [(_, Token::Keyword(first), _), ..] => first.row().place == Place::StartShort,
            _ => matches!(tokens, [(_, Token::Word, _)]),
        };
        let next: Vec<_> = self.lines.front().iter().flat_map(|line| lex(line, 0).take(2)).collect();
        let goes_on = matches!(
            next[..],
            [(_, Token::Keyword(Keyword::To | Keyword::Trying), _), (_, Token::Text | Token::OpenBrace, _)]
                | [(_, Token::Period | Token::Open, _), ..]
        );
        is_short && !goes_on
    }

    /// Whether to report a fault now. Not if more of the statement is on its way: that would run by itself.
    fn is_hopeless(&self, tokens: &[Lexeme]) -> bool {
        let count = |kinds: [Token; 2]| tokens.iter().filter(|lexeme| kinds.contains(&lexeme.1)).count();
        let is_open = count([Token::Open, Token::OpenBrace]) > count([Token::Close, Token::CloseBrace]);
        let trails = match tokens.last().map(|lexeme| lexeme.1) {
            Some(Token::Comma | Token::If | Token::Arrow | Token::Colon | Token::Greater) => true,
            Some(Token::Keyword(keyword)) => keyword.is_reserved(),
            // Where there is no formula, it is the end of a statement in another language.
            Some(Token::Semicolon) => count([Token::If, Token::Ask]) > 0,
            _ => false,
        };
        self.lines.is_empty() && !is_open && !trails && !could_go_on(&self.pending, tokens)
    }
}

/// The text with a period after its last statement, if that is all that this statement lacks.
pub fn with_period(text: &str) -> Option<String> {
    let tokens = unfinished(text)?;
    let start = tokens.first()?.0;
    let end = tokens.last()?.2;
    let closed = format!("{}.", &text[..end]);
    parse(SourceId::default(), &closed[start..]).is_ok().then_some(closed)
}

fn command(line: &str) -> Option<Entry> {
    // Other prompts have taught `.help`, `:quit`, `\q`, `exit()` and `quit;`.
    let line = line.trim().trim_start_matches(['.', ':', '\\']).trim_end_matches(';').trim_end_matches("()");
    let mut tokens = lex(line, 0).filter(|lexeme| lexeme.1 != Token::Comment);
    let (start, _, end) = tokens.next()?;
    let rest: Vec<_> = tokens.take_while(|lexeme| lexeme.1 != Token::Period).collect();
    let word = match line {
        "?" | "h" => "help",
        "q" => "quit",
        _ => &line[start..end],
    };
    let name = COMMANDS.into_iter().find(|name| name.eq_ignore_ascii_case(word))?;
    match (rest.first(), rest.last()) {
        (Some((_, Token::Open, _)), _) => None,
        (Some(first), Some(last)) => Some(Entry::Command(name, line[first.0..last.2].into())),
        _ => Some(Entry::Command(name, String::new())),
    }
}

/// Where to cut a line so that a command stands alone, as in `p(1). undo. show.`
fn command_boundary(line: &str) -> Option<usize> {
    let tokens: Vec<_> = lex(line, 0).filter(|lexeme| lexeme.1 != Token::Comment).collect();
    // A period at the very start, as in `.help`, ends nothing.
    let starts = tokens.windows(2).skip(1).filter(|pair| pair[0].1 == Token::Period).map(|pair| pair[1]);
    let is_command = command(line).is_some();
    let mut cuts = starts.filter(|&(start, _, end)| {
        is_command || COMMANDS.contains(&&line[start..end]) && command(&line[start..]).is_some()
    });
    cuts.next().map(|lexeme| lexeme.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries(typed: &[&str]) -> Vec<String> {
        let mut input = Entries::default();
        let mut entries = vec![];
        for text in typed {
            input.push(text);
            entries.extend(std::iter::from_fn(|| input.entry()).map(|entry| match entry {
                Entry::Empty => String::new(),
                Entry::Command(name, argument) => format!("{name}:{argument}"),
                Entry::Statements(text) => text,
            }));
        }
        entries
    }

    #[test]
    fn short_statements_need_no_period() {
        assert_eq!(
            entries(&["prefer global % now", "repairs 3", "?- p(X)"]),
            ["prefer global.", "repairs 3."]
        );
        assert_eq!(entries(&["?- p(X)", ""]), ["?- p(X)."]);
        assert_eq!(entries(&["repair\n  to \"clean/\".\nshow"]), ["repair\n  to \"clean/\".", "show."]);
    }

    #[test]
    fn commands_are_told_from_relations() {
        assert_eq!(entries(&["help(me). undo. help ?-"]), ["help(me). ", "undo:", "help:?-"]);
        assert_eq!(entries(&[".help key", "exit()", "exit()."]), ["help:key", "exit:", "exit()."]);
        assert_eq!(entries(&["/*", "quit", "*/"]), ["/*\nquit\n*/"]);
    }

    #[test]
    fn the_tail_of_a_broken_statement_never_runs_alone() {
        assert_eq!(entries(&["p(X) :- q(X) r(X),", "s(1)."]), ["p(X) :- q(X) r(X),\ns(1)."]);
        assert_eq!(entries(&["what is this"]), ["what is this"]);
        assert_eq!(entries(&["?- p(X)", "nonsense", "repairs;"]), ["?- p(X)\nnonsense", "repairs;"]);
    }
}
