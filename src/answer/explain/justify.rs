//! The few facts, and the rules, that give a lineage its value in one world.

use crate::eval::{Circuit, Gate, Label, Node, Tag, Valuation};
use crate::store::Set;

#[derive(Clone, Copy)]
pub enum Ground<'a> {
    /// A leaf, and whether it is kept.
    Fact(Node, bool),
    /// A labelled gate, as the tag that is true. What makes it so comes next, one level deeper.
    Labelled(&'a Label, Tag),
}

/// An outline of why the tag is true in the valuation's first world.
pub fn justify<'a>(circuit: &'a Circuit, valuation: &Valuation, tag: Tag) -> Grounds<'a> {
    justify_further(circuit, valuation, (0, tag), &mut Set::default())
}

/// Each with its depth.
pub type Grounds<'a> = Vec<(usize, Ground<'a>)>;

/// The same from some depth on, where the tags that are `seen` have been justified before.
pub fn justify_further<'a>(
    circuit: &'a Circuit,
    valuation: &Valuation,
    start: (usize, Tag),
    seen: &mut Set<Tag>,
) -> Grounds<'a> {
    let mut grounds = vec![];
    let mut pending = vec![start];
    while let Some((mut depth, tag)) = pending.pop() {
        let inputs = circuit.inputs(tag).iter().map(|input| input.signed_like(tag));
        if let Some(label) = circuit.labels.get(&tag.gate()) {
            grounds.push((depth, Ground::Labelled(label, tag)));
            depth += 1;
        }
        match circuit.gate(tag) {
            Gate::Leaf(leaf) if depth > 0 || seen.insert(tag) => {
                grounds.push((depth, Ground::Fact(leaf, !tag.is_negated())))
            }
            Gate::True | Gate::Leaf(_) => {}
            _ if !seen.insert(tag) => {}
            Gate::Threshold(threshold) => {
                let sides = threshold.terms.iter().rev().flat_map(|&(term, _)| [term, !term]);
                pending.extend(sides.filter(|&side| valuation.holds(side)).map(|side| (depth, side)));
            }
            _ if !tag.is_negated() => pending.extend(inputs.rev().map(|input| (depth, input))),
            // The side that was true first cannot rest on the disjunction itself.
            _ => pending.extend(
                inputs
                    .filter(|&side| valuation.holds(side))
                    .min_by_key(|&side| valuation.since(side))
                    .map(|side| (depth, side)),
            ),
        }
    }
    grounds
}

/// The leaves that the tag plainly needs kept, and those that it needs removed.
pub fn forced(circuit: &Circuit, tag: Tag) -> [Vec<Node>; 2] {
    let mut leaves = [vec![], vec![]];
    let mut seen = Set::default();
    let mut pending = vec![tag];
    while let Some(tag) = pending.pop() {
        let inputs = circuit.inputs(tag);
        match circuit.gate(tag) {
            _ if !seen.insert(tag) => {}
            Gate::Leaf(leaf) => leaves[usize::from(tag.is_negated())].push(leaf),
            _ if !tag.is_negated() || inputs.len() == 1 => {
                pending.extend(inputs.iter().rev().map(|input| input.signed_like(tag)))
            }
            _ => {}
        }
    }
    leaves
}
