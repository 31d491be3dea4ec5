//! Statements that change the program.

use std::path::PathBuf;
use std::sync::Arc;

use super::state::{Change, ChangeKind};
use super::{Core, Sink};
use crate::control::MAX_EXPANSION_DEPTH;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::program::Definition;
use crate::source::{SourceId, Span};
use crate::syntax::ast::{Name, Statement, StatementKind};
use crate::syntax::parse;

impl Core {
    pub(super) fn change_or_restore(&mut self, statement: &Statement, sink: &mut Sink) -> Result<()> {
        // Every other change checks all that it can before it touches the state.
        let may_fail_late = matches!(statement.kind, StatementKind::Include(_) | StatementKind::Load(_));
        if !may_fail_late && !self.checks_at_once() {
            return self.change(statement, sink);
        }
        let before = self.snapshot();
        let known = if self.checks_at_once() { self.prepared(&[])?.errors.clone() } else { vec![] };
        let done = self.change(statement, sink).and_then(|()| self.check_at_once(statement, &known));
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
        self.remarks.extend(prepared.remarks.iter().cloned());
        for error in waiting {
            let note = format!("this waits for a later definition, as {}", error.message);
            let note = Diagnostic::remark(error.help.map_or(note.clone(), |help| format!("{note}; {help}")));
            self.remarked.remove(&note);
            self.remarks.push(note);
        }
        Ok(())
    }

    pub(super) fn change(&mut self, statement: &Statement, sink: &mut Sink) -> Result<()> {
        match &statement.kind {
            StatementKind::Prefer(family) => self.state.prefer = *family,
            StatementKind::Fact(atom) => self.record(&atom.relation, ChangeKind::Fact(atom.clone())),
            StatementKind::Retract(atom) => {
                if self.names.find(&atom.relation.text).is_none_or(|id| !self.state.changes.contains_key(&id))
                {
                    let prepared = self.prepared(&[])?;
                    prepared.program.resolve(&self.names, &atom.relation)?;
                }
                self.record(&atom.relation, ChangeKind::Retract(atom.clone()));
            }
            StatementKind::Load(load) => {
                let folder = self.folder(statement.span);
                let input = self.control.phase("reading", || self.files.open(load, &folder))?;
                self.record(
                    &load.relation,
                    ChangeKind::Load(Arc::new((load.clone(), statement.span, input.clone()))),
                );
                // A fault in the file is this statement's, so the file is read now.
                let relation = self.names.id(&load.relation.text);
                let is_load = |change: &&Arc<Change>| matches!(change.kind, ChangeKind::Load(_));
                if !self.settings.interactive
                    && self.state.changes[&relation].iter().filter(is_load).nth(2).is_some()
                {
                    // Merging after each of many loads would be quadratic, so it waits for the next question.
                    return self.control.phase("loading", || input.scan(&self.control).map(drop));
                }
                let items = self.items(&mut vec![]);
                let material = self.material(relation, &items, &[])?;
                self.remarks.extend(material.remarks.iter().cloned());
            }
            StatementKind::Include(path) => self.include(path, sink)?,
            StatementKind::Drop(name) => self.drop_named(name)?,
            StatementKind::DenyFrom { path, .. } => {
                let (source, _) = self.read_script(path)?;
                self.define(statement)?;
                self.state.constraint_files.insert(self.state.version, source);
            }
            _ => self.define(statement)?,
        }
        Ok(())
    }

    pub(super) fn folder(&self, span: Span) -> PathBuf {
        self.sources.get(span.source).folder.clone()
    }

    fn record(&mut self, relation: &Name, kind: ChangeKind) {
        let (relation, serial) = (self.names.id(&relation.text), self.next_serial());
        Arc::make_mut(self.state.changes.entry(relation).or_default())
            .push(Arc::new(Change { serial, kind }));
        self.state.version = serial;
    }

    fn define(&mut self, statement: &Statement) -> Result<()> {
        let mut labels = self.state.definitions.statements().filter_map(Statement::label);
        if let Some((label, earlier)) = statement
            .label()
            .and_then(|label| Some((label, labels.find(|earlier| earlier.text == label.text)?)))
        {
            let error = Diagnostic::error(format!("the name `{}` is taken", label.text));
            let error = error.at(label.span, "named again here").at(earlier.span, "first named here");
            return Err(error.help(format!("choose another name, or first `drop {}.`", label.text)).into());
        }
        drop(labels);
        let (serial, state) = (self.next_serial(), &mut self.state);
        if let StatementKind::Template(new) = &statement.kind {
            let replaced = |old: &Statement| matches!(&old.kind, StatementKind::Template(old) if old.name.text == new.name.text);
            state.definitions.0.retain(|old| !replaced(&old.statement));
        }
        if statement.opens_tier() {
            state.weakest_tier += 1;
            state.tier = state.weakest_tier;
        }
        state.definitions.0.push(Arc::new(Definition {
            statement: statement.clone(),
            tier: state.tier,
            serial,
        }));
        state.version = serial;
        Ok(())
    }

    /// A constraint or priority rule of that name; failing that, applications of that template, or a relation's rules.
    fn drop_named(&mut self, name: &Name) -> Result<()> {
        let droppable = self.state.definitions.statements().filter_map(Statement::droppable_as);
        let Some((rank, _)) = droppable.clone().filter(|(_, known)| *known == name.text).min() else {
            let error = Diagnostic::error(format!("no constraint or priority rule is named `{}`", name.text));
            let help =
                "a name goes after `deny` or `priority`, as in `deny overpaid: …`; `retract` removes facts";
            return Err(error
                .at(name.span, "unknown name")
                .help(help)
                .suggest(&name.text, droppable.map(|(_, known)| known))
                .into());
        };
        drop(droppable);
        self.state.definitions.0.retain(|old| old.statement.droppable_as() != Some((rank, &name.text)));
        self.state.version = self.next_serial();
        Ok(())
    }

    fn read_script(&mut self, path: &Name) -> Result<(SourceId, PathBuf)> {
        let full = self.folder(path.span).join(&path.text);
        let script = self.files.script(&full, Some(path.span))?;
        Ok((self.sources.add(full.display().to_string(), script.text, script.folder), script.identity))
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
        let (statements, tier) = (parse(source, &self.sources.get(source).text)?, self.state.tier);
        self.depth += 1;
        let done = statements
            .iter()
            .try_for_each(|statement| self.control.check().and_then(|()| self.execute(statement, sink)));
        self.depth -= 1;
        self.state.tier = tier;
        done
    }
}
