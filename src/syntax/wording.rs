//! The words that syntax errors use for tokens and statements.

use super::actions::Actions;
use super::lexer::{Token, continues_word};
use crate::diagnostic::{Diagnostic, one_of};

pub fn shorten(text: &str) -> String {
    text.char_indices().nth(40).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// Sums up the terminals that the grammar would have taken.
pub fn describe_expected(expected: &[String]) -> String {
    let terminals: Vec<_> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    let has = |terminal| terminals.contains(&terminal);
    if has("_") {
        // Reserved words are expected too where a column or a constraint may be named.
        let names = has("why");
        return if has("exists") && !names { "a condition" } else { "a value" }.into();
    }
    if has("<=") {
        return "a comparison such as `=` or `<`".into();
    }
    let describe = |terminal: &&str| match *terminal {
        "word" => Some("a name".into()),
        "variable" if !has("word") => Some("a variable".into()),
        "text" if !has("word") => Some("a path in quotes".into()),
        "number" => Some("a number".into()),
        "variable" | "text" | "+" | "-" | "*" | "/" | "mod" | ";" => None,
        "and" | "or" | "->" if has("or") => None,
        keyword if has("word") && keyword.starts_with(char::is_alphabetic) => None,
        other => Some(format!("`{other}`")),
    };
    let choices: Vec<_> = terminals.iter().filter_map(describe).collect();
    if choices.is_empty() { "the end of the statement".into() } else { one_of(choices) }
}

/// The error for a token that no statement can hold.
pub fn bad_token(actions: Actions, start: usize, token: Token, end: usize) -> Option<Diagnostic> {
    let text = &actions.text[start..end];
    let span = actions.span(start, end);
    let quote = format!("put it in quotes: \"{}\"", shorten(text));
    let glued = actions.text[..start].ends_with(continues_word);
    Some(match token {
        Token::UnclosedText | Token::Text if glued && text.starts_with('\'') => {
            Diagnostic::error("a bare word cannot hold an apostrophe")
                .at(actions.span(start, start + 1), "this starts a text")
                .help("put the whole word in double quotes")
        }
        Token::UnclosedText => Diagnostic::error("this text is never closed")
            .at(actions.span(start, start + 1), "opened here")
            .help(format!(
                "add the closing {} on the same line; a line break inside is written \\n",
                &text[..1]
            )),
        Token::UnclosedComment => Diagnostic::error("this comment is never closed")
            .at(actions.span(start, start + 2), "opened here")
            .help("add the closing `*/`"),
        Token::BareDate => Diagnostic::error("a date needs quotes")
            .at(span, "this would be a subtraction")
            .help(format!("write \"{text}\"; to subtract, put spaces around each `-`")),
        Token::BadNumber => Diagnostic::error(format!("`{}` is neither a number nor a word", shorten(text)))
            .at(span, "a word cannot start with a digit")
            .help(format!("if it is text, {quote}")),
        Token::Stray => stray(actions, start, text),
        _ => return None,
    })
}

fn stray(actions: Actions, start: usize, text: &str) -> Diagnostic {
    let odd = text.char_indices().find(|&(_, c)| !continues_word(c)).filter(|_| !text.is_ascii());
    let (start, text) = odd.map_or((start, text), |(at, c)| (start + at, &text[at..at + c.len_utf8()]));
    let write = |meant| format!("write `{meant}`");
    let help = match text {
        "==" | ":=" => write("="),
        "<>" | "\\=" | "\\==" | "=\\=" | "≠" => write("!="),
        "=<" | "≤" => write("<="),
        "≥" => write(">="),
        "=>" => "write `>=` to compare, or `->` for an implication".into(),
        "\\+" | "!" | "~" | "¬" => write("not"),
        "&" | "&&" | "∧" => "write `,` or `and`".into(),
        "|" | "||" | "∨" => write("or"),
        "→" => write("->"),
        "←" => write(":-"),
        "∃" => write("exists X (…)"),
        "∀" => write("forall X (…)"),
        "−" | "–" => write("-"),
        "?" => "a question reads `?- emp(N, S).`".into(),
        "#" => "a comment starts with `%` or `//`".into(),
        "“" | "”" | "‘" | "’" | "„" | "«" | "»" | "`" => "use straight quotes: \"…\"".into(),
        "[" | "]" => "there are no lists: store one fact for each item".into(),
        _ => "if it is part of a text, put the text in quotes".into(),
    };
    let shown = match text.chars().next() {
        Some(c) if c.escape_debug().len() > 2 || c.is_control() => {
            format!("the character U+{:04X}", c as u32)
        }
        _ => format!("`{}`", shorten(text)),
    };
    Diagnostic::error(format!("{shown} has no meaning here"))
        .at(actions.span(start, start + text.len()), "unexpected")
        .help(help)
}
