//! Checks a script without answering its questions, and takes back what leaves a program at fault.

use std::sync::Arc;

use super::cache::Cache;
use super::core::{Core, with_stack};
use super::execute::{Event, Sink};
use super::questions::ranged_column;
use super::state::Snapshot;
use crate::diagnostic::{Diagnostic, Result};
use crate::source::{SourceId, Span};
use crate::syntax::ast::Question;
use crate::syntax::parse;

impl Core {
    /// All that can be said of a script short of its answers. The program stays as it was, and nothing is written.
    pub fn review(&mut self, source: SourceId) -> Vec<Diagnostic> {
        self.review_watching(source, &mut |_, _| {})
    }

    /// `watch` sees each statement start and end.
    pub fn review_watching(&mut self, source: SourceId, watch: &mut Sink) -> Vec<Diagnostic> {
        let statements = match parse(source, &self.sources.get(source).text) {
            Ok(statements) => statements,
            Err(failure) => return failure.0,
        };
        let before = self.snapshot();
        let read = self.files.read_so_far();
        let remarks = std::mem::take(&mut self.remarks);
        let borrowed = Cache { facts: self.cache.facts.clone(), ..Cache::default() };
        let cache = std::mem::replace(&mut self.cache, borrowed);
        self.settings.answers = false;
        let mut found = vec![];
        for statement in statements.iter().map(Some).chain([None]) {
            let mut sink = |event: Event, sources: &_| match event {
                Event::Diagnostic(remark) => found.push(remark.clone()),
                other => watch(other, sources),
            };
            let done = match statement {
                Some(statement) => self.execute(statement, &mut sink),
                None => self.finish(&mut sink),
            };
            // A fault of the program is met again at each question.
            let errors: Vec<Diagnostic> = done
                .err()
                .into_iter()
                .flat_map(|failure| failure.0)
                .filter(|error| !found.contains(error))
                .collect();
            found.extend(errors);
            if self.control.signal.raised().is_some() {
                break;
            }
        }
        let has_loads = self
            .state
            .changes
            .values()
            .flat_map(|changes| changes.iter())
            .any(|change| change.kind.load().is_some());
        found.retain(|message| !(message.from_absence && has_loads && self.files.headers.is_some()));
        self.settings.answers = true;
        self.restore(before);
        self.files.set_read(read);
        self.remarks = remarks;
        self.cache = cache;
        found
    }

    pub(super) fn review_question(&mut self, question: &Question) -> Result<()> {
        let (formula, facts) = question.parts();
        match (question, formula) {
            (Question::Show | Question::Relations, _) => Ok(()),
            (Question::Mend(name), _) => {
                self.checked(&[]).and_then(|prepared| self.dependencies_to_mend(&prepared, name).map(drop))
            }
            (Question::Why(formula), _) => self.check_closed(formula, "why").map(drop),
            (Question::ExpectTruth(_, formula), _) => self.check_closed(formula, "expect").map(drop),
            (Question::How(formula), _) => self.check_closed(formula, "how to get").map(drop),
            (Question::Range(column, formula), _) => self
                .check_query(formula, false)
                .and_then(|(_, query)| ranged_column(&query, column))
                .map(drop),
            (_, Some(formula)) => self
                .check_query(formula, false)
                .and_then(|(prepared, _)| self.named_facts(&prepared, facts))
                .map(drop),
            (_, None) => self.checked(&[]).and_then(|prepared| self.named_facts(&prepared, facts)).map(drop),
        }
    }

    /// Takes back the definitions and facts since `start` that the program's errors point at, until it has none.
    /// Where they point at nothing so new, it goes back to `start`.
    pub fn take_back_faults(&mut self, start: Snapshot) {
        while self.state.version != start.0.version {
            let Ok(prepared) = with_stack(|| self.prepared(&[])) else { break };
            let places: Vec<Span> =
                prepared.errors.iter().filter_map(|error| Some(error.labels.first()?.0)).collect();
            if prepared.errors.is_empty() {
                return;
            }
            let is_blamed = |serial, span: Span| {
                serial > start.0.version && places.iter().any(|&place| span.contains(place))
            };
            let files = &self.state.constraint_files;
            let is_blamed_file = |serial| {
                serial > start.0.version
                    && places.iter().any(|place| files.get(&serial) == Some(&place.source))
            };
            let mut taken = self
                .state
                .definitions
                .0
                .extract_if(.., |definition| {
                    is_blamed(definition.serial, definition.statement.span)
                        || is_blamed_file(definition.serial)
                })
                .count();
            for changes in self.state.changes.values_mut() {
                taken += Arc::make_mut(changes)
                    .extract_if(.., |change| is_blamed(change.serial, change.kind.span()))
                    .count();
            }
            if taken == 0 {
                break;
            }
            self.state.changes.retain(|_, changes| !changes.is_empty());
            self.state.version = self.next_serial();
        }
        if self.state.version != start.0.version {
            self.restore(start);
        }
    }
}
