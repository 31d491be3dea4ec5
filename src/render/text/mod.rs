//! Outcomes as people read them.

mod answers;
mod conflicts;
mod graph;
mod page;
mod repairs;
mod table;
#[cfg(test)]
mod tests;
mod verdicts;

use std::io::{Result, Write};

use super::Look;
use super::escape::visible;
use crate::outcome::{Outcome, Step};
use page::Page;

pub use verdicts::evidence;

pub fn text(outcome: &Outcome, look: &Look, out: &mut dyn Write) -> Result<()> {
    let mut whole = Page::new(look, out);
    let page = &mut whole;
    match outcome {
        Outcome::Answer { prefer, mode, answer } => answers::closed(page, *prefer, *mode, *answer),
        Outcome::Rows { prefer, mode, rows } => answers::rows(page, *prefer, *mode, rows),
        Outcome::Conflicts(list) => conflicts::conflicts(page, list),
        Outcome::Priorities(pairs) => conflicts::priorities(page, pairs),
        Outcome::Winnow { facts, .. } => conflicts::winnow(page, facts),
        Outcome::Repair { prefer, repair, .. } => repairs::one(page, *prefer, repair),
        Outcome::Trace { prefer, steps, repair } => repairs::trace(page, *prefer, steps, repair),
        Outcome::Repairs { prefer, repairs, complete } => repairs::many(page, *prefer, repairs, *complete),
        Outcome::Count { prefer, count, exact } => repairs::count(page, *prefer, count, *exact),
        Outcome::Compare { repairs, complete, .. } => repairs::compare(page, repairs, *complete),
        Outcome::Check(check) => verdicts::check(page, check),
        Outcome::Why(why) => verdicts::why(page, why),
        Outcome::Graph(graph) => graph::graph(page, graph),
        Outcome::Expect(expect) => verdicts::expect(page, expect),
        Outcome::Show(program) => show(page, program),
        Outcome::Relations(relations) => answers::relations(page, relations),
    }?;
    whole.finish()
}

/// What happened in one step of an algorithm, for a student who takes the steps.
pub fn step(step: &Step, look: &Look, out: &mut dyn Write) -> Result<()> {
    let mut page = Page::new(look, out);
    repairs::decision(&mut page, "", step)?;
    page.out.flush()
}

/// The program is neither wrapped nor elided, so that it can be copied.
fn show(page: &mut Page, program: &str) -> Result<()> {
    if program.is_empty() && page.look.terminal.is_some() {
        return page.quiet(0, "% The program is empty.");
    }
    program.lines().try_for_each(|line| writeln!(page.out, "{}", visible(&line.replace('\t', "    "))))
}
