//! `priorities`.

use std::{fmt, io};

use serde::Serialize;

use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::record::Pair;
use crate::render::Outcome;
use crate::render::sheet::Cell::Text;
use crate::render::sheet::Emit;
use crate::render::text::grouped::grouped;
use crate::render::text::page::Page;

#[derive(Debug, Serialize)]
pub struct Priorities {
    pairs: Vec<Pair>,
}

impl Core {
    pub fn priorities(&mut self) -> Result<Priorities> {
        Ok(Priorities { pairs: self.report(|reporter| reporter.priorities())? })
    }
}

impl Outcome for Priorities {
    fn kind(&self) -> &'static str {
        "priorities"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let pairs = &self.pairs;
        if pairs.is_empty() {
            return page.say(0, "No fact outranks another.");
        }
        let ranked = |pair: &Pair, out: &mut fmt::Formatter| write!(out, "{} > {}", pair.better, pair.worse);
        grouped(page, pairs, ("pair", "ranked by"), |pair| std::slice::from_ref(&pair.rule), ranked)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["better", "worse", "rule"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.pairs
            .iter()
            .try_for_each(|pair| emit(&[Text(&pair.better), Text(&pair.worse), Text(&pair.rule.name)]))
    }
}
