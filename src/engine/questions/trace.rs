//! `trace repair`.

use std::io;

use serde::Serialize;

use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::record::{Choice, Fact, Repair, Step, Take};
use crate::render::sheet::Cell::{Count, Empty, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::repairs::{decision, numbered, write_repair};
use crate::render::{Outcome, Tone, words};
use crate::syntax::ast::{Atom, Family};

#[derive(Debug, Serialize)]
pub struct Trace {
    prefer: Family,
    steps: Vec<Step>,
    #[serde(flatten)]
    repair: Repair,
}

impl Core {
    pub fn trace(&mut self, trying: &[Atom]) -> Result<Trace> {
        let prepared = self.checked(&[])?;
        let mut moves = vec![];
        let (space, kept) = self.build_repair(&prepared, trying, Some(&mut moves))?;
        let reporter = self.reporter(&prepared, &space.graph, &space.priority);
        Ok(Trace { prefer: self.state.prefer, steps: reporter.steps(moves)?, repair: reporter.repair(&kept) })
    }
}

impl Outcome for Trace {
    fn kind(&self) -> &'static str {
        "trace"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let &Trace { prefer, ref steps, ref repair } = self;
        // A lesson's trace is longer than the screen and is read whole.
        let lines_each = if steps.len() > 50 { 3 } else { 0 };
        page.list(0, steps.len(), lines_each, |page, position| {
            let number = numbered(position, steps.len());
            match &steps[position] {
                step if let Some(winnow) = step.winnow() => {
                    let winnow = page.set(&winnow.facts, winnow.size);
                    page.toned(0, (Tone::Quiet, &format!("{number}winnow  ")), Tone::Quiet, winnow)?;
                    decision(page, &" ".repeat(number.len()), &steps[position])
                }
                step => decision(page, &number, step),
            }
        })?;
        if !steps.is_empty() {
            page.blank()?;
        }
        write_repair(page, prefer, repair)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["step", "action", "fact", "reason", "winnow"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        (1..).zip(&self.steps).try_for_each(|(number, one)| step(number, one, emit))
    }
}

fn step(number: usize, step: &Step, emit: Emit) -> io::Result<()> {
    let action = words::action(step);
    let winnow = step.winnow().map(|winnow| words::part_of_set(&winnow.facts, winnow.size));
    let mut row = |action: &str, fact: &Fact, reason: Option<String>| {
        let [reason, winnow] = [&reason, &winnow].map(|text| text.as_ref().map_or(Empty, |text| Text(text)));
        emit(&[Count(number), Text(&action), Text(fact), reason, winnow])
    };
    match step {
        Step::Keep(Take { choice: Choice { fact, .. }, conflict, .. })
        | Step::Drop(Take { choice: Choice { fact, .. }, conflict, .. }) => {
            row(action, fact, conflict.as_ref().map(|conflict| words::conflicts_with(fact, conflict)))
        }
        Step::Swap(swap) | Step::Restart(swap) => {
            for fact in &swap.remove {
                let reason = swap.because.iter().find(|pair| pair.worse == *fact).map(words::outranks);
                row(&format!("{action} out"), fact, reason)?;
            }
            swap.add.iter().try_for_each(|fact| row(&format!("{action} in"), fact, None))
        }
    }
}
