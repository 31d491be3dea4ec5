//! Loop formulas for recursion. They are too many to encode ahead, so each model is checked, and those that it breaks are learnt.

use super::circles::Supports;
use super::claims::{Claim, Claims};
use crate::eval::{Circuit, Gate, Tag};
use crate::store::Set;

/// Each lemma looks at all gates of a recursion up to this size.
const MOST_GATES: usize = 5_000;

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
        let circles = supports.circles();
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
        if let Some(circle) = circles.first() {
            self.learn_way_in(circle[0], &supports.supported_items().collect());
        }
        !circles.is_empty()
    }

    /// A circle's own lemma leads a search back from its goal. This one leads it forward from what the model has derived:
    /// for any other row of the recursion to hold, one must follow from those alone.
    fn learn_way_in(&mut self, in_circle: Tag, derived: &Set<Tag>) {
        let circuit = self.circuit;
        let Some(gates) = circuit.recursion_of(in_circle).filter(|gates| gates.len() <= MOST_GATES) else {
            return;
        };
        let is_derived =
            |tag: Tag| derived.contains(&tag) || !circuit.is_recursive(tag) && self.holds(Claim::Holds(tag));
        let is_missing = |&tag: &Tag| {
            matches!(circuit.gate(tag), Gate::Loop) && !ways_to(circuit, tag).into_iter().any(is_derived)
        };
        let missing: Vec<Tag> = gates.clone().map(Tag::of_gate).filter(is_missing).collect();
        let inside: Set<Tag> = missing.iter().copied().collect();
        let mut ways: Vec<Tag> = missing.iter().flat_map(|&row| ways_to(circuit, row)).collect();
        ways.retain(|&way| !rests_on(circuit, way, &inside));
        let claimed: Vec<Claim> =
            missing.into_iter().map(Claim::Holds).filter(|&row| self.holds(row)).collect();
        let absent: Vec<_> = claimed.into_iter().map(|row| !self.literal(row)).collect();
        let mut clause: Vec<_> = ways.into_iter().map(|way| self.literal(Claim::Holds(way))).collect();
        clause.push(self.solver.all(&absent));
        self.solver.add(clause);
    }
}

/// The alternatives that derive a recursive row.
fn ways_to(circuit: &Circuit, row: Tag) -> Vec<Tag> {
    let definition = circuit.inputs(row)[0];
    match circuit.gate(definition) {
        Gate::And(inputs) if definition.is_negated() => inputs.iter().map(|&input| !input).collect(),
        _ => vec![definition],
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
