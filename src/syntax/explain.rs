//! Turns the parser's complaint into a plain sentence. Likely edits are tried against the grammar,
//! and the first that lets the statement go on is reported as the fix.

use crate::keywords::Keyword;
use lalrpop_util::ParseError;

use super::actions::{Actions, Fault};
use super::grammar::StatementParser;
use super::lexer::{Lexeme, Token, is_block};
use super::wording::{bad_token, describe_expected, shorten};
use crate::diagnostic::{Diagnostic, Severity, nearest};
use crate::keywords::COMMANDS;
use crate::source::Span;

/// How many tokens past the fault must parse for an edit to count as the fix.
const CONVINCING: usize = 4;
/// How far before the fault its cause is looked for.
const LOOK_BACK: usize = 40;

/// The error, and the offset to read on from if that is not the end of the tokens.
pub fn explain(
    actions: Actions,
    tokens: &[Lexeme],
    error: ParseError<usize, Token, Fault>,
) -> (Diagnostic, Option<usize>) {
    let index = |start| tokens.partition_point(|token| token.0 < start);
    let (at, expected) = match error {
        // After a lost `)`, the next atom reads as a call, and its error would hide the cause.
        ParseError::User { error } => {
            let stuck = Stuck { actions, tokens, at: tokens.len() - 1 };
            let unclosed = stuck.unclosed().filter(|_| error.severity == Severity::Error);
            return (unclosed.unwrap_or(*error), None);
        }
        ParseError::UnrecognizedToken { token, expected } => (index(token.0), expected),
        ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
        ParseError::ExtraToken { token: (start, ..) } | ParseError::InvalidToken { location: start } => {
            (index(start), vec![])
        }
    };
    let stuck = Stuck { actions, tokens, at };
    let diagnostic = stuck
        .wants_table()
        .or_else(|| stuck.drops_unnamed())
        .or_else(|| stuck.bad_token())
        .or_else(|| stuck.wrong_word());
    if diagnostic.is_none() && stuck.lacks_period() {
        let error = Diagnostic::error("a period is missing").at(stuck.gap(), "the statement ends here");
        let resume = tokens.get(at).filter(|_| stuck.start() == 0).map(|token| token.0);
        return (error.help("end every statement with `.`"), resume);
    }
    let diagnostic = diagnostic
        .or_else(|| stuck.misconception())
        .or_else(|| stuck.punctuation())
        .or_else(|| stuck.unclosed())
        .unwrap_or_else(|| stuck.unexpected(&expected));
    // The period in `emp.csv` ended no statement, and the rest of its line would only be a second error.
    let end = tokens[tokens.len() - 1].2;
    let rest = &actions.text[end..];
    let resume = rest.starts_with(char::is_alphanumeric).then(|| end + rest.find('\n').unwrap_or(rest.len()));
    (diagnostic, resume)
}

/// A statement, and the index of the token that the parser could not take.
struct Stuck<'a> {
    actions: Actions<'a>,
    tokens: &'a [Lexeme],
    at: usize,
}

