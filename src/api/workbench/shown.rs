//! Answers and messages, ready to be put on a screen. All of it is plain text, but for a picture's SVG.

use std::io;

use serde::Serialize;

use super::desk::Units;
use crate::assist::Piece;
use crate::diagnostic::{Diagnostic, Severity};
use crate::record::Graph;
use crate::render::text::page::Page;
use crate::render::{self, Exhibit, Look, Outcome, Tone, picture};
use crate::source::{SourceId, Sources};
use crate::syntax::lexer::{Token, lex};

/// How much of an answer is shown. Past that, it says how to get it all as a file.
#[derive(Clone, Copy)]
pub struct Screen {
    /// Columns and lines.
    pub size: (usize, usize),
    pub most_rows: usize,
}

/// The page wraps lines by itself.
const PAGE: Screen = Screen { size: (100_000, 400), most_rows: 200_000 };

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Output {
    Answer(Box<Shown>),
    Report(Report),
    Help {
        pieces: Vec<Piece>,
    },
    /// What a change did.
    Note {
        text: String,
    },
    /// A command of the prompt that is the front end's to carry out.
    Command {
        name: &'static str,
        argument: String,
    },
}

/// An entry, and a question in it, counted from 0.
pub type QuestionId = (usize, usize);

#[derive(Serialize)]
pub struct Shown {
    /// `None` where the program at that question cannot be had again.
    pub id: Option<QuestionId>,
    pub statement: String,
    kind: &'static str,
    passed: Option<bool>,
    /// With a table, what stands below it.
    pub(super) lines: Vec<Line>,
    pub(super) table: Option<Exhibit>,
    pub(super) picture: Option<Picture>,
}

#[derive(Serialize)]
pub struct Picture {
    pub svg: String,
    /// In the order of its nodes.
    pub facts: Vec<String>,
}

pub type Line = Vec<Segment>;

#[derive(Serialize)]
pub struct Segment {
    pub text: String,
    pub tone: &'static str,
    /// It is a fact, of which `why` can be asked.
    fact: bool,
}

#[derive(Serialize)]
pub struct Report {
    severity: &'static str,
    message: String,
    help: Option<String>,
    /// As the command prints it.
    full: String,
    /// The first place in the script at hand, and what is said of it.
    place: Option<(usize, usize, String)>,
}

impl Report {
    pub fn new(found: &Diagnostic, sources: &Sources, script: Option<SourceId>) -> Report {
        let place = found.labels.iter().find(|(span, _)| Some(span.source) == script).map(|(span, label)| {
            let mut units = Units::new(&sources.get(span.source).text);
            (units.of(span.start as usize), units.of(span.end as usize), label.clone())
        });
        let severity = match found.severity {
            Severity::Note => "note",
            Severity::Warning => "warning",
            _ => "error",
        };
        // There are no flags here.
        let found =
            Diagnostic { help: found.help.clone().filter(|help| !help.contains(" --")), ..found.clone() };
        Report {
            severity,
            full: render::diagnostic(&found, sources, false),
            message: found.message,
            help: found.help,
            place,
        }
    }
}

impl Picture {
    /// `None` if it is too large, or empty.
    pub fn of(graph: &Graph) -> Option<Picture> {
        let svg = picture::draw(graph, "svg")?.ok().filter(|_| !graph.facts.is_empty())?;
        Some(Picture { svg, facts: graph.facts.iter().map(|(fact, _)| fact.to_string()).collect() })
    }
}

impl Shown {
    pub fn new(outcome: &dyn Outcome, id: Option<QuestionId>, statement: String) -> Shown {
        Shown::on(PAGE, outcome, id, statement)
    }

    pub(super) fn on(
        screen: Screen,
        outcome: &dyn Outcome,
        id: Option<QuestionId>,
        statement: String,
    ) -> Shown {
        let kind = outcome.kind();
        let picture = outcome.graph().and_then(Picture::of);
        let mut lines = if picture.is_some() { vec![] } else { lines_on(screen, |page| outcome.text(page)) };
        let bottom =
            lines.iter().position(|line| line.first().is_some_and(|first| first.text.starts_with('└')));
        let is_table = matches!(kind, "query" | "range" | "frequency")
            || kind == "compare"
                && lines
                    .first()
                    .and_then(|line| line.first())
                    .is_some_and(|first| first.text.starts_with('┌'));
        let table = bottom.filter(|_| is_table).map(|bottom| {
            lines.drain(..=bottom);
            let exhibit = if kind == "compare" { outcome.exhibit().ok() } else { None };
            let table = exhibit.unwrap_or_else(|| first_rows(outcome, screen.most_rows));
            if table.rows.len() < screen.most_rows {
                lines.retain(|line| {
                    !line.first().is_some_and(|first| first.text.starts_with("To see it all"))
                });
            }
            table
        });
        Shown { id, statement, kind, passed: outcome.passed(), lines, table, picture }
    }
}

