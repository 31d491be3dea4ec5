//! `why`.

use std::fmt::Display;
use std::io;

use super::query::write_closed;
use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::proof::{Why, Witness};
use crate::render::sheet::Cell::Text;
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::verdicts::{outline, witness};
use crate::render::{Outcome, words};

use crate::syntax::ast::{Formula, Mode, Truth};

impl Core {
    pub fn why(&mut self, formula: &Formula) -> Result<Why> {
        let (prepared, query) = self.check_closed(formula, "why")?;
        self.explain(&prepared, &query, formula, None)
    }
}

impl Outcome for Why {
    fn kind(&self) -> &'static str {
        "why"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let why = self;
        write_closed(page, why.prefer, Mode::Ask, "", why.answer)?;
        outline(page, 0, &why.reasons)?;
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
