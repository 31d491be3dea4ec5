//! What the result of a question must be able to do. Each question's module has one.

use std::fmt::Debug;
use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::exhibit::Exhibit;

use super::look::{Look, buffered};
use super::sheet::Emit;
use super::text::page::Page;
use crate::diagnostic::Result;
use crate::record::Graph;
use crate::store::Type;
use crate::syntax::ast::Truth;

/// Its JSON fields are those that it derives with `Serialize`.
pub trait Outcome: Json + Debug + Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe {
    /// The `kind` of its JSON record.
    fn kind(&self) -> &'static str;

    fn text(&self, page: &mut Page) -> io::Result<()>;

    /// The headings of its flat table, which CSV, workbooks, scripts and the library share.
    fn columns(&self) -> Vec<&str>;

    fn rows(&self, emit: Emit) -> io::Result<()>;

    /// Its table in Markdown and LaTeX, which is for people to read.
    fn exhibit(&self) -> io::Result<Exhibit> {
        let mut exhibit = Exhibit::new(&self.columns());
        self.rows(&mut |cells| {
            exhibit.push(cells);
            Ok(())
        })?;
        Ok(exhibit)
    }

    /// The types of the first columns, where they are known.
    fn types(&self) -> &[Option<Type>] {
        &[]
    }

    /// How many rows it has, where they are the point.
    fn row_count(&self) -> Option<usize> {
        None
    }

    fn truth(&self) -> Option<Truth> {
        None
    }

    /// For an assertion: whether it holds.
    fn passed(&self) -> Option<bool> {
        None
    }

    /// For a front end that draws it.
    fn graph(&self) -> Option<&Graph> {
        None
    }

    /// The file that `to` writes for this extension, where that is not the flat table.
    fn own_file(&self, _extension: &str) -> Option<Result<String>> {
        None
    }

    /// Its own extensions, to end a sentence that lists the common ones.
    fn own_extensions(&self) -> &'static str {
        ""
    }
}

pub trait Json {
    fn write_json(
        &self,
        kind: &str,
        solver_calls: Option<u64>,
        out: &mut BufWriter<&mut dyn Write>,
    ) -> io::Result<()>;
}

impl<T: Serialize> Json for T {
    fn write_json(
        &self,
        kind: &str,
        solver_calls: Option<u64>,
        out: &mut BufWriter<&mut dyn Write>,
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct Record<'a, T> {
            kind: &'a str,
            #[serde(flatten)]
            fields: &'a T,
            #[serde(skip_serializing_if = "Option::is_none")]
            solver_calls: Option<u64>,
        }
        Ok(serde_json::to_writer(out, &Record { kind, fields: self, solver_calls })?)
    }
}

/// One object on one line.
pub fn json(outcome: &dyn Outcome, solver_calls: Option<u64>, out: &mut dyn Write) -> io::Result<()> {
    let mut out = buffered(out);
    outcome.write_json(outcome.kind(), solver_calls, &mut out)?;
    out.write_all(b"\n")?;
    out.flush()
}

pub fn text(outcome: &dyn Outcome, look: &Look, out: &mut dyn Write) -> io::Result<()> {
    let mut page = Page::new(look, out);
    outcome.text(&mut page)?;
    page.finish()
}

pub fn markdown(outcome: &dyn Outcome, out: &mut dyn Write) -> io::Result<()> {
    outcome.exhibit()?.markdown(out)
}

/// A graph is its picture, unless it is too large to draw.
pub fn latex(outcome: &dyn Outcome, out: &mut dyn Write) -> io::Result<()> {
    match outcome.own_file("tex") {
        Some(Ok(picture)) => out.write_all(picture.as_bytes()),
        _ => outcome.exhibit()?.latex(out),
    }
}

/// A JSON array that is written as its items are made.
pub struct Sequence<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Sequence<I> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        out.collect_seq(self.0.clone())
    }
}

/// For a number that a reader of JSON would round.
pub fn as_string<S: serde::Serializer>(
    value: &impl std::fmt::Display,
    out: S,
) -> std::result::Result<S::Ok, S::Error> {
    out.collect_str(value)
}
