//! Script texts, and positions in them.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(source: SourceId, start: usize, end: usize) -> Span {
        Span { source, start: start as u32, end: end as u32 }
    }

    /// Whether the other one starts inside it.
    pub fn contains(self, other: Span) -> bool {
        self.source == other.source && (self.start..self.end).contains(&other.start)
    }
}

#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call it: a path as the user wrote it, or a label such as `input 3`.
    pub name: String,
    pub text: Arc<str>,
    /// The folder that its relative paths start from.
    pub folder: PathBuf,
    line_ends: OnceLock<Vec<u32>>,
}

/// Every text read so far. Only texts that nothing refers to are taken out, so spans stay valid.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Arc<str>>, folder: PathBuf) -> SourceId {
        self.0.push(Source { name: name.into(), text: text.into(), folder, line_ends: OnceLock::new() });
        SourceId(self.0.len() as u32 - 1)
    }

    /// What the next text will be known by.
    pub fn next_id(&self) -> SourceId {
        SourceId(self.0.len() as u32)
    }

    /// Drops this text and all later ones.
    pub fn truncate(&mut self, first: SourceId) {
        self.0.truncate(first.0 as usize);
    }

    pub fn get(&self, id: SourceId) -> &Source {
        &self.0[id.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.get(span.source).text[span.start as usize..span.end as usize]
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        let Source { text, line_ends, .. } = self.get(span.source);
        let ends = line_ends
            .get_or_init(|| memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32).collect());
        ends.partition_point(|&end| end < span.start) + 1
    }

    /// `name:line`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.get(span.source).name, self.line(span))
    }
}
