//! A program in which the negations of constraints read copies of their relations, so that they can be given other facts.

use super::ir::{Atom, Program, Relation, Restriction, each_negated_atom};
use super::schema::RelationId;
use super::strata::stratify;
use crate::store::Map;

pub struct Shadowed {
    /// The copies are fixed, and follow the program's own relations.
    pub program: Program,
    /// What each copy is a copy of.
    pub originals: Vec<RelationId>,
}

impl Shadowed {
    /// `None` if no constraint negates what a repair can shrink.
    pub fn of(original: &Program) -> Option<Shadowed> {
        let negated = original.denials().flat_map(|(_, clause)| original.negated_by(&clause.body));
        let mut originals = original.reached(negated);
        originals.retain(|&relation| original.can_shrink(relation));
        if originals.is_empty() {
            return None;
        }
        let copies: Map<RelationId, RelationId> =
            originals.iter().copied().zip(original.relations.len()..).collect();
        let mut redirect =
            |atom: &mut Atom| atom.relation = *copies.get(&atom.relation).unwrap_or(&atom.relation);
        let mut program = original.clone();
        for relation in original.constrained() {
            for rule in &mut program.relations[relation].rules {
                each_negated_atom(&mut rule.clause.body, false, &mut redirect);
            }
        }
        for constraint in &mut program.constraints {
            if let Restriction::Denial(clause) = &mut constraint.restriction {
                each_negated_atom(&mut clause.body, false, &mut redirect);
            }
        }
        for &relation in &originals {
            let mut copy = Relation { fixed: true, ..original.relations[relation].clone() };
            copy.rules
                .iter_mut()
                .for_each(|rule| each_negated_atom(&mut rule.clause.body, true, &mut redirect));
            program.relations.push(copy);
        }
        stratify(&mut program);
        Some(Shadowed { program, originals })
    }
}
