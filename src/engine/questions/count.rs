//! `count repairs`.

use std::io;

use num_bigint::BigUint;
use serde::Serialize;

use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::measure::Pieces;
use crate::render::sheet::Cell::{self, Flag, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::{Outcome, Tone, as_string, words};
use crate::store::{Number, Value};
use crate::syntax::ast::Family;

#[derive(Debug, Serialize)]
pub struct RepairCount {
    pub prefer: Family,
    #[serde(serialize_with = "as_string")]
    pub count: BigUint,
    pub exact: bool,
}

impl Core {
    pub fn count_repairs(&mut self) -> Result<RepairCount> {
        let prepared = self.checked(&[])?;
        let prefer = self.state.prefer;
        let space = self.preferred(&prepared, prefer)?.space;
        let (count, exact) = self.control.phase("counting", || Pieces::new(&space, &self.control).count())?;
        Ok(RepairCount { prefer, count, exact })
    }
}

impl Outcome for RepairCount {
    fn kind(&self) -> &'static str {
        "count"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let &RepairCount { prefer, ref count, exact } = self;
        let digits = count.to_string();
        let noun = format!("{}{}", words::repair(prefer), if digits == "1" { "" } else { "s" });
        let bound = if exact { "" } else { "at least " };
        // The digits are never wrapped, so that they can be copied.
        let lead = format!("{bound}{digits} ");
        match digits.len() > READABLE_DIGITS {
            false => page.led(0, (Tone::Strong, &lead), noun)?,
            true => {
                let size = format!("(about {}.{}e{})", &digits[..1], &digits[1..3], digits.len() - 1);
                page.unbroken((Tone::Strong, &lead), format_args!("{noun}  {size}"))?;
            }
        }
        if exact {
            Ok(())
        } else {
            page.say(0, "This is a lower bound: part of the data is too tangled to count.")
        }
    }

    fn columns(&self) -> Vec<&str> {
        vec!["count", "exact"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        let digits = self.count.to_string();
        // A count can have more digits than a number in a script may.
        let number = Number::parse(&digits).map(Value::Number);
        emit(&[number.as_ref().map_or(Text(&digits), Cell::Value), Flag(self.exact)])
    }
}

/// A count with more digits is also given as a power of ten.
const READABLE_DIGITS: usize = 15;
