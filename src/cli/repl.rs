//! The state of the prompt, and the statements typed at it.

use std::collections::VecDeque;
use std::io::stdout;
use std::path::PathBuf;

use super::editor::Editor;
use super::output::QUIET;
use super::session::Session;
use crate::assist::lesson::Lesson;
use crate::assist::{Entries, advise, relation_asked_for};
use crate::control::Stop;
use crate::diagnostic::{Failure, Result};
use crate::engine::{Snapshot, Vocabulary};
use crate::files::decode_script;
use crate::render::wrap;
use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::parse;

const UNDO_DEPTH: usize = 100;

/// The program before each change, with the text of the change.
pub type Undo = VecDeque<(Snapshot, String)>;

pub struct Repl<'a> {
    pub session: &'a mut Session,
    pub editor: Editor,
    pub entries: Entries,
    pub lesson: Option<Lesson>,
    pub undo: Undo,
    /// The user's own work, while the tutorial runs.
    pub set_aside: Option<(Snapshot, Undo)>,
    /// The program before the changes that have not yet been summed up.
    pub unreported: Option<Snapshot>,
    /// Facts that have been read, and are stored once their run ends.
    pub facts: Vec<Statement>,
    pub entry_count: usize,
}

impl Repl<'_> {
    pub fn words(&mut self) -> Vocabulary {
        self.session.signal.clear();
        self.session.watchdog.start();
        let vocabulary = self.session.core.vocabulary();
        self.session.watchdog.stop();
        vocabulary
    }

    pub fn keep_for_undo(&mut self, before: Snapshot, change: &str) {
        let mut shown: String = change.chars().take_while(|c| !c.is_control()).take(60).collect();
        if shown.len() < change.len() {
            shown.push('…');
        }
        if self.undo.len() == UNDO_DEPTH {
            self.undo.pop_front();
        }
        self.undo.push_back((before, shown));
    }

    pub fn statements(&mut self, text: &str) -> Result<()> {
        self.entry_count += 1;
        let name = format!("input {}", self.entry_count);
        let text = decode_script(text.as_bytes(), &name)?;
        let source = self.session.core.sources.add(name, text.as_str(), PathBuf::new());
        for statement in parse(source, &text).map_err(|failure| self.advise(failure, &text))? {
            let is_change = !matches!(
                statement.kind,
                StatementKind::Question { .. }
                    | StatementKind::Prefer(_)
                    | StatementKind::Drop(_)
                    | StatementKind::Retract(_)
            );
            if is_change
                && self.lesson.as_mut().is_some_and(|lesson| lesson.start_attempt(&mut self.session.core))
            {
                self.undo.clear();
                self.unreported = None;
            }
            if matches!(statement.kind, StatementKind::Fact(_)) {
                self.facts.push(statement);
            } else {
                self.store_facts()?;
                self.attempt(&statement)?;
            }
        }
        Ok(())
    }

    fn advise(&mut self, failure: Failure, text: &str) -> Failure {
        let asked = relation_asked_for(text).and_then(|name| {
            self.end_changes();
            self.words().relations.into_iter().find(|(relation, _)| relation == name)
        });
        advise(failure, text, asked.is_some())
    }

    /// Reports a failure and goes on, unless it is Ctrl-C.
    fn attempt(&mut self, statement: &Statement) -> Result<()> {
        match self.statement(statement) {
            Err(failure) if self.session.signal.raised() != Some(Stop::Interrupt) => {
                self.session.report(&failure);
                self.session.signal.clear();
                Ok(())
            }
            result => result,
        }
    }

    fn store_facts(&mut self) -> Result<()> {
        let facts = std::mem::take(&mut self.facts);
        self.store_together(&facts)
    }

    /// Checking the program after each of thousands of pasted facts would take quadratic time. So a long
    /// run is one change with one check, and is halved only to find the facts at fault.
    fn store_together(&mut self, facts: &[Statement]) -> Result<()> {
        if facts.len() <= UNDO_DEPTH {
            return facts.iter().try_for_each(|fact| self.attempt(fact));
        }
        let before = self.session.core.snapshot();
        self.session.watchdog.start();
        self.session.core.settings.interactive = false;
        let stored = facts.iter().try_for_each(|fact| self.session.execute(fact));
        self.session.core.settings.interactive = true;
        if let Err(failure) = stored.and_then(|()| self.session.finish()) {
            self.session.core.restore(before);
            if self.session.signal.raised().is_some() {
                return Err(failure);
            }
            return facts.chunks(facts.len().div_ceil(2)).try_for_each(|half| self.store_together(half));
        }
        self.unreported.get_or_insert_with(|| before.clone());
        self.keep_for_undo(before, &format!("{} facts, from {}", facts.len(), facts[0]));
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        if matches!(statement.kind, StatementKind::Question { .. }) {
            self.report_change();
            return self.session.execute(statement);
        }
        let before = self.session.core.snapshot();
        self.session.watchdog.start();
        self.session.execute(statement)?;
        self.unreported.get_or_insert_with(|| before.clone());
        let change = self.session.core.sources.text(statement.span).to_owned();
        self.keep_for_undo(before, &change);
        Ok(())
    }

    /// Ends a run of changes.
    pub fn end_changes(&mut self) {
        if let Err(failure) = self.store_facts() {
            self.session.report(&failure);
        }
        self.report_change();
    }

    /// One line for a run of changes, so that a pasted block is not answered fact by fact.
    fn report_change(&mut self) {
        let Some(before) = self.unreported.take() else { return };
        self.session.watchdog.start();
        let change = self.session.core.describe_change(&before);
        self.session.watchdog.stop();
        if let Some(change) = change {
            let room =
                self.session.output.look(stdout()).terminal.map_or(change.len(), |(columns, _)| columns);
            self.session.output.say(QUIET, wrap(&change, room.max(20)).join("\n"));
        }
    }
}
