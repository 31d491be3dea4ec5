//! Lineage: a Boolean circuit over facts that says when a row holds.

use super::quantity::Threshold;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Valuation;
use super::label::Label;
use super::tag::{FALSE, Node, TRUE, Tag};
use crate::store::{Key, Lists, Map, Set, strong_components};

pub enum Gate<'a> {
    True,
    /// True where this fact is kept.
    Leaf(Node),
    And(&'a [Tag]),
    /// A row of a recursive relation: the least solution of its definition.
    Loop,
    Threshold(&'a Threshold),
}

/// Gate 0 is true, and the leaves follow it. A gate reads only earlier ones, unless it is a loop.
#[derive(Debug, Default)]
pub struct Circuit {
    leaves: u32,
    /// One input means a loop or a label, and none a threshold.
    inputs: Lists<Tag>,
    pub labels: Map<u32, Label>,
    pub thresholds: Map<u32, Threshold>,
    /// Tags that some preferred repair is known to make true.
    pub possible: Set<Tag>,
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
                [] => Gate::Threshold(&self.thresholds[&gate]),
                [_] if !self.labels.contains_key(&gate) => Gate::Loop,
                inputs => Gate::And(inputs),
            },
        }
    }

    /// The fact that a leaf stands for, its negation aside.
    #[inline]
    pub fn fact(&self, tag: Tag) -> Option<Node> {
        (1..=self.leaves).contains(&tag.gate()).then(|| Node::new(tag.gate() as usize - 1))
    }

    /// The inputs of an `and`, or a loop's definition.
    pub fn inputs(&self, tag: Tag) -> &[Tag] {
        tag.gate().checked_sub(1 + self.leaves).map_or(&[], |gate| &self.inputs[gate])
    }

    pub fn push(&mut self, inputs: impl IntoIterator<Item = Tag>) -> Tag {
        self.inputs.push(inputs);
        Tag::of_gate(self.len() - 1)
    }

    pub fn push_threshold(&mut self, threshold: Threshold) -> Tag {
        self.thresholds.insert(self.len(), threshold);
        self.push([])
    }

    /// All that a gate reads: its inputs, or the terms of a threshold.
    pub fn reads(&self, tag: Tag) -> impl Iterator<Item = Tag> {
        let terms = if let Gate::Threshold(threshold) = self.gate(tag) { &threshold.terms[..] } else { &[] };
        self.inputs(tag).iter().copied().chain(terms.iter().map(|term| term.0))
    }

    /// The gates that these tags rest on, leaves too, in order.
    pub fn cone(&self, tags: impl IntoIterator<Item = Tag>) -> Vec<Tag> {
        let mut seen = Set::default();
        let mut shared_terms = Set::default();
        let mut pending: Vec<Tag> = tags.into_iter().collect();
        while let Some(tag) = pending.pop() {
            if seen.insert(tag.positive())
                && self
                    .thresholds
                    .get(&tag.gate())
                    .is_none_or(|threshold| shared_terms.insert(threshold.terms.as_ptr()))
            {
                pending.extend(self.reads(tag));
            }
        }
        let mut cone: Vec<Tag> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    /// A circuit of only this cone, on `leaves` leaves, and what its tags are called there.
    pub fn excerpt<L: Fn(Node) -> Tag>(
        &self,
        cone: &[Tag],
        leaves: usize,
        leaf: L,
    ) -> (Circuit, impl Fn(Tag) -> Tag + use<L>) {
        let first = cone.partition_point(|gate| gate.gate() <= self.leaves);
        let gates = cone[first..].to_vec();
        let old_leaves = self.leaves;
        let start = 1 + leaves as u32;
        let place =
            move |gates: &[Tag], gate: u32| start + gates.partition_point(|known| known.gate() < gate) as u32;
        let recursions =
            self.recursions.iter().map(|range| place(&gates, range.start)..place(&gates, range.end));
        let mut excerpt = Circuit {
            recursions: recursions.filter(|range| !range.is_empty()).collect(),
            ..Circuit::new(leaves)
        };
        let rename = move |tag: Tag| match tag.gate() {
            0 => tag,
            gate if gate <= old_leaves => leaf(Node::new(gate as usize - 1)).signed_like(tag),
            gate => Tag::of_gate(place(&gates, gate)).signed_like(tag),
        };
        let mut renamed: Map<_, Arc<[_]>> = Map::default();
        for &gate in &cone[first..] {
            match self.gate(gate) {
                Gate::Threshold(threshold) => {
                    let terms = renamed.entry(threshold.terms.as_ptr()).or_insert_with(|| {
                        threshold.terms.iter().map(|(tag, term)| (rename(*tag), term.clone())).collect()
                    });
                    excerpt.push_threshold(Threshold { terms: terms.clone(), ..threshold.clone() })
                }
                // Without its label, a gate with one input would be taken for a loop.
                Gate::And(&[labelled]) => excerpt.push([rename(labelled); 2]),
                _ => excerpt.push(self.inputs(gate).iter().map(|&input| rename(input))),
            };
        }
        (excerpt, rename)
    }

    /// A circuit with what `tag` comes to where the threshold `given` fails and where it holds, and with that threshold.
    /// `None` if the cone has a loop, or another threshold.
    pub fn cases(&self, tag: Tag, given: Tag) -> Option<(Circuit, [Tag; 2], Threshold)> {
        let mut cases = Circuit::new(self.leaves as usize);
        let mut new: Map<Tag, [Tag; 2]> = Map::default();
        let case =
            |new: &Map<Tag, [Tag; 2]>, tag: Tag, side: usize| new[&tag.positive()][side].signed_like(tag);
        for gate in self.cone([tag]) {
            let both = match self.gate(gate) {
                Gate::True | Gate::Leaf(_) => [gate; 2],
                Gate::Threshold(_) if gate == given => [FALSE, TRUE],
                Gate::Threshold(_) | Gate::Loop => return None,
                Gate::And(inputs) => {
                    let mut sides = [0, 1]
                        .map(|side| inputs.iter().map(|&input| !case(&new, input, side)).collect::<Vec<_>>());
                    let is_same = sides[0] == sides[1];
                    let failing = !cases.or(&mut sides[0]);
                    [failing, if is_same { failing } else { !cases.or(&mut sides[1]) }]
                }
            };
            new.insert(gate, both);
        }
        let threshold = &self.thresholds[&given.gate()];
        let terms = threshold.terms.iter().map(|(tag, term)| (case(&new, *tag, 0), term.clone())).collect();
        Some((cases, [0, 1].map(|side| case(&new, tag, side)), Threshold { terms, ..threshold.clone() }))
    }

    /// How many terms all thresholds have together. Those that they share count each time.
    pub fn terms_of_thresholds(&self) -> usize {
        self.thresholds.values().map(|threshold| threshold.terms.len()).sum()
    }

    /// The thresholds that a tag reads, but for those that only other thresholds do.
    pub fn thresholds_of(&self, tag: Tag) -> Vec<Tag> {
        let mut found = vec![];
        let mut seen = Set::default();
        let mut pending = Vec::from_iter((!self.thresholds.is_empty()).then_some(tag));
        while let Some(tag) = pending.pop().map(Tag::positive) {
            if seen.insert(tag) {
                found.extend(self.thresholds.contains_key(&tag.gate()).then_some(tag));
                pending.extend(self.inputs(tag));
            }
        }
        found.sort_unstable();
        found
    }

    /// The parts of a conjunction, however it nests. `is_whole` picks those that are not to be taken apart.
    pub fn conjuncts(&self, tag: Tag, is_whole: impl Fn(Tag) -> bool) -> Vec<Tag> {
        let mut parts = vec![];
        let mut seen = Set::default();
        let mut pending = vec![tag];
        while let Some(tag) = pending.pop() {
            match self.gate(tag) {
                _ if tag == TRUE || !seen.insert(tag) => {}
                Gate::And(inputs) if !tag.is_negated() && !is_whole(tag) => {
                    pending.extend(inputs.iter().rev())
                }
                _ => parts.push(tag),
            }
        }
        parts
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
        self.recursion_of(tag).is_some()
    }

    pub fn recursion_of(&self, tag: Tag) -> Option<&Range<u32>> {
        let after = self.recursions.partition_point(|gates| gates.end <= tag.gate());
        self.recursions.get(after).filter(|gates| gates.contains(&tag.gate()))
    }

    /// Reorders `tags`.
    pub fn or(&mut self, tags: &mut Vec<Tag>) -> Tag {
        tags.retain(|&tag| tag != FALSE);
        tags.sort_unstable();
        tags.dedup();
        if !self.thresholds.is_empty() {
            // Every row of a group shares its threshold, which a row that always holds lays bare.
            let sides = tags.clone();
            let is_absorbed = |tag: Tag| matches!(self.gate(tag), Gate::And(inputs @ [_, _]) if !tag.is_negated() && inputs.iter().any(|input| sides.binary_search(input).is_ok()));
            tags.retain(|&tag| !is_absorbed(tag));
        }
        match tags[..] {
            [] => FALSE,
            [only] | [only @ TRUE, ..] => only,
            _ if tags.windows(2).any(|pair| !pair[0] == pair[1]) => TRUE,
            _ => !self.push(tags.iter().map(|&tag| !tag)),
        }
    }
}
