//! The lemma of completion: learnt from each model whose facts cannot all be blocked in time.

use std::collections::VecDeque;

use crate::conflict::Node;
use crate::repair::circles::Supports;
use crate::repair::claims::{Claim, Claims, Premise};
use crate::store::Set;

/// How many facts below a cycle are added to it.
const WAITING_REACH: usize = 500;

/// What a literal of a lemma costs, in the solver's decisions.
const LITERAL_COST: usize = 20;

impl Claims<'_> {
    /// Under completion, a fact must be blocked before its turn. Of facts that wait for each other,
    /// the first to be taken is kept, or is blocked from outside.
    pub fn learn_cycles(&mut self) -> bool {
        let graph = &*self.space.graph;
        let priority = self.space.live_priority();
        let mut supports = Supports::default();
        for claim in self.true_claims() {
            match claim {
                Claim::Kept(node) => supports.add(node, priority.above(node)),
                Claim::Removed(node) => {
                    let is_kept = |&attacker: &Node| self.holds(Claim::Kept(attacker));
                    for attack in
                        self.space.priority.attacks(graph, node).filter(|attack| attack.iter().all(is_kept))
                    {
                        supports.add(node, priority.above(node).chain(attack));
                    }
                }
                _ => {}
            }
        }
        self.solver.spend(supports.size());
        let circles = supports.circles();
        for circle in &circles {
            // What a waiting fact outranks waits too, and so can block nothing either.
            let mut inside = circle.iter().copied().collect::<Set<_>>();
            let mut pending = VecDeque::from(circle.clone());
            while let Some(node) = pending.pop_front().filter(|_| inside.len() < circle.len() + WAITING_REACH)
            {
                pending.extend(priority.below(node).filter(|&worse| inside.insert(worse)));
            }
            let is_outside = |nodes: &[Node]| nodes.iter().all(|node| !inside.contains(node));
            let mut firsts = circle.clone();
            firsts.retain(|&node| priority.above(node).all(|better| !inside.contains(&better)));
            let mut clause =
                vec![self.unless(|| Premise::Cycle { first: firsts.clone(), waiting: inside.clone() })];
            for first in firsts {
                clause.push(!self.literal(Claim::Removed(first)));
                for attack in self.space.priority.attacks(graph, first).filter(|attack| is_outside(attack)) {
                    clause.push(self.all_kept(attack));
                }
            }
            self.solver.spend(clause.len() * LITERAL_COST);
            self.solver.add(clause);
        }
        !circles.is_empty()
    }
}