impl Stuck<'_> {
    fn token(&self, index: usize) -> Option<Token> {
        self.tokens.get(index).map(|lexeme| lexeme.1)
    }

    fn before(&self, distance: usize) -> Option<Token> {
        self.token(self.at.checked_sub(distance)?)
    }

    fn text(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |&(start, _, end)| &self.actions.text[start..end])
    }

    fn span(&self, index: usize) -> Span {
        let (start, _, end) = self.tokens[index.min(self.tokens.len() - 1)];
        self.actions.span(start, end)
    }

    /// Just after the last token that was accepted.
    fn gap(&self) -> Span {
        let last = self.span(self.at.saturating_sub(1));
        Span { start: last.end, ..last }
    }

    /// Where the statement starts: not at 0 if it is inside a template.
    fn start(&self) -> usize {
        let accepted = &self.tokens[..self.at];
        let opening = accepted.iter().position(|lexeme| lexeme.1 == Token::OpenBrace);
        let opening = opening.filter(|_| is_block(self.tokens));
        accepted.iter().rposition(|lexeme| lexeme.1 == Token::Period).or(opening).map_or(0, |end| end + 1)
    }

    /// How many of the tokens the parser takes; all of them if it only wants more.
    fn reach(&self, tokens: impl Iterator<Item = Lexeme>) -> usize {
        let mut taken = 0;
        match StatementParser::new().parse(&self.actions, tokens.inspect(|_| taken += 1)) {
            Ok(_) | Err(ParseError::UnrecognizedEof { .. }) => usize::MAX,
            Err(_) => taken - 1,
        }
    }

    /// Whether putting `new` in place of `count` tokens from `index` on gets past the fault.
    fn mends(&self, index: usize, count: usize, new: &[Token]) -> bool {
        let Span { start, end, .. } = self.span(index);
        let inserted = new.iter().map(|&token| (start as usize, token, end as usize));
        let rest = self.tokens.iter().skip(index + count).take(self.at + CONVINCING + 1 - index).copied();
        let reach = self.reach(self.tokens[..index].iter().copied().chain(inserted).chain(rest));
        reach >= self.at + CONVINCING + new.len() - count
    }

    /// `show emp` and `select * from emp`.
    fn wants_table(&self) -> Option<Diagnostic> {
        let ends = |index| matches!(self.token(index), None | Some(Token::Period | Token::Semicolon));
        let (message, name) = match self.text(0) {
            "show" if ends(2) => ("`show` prints the whole program, and takes no name", 1),
            "select" | "SELECT" if self.at <= 1 => {
                let from =
                    (1..self.tokens.len()).find(|&index| self.text(index).eq_ignore_ascii_case("from"))?;
                ("questions are not written in SQL", from + 1)
            }
            _ => return None,
        };
        (self.token(name) == Some(Token::Word)).then(|| {
            Diagnostic::error(message).at(self.span(0), "here").help(format!(
                "`raw {}.` lists its facts, and `relations.` the relations",
                shorten(self.text(name))
            ))
        })
    }

    /// `drop key emp(name)`.
    fn drops_unnamed(&self) -> Option<Diagnostic> {
        let is_definition = ["key", "fd", "deny", "priority"].contains(&self.text(1));
        (self.text(0) == "drop" && is_definition && self.token(2).is_some()).then(|| {
            Diagnostic::error("`drop` takes only a name").at(self.span(1), "this starts a definition").help(
                "a definition with no name goes by its kind and number: `drop constraint_1.`, `drop priority_2.`",
            )
        })
    }

    fn bad_token(&self) -> Option<Diagnostic> {
        let &(start, token, end) = self.tokens.get(self.at)?;
        bad_token(self.actions, start, token, end)
    }

    fn wrong_word(&self) -> Option<Diagnostic> {
        // Any word is fine so far in a statement that is merely cut short.
        self.token(self.at)?;
        let first = self.start().max(self.at.saturating_sub(LOOK_BACK));
        (first..=self.at).rev().find_map(|index| {
            let word = self.text(index);
            let span = self.span(index);
            let is_relation = self.token(index + 1) == Some(Token::Open);
            match self.tokens[index].1 {
                Token::Keyword(keyword) if keyword.is_reserved() && self.mends(index, 1, &[Token::Word]) => {
                    let error = |role| {
                        Diagnostic::error(format!("`{word}` is a reserved word, so it cannot {role}"))
                            .at(span, "reserved")
                    };
                    Some(
                        match is_relation || self.token(self.start()) == Some(Token::Keyword(Keyword::Load)) {
                            true => error("name a relation")
                                .help(format!("choose another name, such as `{word}_`")),
                            false => error("stand as a bare constant")
                                .help(format!("put it in quotes: \"{word}\"")),
                        },
                    )
                }
                Token::Keyword(_) if index == self.at => self.misspelt(index),
                Token::Word | Token::Variable if self.at - index <= 2 => self.misspelt(index).or_else(|| {
                    (is_relation && self.mends(index, 1, &[Token::Word])).then(|| {
                        Diagnostic::error("the name of a relation starts with a lower-case letter")
                            .at(span, "this is a variable")
                            .help(format!("write `{}`", word.trim_start_matches('_').to_lowercase()))
                    })
                }),
                _ => None,
            }
        })
    }

    fn misspelt(&self, index: usize) -> Option<Diagnostic> {
        let word = self.text(index);
        // A keyword can stand wherever a name can, so one only counts where a name would not do.
        let near = Keyword::ALL.iter().filter(|keyword| nearest(word, [keyword.text()]).is_some());
        let fitting = near.filter(|&&keyword| self.mends(index, 1, &[Token::Keyword(keyword)]));
        let meant = nearest(word, fitting.map(|keyword| keyword.text()))?;
        (!self.mends(index, 1, &[Token::Word])).then(|| {
            Diagnostic::error(format!("`{word}` is not a keyword"))
                .at(self.span(index), "unknown")
                .help(format!("did you mean `{meant}`?"))
        })
    }

    /// Whether a period could stand at the fault.
    fn could_end(&self) -> bool {
        let gap = self.gap().end as usize;
        let accepted = self.tokens[self.start()..self.at].iter().copied();
        self.reach(accepted.chain([(gap, Token::Period, gap)])) == usize::MAX
    }

    fn lacks_period(&self) -> bool {
        let start = self.start();
        if self.at == start || !self.could_end() {
            return false;
        }
        if matches!(self.token(self.at), None | Some(Token::CloseBrace)) {
            return self.token(self.at).is_none() || start > 0;
        }
        let indent = |index: usize| {
            let before = &self.actions.text[..self.tokens[index].0];
            let line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
            (line.len() - line.trim_start().len(), line.trim_start().is_empty())
        };
        let (depth, starts_line) = indent(self.at);
        let rest = self.tokens[self.at..].iter().take(CONVINCING).copied();
        let next_starts = self.reach(rest) >= if starts_line { 1 } else { CONVINCING };
        next_starts && (starts_line && depth <= indent(start).0 || !self.mends(self.at, 0, &[Token::Comma]))
    }

    /// Habits from other languages.
    fn misconception(&self) -> Option<Diagnostic> {
        use crate::keywords::Keyword::{Count, Max, Mean, Min, Sum};
        use Token::*;
        let start = self.start();
        let found = self.token(self.at)?;
        let is_aggregate = |token| matches!(token, Some(Keyword(Count | Sum | Min | Max | Mean)));
        let is_comparison =
            |token| matches!(token, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual);
        let opens_formula = !matches!(self.token(start), Some(Keyword(_)));
        let (message, help) = match (self.before(1), found) {
            (Some(Word), Period) if self.at == start + 1 => {
                let word = shorten(self.text(start));
                let error =
                    Diagnostic::error(format!("`{word}` is not a statement")).at(self.span(start), "unknown");
                return Some(error.help(match word.as_str() {
                    command if COMMANDS.contains(&command) => {
                        "it works only at the prompt: run `repairlog` with no file".into()
                    }
                    _ => format!("a fact with no columns is written `{word}().`"),
                }));
            }
            (_, Semicolon) if self.could_end() => {
                ("a statement ends with a period", "write `.` in place of `;`")
            }
            (Some(Close), Less) if self.token(self.at + 1) == Some(Minus) => {
                ("a rule is written with `:-`", "for example `rich(N) :- emp(N, S), S > 100.`")
            }
            (Some(Close), Less) if self.text(start) == "priority" => {
                ("a priority is written with `>`", "put the better fact on the left")
            }
            (_, Open | OpenBrace | Variable | Minus | Star)
                if is_aggregate(self.before(1)) || is_aggregate(self.before(2)) && found != Open =>
            {
                (
                    "an aggregate stands alone on the right of `=`, with its formula in braces",
                    "for example `N = count { emp(_, _) }, N > 2` or `T = sum S { emp(_, S) }`",
                )
            }

            _ if is_comparison(found) && self.before(2).is_some_and(is_comparison) => {
                ("comparisons cannot be chained", "write two, as in `1 < X, X < 9`")
            }
            (Some(Close), Comma | Semicolon) if opens_formula && self.mends(start, 0, &[Ask]) => (
                "a fact or the head of a rule is a single atom",
                "end each fact with `.`; to ask a question, start with `?-`",
            ),
            _ => return None,
        };
        Some(Diagnostic::error(message).at(self.span(self.at), "here").help(help))
    }

    fn punctuation(&self) -> Option<Diagnostic> {
        let found = self.token(self.at)?;
        let is_word = |token| matches!(token, Some(Token::Word | Token::Variable | Token::Keyword(_)));
        if self.before(1) == Some(Token::Comma) && self.mends(self.at - 1, 1, &[]) {
            let error = Diagnostic::error("nothing follows this comma");
            return Some(error.at(self.span(self.at - 1), "one too many").help("remove it"));
        }
        if matches!(found, Token::Close | Token::CloseBrace) && self.open_bracket().is_none() {
            let error = Diagnostic::error(format!("this `{}` closes nothing", self.text(self.at)));
            return Some(error.at(self.span(self.at), "one too many").help("remove it"));
        }
        if self.mends(self.at, 0, &[Token::Comma]) {
            let error = Diagnostic::error("a comma is missing").at(self.gap(), "expected `,` here");
            return Some(match is_word(self.before(1)) && is_word(Some(found)) {
                true => error.help(format!(
                    "add one; or, if it is one text, put it in quotes: \"{} {}\"",
                    shorten(self.text(self.at - 1)),
                    shorten(self.text(self.at))
                )),
                false => error,
            });
        }
        let bare =
            self.before(1) == Some(Token::Word) && self.mends(self.at, 0, &[Token::Open, Token::Close]);
        bare.then(|| {
            let name = shorten(self.text(self.at - 1));
            Diagnostic::error(format!("`{name}` needs parentheses"))
                .at(self.span(self.at - 1), "expected `(` after this")
                .help(format!("give its columns, as in `{name}(X, Y)`, or write `{name}()`"))
        })
    }

    /// The innermost bracket that is open at the fault.
    fn open_bracket(&self) -> Option<usize> {
        let mut open = vec![];
        for (index, lexeme) in self.tokens[..self.at].iter().enumerate() {
            match lexeme.1 {
                Token::Open | Token::OpenBrace => open.push(index),
                Token::Close | Token::CloseBrace => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    }

    fn unclosed(&self) -> Option<Diagnostic> {
        let open = self.open_bracket()?;
        let (name, closer, spelling) = match self.tokens[open].1 {
            Token::Open => ("parenthesis", Token::Close, ")"),
            _ => ("brace", Token::CloseBrace, "}"),
        };
        let count = |kind| self.tokens[open..].iter().filter(|lexeme| lexeme.1 == kind).count();
        if count(self.tokens[open].1) <= count(closer) || open < self.start() && self.at < self.tokens.len() {
            return None;
        }
        if let Some(&(_, Token::Period, end)) = self.tokens.get(self.at)
            && self.actions.text[end..].starts_with(char::is_alphanumeric)
        {
            let error =
                Diagnostic::error("a period ends the statement too early").at(self.span(self.at), "here");
            return Some(error.help("put text that holds a period in quotes; write `0.5`, not `.5`"));
        }
        let error =
            Diagnostic::error(format!("this {name} is never closed")).at(self.span(open), "opened here");
        Some(error.help(format!("add the missing `{spelling}`")))
    }

    fn unexpected(&self, expected: &[String]) -> Diagnostic {
        let start = self.start();
        let wanted = if self.at == start { "a statement".into() } else { describe_expected(expected) };
        let error = match self.token(self.at) {
            None => Diagnostic::error("the text ends in the middle of a statement")
                .at(self.gap(), format!("expected {wanted}")),
            Some(Token::Period) if self.at > start && expected != ["\"text\""] => {
                Diagnostic::error("the statement ends too early")
                    .at(self.span(self.at), format!("expected {wanted}"))
            }
            Some(_) => {
                Diagnostic::error(format!("expected {wanted}, but found `{}`", shorten(self.text(self.at))))
                    .at(self.span(self.at), "unexpected")
            }
        };
        match Keyword::of(self.text(start))
            .and_then(|keyword| keyword.row().model)
            .filter(|_| self.at > start)
        {
            Some(example) => error.help(format!("for example `{example}`")),
            None if self.at == start => {
                error.help("a fact reads `emp(ann, 100).`, a question `?- emp(N, S).`")
            }
            None => error,
        }
    }
}
