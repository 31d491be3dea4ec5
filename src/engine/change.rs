//! Statements that change the program.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use super::core::Core;
use super::replay::idle_retraction;
use super::state::{AddedRows, Change, ChangeKind, OpenLoad};
use crate::diagnostic::{Diagnostic, Result, counted, excerpt, listed};
use crate::files::{Input, Script};
use crate::program::{Definition, Item, RelationId, Tier};
use crate::source::{SourceId, Span};
use crate::store::{Table, Value, composed};
use crate::syntax::ast::{Argument, Atom, Load, Name, Statement, StatementKind, Term, TermKind};
use crate::syntax::lexer::is_relation_name;

pub type Rows<'a> = &'a mut dyn Iterator<Item = Vec<Value>>;

impl Core {
    pub fn change(&mut self, statement: &Statement) -> Result<()> {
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
            StatementKind::Load(load) => self.load(load, statement.span)?,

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

    /// Stores facts that are given as values. `columns` names their values; with none, they go by position.
    pub fn add_rows(&mut self, relation: &str, columns: &[&str], rows: Rows) -> Result<()> {
        if let Some(rows) = self.take_rows(relation, columns, rows)? {
            self.record(&rows.shape.relation, ChangeKind::Rows(rows.clone()));
        }
        Ok(())
    }

    /// `None` if there is neither a column nor a row to give the relation a width.
    pub(super) fn take_rows(
        &mut self,
        relation: &str,
        columns: &[&str],
        rows: Rows,
    ) -> Result<Option<Arc<AddedRows>>> {
        if !is_relation_name(relation) {
            let error = Diagnostic::error(format!("`{}` cannot name a relation", excerpt(relation)));
            return Err(error
                .help("use a word that starts with a lower-case letter, and is not reserved")
                .into());
        }
        let mut rows = rows.peekable();
        let Some(width) = Some(columns.len()).filter(|&width| width > 0).or(rows.peek().map(Vec::len)) else {
            return Ok(None);
        };
        let mut table = Table::empty(width);
        let mut ids = vec![];
        for row in rows {
            if row.len() != width {
                return Err(Diagnostic::error(format!(
                    "row {} has {}, and should have {width}",
                    table.len + 1,
                    counted(row.len(), "value")
                ))
                .into());
            }
            ids.clear();
            ids.extend(row.iter().map(|value| match value {
                Value::Text(text) if let Cow::Owned(text) = composed(text) => self.pool.intern_text(&text),
                other => self.pool.intern(other),
            }));
            table.push(&ids);
            self.control.check_rows(table.len, "the table")?;
        }
        let text = format!(
            "{relation}({})",
            if columns.is_empty() { vec!["_"; width] } else { columns.to_vec() }.join(", ")
        );
        let span = Span::new(self.sources.add("added facts", text.as_str(), PathBuf::new()), 0, text.len());
        let name = |text: &str| Name { text: composed(text).into(), span };
        let argument = |position: usize| Argument {
            column: columns.get(position).map(|column| name(column)),
            term: Term { kind: TermKind::Wildcard, span },
        };
        let shape = Atom { relation: name(relation), arguments: (0..width).map(argument).collect(), span };
        Ok(Some(Arc::new(AddedRows { shape, table })))
    }

    fn load(&mut self, load: &Load, span: Span) -> Result<()> {
        let folder = self.folder(span);
        let relation = self.names.id(&load.relation.text);
        let inputs = self
            .control
            .phase("reading", || Input::open_all(load, &folder, &mut self.files, &self.control))?;
        if inputs.len() > 1 {
            let names: Vec<&str> = inputs.iter().map(|input| input.name.as_str()).collect();
            self.remarks.extend([Diagnostic::remark(format!(
                "{} matches {}: {}",
                load.path.text,
                counted(names.len(), "file"),
                listed(&names)
            ))]);
        }

        // Loading a table again, perhaps with better options, must not leave its first reading behind.
        let items = self.items(&mut vec![]);
        let is_own = |item: &Arc<Item>| matches!(&item.statement.kind, StatementKind::Fact(atom) | StatementKind::Store { head: atom, .. } if atom.relation.text == load.relation.text);
        let has_other_facts = items.iter().any(is_own);
        let replaces = self.forget_earlier_load(relation, &inputs);
        let changes = Arc::make_mut(self.state.changes.entry(relation).or_default());
        if replaces {
            // Retractions that only the earlier reading gave anything to retract go with it.
            let idle =
                changes.iter().take_while(|change| change.kind.is_retract() && !has_other_facts).count();
            changes.drain(..idle);
            let undone = if idle > 0 { ", and brings back what was retracted from it" } else { "" };
            self.remarks.repeat(Diagnostic::remark(format!(
                "this replaces the earlier load of {}{undone}",
                load.path.text
            )));
        }
        let earlier_loads =
            changes.iter().filter(|change| matches!(change.kind, ChangeKind::Load(_))).count();
        self.record(
            &load.relation,
            ChangeKind::Load(Arc::new(OpenLoad { statement: load.clone(), span, inputs: inputs.clone() })),
        );
        // A fault in the file is this statement's, so the file is read now. But merging after each
        // of many loads would be quadratic, so in a script that waits for the next question.
        if earlier_loads >= 2 && !self.settings.interactive {
            return self.control.phase("loading", || {
                inputs.iter().try_for_each(|input| input.scan(&self.control).map(drop))
            });
        }
        let facts = self.stored_facts(relation, &items, &[])?;
        // Whether a retraction is idle shows only once the `store` rules have run.
        let retractions = self.state.changes[&relation]
            .iter()
            .filter(|_| has_other_facts)
            .filter_map(|change| change.kind.retraction());
        let early: Vec<Diagnostic> = retractions.map(idle_retraction).collect();
        self.remarks.extend(facts.remarks.iter().filter(|remark| !early.contains(remark)).cloned());
        Ok(())
    }

    /// Says whether there was one.
    pub(super) fn forget_earlier_load(&mut self, relation: RelationId, inputs: &[Arc<Input>]) -> bool {
        let is_read_again = |earlier: &Arc<Input>| inputs.iter().any(|input| earlier.is_same_source(input));
        let is_replaced = |change: &mut Arc<Change>| {
            change.kind.load().is_some_and(|earlier| earlier.inputs.iter().all(is_read_again))
        };
        Arc::make_mut(self.state.changes.entry(relation).or_default()).extract_if(.., is_replaced).count() > 0
    }

    pub fn folder(&self, span: Span) -> PathBuf {
        self.sources.get(span.source).folder.clone()
    }

    fn record(&mut self, relation: &Name, kind: ChangeKind) {
        let relation = self.names.id(&relation.text);
        self.record_in(relation, kind);
    }

    pub(super) fn record_in(&mut self, relation: RelationId, kind: ChangeKind) {
        let serial = self.next_serial();
        Arc::make_mut(self.state.changes.entry(relation).or_default())
            .push(Arc::new(Change { serial, kind }));
        self.state.version = serial;
    }

    fn define(&mut self, statement: &Statement) -> Result<()> {
        let opens_tier = statement.opens_tier();
        let tier = if opens_tier { self.state.weakest_tier + 1 } else { self.state.tier };
        self.define_in(statement, tier)?;
        self.state.tier = tier;
        self.state.weakest_tier += Tier::from(opens_tier);
        Ok(())
    }

    pub(super) fn define_in(&mut self, statement: &Statement, tier: Tier) -> Result<()> {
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
        let serial = self.next_serial();
        let state = &mut self.state;
        if let StatementKind::Template(new) = &statement.kind {
            let replaced = |old: &Statement| matches!(&old.kind, StatementKind::Template(old) if old.name.text == new.name.text);
            state.definitions.0.retain(|old| !replaced(&old.statement));
        }

        state.definitions.0.push(Arc::new(Definition { statement: statement.clone(), tier, serial }));
        state.version = serial;
        Ok(())
    }

    /// The definition with that handle; failing that, applications of that template, or a relation's rules.
    fn drop_named(&mut self, name: &Name) -> Result<()> {
        let definitions = &self.state.definitions;
        let handles = self.state.definitions.handles();
        let rank = |at: usize| match definitions.0[at].statement.droppable_as() {
            Some((rank, known)) if known == name.text => Some(rank),
            _ => (handles[at] == name.text).then_some(u8::MAX),
        };
        let Some(best) = (0..handles.len()).filter_map(rank).min() else {
            return Err(self.nothing_to_drop(name).into());
        };
        let left =
            (0..handles.len()).filter(|&at| rank(at) != Some(best)).map(|at| definitions.0[at].clone());
        self.state.definitions.0 = left.collect();
        self.state.version = self.next_serial();
        Ok(())
    }

    fn nothing_to_drop(&self, name: &Name) -> Diagnostic {
        let definitions = &self.state.definitions;
        let handles = self.state.definitions.handles();
        let mut error = Diagnostic::error(format!("no constraint or priority rule is named `{}`", name.text));
        let is_candidate = |statement: &Statement| {
            ["constraint", "priority rule", "application"].contains(&statement.noun())
        };
        for (statement, handle) in
            definitions.statements().zip(&handles).filter(|(statement, _)| is_candidate(statement)).take(8)
        {
            error = error.note(format!("`drop {handle}.` removes `{statement}`"));
        }
        let names = definitions.statements().filter_map(Statement::droppable_as).map(|(_, known)| known);
        let help =
            "a name goes after `deny` or `priority`, as in `deny overpaid: …`; `retract` removes facts";
        error
            .at(name.span, "unknown name")
            .help(help)
            .suggest(&name.text, names.chain(handles.iter().map(String::as_str)))
    }

    pub fn read_script(&mut self, path: &Name) -> Result<(SourceId, PathBuf)> {
        let full = self.folder(path.span).join(&path.text);
        let script = Script::read(&full, &mut self.files)
            .map_err(|failure| failure.located(path.span, "read here"))?;
        Ok((self.sources.add(full.display().to_string(), script.text, script.folder), script.identity))
    }
}
