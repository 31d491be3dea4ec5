//! One module for each question: how it is answered, its JSON fields, its text and its table.

mod check;
mod compare;
mod conflicts;
mod count;
mod expect;
mod frequency;
mod graph;
mod how;
mod mend;
mod priorities;
mod query;
mod range;
mod relations;
mod repair;
mod repairs;
mod show;
mod summary;
#[cfg(test)]
mod tests;
mod trace;
mod why;
mod winnow;
mod world;

use std::sync::Arc;

pub use compare::Comparison;
pub use range::ranged_column;
pub use repair::OneRepair;

use super::core::Core;
use super::export::Target;
use crate::diagnostic::{Diagnostic, Result};
use crate::render::Outcome;
use crate::syntax::ast::{Question, Statement};

pub enum Reply {
    Outcome(Arc<dyn Outcome>),
    /// The question has written its own files, and these notes say so.
    Written(Vec<Diagnostic>),
}

pub fn answer(
    core: &mut Core,
    statement: &Statement,
    question: &Question,
    to: Option<&Target>,
) -> Result<Reply> {
    let goes_to = |extension: &str| to.is_some_and(|to| to.extension == extension);
    Ok(Reply::Outcome(match question {
        Question::Query(mode, formula) => core.query(*mode, formula)?,
        Question::In(world, formula) => core.query_in(world, formula)?,
        Question::Range(column, formula) => Arc::new(core.range(column, formula)?),
        Question::Frequency(formula) => Arc::new(core.frequency(formula)?),
        Question::How(formula) => Arc::new(core.how_to_get(formula)?),
        Question::Why(formula) => Arc::new(core.why(formula)?),
        Question::ExpectTruth(truth, formula) => Arc::new(core.expect_truth(statement, *truth, formula)?),
        Question::ExpectRepairs(count) => Arc::new(core.expect_repairs(statement, count)?),
        Question::Conflicts => Arc::new(core.conflicts(!goes_to("rules"))?),
        Question::Summary => Arc::new(core.summary()?),
        Question::Mend(relation) => match to.filter(|to| to.holds_table()) {
            Some(to) => return core.write_mended(relation, to).map(Reply::Written),
            None => Arc::new(core.mend(relation)?),
        },
        Question::Priorities => Arc::new(core.priorities()?),
        Question::Winnow => Arc::new(core.winnow()?),
        Question::Repair { trace: true, trying } => Arc::new(core.trace(trying)?),
        Question::Repair { trying, .. } => {
            match to.filter(|to| to.wants_tables() || to.extension == "xlsx") {
                Some(to) => return core.write_repair(trying, to).map(Reply::Written),
                None => Arc::new(core.repair(trying, goes_to("rules"))?),
            }
        }
        Question::Repairs(most) => Arc::new(core.repairs(*most)?),
        Question::CountRepairs => Arc::new(core.count_repairs()?),
        Question::Compare(most) => Arc::new(core.compare(*most, goes_to("html"))?),
        Question::Check { without, facts } => Arc::new(core.check_facts(facts, *without)?),
        Question::Graph(focus, view) => Arc::new(core.picture(focus.as_ref(), view)?),
        Question::Show => Arc::new(core.show(to.and_then(|to| to.path.parent()))?),
        Question::Relations => Arc::new(core.relations()?),
    }))
}
