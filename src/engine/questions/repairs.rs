//! `repairs`.

use std::io;

use serde::Serialize;

use crate::diagnostic::{Result, counted};
use crate::engine::core::Core;
use crate::engine::facts::LISTED_BY_DEFAULT;
use crate::record::Repair;
use crate::render::sheet::Cell::Count;
use crate::render::sheet::{Emit, removed};
use crate::render::text::page::Page;
use crate::render::text::repairs::{Listing, introduced, more_exist, numbered};
use crate::render::{Exhibit, Outcome, Tone, words};
use crate::repair::list;
use crate::syntax::ast::Family;

#[derive(Debug, Serialize)]
pub struct Repairs {
    prefer: Family,
    repairs: Vec<Repair>,
    complete: bool,
}

impl Core {
    pub fn repairs(&mut self, most: Option<usize>) -> Result<Repairs> {
        let prepared = self.checked(&[])?;
        let prefer = self.state.prefer;
        let space = self.preferred(&prepared, prefer)?.space;
        let reporter = self.reporter(&prepared, &space.graph, &space.priority);
        let mut repairs = vec![];
        let mut size = 0;
        let complete = list(&space, most.unwrap_or(LISTED_BY_DEFAULT), &self.control, |kept| {
            let repair = reporter.repair(kept);
            size += 1 + repair.removed.len();
            repairs.push(repair);
            self.control.check_rows(size, "the list of repairs")
        })?;
        repairs.sort_by(|a, b| a.removed.cmp(&b.removed));
        Ok(Repairs { prefer, repairs, complete })
    }
}

impl Outcome for Repairs {
    fn kind(&self) -> &'static str {
        "repairs"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let &Repairs { prefer, ref repairs, complete } = self;
        let noun = words::repair(prefer);
        if let [only] = &repairs[..] {
            introduced(page, &format!("The {} {noun}", if complete { "only" } else { "first" }), only)?;
        } else if !repairs.is_empty() {
            let listing = Listing::new(page, &repairs.iter().collect::<Vec<_>>());
            listing.write_common(page)?;
            let first = if complete { "" } else { "The first " };
            page.heading(format_args!(
                "{first}{}, by what each {}:",
                counted(repairs.len(), noun),
                listing.verb
            ))?;
            for (position, set) in listing.sets.iter().enumerate() {
                page.led(2, (Tone::Quiet, &numbered(position, repairs.len())), set)?;
            }
        }
        if complete { Ok(()) } else { more_exist(page, "repairs", repairs.len()) }
    }

    fn exhibit(&self) -> io::Result<Exhibit> {
        let mut exhibit = Exhibit::of_repairs(self.repairs.iter());
        if !self.complete {
            exhibit.rows.push(vec!["...".into(), "there are more".into()]);
        }
        Ok(exhibit)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["repair", "removed"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        (1..).zip(&self.repairs).try_for_each(|(number, repair)| {
            removed(repair).try_for_each(|fact| emit(&[Count(number), fact]))
        })
    }
}
