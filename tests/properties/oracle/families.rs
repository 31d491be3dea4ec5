//! Repairs, and the three senses in which one is optimal.

use std::fmt;

use super::hypergraph::{Hypergraph, Set, members};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    None,
    Pareto,
    Global,
    Completion,
}

/// From the widest to the narrowest.
pub const FAMILIES: [Family; 4] = [Family::None, Family::Pareto, Family::Global, Family::Completion];

impl fmt::Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(["none", "pareto", "global", "completion"][*self as usize])
    }
}

/// The hypergraph as plain arrays, which keeps the search quick without optimisation.
pub struct Definitions {
    size: usize,
    /// For each fact, the conflicts that hold it, and the facts that outrank it.
    conflicts: Vec<Vec<Set>>,
    above: Vec<Set>,
}

impl Definitions {
    pub fn of(graph: &Hypergraph) -> Definitions {
        let mut conflicts = vec![Vec::new(); graph.size];
        let mut above = vec![0; graph.size];
        for &conflict in &graph.conflicts {
            members(conflict).for_each(|fact| conflicts[fact].push(conflict));
        }
        for &(better, worse) in &graph.priority {
            above[worse] |= 1 << better;
        }
        Definitions { size: graph.size, conflicts, above }
    }

    pub fn completes_conflict(&self, kept: Set, fact: usize) -> bool {
        self.conflicts[fact].iter().any(|conflict| conflict & !(kept | 1 << fact) == 0)
    }

    pub fn is_consistent(&self, set: Set) -> bool {
        members(set).all(|fact| !self.completes_conflict(set, fact))
    }

    pub fn winnow(&self, set: Set) -> Set {
        members(set).filter(|&fact| self.above[fact] & set == 0).map(|fact| 1 << fact).sum()
    }

    /// Whether going from one consistent set to another is a swap of the kind that this family forbids.
    pub fn improves(&self, family: Family, from: Set, to: Set) -> bool {
        let removed = from & !to;
        let added = to & !from;
        let justified = |fact: usize| match family {
            Family::Pareto => self.above[fact] & added == added,
            _ => self.above[fact] & added != 0,
        };
        removed != 0 && added != 0 && members(removed).all(justified)
    }

    /// Tries every run of the winnow loop that has kept just the facts of `repair` so far.
    fn loop_can_end_in(&self, repair: Set, left: Set, failed: &mut [bool]) -> bool {
        if std::mem::replace(&mut failed[left as usize], true) {
            return false;
        }
        left == 0
            || members(self.winnow(left)).any(|fact| {
                let keeps = !self.completes_conflict(repair & !left, fact);
                keeps == (repair >> fact & 1 == 1)
                    && self.loop_can_end_in(repair, left & !(1 << fact), failed)
            })
    }

    fn consistent_sets(&self) -> Vec<Set> {
        let mut sets = vec![0];
        for fact in 0..self.size {
            let room = sets.iter().filter(|&&set| !self.completes_conflict(set, fact));
            sets.extend(room.map(|set| set | 1 << fact).collect::<Vec<_>>());
        }
        sets
    }
}

impl Hypergraph {
    /// Each family is found on its own, with no appeal to the chain that they form.
    pub fn families(&self) -> [Vec<Set>; 4] {
        let definitions = Definitions::of(self);
        let consistent = definitions.consistent_sets();
        let maximal =
            |&set: &Set| members(self.all() & !set).all(|fact| definitions.completes_conflict(set, fact));
        let repairs: Vec<Set> = consistent.iter().copied().filter(maximal).collect();
        FAMILIES.map(|family| {
            let belongs = |&repair: &Set| match family {
                Family::None => true,
                Family::Completion => {
                    definitions.loop_can_end_in(repair, self.all(), &mut vec![false; 1 << self.size])
                }
                _ => !consistent.iter().any(|&other| definitions.improves(family, repair, other)),
            };
            repairs.iter().copied().filter(belongs).collect()
        })
    }
}
