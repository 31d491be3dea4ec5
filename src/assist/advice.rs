//! Better help for the slips that people make at a prompt.

use crate::keywords::Keyword;

use crate::diagnostic::{Failure, nearest};
use crate::keywords::COMMANDS;

/// `emp`, `show emp` and `select * from emp` ask to see a relation.
pub fn relation_asked_for(text: &str) -> Option<&str> {
    let words: Vec<&str> = text.trim_end_matches(['.', ';', ' ']).split_whitespace().collect();
    let ([name] | ["show", name] | ["select" | "SELECT", .., name]) = words[..] else { return None };
    Some(name)
}

/// Improves the syntax error of a typed entry with what the parser cannot know. `is_relation` is said of `relation_asked_for`.
pub fn advise(mut failure: Failure, text: &str, is_relation: bool) -> Failure {
    let (Some(name), true, [error]) = (relation_asked_for(text), is_relation, &mut failure.0[..]) else {
        return offer_commands(failure, text);
    };
    error.help = Some(format!("`raw {name}.` lists its facts"));
    failure
}

/// The parser knows nothing of the prompt's commands, which a stray word may have been meant for.
fn offer_commands(mut failure: Failure, text: &str) -> Failure {
    let is_prose = text.chars().all(|c| c.is_alphanumeric() || " .*;".contains(c));
    let first = text.split([' ', '.', ';']).find(|word| !word.is_empty()).unwrap_or_default();
    if let [error] = &mut failure.0[..]
        && is_prose
        && Keyword::of(first).is_none()
        && !error
            .help
            .as_ref()
            .is_some_and(|help| help.starts_with("did you mean") || help.starts_with("`raw "))
    {
        error.help = Some(match nearest(first, COMMANDS) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`help` lists what you can type".into(),
        });
    }
    failure
}
