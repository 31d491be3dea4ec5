//! Gathers what makes one relation's stored facts, and keeps them until any of that changes.

use std::sync::Arc;

use super::added::doubt_added_text;
use super::core::Core;
use super::fingerprint::{FactsPrint, ItemPrint};
use super::replay::StoredFacts;
use super::state::{Change, ChangeKind, OpenLoad};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Declared, fit};
use crate::program::{Column, ColumnType, Item, RelationId, Schema};
use crate::source::Span;
use crate::store::Type;
use crate::syntax::ast::{Name, StatementKind};

impl Item {
    /// The relation that this declares, or stores a fact in from a template.
    pub fn stores_in(&self) -> Option<&Name> {
        match &self.statement.kind {
            StatementKind::Relation { name, .. } => Some(name),
            StatementKind::Fact(atom) | StatementKind::Retract(atom) => Some(&atom.relation),
            _ => None,
        }
    }
}

impl Core {
    /// `dates` are the columns of ISO text to read as dates.
    pub fn stored_facts(
        &mut self,
        relation: RelationId,
        items: &[Arc<Item>],
        dates: &[(RelationId, usize)],
    ) -> Result<Arc<StoredFacts>> {
        let is_own = |item: &&Arc<Item>| {
            item.stores_in().is_some_and(|name| self.names.find(&name.text) == Some(relation))
        };
        let items: Vec<&Arc<Item>> = items.iter().filter(is_own).collect();
        let dates: Vec<usize> =
            dates.iter().filter(|(id, _)| *id == relation).map(|&(_, column)| column).collect();
        let mut changes = self.state.changes.get(&relation).cloned().unwrap_or_default();
        let key = FactsPrint {
            last_change: changes.last().map(|last| last.serial),
            changes: changes.len(),
            dates: dates.clone(),
            items: items.iter().map(|item| ItemPrint::of(item)).collect(),
        };
        if let Some(known) = self.cache.facts.get(&relation).filter(|known| known.key == key) {
            return Ok(known.clone());
        }
        let mut facts = StoredFacts { key, serial: self.next_serial(), ..StoredFacts::default() };
        for item in items {
            let kind = match &item.statement.kind {
                StatementKind::Relation { name, columns } => {
                    facts.errors.extend(
                        declare(&mut facts.schema, name, columns)
                            .err()
                            .into_iter()
                            .flat_map(|error| item.blame(error).0),
                    );
                    let declared = |(name, kind): &(Name, Option<Type>)| Declared {
                        name: name.text.clone(),
                        kind: *kind,
                        span: name.span,
                    };
                    facts.declared_by.get_or_insert(item.serials[0]);
                    facts.declared.get_or_insert_with(|| columns.iter().map(declared).collect());
                    continue;
                }
                StatementKind::Fact(atom) => ChangeKind::Fact(atom.clone()),
                StatementKind::Retract(atom) => ChangeKind::Retract(atom.clone()),
                _ => continue,
            };
            let change = Arc::new(Change { serial: item.serials[0], kind });
            let changes = Arc::make_mut(&mut changes);
            changes
                .insert(changes.partition_point(|earlier| earlier.serial <= change.serial), change.clone());
            facts.from_templates.push(change);
        }

        fit_loads(&mut changes, facts.declared.as_deref());
        let control = &self.control;
        let pool = &mut self.pool;
        control.phase("loading", || {
            facts.replay(&changes, &dates, pool, control)?;
            doubt_added_text(&mut facts, &changes, pool, control)
        })?;

        let facts = Arc::new(facts);
        self.cache.facts.insert(relation, facts.clone());
        Ok(facts)
    }
}

/// Gives each load the view of its files that fits the relation's columns.
fn fit_loads(changes: &mut Arc<Vec<Arc<Change>>>, declared: Option<&[Declared]>) {
    let loads = changes.iter().filter_map(|change| change.kind.load());
    let inputs: Vec<_> = loads.flat_map(|load| &load.inputs).cloned().collect();
    let names: Option<Vec<&str>> =
        declared.map(|columns| columns.iter().map(|column| &*column.name).collect());

    let fitted = fit(&inputs, names.as_deref());
    if inputs.iter().zip(&fitted).all(|(input, fitted)| Arc::ptr_eq(input, fitted)) {
        return;
    }

    let mut fitted = fitted.into_iter();
    for change in Arc::make_mut(changes) {
        let Some(load) = change.kind.load() else { continue };
        let inputs = fitted.by_ref().take(load.inputs.len()).collect();
        let load = OpenLoad { statement: load.statement.clone(), span: load.span, inputs };
        *change = Arc::new(Change { serial: change.serial, kind: ChangeKind::Load(Arc::new(load)) });
    }
}

fn declare(schema: &mut Option<Schema>, name: &Name, columns: &[(Name, Option<Type>)]) -> Result<()> {
    let column = |(name, kind): &(Name, Option<Type>)| Column {
        name: name.text.clone(),
        kind: kind
            .map(|kind| ColumnType::plain(kind, name.span, format!("`{}` is {}", name.text, kind.phrase()))),
        ..Column::default()
    };
    let span = Span {
        end: columns.last().map_or(name.span.end, |(last, _)| last.span.end).max(name.span.end),
        ..name.span
    };
    let span =
        if columns.iter().all(|(column, _)| column.span.source == span.source) { span } else { name.span };
    let new = Schema {
        name: name.text.as_str().into(),
        columns: columns.iter().map(column).collect(),
        span,
        stored: false,
    };
    let shape = |schema: &Schema| {
        schema
            .columns
            .iter()
            .map(|column| (column.name.clone(), column.kind.as_ref().map(|known| known.kind)))
            .collect::<Vec<_>>()
    };
    let first = schema.get_or_insert(new.clone());
    if shape(first) != shape(&new) {
        let error = Diagnostic::error(format!("`{}` is declared twice, with different columns", name.text));
        return Err(error
            .at(span, "again here")
            .at(first.span, "first here")
            .help("keep one of the declarations")
            .into());
    }
    match (1..columns.len())
        .find(|&at| columns[..at].iter().any(|(earlier, _)| earlier.text == columns[at].0.text))
    {
        Some(at) => Err(Diagnostic::error(format!("two columns are named `{}`", columns[at].0.text))
            .at(columns[at].0.span, "rename this one")
            .into()),
        None => Ok(()),
    }
}
