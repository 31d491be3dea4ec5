//! Completion, hover, definitions and the outline, from `assist`.

use serde_json::{Value, json};

use super::document::{Document, Known};
use super::places::{Range, Text};
use super::uri::uri_of;
use crate::assist::{self, Candidate, Piece, Referent, Symbol, SymbolKind};
use crate::cli::editor::list_folder;
use crate::diagnostic::excerpt;
use crate::function::Function;
use crate::keywords::COMMANDS;

pub fn completion(document: &Document, known: &Known, at: usize) -> Value {
    let words = &known.inspection.words;
    let before = &document.text.read[..at];
    let (typed, candidates) =
        assist::complete(before, words, &|folder| list_folder(&document.folder().join(folder)));
    let range = document.text.range(at - typed..at);
    let item = |Candidate { display, replacement }: Candidate| {
        let name = display.trim_end_matches('(');
        let relation =
            words.relations.iter().find(|(relation, _)| relation == name && !replacement.ends_with(": "));
        let template = words.templates.iter().find(|template| template.name == name);
        // The numbers are the protocol's kinds of item.
        let (kind, detail) = match (relation, template) {
            _ if replacement.ends_with(['"', '\'', '/']) && !replacement.ends_with(" \"") => (17, None),
            (_, Some(template)) if before[..at - typed].trim_end().ends_with("apply") => {
                (9, Some(template.signature.clone()))
            }
            (Some((name, columns)), _) => (22, Some(assist::signature(name, columns))),
            _ if display.ends_with('(')
                && let Some(function) = Function::named(name) =>
            {
                (3, Some(function.usage.into()))
            }
            _ if words.relations.iter().any(|(_, columns)| columns.contains(&display)) => (5, None),
            _ => (14, None),
        };
        json!({ "label": name.trim_end_matches(" \""), "kind": kind, "detail": detail, "textEdit": { "range": range, "newText": replacement } })
    };
    let in_scripts =
        candidates.into_iter().filter(|candidate| !COMMANDS.contains(&candidate.replacement.as_str()));
    // They match what has been typed, so the editor must ask again after a backspace.
    json!({ "isIncomplete": typed > 0, "items": in_scripts.map(item).collect::<Vec<_>>() })
}

pub fn hover(document: &Document, known: &Known, at: usize) -> Value {
    let Some((word, pieces)) = assist::hover(&document.text.read, at, &known.inspection.words) else {
        return Value::Null;
    };
    json!({ "range": document.text.range(word), "contents": { "kind": "markdown", "value": markdown(&pieces) } })
}

/// Help has code in backticks, and is otherwise plain. A template's comment is the user's text.
fn markdown(pieces: &[Piece]) -> String {
    let piece = |piece: &Piece| match piece {
        Piece::Code(code) | Piece::Strong(code) => {
            let lines: Vec<&str> =
                code.trim_end().lines().map(|line| line.strip_prefix("    ").unwrap_or(line)).collect();
            format!("\n```repairlog\n{}\n```\n", lines.join("\n"))
        }
        Piece::Plain(text) | Piece::Quiet(text) => {
            let is_paired = text.matches('`').count().is_multiple_of(2);
            let mut is_code = false;
            let mut escaped = String::new();
            for c in text.chars() {
                is_code ^= c == '`' && is_paired;
                escaped.extend((!is_code && r"\*_[]<>#&".contains(c)).then_some('\\').into_iter().chain([c]));
            }
            escaped
        }
    };
    pieces.iter().map(piece).collect::<String>().trim().into()
}

pub fn definition(document: &Document, known: &Known, at: usize) -> Value {
    let text = &document.text.read;
    match assist::referent(text, at, &known.inspection.symbols) {
        Some(Referent::Symbols(symbols)) => {
            symbols.iter().filter_map(|symbol| known.location(symbol.name.span)).collect()
        }
        Some(Referent::Path(quoted)) => {
            let path = document.folder().join(&text[quoted.start + 1..quoted.end - 1]);
            Value::from_iter(
                path.is_file().then(|| json!({ "uri": uri_of(&path), "range": Range::default() })),
            )
        }
        None => Value::Null,
    }
}

pub fn outline(document: &Document, known: &Known) -> Value {
    let own = known.inspection.symbols.iter().filter(|symbol| symbol.whole.source == known.source);
    own.map(|symbol| outlined(&document.text, symbol)).collect()
}

fn outlined(text: &Text, symbol: &Symbol) -> Value {
    // The numbers are the protocol's kinds of symbol.
    let (kind, detail) = match symbol.kind {
        SymbolKind::Declaration => (23, "relation"),
        SymbolKind::Load => (23, "load"),
        SymbolKind::Rule => (12, "rule"),
        SymbolKind::Facts => (18, "facts"),
        SymbolKind::Column => (8, "column"),
        SymbolKind::Constraint => (20, "constraint"),
        SymbolKind::Priority => (25, "priority"),
        SymbolKind::Template => (2, "template"),
        SymbolKind::Application => (9, "application"),
        SymbolKind::Exercise => (3, "exercise"),
        SymbolKind::Include => (1, "include"),
        SymbolKind::Question => (24, "question"),
    };
    let children: Vec<Value> = symbol.children.iter().map(|child| outlined(text, child)).collect();
    json!({
        "name": excerpt(&symbol.name.text),
        "detail": detail,
        "kind": kind,
        "range": text.span(symbol.whole),
        "selectionRange": text.span(symbol.name.span),
        "children": children,
    })
}
