//! The definitions in force, as the user wrote them. Stored facts are kept elsewhere.

use std::sync::Arc;

use crate::store::Map;
use crate::syntax::ast::{Name, Statement, StatementKind};

/// Which `otherwise` was in force. Lower is stronger.
pub type Tier = u32;

/// Counts up over every change to the program and every cached result, and is never used twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serial(u64);

impl Serial {
    pub fn next(self) -> Serial {
        Serial(self.0 + 1)
    }
}

#[derive(Debug)]
pub struct Definition {
    pub statement: Statement,
    pub tier: Tier,
    pub serial: Serial,
}

#[derive(Clone, Debug, Default)]
pub struct Definitions(pub Vec<Arc<Definition>>);

impl Definitions {
    pub fn statements(&self) -> impl Iterator<Item = &Statement> + Clone {
        self.0.iter().map(|definition| &definition.statement)
    }

    /// A name for each definition, for `drop`: its own, or else its kind and its number, as in `priority_2`.
    pub fn handles(&self) -> Vec<String> {
        let mut counts: Map<&str, usize> = Map::default();
        let handle = |statement: &Statement| {
            let kind = statement.noun().split(' ').next().unwrap_or_default();
            let count = counts.entry(kind).or_default();
            *count += 1;
            statement.label().map_or_else(|| format!("{kind}_{count}"), |label| label.text.clone())
        };
        self.statements().map(handle).collect()
    }
}

impl Statement {
    /// The name that the user gave to a constraint or priority rule.
    pub fn label(&self) -> Option<&Name> {
        match &self.kind {
            StatementKind::Deny { name, .. } | StatementKind::Priority { name, .. } => name.as_ref(),
            _ => None,
        }
    }

    /// The name by which `drop` removes it. Where names clash, the lowest number wins.
    pub fn droppable_as(&self) -> Option<(u8, &str)> {
        match &self.kind {
            StatementKind::Apply { template, .. } => Some((1, &template.text)),
            StatementKind::Rule { head, .. } | StatementKind::Store { head, .. } => {
                Some((2, &head.relation.text))
            }
            _ => Some((0, &self.label()?.text)),
        }
    }

    /// The relation to which it gives facts or a rule.
    pub fn fills(&self) -> Option<&Name> {
        match &self.kind {
            StatementKind::Fact(head)
            | StatementKind::Rule { head, .. }
            | StatementKind::Store { head, .. } => Some(&head.relation),
            StatementKind::Load(load) => Some(&load.relation),
            _ => None,
        }
    }

    /// What kind of definition it is.
    pub fn noun(&self) -> &'static str {
        match self.kind {
            StatementKind::Relation { .. } => "relation",
            StatementKind::Fixed(_) => "fixed declaration",
            StatementKind::Rule { .. } => "rule",
            StatementKind::Store { .. } => "store rule",
            StatementKind::Priority { .. } => "priority rule",
            StatementKind::Template(_) => "template",
            StatementKind::Apply { .. } => "application",
            StatementKind::DenyFrom { .. } => "constraint file",
            _ => "constraint",
        }
    }

    pub fn opens_tier(&self) -> bool {
        use StatementKind::{Apply, Priority};
        matches!(self.kind, Priority { otherwise: true, .. } | Apply { otherwise: true, .. })
    }
}
