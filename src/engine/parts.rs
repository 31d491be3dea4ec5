//! A program in named parts, such as the cells of a notebook. A part that is given again takes its own old place.

use super::change::Rows;
use super::core::Core;
use super::execute::Sink;
use super::graft::{Addition, Graft, Stretch};
use super::state::{ChangeKind, State};
use crate::diagnostic::{Failure, Result, Severity};
use crate::program::RelationId;
use crate::source::SourceId;
use crate::store::Set;
use crate::syntax::ast::{Family, Statement, StatementKind};
use crate::syntax::parse;

/// In order. Each lasts until the next starts. The last has no name, and takes what is run under none.
pub struct Parts(Vec<Part>);

#[derive(Clone)]
struct Part {
    name: Option<String>,
    start: State,
}

/// The parts that come after the one that runs, and the program after the last of them.
#[derive(Clone, Copy)]
struct Later<'a> {
    parts: &'a [Part],
    end: &'a State,
}

/// A run whose definitions were all accepted.
struct Accepted {
    /// The parts after it, as they now start.
    later: Vec<Part>,
    failed_question: Option<Failure>,
}

impl Default for Parts {
    fn default() -> Parts {
        Parts(vec![Part { name: None, start: State::new(Family::default()) }])
    }
}

impl<'a> Later<'a> {
    fn stretches(self) -> impl Iterator<Item = (&'a Option<String>, Stretch<'a>)> {
        let ends = self.parts.iter().skip(1).map(|next| &next.start).chain([self.end]);
        self.parts.iter().zip(ends).map(|(part, end)| (&part.name, Stretch { start: &part.start, end }))
    }
}

impl Parts {
    /// The part is called as its source is. Its questions are about the whole program, later parts included.
    pub fn run(&mut self, core: &mut Core, source: SourceId, sink: &mut Sink) -> Result<()> {
        let name = Some(core.sources.get(source).name.clone());
        let statements = parse(source, &core.sources.get(source).text)?;
        let before = core.state.clone();
        let old_place = self.0.iter().position(|part| part.name == name);
        let (mut parts, later) = match old_place {
            Some(place) => (self.0[..place].to_vec(), Later { parts: &self.0[place + 1..], end: &before }),
            None => (self.0.clone(), Later { parts: &[], end: &before }),
        };
        let first = old_place.map_or(&before, |place| &self.0[place].start);
        let mut start = State { prefer: before.prefer, ..first.clone() };
        let mut run = core.run_before(later, &start, &statements, sink);
        // It may now need what a later part defines, as a `drop` does.
        if old_place.is_some() && !asks_before_changing(&statements) && run.as_ref().is_err_and(is_fault) {
            core.state = start.clone();
            run = core.graft_all(later, &mut |_, kind| Some(kind.clone())).and_then(|moved| {
                parts.extend(moved);
                start = core.state.clone();
                core.run_before(Later { parts: &[], ..later }, &start, &statements, sink)
            });
        }
        let Accepted { later, failed_question } = run.inspect_err(|_| core.state = before.clone())?;
        let checked = core.finish(sink);
        if checked.as_ref().is_err_and(|failure| old_place.is_none() || !lies_before(failure, source)) {
            core.state = before;
            return checked;
        }
        let end = later.first().map_or(&core.state, |next| &next.start);
        // One that only asks has no place to keep.
        if end.version != start.version {
            parts.push(Part { name, start });
            parts.extend(later.is_empty().then(|| Part { name: None, start: core.state.clone() }));
        }
        parts.extend(later);
        self.0 = parts;
        checked.and(failed_question.map_or(Ok(()), Err))
    }

