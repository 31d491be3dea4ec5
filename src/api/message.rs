//! Errors, warnings and notes as data.

use std::fmt;

use crate::diagnostic::{Diagnostic, Severity};
use crate::render;
use crate::source::{Sources, Span};

/// An error, a warning or a note. `Display` gives the report that the command prints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// How grave it is.
    pub severity: Severity,
    /// One sentence, in lower case and with no final period.
    pub text: String,
    /// The places that it is about, the main one first. There may be none.
    pub labels: Vec<Label>,
    /// Further facts.
    pub notes: Vec<String>,
    /// The fix, where one is known.
    pub help: Option<String>,
    pub(super) report: String,
}

/// A stretch of a script, and what a message says of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The path of the file, or `script` for text that was passed in.
    pub source: String,
    /// Where the stretch starts.
    pub start: Position,
    /// Just after its end.
    pub end: Position,
    /// What is said of it.
    pub text: String,
}

/// A place in a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// In bytes, counted from 0. A file's text is counted after it is decoded, with `\n` line ends.
    pub offset: usize,
}

impl Message {
    pub(super) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Message {
        let label = |(span, text): &(Span, String)| {
            let source = sources.get(span.source);
            let position = |offset: u32| {
                let before = &source.text[..source.text.floor_char_boundary(offset as usize)];
                let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
                Position { line: sources.line(Span { start: offset, ..*span }), column, offset: before.len() }
            };
            Label {
                source: source.name.clone(),
                start: position(span.start),
                end: position(span.end),
                text: text.clone(),
            }
        };
        Message {
            severity: diagnostic.severity,
            text: diagnostic.message.clone(),
            labels: diagnostic.labels.iter().map(label).collect(),
            notes: diagnostic.notes.clone(),
            help: diagnostic.help.clone(),
            report: render::diagnostic(diagnostic, sources, false),
        }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.report.trim_end())
    }
}
