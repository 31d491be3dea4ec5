//! How tags combine under `and`, `or` and `not`.

use hashbrown::HashTable;

use super::circuit::{Circuit, Gate};
use super::label::Label;
use super::quantity::{Quantity, Threshold};
use super::tag::{FALSE, Node, TRUE, Tag};
use crate::store::{Lists, Number, Set, hash_ids};
use crate::syntax::ast::Comparison;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tagging {
    /// A tag is a gate of the circuit.
    Lineage,
    /// The same, and each derived fact and each negation gets a labelled gate. Leaves from this number up are
    /// facts that every repair keeps.
    Explanation(Node),
    /// A tag is the set of facts behind one derivation. Derivations are never merged.
    Witness,
}

/// Neither true nor false, while a recursion only needs to know which rows may hold.
const MAYBE: Tag = Tag::from_bits(u32::MAX - 1);
/// A witness is one fact if its tag's bits are below this, and else the number of a set.
const FIRST_SET: u32 = 1 << 31;

#[derive(Debug)]
pub struct Algebra {
    pub tagging: Tagging,
    pub circuit: Circuit,
    /// While set, no gate is built.
    pub rough: bool,
    /// In an explanation: gates whose value no repair changes, as the tags that are true.
    always: Set<Tag>,
    /// The witnesses of several facts, each stored once.
    sets: Lists,
    set_numbers: HashTable<u32>,
    scratch: Vec<u32>,
}

impl Algebra {
    pub fn new(tagging: Tagging, leaves: usize) -> Algebra {
        let circuit = Circuit::new(leaves);
        let always = Set::default();
        let set_numbers = HashTable::new();
        Algebra {
            tagging,
            circuit,
            rough: false,
            always,
            sets: Lists::default(),
            set_numbers,
            scratch: vec![],
        }
    }

