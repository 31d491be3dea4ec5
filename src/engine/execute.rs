//! Runs one statement, and tells the caller what comes of it.

use std::sync::Arc;

use super::core::{Core, with_stack};
use super::export::Target;
use super::questions::{Reply, answer};
use super::remarks::Topic;
use crate::control::{MAX_EXPANSION_DEPTH, Stats};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::render::Outcome;
use crate::source::Sources;
use crate::syntax::ast::{Destination, Name, Question, Statement, StatementKind};
use crate::syntax::parse;

pub enum Event<'a> {
    /// Sent for the statements of an included file too.
    Started(&'a Statement),
    Outcome(Arc<dyn Outcome>, &'a Stats),
    /// A note or a warning.
    Diagnostic(&'a Diagnostic),
    Finished(&'a Statement, &'a Stats),
}

pub type Sink<'s> = dyn FnMut(Event, &Sources) + 's;

impl Core {
    pub fn execute(&mut self, statement: &Statement, sink: &mut Sink) -> Result<()> {
        sink(Event::Started(statement), &self.sources);
        let done = match &statement.kind {
            StatementKind::Question { question, .. } if !self.settings.answers => {
                with_stack(|| self.review_question(question))
            }
            StatementKind::Question { question, to } => {
                with_stack(|| self.ask(statement, question, to.as_ref(), sink))
                    .inspect_err(|_| self.send_remarks(sink))
            }
            // A million of these must not each pay for a stack or a snapshot.
            StatementKind::Fact(_) if !self.checks_at_once() => self.change(statement),
            _ => with_stack(|| self.change_or_restore(statement, sink)),
        };
        let stats = self.control.take_stats();
        self.conclude(done, sink)?;
        sink(Event::Finished(statement, &stats), &self.sources);
        Ok(())
    }

    fn ask(
        &mut self,
        statement: &Statement,
        question: &Question,
        to: Option<&Destination>,
        sink: &mut Sink,
    ) -> Result<()> {
        let target = to.map(|to| Target::new(to, &self.folder(statement.span)));
        let reply = answer(self, statement, question, target.as_ref());
        let reply = reply.map_err(|failure| failure.located(statement.span, "while answering this"))?;
        let (shown, notes) = match reply {
            Reply::Written(notes) => (None, notes),
            Reply::Outcome(outcome) => {
                self.control.check()?;
                let notes = target.map(|target| target.write(&*outcome, &self.files)).transpose()?;
                let is_shown = notes.is_none() || outcome.passed() == Some(false);
                (is_shown.then_some(outcome), notes.unwrap_or_default())
            }
        };
        self.send_remarks(sink);
        if let Some(outcome) = shown {
            sink(Event::Outcome(outcome, &self.control.stats()), &self.sources);
        }
        // Unlike remarks on the program, these are news each time.
        notes.iter().for_each(|note| sink(Event::Diagnostic(note), &self.sources));
        Ok(())
    }

    /// The checks at the end of a script.
    pub fn finish(&mut self, sink: &mut Sink) -> Result<()> {
        let done = with_stack(|| self.checked(&[]).map(drop));
        self.conclude(done, sink)
    }

    /// Remarks on a change that is refused would be about something that no longer exists.
    fn conclude(&mut self, done: Result<()>, sink: &mut Sink) -> Result<()> {
        if done.is_ok() || !self.settings.interactive {
            self.send_remarks(sink);
        }
        self.remarks.waiting.clear();
        done
    }

    pub fn send_remarks(&mut self, sink: &mut Sink) {
        self.remarks.send(|remark| sink(Event::Diagnostic(remark), &self.sources));
    }

    fn change_or_restore(&mut self, statement: &Statement, sink: &mut Sink) -> Result<()> {
        // Every other change checks all that it can before it touches the state.
        let may_fail_late = matches!(
            statement.kind,
            StatementKind::Include(_) | StatementKind::Load(_) | StatementKind::Exercise(_)
        );
        if !may_fail_late && !self.checks_at_once() {
            return self.change(statement);
        }
        let before = self.snapshot();
        let known = if self.checks_at_once() { self.prepared(&[])?.errors.clone() } else { vec![] };
        let done = match &statement.kind {
            StatementKind::Include(path) => self.include(path, sink),
            StatementKind::Exercise(exercise) => self.execute_together(&exercise.body, sink),
            _ => self.change(statement),
        };
        let done = done.and_then(|()| self.check_at_once(statement, &known));
        done.inspect_err(|_| self.restore(before))
    }

    /// Refuses a change that brings an error which no later definition could mend.
    fn check_at_once(&mut self, statement: &Statement, known: &[Diagnostic]) -> Result<()> {
        if !self.checks_at_once() {
            return Ok(());
        }
        let prepared = self.prepared(&[])?;
        let new = prepared.errors.iter().filter(|error| !known.contains(error)).cloned();
        let is_retract = matches!(statement.kind, StatementKind::Retract(_));
        let (waiting, hopeless): (Vec<_>, Vec<_>) = new.partition(|error| error.premature && !is_retract);
        if !hopeless.is_empty() {
            return Err(Failure(hopeless));
        }
        self.remarks.stand(Topic::Program, &prepared.remarks);
        for error in waiting {
            let note = format!("this waits for a later definition, as {}", error.message);
            let note = Diagnostic::remark(error.help.map_or(note.clone(), |help| format!("{note}; {help}")));
            self.remarks.repeat(note);
        }
        Ok(())
    }

    fn include(&mut self, path: &Name, sink: &mut Sink) -> Result<()> {
        let (source, identity) = self.read_script(path)?;
        if self.state.included.contains(&identity) {
            let note = Diagnostic::remark(format!(
                "{} has run already, and a file is included only once",
                path.text
            ));
            self.remarks.extend(self.checks_at_once().then_some(note));
            return Ok(());
        }
        if self.depth >= MAX_EXPANSION_DEPTH {
            let error = Diagnostic::limit(format!(
                "files include each other past the limit of {MAX_EXPANSION_DEPTH} levels"
            ));
            return Err(error.at(path.span, "included here").into());
        }
        self.state.included.push(identity);
        let statements = parse(source, &self.sources.get(source).text)?;
        let tier = self.state.tier;
        let done = self.execute_together(&statements, sink);
        self.state.tier = tier;
        done
    }

    /// At a prompt they are checked as one change.
    fn execute_together(&mut self, statements: &[Statement], sink: &mut Sink) -> Result<()> {
        self.depth += 1;
        let done = statements
            .iter()
            .try_for_each(|statement| self.control.check().and_then(|()| self.execute(statement, sink)));
        self.depth -= 1;
        done
    }
}