fn first_rows(outcome: &dyn Outcome, most: usize) -> Exhibit {
    let mut exhibit = Exhibit::new(&outcome.columns());
    _ = outcome.rows(&mut |cells| {
        exhibit.push(cells);
        if exhibit.rows.len() < most { Ok(()) } else { Err(io::ErrorKind::StorageFull.into()) }
    });
    exhibit
}

/// Writes as for a wide terminal, and reads the colours back. Users' text holds no escape: it has been made visible.
pub fn lines(write: impl FnOnce(&mut Page) -> io::Result<()>) -> Vec<Line> {
    lines_on(PAGE, write)
}

fn lines_on(screen: Screen, write: impl FnOnce(&mut Page) -> io::Result<()>) -> Vec<Line> {
    let look = Look { color: true, terminal: Some(screen.size) };
    let mut bytes = vec![];
    let mut page = Page::new(&look, &mut bytes);
    write(&mut page).and_then(|()| page.finish()).expect("memory takes any write");
    let tones = [
        (Tone::Good, "good"),
        (Tone::Open, "open"),
        (Tone::Bad, "bad"),
        (Tone::Strong, "strong"),
        (Tone::Quiet, "quiet"),
    ];
    let tones = tones.map(|(tone, name)| (look.style(tone).to_string(), name));
    let line = |mut rest: &str| {
        let mut line = vec![];
        while !rest.is_empty() {
            let (tone, start) = tones
                .iter()
                .find_map(|(code, name)| Some((*name, rest.strip_prefix(code.as_str())?)))
                .unwrap_or(("", rest));
            let (text, after) = start.split_at(start.find('\u{1b}').unwrap_or(start.len()));
            line.extend(segments(text, tone));
            rest =
                after.strip_prefix("\u{1b}[0m").unwrap_or(if after.len() == rest.len() { "" } else { after });
        }
        line
    };
    String::from_utf8_lossy(&bytes).lines().map(line).collect()
}

/// Sets the facts of a sentence apart. What stands in backticks or quotes is none.
pub fn segments(text: &str, tone: &'static str) -> Line {
    let mut line = vec![];
    let mut push = |text: &str, fact: bool| {
        line.extend((!text.is_empty()).then(|| Segment { text: text.into(), tone, fact }))
    };
    let mut done = 0;
    let mut quote = None;
    let mut previous = ' ';
    for (start, c) in text.char_indices() {
        let starts_word = matches!(std::mem::replace(&mut previous, c), ' ' | '{') && c.is_lowercase();
        match c {
            _ if start < done => {}
            '`' | '"' if quote.is_none_or(|open| open == c) => quote = quote.xor(Some(c)),
            _ if starts_word
                && quote.is_none()
                && !text[..start].ends_with("key ")
                && let Some(end) = end_of_fact(text, start) =>
            {
                push(&text[done..start], false);
                push(&text[start..end], true);
                done = end;
            }
            _ => {}
        }
    }
    push(&text[done..], false);
    line
}

fn end_of_fact(text: &str, start: usize) -> Option<usize> {
    let mut tokens = lex(text, start);
    let (_, _, name_end) = tokens.next()?;
    tokens.next().filter(|&(at, token, _)| at == name_end && token == Token::Open)?;
    let is_inside = |token: Token| {
        matches!(
            token,
            Token::Word
                | Token::Keyword(_)
                | Token::Number
                | Token::Text
                | Token::Comma
                | Token::Minus
                | Token::Slash
        )
    };
    tokens
        .find(|&(_, token, _)| !is_inside(token))
        .filter(|&(_, token, _)| token == Token::Close)
        .map(|(_, _, end)| end)
}