    #[inline]
    pub fn and(&mut self, a: Tag, b: Tag) -> Tag {
        match (a, b) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (TRUE, only) | (only, TRUE) => only,
            _ => self.combine(a, b),
        }
    }

    fn combine(&mut self, a: Tag, b: Tag) -> Tag {
        match self.tagging {
            _ if a == b => a,
            Tagging::Witness => self.union(a, b),
            _ if self.rough && self.is_always(a) && self.is_always(b) => TRUE,
            _ if self.rough => {
                if self.is_never(a) || self.is_never(b) {
                    FALSE
                } else {
                    MAYBE
                }
            }
            _ if !a == b => FALSE,
            _ => {
                let gate = self.circuit.push([a, b]);
                self.note_constant(gate)
            }
        }
    }

    /// Reorders `tags`. Witnesses are merged only under `not`, which needs just to know of one.
    pub fn or(&mut self, tags: &mut Vec<Tag>) -> Tag {
        if self.rough || self.tagging == Tagging::Witness {
            tags.retain(|&tag| !self.is_never(tag));
            let sure = self.tagging == Tagging::Witness || tags.iter().any(|&tag| self.is_always(tag));
            return if tags.is_empty() {
                FALSE
            } else if sure {
                TRUE
            } else {
                MAYBE
            };
        }
        let gate = self.circuit.or(tags);
        self.note_constant(gate)
    }

    pub fn not(&self, tag: Tag) -> Tag {
        match tag {
            TRUE | FALSE => !tag,
            _ if self.tagging == Tagging::Witness || self.rough && self.is_always(tag) => FALSE,
            _ if self.rough => {
                if self.is_never(tag) {
                    TRUE
                } else {
                    MAYBE
                }
            }
            _ => !tag,
        }
    }

    /// Where the quantity, if it has a value, compares so with the limit. Its bounds come with whether each is reached.
    pub fn compare(
        &mut self,
        quantity: &Quantity,
        comparison: Comparison,
        limit: &Number,
        bounds: Option<(&[Number; 2], bool)>,
    ) -> Tag {
        let mut above = |is_strict: bool| {
            let passes = |value: &Number| value > limit || !is_strict && value == limit;
            match bounds {
                Some(([low, _], _)) if passes(low) => return TRUE,
                Some(([_, high], _)) if !passes(high) => return FALSE,
                _ => {}
            }
            let gate = self.circuit.push_threshold(Threshold::new(quantity, limit, is_strict));
            let are_reached = bounds.is_some_and(|(_, are_reached)| are_reached) && quantity.exists == TRUE;
            self.circuit.possible.extend([gate, !gate].into_iter().filter(|_| are_reached));
            gate
        };
        match comparison {
            Comparison::Greater => above(true),
            Comparison::GreaterOrEqual => above(false),
            Comparison::Less => !above(false),
            Comparison::LessOrEqual => !above(true),
            Comparison::Equal | Comparison::NotEqual => {
                let sides = [above(false), !above(true)];
                let equal = self.and(sides[0], sides[1]);
                if comparison == Comparison::Equal { equal } else { !equal }
            }
        }
    }

    /// Whether a row with this tag is in every repair, as far as the tags show.
    pub fn is_always(&self, tag: Tag) -> bool {
        let Tagging::Explanation(first_constant) = self.tagging else { return tag == TRUE };
        let is_constant = |leaf| matches!(leaf, Gate::Leaf(leaf) if leaf >= first_constant);
        tag == TRUE
            || tag != MAYBE
                && (self.always.contains(&tag) || !tag.is_negated() && is_constant(self.circuit.gate(tag)))
    }

    pub fn is_never(&self, tag: Tag) -> bool {
        tag == FALSE
            || matches!(self.tagging, Tagging::Explanation(_)) && tag != MAYBE && self.is_always(!tag)
    }

    /// The tag of a row of a recursive relation. An explanation wants a gate even for a sure one.
    pub fn new_loop(&mut self, sure: bool) -> Tag {
        if sure && self.tagging == Tagging::Lineage {
            return TRUE;
        }
        let gate = self.circuit.push([FALSE]);
        self.always.extend(sure.then_some(gate));
        gate
    }

    fn note_constant(&mut self, tag: Tag) -> Tag {
        if let (Tagging::Explanation(_), Gate::And(inputs)) = (self.tagging, self.circuit.gate(tag)) {
            if inputs.iter().all(|&input| self.is_always(input)) {
                self.always.insert(tag.positive());
            } else if inputs.iter().any(|&input| self.is_always(!input)) {
                self.always.insert(!tag.positive());
            }
        }
        tag
    }

    #[inline]
    pub fn label(&mut self, tag: Tag, label: impl FnOnce() -> Label) -> Tag {
        if !matches!(self.tagging, Tagging::Explanation(_)) {
            return tag;
        }
        let gate = self.circuit.push([tag]);
        self.circuit.labels.insert(gate.gate(), label());
        self.note_constant(gate)
    }

    /// About how many pairs of facts the witnesses hold.
    pub fn witness_load(&self) -> usize {
        self.sets.items().len() / 2
    }

    /// The witness that is just this fact.
    pub fn single(fact: u32) -> Tag {
        Tag::from_bits(fact + 2)
    }

    /// The sorted facts of a witness.
    pub fn facts(&self, tag: Tag) -> impl Iterator<Item = u32> + '_ {
        let tag = tag.bits();
        let set = tag.checked_sub(FIRST_SET).map_or(&[][..], |number| &self.sets[number]);
        set.iter().copied().chain((2..FIRST_SET).contains(&tag).then(|| tag - 2))
    }

    fn union(&mut self, a: Tag, b: Tag) -> Tag {
        let mut facts = std::mem::take(&mut self.scratch);
        facts.clear();
        facts.extend(self.facts(a).chain(self.facts(b)));
        facts.sort_unstable();
        facts.dedup();
        let tag = self.set_of(&facts);
        self.scratch = facts;
        tag
    }

    /// The witness of these sorted facts.
    pub fn witness(&mut self, facts: &[u32]) -> Tag {
        match *facts {
            [] => TRUE,
            [only] => Algebra::single(only),
            _ => self.set_of(facts),
        }
    }

    fn set_of(&mut self, facts: &[u32]) -> Tag {
        let sets = &self.sets;
        let hash = |facts: &[u32]| hash_ids(facts.iter().copied());
        let entry = self.set_numbers.entry(
            hash(facts),
            |&number| sets[number] == *facts,
            |&number| hash(&sets[number]),
        );
        let number = *entry.or_insert_with(|| self.sets.push(facts.iter().copied())).get();
        Tag::from_bits(FIRST_SET + number)
    }
}
