//! Lineage: a Boolean circuit over facts that says when a row holds.

use std::ops::Range;
use std::sync::OnceLock;

use super::Valuation;
use super::tag::{FALSE, Node, TRUE, Tag};
use crate::program::RelationId;
use crate::store::{Key, Lists, Map, ValueId, strong_components};

/// The derived fact that a gate stands for, and which of its relation's rules gave it.
#[derive(Clone, Debug)]
pub struct Label {
    pub relation: RelationId,
    pub rule: usize,
    pub row: Vec<ValueId>,
}

impl Label {
    pub fn new(relation: RelationId, rule: usize, columns: &[Vec<ValueId>], row: usize) -> Label {
        Label { relation, rule, row: columns.iter().map(|column| column[row]).collect() }
    }
}

pub enum Gate<'a> {
    True,
    /// True where this fact is kept.
    Leaf(Node),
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
    pub(super) best_case: OnceLock<Valuation>,
}

impl Circuit {
    pub fn new(leaves: usize) -> Circuit {
        Circuit { leaves: leaves as u32, ..Circuit::default() }
    }

    pub fn leaf(node: Node) -> Tag {
        Tag::of_gate(node.index() as u32 + 1)
    }

    /// The number of the next gate.
    pub fn len(&self) -> u32 {
        1 + self.leaves + self.inputs.len() as u32
    }

    /// What a tag refers to, its negation aside.
    #[inline]
    pub fn gate(&self, tag: Tag) -> Gate<'_> {
        match tag.gate() {
            0 => Gate::True,
            gate if gate <= self.leaves => Gate::Leaf(Node::new(gate as usize - 1)),
            gate => match &self.inputs[gate - 1 - self.leaves] {
                [_] if !self.labels.contains_key(&gate) => Gate::Loop,
                inputs => Gate::And(inputs),
            },
        }
    }

    /// The inputs of an `and`, or a loop's definition.
    pub fn inputs(&self, tag: Tag) -> &[Tag] {
        tag.gate().checked_sub(1 + self.leaves).map_or(&[], |gate| &self.inputs[gate])
    }

    pub fn push(&mut self, inputs: impl IntoIterator<Item = Tag>) -> Tag {
        self.inputs.push(inputs);
        Tag::of_gate(self.len() - 1)
    }

    pub fn define(&mut self, looped: Tag, definition: Tag) {
        self.inputs.list_mut(looped.gate() - 1 - self.leaves)[0] = definition;
    }

    /// Rebuilds the gates from `first` on, so that loops are left only where there is a cycle. Rows
    /// along a chain then share one gate. The result translates old tags.
    pub fn unroll(&mut self, first: u32) -> impl Fn(Tag) -> Tag + use<> {
        let old = self.inputs.split_off(first - 1 - self.leaves);
        let mut reads: Lists = Lists::default();
        for inputs in old.iter() {
            reads.push(inputs.iter().filter_map(|input| input.gate().checked_sub(first)));
        }
        let mut new = vec![FALSE; old.len()];
        let translate = move |new: &[Tag], tag: Tag| {
            tag.gate().checked_sub(first).map_or(tag, |gate| new[gate as usize].signed_like(tag))
        };
        for component in strong_components(&reads).iter() {
            let mut gates = component.to_vec();
            let start = self.len();
            gates.sort_unstable();
            let is_cyclic = gates.len() > 1 || reads[gates[0]].contains(&gates[0]);
            let (loops, others): (Vec<u32>, Vec<u32>) =
                gates.iter().partition(|&&gate| is_cyclic && old[gate].len() == 1);
            loops.iter().for_each(|&gate| new[gate as usize] = self.push([FALSE]));
            for gate in others {
                new[gate as usize] =
                    !self.or(&mut old[gate].iter().map(|&input| !translate(&new, input)).collect());
            }
            loops.iter().for_each(|&gate| self.define(new[gate as usize], translate(&new, old[gate][0])));
            self.recursions.extend(is_cyclic.then(|| start..self.len()));
        }
        move |tag| translate(&new, tag)
    }

    pub fn is_recursive(&self, tag: Tag) -> bool {
        let after = self.recursions.partition_point(|gates| gates.end <= tag.gate());
        self.recursions.get(after).is_some_and(|gates| gates.contains(&(tag.gate())))
    }

    /// Reorders `tags`.
    pub fn or(&mut self, tags: &mut Vec<Tag>) -> Tag {
        tags.retain(|&tag| tag != FALSE);
        tags.sort_unstable();
        tags.dedup();
        match tags[..] {
            [] => FALSE,
            [only] | [only @ TRUE, ..] => only,
            _ if tags.windows(2).any(|pair| !pair[0] == pair[1]) => TRUE,
            _ => !self.push(tags.iter().map(|&tag| !tag)),
        }
    }
}
