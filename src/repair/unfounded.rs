//! Unfounded sets: the rows of a recursion that do not follow from what a model claims of the recursion's inputs.
//!
//! The loop formula of one circle rules out one way for rows to rest on each other, and a non-linear rule has
//! exponentially many. The lemma here rules them all out at once: for any of the rows to hold, some further input must.
//! So a search needs at most one lemma for each row and choice of inputs.

use std::ops::Range;

use super::circles::Supports;
use super::claims::{Claim, Claims};
use crate::eval::{Circuit, Gate, Tag};
use crate::store::Set;

/// Each lemma may look at all gates of a recursion up to this size.
const MOST_GATES: usize = 50_000;

/// The gates of one recursion, in which loops are read only positively.
#[derive(Clone, Copy)]
struct Recursion<'a> {
    circuit: &'a Circuit,
    gates: &'a Range<u32>,
}

impl Recursion<'_> {
    /// Whether its value comes from outside. A threshold reads only earlier strata.
    fn is_input(self, tag: Tag) -> bool {
        !self.gates.contains(&tag.gate()) || matches!(self.circuit.gate(tag), Gate::Threshold(_))
    }

    fn is_row(self, tag: Tag) -> bool {
        !self.is_input(tag) && !tag.is_negated() && matches!(self.circuit.gate(tag), Gate::Loop)
    }

    /// All of these make a positive tag true, and any one of them a negated tag.
    fn reasons(self, tag: Tag) -> impl Iterator<Item = Tag> + Clone {
        self.circuit.inputs(tag).iter().map(move |input| input.signed_like(tag))
    }
}

impl Claims<'_> {
    /// Learns a lemma for each recursion in which one of these claims does not follow from the claimed inputs.
    /// Says whether there was one. `None` if there was none, but some recursion was too large to look at.
    pub fn learn_unfounded_sets(&mut self, doubted: impl Iterator<Item = Tag>) -> Option<bool> {
        let circuit = self.circuit;
        let mut doubted: Vec<Tag> = doubted.collect();
        doubted.sort_unstable();

        let mut is_sure = true;
        let mut has_learnt = false;
        for claims in doubted.chunk_by(|&a, &b| circuit.recursion_of(a) == circuit.recursion_of(b)) {
            match circuit.recursion_of(claims[0]) {
                Some(gates) if gates.len() <= MOST_GATES => {
                    has_learnt |= self.learn_unfounded_set(Recursion { circuit, gates }, claims)
                }
                Some(_) => is_sure = false,
                None => {}
            }
        }
        (has_learnt || is_sure).then_some(has_learnt)
    }

    fn learn_unfounded_set(&mut self, recursion: Recursion, claimed: &[Tag]) -> bool {
        let underived = self.underived(recursion, claimed);
        let is_unfounded = |tag: &Tag| recursion.is_row(*tag) && underived.contains(tag);
        let mut pending: Vec<Tag> = claimed.iter().copied().filter(is_unfounded).collect();
        if pending.is_empty() {
            return false;
        }

        // Follow one missing reason of each conjunction, and every side of each disjunction, down to the inputs.
        // Whichever of the rows on the way is derived first, it is by one of the ways in that this finds.
        let mut seen: Set<Tag> = pending.iter().copied().collect();
        let mut rows = vec![];
        let mut ways_in = vec![];
        while let Some(tag) = pending.pop() {
            rows.extend(recursion.is_row(tag).then_some(tag));
            let missing = recursion.reasons(tag).filter(|reason| underived.contains(reason));
            if recursion.is_input(tag) {
                ways_in.push(tag);
            } else if tag.is_negated() {
                pending.extend(recursion.reasons(tag).filter(|&side| seen.insert(side)));
            } else if let Some(reason) = missing.max_by_key(|&reason| recursion.is_row(reason)) {
                pending.extend(seen.insert(reason).then_some(reason));
            } else if recursion.is_row(tag) {
                ways_in.extend(recursion.reasons(tag));
            } else {
                ways_in.push(tag);
            }
        }

        let absent: Vec<_> =
            rows.into_iter().filter_map(|row| Some(!self.known_literal(Claim::Holds(row))?)).collect();
        let mut clause: Vec<_> = ways_in.into_iter().map(|way| self.literal(Claim::Holds(way))).collect();
        clause.push(self.solver.all(&absent));
        self.solver.add(clause);
        true
    }

    /// The tags of the recursion behind these that are false in its least solution, with just the claimed inputs true.
    fn underived(&mut self, recursion: Recursion, goals: &[Tag]) -> Set<Tag> {
        let may_hold = |tag: &Tag| !recursion.is_input(*tag) || self.holds(Claim::Holds(*tag));
        let mut supports = Supports::default();
        let mut seen: Set<Tag> = goals.iter().copied().filter(|&tag| !recursion.is_input(tag)).collect();
        let mut pending: Vec<Tag> = goals.iter().copied().filter(|tag| seen.contains(tag)).collect();
        while let Some(tag) = pending.pop() {
            let reasons = recursion.reasons(tag);
            // What has no support at all would count as supported.
            supports.add(tag, [tag]);
            if tag.is_negated() {
                reasons.clone().filter(may_hold).for_each(|side| supports.add(tag, [side]));
            } else if reasons.clone().all(|reason| may_hold(&reason)) {
                supports.add(tag, reasons.clone());
            }
            pending.extend(reasons.filter(|&reason| !recursion.is_input(reason) && seen.insert(reason)));
        }
        self.solver.spend(supports.size());
        supports.unsupported_items().collect()
    }
}
