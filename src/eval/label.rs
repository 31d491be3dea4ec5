//! What a gate stands for, in the lineage of an explanation.

use std::sync::Arc;

use crate::program::RelationId;
use crate::program::ir::{Goal, Written};
use crate::store::ValueId;

#[derive(Clone, Debug)]
pub enum Label {
    /// One match of a rule, which is numbered through the copies that a narrowed relation has of them.
    Derived { relation: RelationId, rule: usize, row: Vec<ValueId> },
    /// A negation, with the value of each variable that it needs.
    Negation { written: Arc<Written>, values: Vec<Option<ValueId>> },
}

impl Label {
    pub fn of_negation(goal: &Goal, bindings: &[Vec<ValueId>], row: usize) -> Label {
        let Goal::Not { needs, written, .. } = goal else {
            unreachable!("only a negation is planned as one")
        };
        Label::Negation {
            written: written.clone(),
            values: needs.iter().map(|&var| bindings[var].get(row).copied()).collect(),
        }
    }

    pub fn of_match(relation: RelationId, rule: usize, head: &[Vec<ValueId>], row: usize) -> Label {
        Label::Derived { relation, rule, row: head.iter().map(|column| column[row]).collect() }
    }
}
