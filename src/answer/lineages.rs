//! The rows of a query that may hold in some preferred repair, each with its lineage.

use std::sync::Arc;

use super::decide::{Goals, Status, decide};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, Forms, Tag, Total, View};
use crate::measure::{Findings, Pieces};
use crate::repair::Space;

/// What a question needs beside the rows.
#[derive(Clone, Copy)]
pub enum Wanted {
    Rows,
    /// Forms in this column, if it holds a total.
    Range(usize),
    Totals,
}

pub struct Lineages {
    pub space: Arc<Space>,
    pub findings: Arc<Findings>,
    pub rows: View,
    pub circuit: Circuit,
    pub forms: Option<Forms>,
    pub totals: Vec<Total>,
    /// If the query was evaluated in each repair of the facts that it reads: how many those were.
    pub repairs_tried: Option<usize>,
}

impl Lineages {
    pub fn tags(&self) -> Vec<Tag> {
        (0..self.rows.table.len as u32).map(|row| self.rows.tag(row)).collect()
    }

    /// Where a closed query holds.
    pub fn truth(&self) -> Tag {
        if self.rows.table.len == 0 { FALSE } else { self.rows.tag(0) }
    }

    pub fn pieces<'a>(&'a self, control: &'a Control) -> Pieces<'a> {
        Pieces::knowing(&self.space, self.findings.clone(), control)
    }

    pub fn decide(&self, tags: &[Tag], goals: Goals, control: &Control) -> Result<Vec<Status>> {
        control.phase("solving", || decide(&self.pieces(control), &self.circuit, tags, goals))
    }
}
