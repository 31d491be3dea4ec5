//! Lineage: a Boolean circuit over facts that says when a row holds.

use std::ops::Range;

use crate::program::RelationId;
use crate::store::{Id, Lists, Map};

/// In a circuit: a gate's number, doubled, plus one if it is negated.
pub type Tag = u32;

pub const TRUE: Tag = 0;
pub const FALSE: Tag = 1;

/// The derived fact that a gate stands for, and which of its relation's rules gave it.
#[derive(Clone, Debug)]
pub struct Label {
    pub relation: RelationId,
    pub rule: usize,
    pub row: Vec<Id>,
}

impl Label {
    pub fn new(relation: RelationId, rule: usize, columns: &[Vec<Id>], row: usize) -> Label {
        Label { relation, rule, row: columns.iter().map(|column| column[row]).collect() }
    }
}

pub enum Gate<'a> {
    True,
    /// True where this fact is kept.
    Leaf(u32),
    And(&'a [Tag]),
    /// A row of a recursive relation: the least solution of its definition.
    Loop,
}

/// Gate 0 is true, and the leaves follow it. A gate reads only earlier ones, unless it is a loop.
#[derive(Debug, Default)]
pub struct Circuit {
    leaves: u32,
    /// One input means a loop, or a label.
    inputs: Lists<Tag>,
    pub labels: Map<u32, Label>,
    /// The gates of each recursion, loops first. Within one, loops are read only positively.
    pub recursions: Vec<Range<u32>>,
}

impl Circuit {
    pub fn new(leaves: usize) -> Circuit {
        Circuit { leaves: leaves as u32, ..Circuit::default() }
    }

    pub fn leaf(number: u32) -> Tag {
        (number + 1) << 1
    }

    /// The number of the next gate.
    pub fn len(&self) -> u32 {
        1 + self.leaves + self.inputs.len() as u32
    }

    /// What a tag refers to, its negation aside.
    #[inline]
    pub fn gate(&self, tag: Tag) -> Gate<'_> {
        match tag >> 1 {
            0 => Gate::True,
            gate if gate <= self.leaves => Gate::Leaf(gate - 1),
            gate => match &self.inputs[gate - 1 - self.leaves] {
                [_] if !self.labels.contains_key(&gate) => Gate::Loop,
                inputs => Gate::And(inputs),
            },
        }
    }

    /// The inputs of an `and`, or a loop's definition.
    pub fn inputs(&self, tag: Tag) -> &[Tag] {
        (tag >> 1).checked_sub(1 + self.leaves).map_or(&[], |gate| &self.inputs[gate])
    }

    pub fn push(&mut self, inputs: impl IntoIterator<Item = Tag>) -> Tag {
        self.inputs.push(inputs);
        (self.len() - 1) << 1
    }

    pub fn define(&mut self, looped: Tag, definition: Tag) {
        self.inputs.list_mut((looped >> 1) - 1 - self.leaves)[0] = definition;
    }

    /// Reorders `tags`.
    pub fn or(&mut self, tags: &mut Vec<Tag>) -> Tag {
        tags.retain(|&tag| tag != FALSE);
        tags.sort_unstable();
        tags.dedup();
        match tags[..] {
            [] => FALSE,
            [only] | [only @ TRUE, ..] => only,
            _ if tags.windows(2).any(|pair| pair[0] ^ 1 == pair[1]) => TRUE,
            _ => self.push(tags.iter().map(|tag| tag ^ 1)) ^ 1,
        }
    }
}
