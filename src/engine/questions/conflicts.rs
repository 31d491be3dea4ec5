//! `conflicts`.

use std::{fmt, io};

use serde::Serialize;

use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::record::Conflict;
use crate::render::Outcome;
use crate::render::sheet::Cell::{Count, Text};
use crate::render::sheet::{Emit, names};
use crate::render::text::grouped::grouped;
use crate::render::text::page::Page;

#[derive(Debug, Serialize)]
pub struct Conflicts {
    conflicts: Vec<Conflict>,
}

impl Core {
    pub fn conflicts(&mut self) -> Result<Conflicts> {
        Ok(Conflicts { conflicts: self.report(|reporter| reporter.conflicts())? })
    }
}

impl Outcome for Conflicts {
    fn kind(&self) -> &'static str {
        "conflicts"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let conflicts = &self.conflicts;
        if conflicts.is_empty() {
            return page.say(0, "No conflicts: the database is consistent.");
        }
        let braced = |conflict: &Conflict, out: &mut fmt::Formatter| {
            for (position, fact) in conflict.facts.iter().enumerate() {
                write!(out, "{}{fact}", if position == 0 { "{" } else { ", " })?;
            }
            out.write_str("}")
        };
        grouped(page, conflicts, ("conflict", "under"), |conflict| &conflict.constraints, braced)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["conflict", "fact", "constraints"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        (1..).zip(&self.conflicts).try_for_each(|(number, conflict)| {
            let constraints = names(&conflict.constraints);
            conflict.facts.iter().try_for_each(|fact| emit(&[Count(number), Text(fact), Text(&constraints)]))
        })
    }
}
