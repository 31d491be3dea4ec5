//! What a notebook needs: answers that fit a cell's output, and the relations that a cell leaves to its host.

use std::fmt::Write;
use std::path::PathBuf;

use super::shown::{Screen, Shown};
use crate::api::answer::{Answer, written};
use crate::api::engine::Engine;
use crate::assist::relations_named;
use crate::engine::Core;
use crate::render::picture::markup_text;
use crate::render::{self, Exhibit, Look};
use crate::source::SourceId;
use crate::store::Set;
use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::parse;

const CELL: Screen = Screen { size: (110, 60), most_rows: 50 };

/// The text that a terminal would show.
pub fn brief_text(answer: &Answer) -> String {
    written(|bytes| render::text(&*answer.0, &Look { color: false, terminal: Some(CELL.size) }, bytes))
}

/// `None` unless it is a graph that can be drawn.
pub fn svg(answer: &Answer) -> Option<String> {
    Some(super::shown::Picture::of(answer.0.graph()?)?.svg)
}

/// `None` where it is a picture.
pub fn brief_html(answer: &Answer) -> Option<String> {
    let shown = Shown::on(CELL, &*answer.0, None, String::new());
    if shown.picture.is_some() {
        return None;
    }
    // Without these classes, a notebook typesets whatever stands between two dollar signs.
    let mut page = String::from("<div class=\"repairlog tex2jax_ignore mathjax_ignore\">");
    if let Some(table) = &shown.table {
        write_table(&mut page, table, answer.0.row_count().is_some_and(|rows| rows > table.rows.len()));
    }
    page += "<pre style=\"white-space:pre-wrap\">";
    for line in &shown.lines {
        for segment in line {
            _ = match segment.tone {
                "" => write!(page, "{}", markup_text(&segment.text)),
                "quiet" => write!(page, "<span style=\"opacity:.7\">{}</span>", markup_text(&segment.text)),
                _ => write!(page, "<b>{}</b>", markup_text(&segment.text)),
            };
        }
        page.push('\n');
    }
    Some(page.trim_end().to_owned() + "</pre></div>")
}

fn write_table(page: &mut String, table: &Exhibit, is_cut: bool) {
    let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
        let cell = |(text, (_, is_numeric)): (&str, &(String, bool))| {
            let side = if *is_numeric { "right" } else { "left" };
            format!("<{tag} style=\"text-align:{side}\">{}</{tag}>", markup_text(text))
        };
        format!("<tr>{}</tr>", cells.zip(&table.columns).map(cell).collect::<String>())
    };
    _ = write!(
        page,
        "<table><thead>{}</thead><tbody>",
        row("th", &mut table.columns.iter().map(|(name, _)| name.as_str()))
    );
    page.extend(table.rows.iter().map(|cells| row("td", &mut cells.iter().map(String::as_str))));
    page.extend(is_cut.then(|| row("td", &mut std::iter::repeat("…"))));
    *page += "</tbody></table>";
}

/// The words of a part that may name a relation, each with whether the program would give it facts or rules.
pub fn relations_of_part(engine: &mut Engine, name: &str, script: &str) -> Vec<(String, bool)> {
    let core = &mut engine.core;
    core.library();
    let mut filled = engine.parts.filled_without(name, core);
    let source = core.sources.add(name, script, PathBuf::new());
    let mut named = vec![];
    let mut waiting = vec![source];
    let mut seen = Set::default();
    while let Some(source) = waiting.pop() {
        let text = core.sources.get(source).text.clone();
        named.extend(relations_named(&text).into_iter().map(String::from));
        for statement in parse(source, &text).unwrap_or_default() {
            scan(core, &statement, &mut filled, &mut |file, identity| {
                waiting.extend(seen.insert(identity).then_some(file))
            });
        }
    }
    core.sources.truncate(source);
    named.sort();
    named.dedup();
    named.into_iter().map(|name| (name.clone(), filled.contains(&name))).collect()
}

fn scan(
    core: &mut Core,
    statement: &Statement,
    filled: &mut Set<String>,
    include: &mut dyn FnMut(SourceId, PathBuf),
) {
    match &statement.kind {
        StatementKind::Include(path) => {
            core.read_script(path).into_iter().for_each(|(file, identity)| include(file, identity))
        }
        StatementKind::Exercise(exercise) => {
            exercise.body.iter().for_each(|inner| scan(core, inner, filled, include))
        }
        _ => filled.extend(statement.fills().map(|name| name.text.clone())),
    }
}