    /// These rows take the place of all that were added to the relation.
    pub fn replace_rows(
        &mut self,
        core: &mut Core,
        relation: &str,
        columns: &[&str],
        rows: Rows,
        sink: &mut Sink,
    ) -> Result<()> {
        let source = core.sources.next_id();
        let mut new = core.take_rows(relation, columns, rows)?.map(ChangeKind::Rows);
        let relation = core.names.id(relation);
        let before = core.state.clone();
        let had_rows =
            before.changes.get(&relation).is_some_and(|old| old.iter().any(|old| old.kind.rows().is_some()));
        let mut parts = Ok(self.0.clone());
        if had_rows {
            core.state = State::new(before.prefer);
            let mut substitute = |id, old: &ChangeKind| match id == relation && old.rows().is_some() {
                true => new.take(),
                false => Some(old.clone()),
            };
            parts = core.graft_all(Later { parts: &self.0, end: &before }, &mut substitute);
        }
        let parts = parts.inspect_err(|_| core.state = before.clone())?;
        new.into_iter().for_each(|new| core.record_in(relation, new));
        let checked = core.finish(sink);
        match &checked {
            Err(failure) if !had_rows || !lies_before(failure, source) => core.state = before,
            _ => self.0 = parts,
        }
        checked
    }

    /// The relations to which anything but the part of this name gives facts or rules.
    pub fn filled_without(&self, name: &str, core: &Core) -> Set<String> {
        let others = Later { parts: &self.0, end: &core.state }
            .stretches()
            .filter(|(own, _)| own.as_deref() != Some(name));
        let filled = |addition: Addition<'_>| match addition {
            Addition::Definition(new) => new.statement.fills().map(|name| name.text.clone()),
            Addition::Change(_, new) => {
                let loaded = new.kind.load().map(|load| &load.statement.relation);
                loaded.or(new.kind.shape().map(|atom| &atom.relation)).map(|name| name.text.clone())
            }
        };
        others.flat_map(|(_, stretch)| stretch.additions()).filter_map(filled).collect()
    }
}

impl Core {
    /// Runs statements from `start`, and puts the later parts back after them.
    fn run_before(
        &mut self,
        later: Later,
        start: &State,
        statements: &[Statement],
        sink: &mut Sink,
    ) -> Result<Accepted> {
        self.state = State { tier: 0, ..start.clone() };
        // Kept from one question to the next, so that what is cached about it stays of use.
        let mut whole = None;
        let mut failed_question = None;
        let mut graft_later = |core: &mut Core| -> Result<Vec<Part>> {
            let version = core.state.version;
            if let Some((_, state, parts)) = whole.as_ref().filter(|(known, _, _)| *known == version) {
                core.state = State { prefer: core.state.prefer, ..State::clone(state) };
                return Ok(Vec::clone(parts));
            }
            core.end_file();
            let parts = core.graft_all(later, &mut |_, kind| Some(kind.clone()))?;
            whole = Some((version, core.state.clone(), parts.clone()));
            Ok(parts)
        };
        for statement in statements {
            self.control.check()?;
            if !is_question(statement) {
                self.execute(statement, sink)?;
            } else if failed_question.is_none() {
                let own = self.state.clone();
                graft_later(self)?;
                failed_question = self.execute(statement, sink).err();
                self.state = own;
                // What stopped the question must not cost the part its definitions.
                failed_question.iter().for_each(|_| self.control.signal.clear());
            }
        }
        Ok(Accepted { later: graft_later(self)?, failed_question })
    }

    /// Gives the parts as they now start.
    fn graft_all(
        &mut self,
        later: Later,
        substitute: &mut dyn FnMut(RelationId, &ChangeKind) -> Option<ChangeKind>,
    ) -> Result<Vec<Part>> {
        let mut graft = Graft { tiers: Default::default(), substitute };
        let mut parts = vec![];
        for (name, stretch) in later.stretches() {
            parts.push(Part { name: name.clone(), start: self.state.clone() });
            self.graft(stretch, &mut graft)?;
        }
        Ok(parts)
    }
}

fn is_question(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::Question { .. })
}

/// Then a second try could answer a question twice.
fn asks_before_changing(statements: &[Statement]) -> bool {
    statements.iter().skip_while(|statement| !is_question(statement)).any(|statement| !is_question(statement))
}

fn is_fault(failure: &Failure) -> bool {
    failure.0.iter().all(|error| error.severity == Severity::Error)
}

/// Whether only older texts are at fault. The new one then stands, or two parts could never be changed together.
fn lies_before(failure: &Failure, new: SourceId) -> bool {
    is_fault(failure)
        && failure.0.iter().all(|error| error.labels.first().is_some_and(|(span, _)| span.source < new))
}
