//! What an answer may hold: the kinds of definition that the model answer holds, and rules for relations of its own.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::sheet::defined_by;
use crate::diagnostic::{Diagnostic, Result};
use crate::program::Item;
use crate::render::words::listed;
use crate::source::{Sources, Span};
use crate::syntax::ast::{Exercise, Statement, StatementKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Fact,
    Rule,
    Store,
    Constraint,
    Priority,
    Declaration,
    Fixed,
    Retraction,
}

impl Kind {
    fn of(statement: &Statement) -> Option<Kind> {
        Some(match statement.kind {
            StatementKind::Fact(_) => Kind::Fact,
            StatementKind::Rule { .. } => Kind::Rule,
            StatementKind::Store { .. } => Kind::Store,
            StatementKind::Key { .. }
            | StatementKind::Fd { .. }
            | StatementKind::Deny { .. }
            | StatementKind::DenyFrom { .. } => Kind::Constraint,
            StatementKind::Priority { .. } => Kind::Priority,
            StatementKind::Relation { .. } => Kind::Declaration,
            StatementKind::Fixed(_) => Kind::Fixed,
            StatementKind::Retract(_) => Kind::Retraction,
            _ => return None,
        })
    }

    fn plural(self) -> &'static str {
        [
            "facts",
            "rules",
            "`store` rules",
            "constraints",
            "priority rules",
            "declarations",
            "`fixed`",
            "`retract`",
        ][self as usize]
    }
}

/// What one block defines once its templates are expanded, their private relations aside.
pub struct Holdings {
    /// Each with the relation that it is for, if it is for one, and its place.
    own: Vec<(Kind, Option<String>, Span)>,
    /// The relations that the rest of the sheet defines.
    outside: BTreeSet<String>,
}

impl Holdings {
    pub fn new(
        items: &[Arc<Item>],
        block: Span,
        stated: &[Statement],
        outside: BTreeSet<String>,
    ) -> Holdings {
        let (inside, others): (Vec<_>, Vec<_>) = items.iter().partition(|item| block.contains(item.span()));
        let facts = stated.iter().filter(|statement| matches!(statement.kind, StatementKind::Fact(_)));
        let mut own = vec![];
        for (statement, span) in inside
            .iter()
            .map(|item| (&item.statement, item.span()))
            .chain(facts.map(|fact| (fact, fact.span)))
        {
            let relations = match &statement.kind {
                StatementKind::Fixed(names) => names.iter().map(|name| Some(name.text.as_str())).collect(),
                StatementKind::Retract(atom) => vec![Some(atom.relation.text.as_str())],
                _ => vec![defined_by(statement)],
            };
            let public =
                relations.into_iter().filter(|relation| relation.is_none_or(|name| !name.contains('@')));
            own.extend(
                public.filter_map(|relation| Some((Kind::of(statement)?, relation.map(String::from), span))),
            );
        }
        let defined = others.iter().filter_map(|item| defined_by(&item.statement)).map(String::from);
        Holdings { own, outside: defined.chain(outside).collect() }
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.own.iter().any(|own| own.0 == kind)
    }

    pub fn derives(&self, relation: &str) -> bool {
        self.own
            .iter()
            .any(|own| matches!(own.0, Kind::Rule | Kind::Store) && own.1.as_deref() == Some(relation))
    }

    /// Whether this block gives the relation facts.
    pub fn states(&self, relation: &str) -> bool {
        self.own.iter().any(|own| own.0 == Kind::Fact && own.1.as_deref() == Some(relation))
    }

    /// Such an exercise is to be worked out by hand.
    pub fn is_facts_only(&self) -> bool {
        self.own.iter().all(|own| matches!(own.0, Kind::Fact | Kind::Declaration))
    }

    /// Why an answer that holds these is not admitted beside this model answer.
    pub fn objection(&self, answer: &Holdings, sources: &Sources) -> Option<String> {
        let objection = |(kind, relation, span): &(Kind, Option<String>, Span)| {
            let is_new = relation.as_ref().is_some_and(|name| !self.outside.contains(name));
            let is_helper = is_new
                && !self.is_facts_only()
                && matches!(kind, Kind::Rule | Kind::Declaration | Kind::Fixed);
            let is_alike = self.own.iter().any(|own| own.0 == *kind && (own.1 == *relation || is_new));
            let line = sources.line(*span);
            match relation {
                _ if is_helper || is_alike || self.is_facts_only() && *kind == Kind::Fact => None,
                Some(name) if self.has(*kind) || *kind == Kind::Rule && !self.is_facts_only() => {
                    Some(format!(
                        "line {line}: `{name}` belongs to the sheet, and the answer may not add {} for it",
                        kind.plural()
                    ))
                }
                _ => Some(format!(
                    "line {line}: the answer may hold {}, and no {}",
                    self.kinds(),
                    kind.plural()
                )),
            }
        };
        answer.own.iter().find_map(objection)
    }

    fn kinds(&self) -> String {
        let kinds: BTreeSet<Kind> =
            self.own.iter().map(|own| own.0).filter(|&kind| kind < Kind::Declaration).collect();
        if kinds.is_empty() { "facts".into() } else { listed(kinds.into_iter().map(Kind::plural)) }
    }
}

/// Refuses, before anything runs, what would read a file or undo a part of the sheet.
pub fn check_statements(block: &Exercise, model: &Exercise) -> Result<()> {
    let is_model = std::ptr::eq(block, model);
    let has_template = |name: &str| {
        model.body.iter().any(|statement| matches!(&statement.kind, StatementKind::Template(template) if template.name.text == name))
    };
    for statement in &block.body {
        let word = match &statement.kind {
            StatementKind::Load(_) => "load",
            StatementKind::Include(_) => "include",
            StatementKind::Drop(_) => "drop",
            StatementKind::Retract(_) => "retract",
            StatementKind::DenyFrom { .. } if !is_model => "deny … from",
            StatementKind::Template(template) if !has_template(&template.name.text) => "template",
            _ => continue,
        };
        let error = Diagnostic::error(format!("an answer that is marked may hold no `{word}`"));
        return Err(error.at(statement.span, "move this out of the exercise").into());
    }
    Ok(())
}
