//! Loop formulas for recursion. They are too many to encode ahead, so each model is checked, and those that it breaks are learnt.

use super::circles::Supports;
use super::claims::{Claim, Claims};
use crate::eval::{Circuit, Gate, Tag};
use crate::shortcuts::Shortcut;
use crate::store::Set;

impl Claims<'_> {
    /// A recursive row may not rest on itself: this adds the loop formulas that the model breaks.
    pub fn learn_loops(&mut self) -> bool {
        let circuit = self.circuit;
        let mut supports = Supports::default();
        if circuit.recursions.is_empty() {
            return false;
        }
        for claim in self.true_claims() {
            let Claim::Holds(tag) = claim else { continue };
            match circuit.gate(tag) {
                _ if !tag.is_negated() => supports.add(tag, circuit.inputs(tag).iter().copied()),
                Gate::And(inputs) => {
                    let reasons =
                        inputs.iter().map(|&input| !input).filter(|&reason| self.holds(Claim::Holds(reason)));
                    reasons.for_each(|reason| supports.add(tag, [reason]));
                }
                // That a row is absent needs no foundation.
                _ => {}
            }
        }
        self.solver.spend(supports.size());
        let circles = supports.circles();
        if circles.is_empty() {
            return false;
        }

        // The model may only have cited the wrong derivations, of rows that its facts do derive.
        if self.space.shortcuts.take(Shortcut::UnfoundedSets, self.solver.control())
            && self.learn_unfounded_sets(supports.unsupported_items()) == Some(false)
        {
            return false;
        }

        for circle in &circles {
            let inside: Set<_> = circle.iter().copied().collect();
            let disjunctions = circle.iter().filter(|&tag| tag.is_negated());
            let outside = disjunctions
                .flat_map(|&tag| circuit.inputs(tag))
                .map(|&input| !input)
                .filter(|&tag| !rests_on(circuit, tag, &inside));
            let mut clause: Vec<_> = outside.map(|tag| self.literal(Claim::Holds(tag))).collect();
            let absent: Vec<_> = circle.iter().map(|&tag| !self.literal(Claim::Holds(tag))).collect();
            clause.push(self.solver.all(&absent));
            self.solver.add(clause);
        }
        true
    }
}

/// Whether a tag cannot hold without one of these, so that it is no support from outside them.
fn rests_on(circuit: &Circuit, tag: Tag, circle: &Set<Tag>) -> bool {
    let mut pending = vec![tag];
    let mut seen = Set::default();
    while let Some(tag) = pending.pop() {
        match circuit.gate(tag) {
            _ if circle.contains(&tag) => return true,
            Gate::And(inputs) if !tag.is_negated() && seen.insert(tag) => pending.extend(inputs),
            _ => {}
        }
    }
    false
}
