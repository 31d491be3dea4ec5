//! `why`.

use std::fmt::Display;
use std::io;

use super::query::write_closed;
use crate::answer::Lineage;
use crate::diagnostic::Result;
use crate::engine::cache::Prepared;
use crate::engine::core::Core;
use crate::engine::formulas::{Lineages, Wanted};
use crate::measure::Pieces;
use crate::program::ir::Query;
use crate::record::{Why, Witness};
use crate::render::sheet::Cell::Text;
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::verdicts::witness;
use crate::render::{Outcome, Tone, words};

use crate::syntax::ast::{Formula, Mode, Truth};

impl Core {
    pub fn why(&mut self, formula: &Formula) -> Result<Why> {
        let (prepared, query) = self.check_closed(formula, "why")?;
        self.explain(&prepared, &query, formula)
    }

    pub fn explain(&mut self, prepared: &Prepared, query: &Query, formula: &Formula) -> Result<Why> {
        let has_totals = prepared.program.has_varying_total(&query.clause.body);
        let found =
            self.lineage(prepared, &query.clause, if has_totals { Wanted::Totals } else { Wanted::Rows })?;
        let tag = found.truth();
        let Lineages { space, circuit, totals, .. } = found;
        let space = &*space;
        let pieces = Pieces::new(space, &self.control);
        let witness = |tag| self.control.phase("solving", || pieces.witness(&circuit, tag));
        let holds = witness(tag)?;
        let fails = witness(!tag)?;
        if has_totals {
            let reporter = self.reporter(prepared, &space.graph, &space.priority);
            return reporter.why_by_totals(
                &pieces,
                &Lineage::folded(circuit, tag),
                &totals,
                formula.to_string(),
                [holds, fails],
            );
        }
        let mut db = self.database(prepared);
        let lineage =
            db.control.phase("explaining", || Lineage::new(&mut db, &space.graph, &query.clause))?;
        let reporter = self.reporter(prepared, &space.graph, &space.priority);
        self.control.phase("explaining", || reporter.why(space, &lineage, formula.to_string(), holds, fails))
    }
}

impl Outcome for Why {
    fn kind(&self) -> &'static str {
        "why"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let why = self;
        write_closed(page, why.prefer, Mode::Ask, "", why.answer)?;
        for reason in &why.reasons {
            page.led(2 * reason.depth.min(12), (Tone::Quiet, "• "), &reason.text)?;
        }
        // One witness alone proves nothing about every repair, so it stands in only for want of reasons.
        if why.reasons.is_empty() || (why.holds_in.is_some() && why.fails_in.is_some()) {
            for (verb, found) in [("holds", &why.holds_in), ("fails", &why.fails_in)] {
                if let Some(found) = found {
                    witness(page, 0, &format!("It {verb} in a {}", words::repair(why.prefer)), found)?;
                }
            }
        }
        if why.answer == Truth::Undetermined && why.prefer.criterion().heeds_priority {
            page.quiet(0, "To see which priorities would make it true, ask the same with `how to get`.")?;
        }
        Ok(())
    }

    fn columns(&self) -> Vec<&str> {
        vec!["answer", "part", "detail"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        let mut part =
            |part: &str, detail: &dyn Display| emit(&[Text(&self.answer.name()), Text(&part), Text(detail)]);
        part("query", &self.query)?;
        self.reasons.iter().try_for_each(|reason| part("reason", &reason.text))?;
        for (name, witness) in [("holds_in", &self.holds_in), ("fails_in", &self.fails_in)] {
            if let Some(Witness { repair, .. }) = witness {
                repair.removed.iter().try_for_each(|fact| part(&format!("{name}.removed"), fact))?;
            }
        }
        Ok(())
    }

    fn truth(&self) -> Option<Truth> {
        Some(self.answer)
    }
}
