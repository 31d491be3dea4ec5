//! What Tab offers, by where the cursor stands.

use rustyline::completion::Pair;

use super::help;
use super::input::COMMANDS;
use crate::store::Type;
use crate::syntax::ast::{Family, Truth};
use crate::syntax::lexer::{Token, lex};

const STATEMENTS: &str = "relation fixed key fd deny priority otherwise retract drop include load template \
    apply prefer certain possible raw conflicts priorities winnow repair trace repairs count compare check \
    why graph expect show relations";
const INSIDE: &str = "not and or exists forall mod null count sum min max to";
const OPTIONS: &str = "delimiter header skip quote dates decimal null empty encoding table guard";

/// The names in the program.
#[derive(Clone, Default)]
pub struct Words {
    pub relations: Vec<(String, Vec<String>)>,
    pub named: Vec<String>,
    pub templates: Vec<String>,
}

/// How many bytes before the end of `text` are to be replaced, and by what.
pub fn complete(text: &str, words: &Words) -> (usize, Vec<Pair>) {
    let mut tokens: Vec<_> = lex(text, 0).collect();
    let partial = match tokens.last() {
        Some(&(start, Token::UnclosedText, _)) => return paths(&text[start + 1..], &text[start..=start]),
        Some(&(_, Token::Comment | Token::UnclosedComment, end)) if end == text.len() => return (0, vec![]),
        Some(&(start, Token::Word | Token::Keyword(_) | Token::Variable, end)) if end == text.len() => {
            tokens.pop();
            &text[start..]
        }
        _ => "",
    };
    let start = tokens.iter().rposition(|lexeme| lexeme.1 == Token::Period).map_or(0, |end| end + 1);
    let before = tokens[start..].iter().filter(|lexeme| lexeme.1 != Token::Comment);
    let before: Vec<_> = before.map(|&(start, _, end)| &text[start..end]).collect();
    let mut candidates = candidates(&before, words);
    candidates.retain(|candidate| candidate.starts_with(partial));
    candidates.sort();
    candidates.dedup();
    let pair =
        |replacement: String| Pair { display: replacement.trim_end_matches([' ', ':']).into(), replacement };
    (partial.len(), candidates.into_iter().map(pair).collect())
}

fn each(names: impl IntoIterator<Item = impl AsRef<str>>, suffix: &str) -> Vec<String> {
    names.into_iter().map(|name| format!("{}{suffix}", name.as_ref())).collect()
}

fn candidates(before: &[&str], words: &Words) -> Vec<String> {
    let relations = |suffix| each(words.relations.iter().map(|(name, _)| name), suffix);
    let columns = |relation: &str, suffix| {
        let found = words.relations.iter().filter(|(name, _)| name == relation);
        each(found.flat_map(|(_, columns)| columns).filter(|column| !column.is_empty()), suffix)
    };
    match before {
        [] | ["template", .., "{"] => {
            [each(STATEMENTS.split(' ').chain(COMMANDS), ""), relations("(")].concat()
        }
        ["help"] => [each(help::topic_names(), ""), each(&words.templates, "")].concat(),
        ["prefer"] => each(Family::ALL.map(Family::name), ""),
        ["drop"] => each(&words.named, ""),
        ["otherwise"] => each(["priority", "apply"], " "),
        ["trace"] => each(["repair"], ""),
        ["count"] => each(["repairs"], ""),
        ["repair"] | ["trace", "repair"] => each(["trying", "to"], " "),
        ["check"] => each(["without"], " "),
        ["expect"] => each([Truth::True, Truth::False, Truth::Undetermined].map(Truth::name), ": "),
        ["apply"] | ["otherwise", "apply"] => each(&words.templates, "("),
        ["apply", _, "(", given @ ..] | ["otherwise", "apply", _, "(", given @ ..] => {
            given.iter().flat_map(|word| columns(word, "")).chain(relations("")).collect()
        }
        ["relation", .., ":"] => each([Type::Text, Type::Number, Type::Date].map(Type::name), ""),
        ["relation", ..] => vec![],
        ["fixed", ..] | ["load"] | ["fd"] => relations(""),
        ["load", _] => each(["from"], " \""),
        ["load", .., path] if path.ends_with(['"', '\'', ')']) => each(["with"], " "),
        ["key", relation, "(", ..] | ["fd", relation, ":", ..] => columns(relation, ""),
        _ => match (enclosing(before), before.last()) {
            (Some(path), Some(&("(" | ","))) if path.starts_with(['"', '\'']) => {
                each(OPTIONS.split(' '), ": ")
            }
            (Some(name), last) if words.relations.iter().any(|(known, _)| known == name) => match last {
                Some(&("(" | ",")) => columns(name, ": "),
                _ => each(["null"], ""),
            },
            _ => [relations("("), each(INSIDE.split(' '), " ")].concat(),
        },
    }
}

/// The word before the innermost open parenthesis.
fn enclosing<'a>(before: &[&'a str]) -> Option<&'a str> {
    let mut open = vec![];
    for pair in before.windows(2) {
        match pair[1] {
            "(" => open.push(pair[0]),
            ")" => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}

fn paths(typed: &str, quote: &str) -> (usize, Vec<Pair>) {
    let (folder, partial) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = std::fs::read_dir(if folder.is_empty() { "." } else { folder }).into_iter().flatten();
    let pair = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let is_hidden = name.starts_with('.') && partial.is_empty();
        (name.starts_with(partial) && !is_hidden && !name.contains(char::is_control)).then(|| {
            let escaped = name.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"));
            match entry.path().is_dir() {
                true => Pair { display: name + "/", replacement: escaped + "/" },
                false => Pair { display: name, replacement: escaped + quote },
            }
        })
    };
    let mut pairs: Vec<_> = entries.flatten().filter_map(pair).collect();
    pairs.sort_by(|a, b| a.display.cmp(&b.display));
    (partial.len(), pairs)
}
