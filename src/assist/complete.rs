//! What Tab offers, by where the cursor stands.

use super::help;
use crate::engine::Vocabulary;
use crate::files::LOAD_OPTIONS;
use crate::function::FUNCTIONS;
use crate::keywords::{COMMANDS, Keyword};
use crate::store::Type;
use crate::syntax::lexer::{Token, lex};

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Candidate {
    pub display: String,
    pub replacement: String,
}

pub struct FolderEntry {
    pub name: String,
    pub is_folder: bool,
}

/// How many bytes before the end of `text` are to be replaced, and by what. `list` gives what a folder holds.
pub fn complete(
    text: &str,
    words: &Vocabulary,
    list: &dyn Fn(&str) -> Vec<FolderEntry>,
) -> (usize, Vec<Candidate>) {
    let mut tokens: Vec<_> = lex(text, 0).collect();
    let partial = match tokens.last() {
        Some(&(start, Token::UnclosedText, _)) => {
            return paths(&text[start + 1..], &text[start..=start], list);
        }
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
    let pair = |replacement: String| Candidate {
        display: replacement.trim_end_matches([' ', ':']).into(),
        replacement,
    };
    (partial.len(), candidates.into_iter().map(pair).collect())
}

fn each(names: impl IntoIterator<Item = impl AsRef<str>>, suffix: &str) -> Vec<String> {
    names.into_iter().map(|name| format!("{}{suffix}", name.as_ref())).collect()
}

fn candidates(before: &[&str], words: &Vocabulary) -> Vec<String> {
    let keywords = |test: fn(Keyword) -> bool, suffix| {
        each(Keyword::ALL.iter().filter(|&&keyword| test(keyword)).map(|keyword| keyword.text()), suffix)
    };
    let templates = |suffix| each(words.templates.iter().map(|template| &template.name), suffix);
    let functions = || each(FUNCTIONS.iter().map(|function| function.name()), "(");
    let followers = |word: &str| {
        Keyword::of(word).map(|keyword| keyword.row().followers).filter(|followers| !followers.is_empty())
    };
    let relations = |suffix| each(words.relations.iter().map(|(name, _)| name), suffix);
    let columns = |relation: &str, suffix| {
        let found = words.relations.iter().filter(|(name, _)| name == relation);
        each(found.flat_map(|(_, columns)| columns).filter(|column| !column.is_empty()), suffix)
    };
    match before {
        [] | ["template", .., "{"] | ["exercise", _, "{"] | ["exercise", _, _, "{"] => {
            [keywords(Keyword::starts_statement, ""), each(COMMANDS, ""), relations("(")].concat()
        }
        ["help"] => [
            each(help::topic_names(), ""),
            templates(""),
            each(FUNCTIONS.iter().map(|function| function.name()), ""),
        ]
        .concat(),
        ["drop"] => each(&words.named, ""),
        [word] | ["trace", word] if let Some(followers) = followers(word) => each(followers, ""),
        ["graph"] => [each(["plain", "in", "to"], " "), relations("(")].concat(),
        ["graph", .., "in"] => each(["repair", "core", "grounded", "without"], " "),
        ["how", "to"] => each(["get"], " "),
        ["apply"] | ["otherwise", "apply"] => templates("("),
        ["apply", _, "(", given @ ..] | ["otherwise", "apply", _, "(", given @ ..] => {
            given.iter().flat_map(|word| columns(word, "")).chain(relations("")).collect()
        }
        ["relation", .., ":"] => each([Type::Text, Type::Number, Type::Date].map(Type::name), ""),
        ["relation", ..] => vec![],
        ["fixed", ..] | ["load" | "fd" | "mend"] => relations(""),
        ["load", _] => each(["from"], " \""),
        ["load", .., path] if path.ends_with(['"', '\'', ')']) => each(["with"], " "),
        ["key", relation, "(", ..] | ["fd", relation, ":", ..] => columns(relation, ""),
        _ => match (enclosing(before), before.last()) {
            (Some(path), Some(&("(" | ","))) if path.starts_with(['"', '\'']) => each(LOAD_OPTIONS, ": "),
            (Some(name), last) if words.relations.iter().any(|(known, _)| known == name) => match last {
                Some(&("(" | ",")) => columns(name, ": "),
                _ => [each(["null"], ""), functions()].concat(),
            },
            _ => [relations("("), keywords(Keyword::is_in_formulas, " "), functions()].concat(),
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

fn paths(typed: &str, quote: &str, list: &dyn Fn(&str) -> Vec<FolderEntry>) -> (usize, Vec<Candidate>) {
    let (folder, partial) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let candidate = |FolderEntry { name, is_folder }| {
        let is_hidden = name.starts_with('.') && partial.is_empty();
        (name.starts_with(partial) && !is_hidden && !name.contains(char::is_control)).then(|| {
            let escaped = name.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"));
            match is_folder {
                true => Candidate { display: name + "/", replacement: escaped + "/" },
                false => Candidate { display: name, replacement: escaped + quote },
            }
        })
    };
    let mut candidates: Vec<_> =
        list(if folder.is_empty() { "." } else { folder }).into_iter().filter_map(candidate).collect();
    candidates.sort_by(|a, b| a.display.cmp(&b.display));
    (partial.len(), candidates)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offered(text: &str) -> Vec<String> {
        let words =
            Vocabulary { relations: vec![("emp".into(), vec!["name".into()])], ..Vocabulary::default() };
        let list = |_: &str| vec![FolderEntry { name: "emp.csv".into(), is_folder: false }];
        complete(text, &words, &list).1.into_iter().map(|candidate| candidate.replacement).collect()
    }

    #[test]
    fn the_place_decides_what_is_offered() {
        assert_eq!(offered("pref"), ["prefer"]);
        assert_eq!(offered("prefer g"), ["global"]);
        assert_eq!(offered("in g"), ["grounded: "]);
        assert_eq!(offered("how to "), ["get "]);
        assert_eq!(offered("frequency of em"), ["emp("]);
        assert_eq!(offered("?- emp(n"), ["name: "]);
        assert_eq!(offered("?- emp(N), M = lowe"), ["lowercase("]);
        assert_eq!(offered("load emp from \"e"), ["emp.csv\""]);
        assert_eq!(offered("load emp from \"emp.csv\" (rag"), ["ragged: "]);
    }
}
