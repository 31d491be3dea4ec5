//! Conditions that are too large to encode ahead: checked on each model, and learnt where they fail.
//! Each lemma holds in every preferred repair, and rules out the model at hand.

use std::collections::VecDeque;

use super::check::Swap;
use super::claims::{Claim, Claims, Premise};
use super::founded::Supports;
use super::improve::improvement;
use super::sharpen::Sharpener;
use crate::conflict::{Fate, Node};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Tag};
use crate::store::Set;

/// How many facts below a cycle are added to it.
const WAITING_REACH: usize = 500;

impl Claims<'_> {
    fn true_claims(&self) -> impl Iterator<Item = Claim> + '_ {
        self.made.iter().filter(|(_, literal)| self.solver.holds(*literal)).map(|&(claim, _)| claim)
    }

    pub fn kept(&self) -> Vec<Node> {
        self.true_claims()
            .filter_map(|claim| if let Claim::Kept(node) = claim { Some(node) } else { None })
            .collect()
    }

    /// A recursive row may not rest on itself: this adds the loop formulas that the model breaks.
    pub fn learn_loops(&mut self) -> bool {
        let (circuit, mut supports) = (self.circuit, Supports::default());
        if circuit.recursions.is_empty() {
            return false;
        }
        for claim in self.true_claims() {
            let Claim::Holds(tag) = claim else { continue };
            match circuit.gate(tag) {
                _ if tag & 1 == 0 => supports.add(tag, circuit.inputs(tag).iter().copied()),
                Gate::And(inputs) => {
                    let reasons = inputs
                        .iter()
                        .map(|input| input ^ 1)
                        .filter(|&reason| self.holds(Claim::Holds(reason)));
                    reasons.for_each(|reason| supports.add(tag, [reason]));
                }
                // That a row is absent needs no foundation.
                _ => {}
            }
        }
        let circles = supports.circles();
        for circle in &circles {
            let inside: Set<_> = circle.iter().copied().collect();
            let disjunctions = circle.iter().filter(|&tag| tag & 1 == 1);
            let outside = disjunctions
                .flat_map(|&tag| circuit.inputs(tag))
                .map(|input| input ^ 1)
                .filter(|&tag| !rests_on(circuit, tag, &inside));
            let mut clause: Vec<_> = outside.map(|tag| self.literal(Claim::Holds(tag))).collect();
            let absent: Vec<_> = circle.iter().map(|&tag| !self.literal(Claim::Holds(tag))).collect();
            clause.push(self.solver.all(&absent));
            self.solver.add(clause);
        }
        !circles.is_empty()
    }

    /// Under completion, a fact must be blocked before its turn. Of facts that wait for each other,
    /// the first to be taken is kept, or is blocked from outside.
    pub fn learn_cycles(&mut self) -> bool {
        let (graph, priority, mut supports) =
            (&*self.space.graph, &*self.space.priority, Supports::default());
        for claim in self.true_claims() {
            match claim {
                Claim::Kept(node) => supports.add(node, priority.above[node].iter().copied()),
                Claim::Removed(node) => {
                    let is_kept = |&attacker: &Node| self.holds(Claim::Kept(attacker));
                    for attack in
                        priority.attacks(graph, node).filter(|attack| attack.attackers.iter().all(is_kept))
                    {
                        supports.add(node, priority.above[node].iter().copied().chain(attack.attackers));
                    }
                }
                _ => {}
            }
        }
        let circles = supports.circles();
        for circle in &circles {
            // What a waiting fact outranks waits too, and so can block nothing either.
            let (mut inside, mut pending) =
                (circle.iter().copied().collect::<Set<_>>(), VecDeque::from(circle.clone()));
            while let Some(node) = pending.pop_front().filter(|_| inside.len() < circle.len() + WAITING_REACH)
            {
                pending.extend(priority.below[node].iter().filter(|&&worse| inside.insert(worse)));
            }
            let is_outside = |nodes: &[Node]| nodes.iter().all(|node| !inside.contains(node));
            let mut clause = vec![self.unless(|| Premise::Cycle(circle.clone()))];
            for &first in circle.iter().filter(|&&node| is_outside(&priority.above[node])) {
                clause.push(!self.literal(Claim::Removed(first)));
                for attack in priority.attacks(graph, first).filter(|attack| is_outside(&attack.attackers)) {
                    clause.push(self.all_kept(attack.attackers));
                }
            }
            self.solver.add(clause);
        }
        !circles.is_empty()
    }

    /// Under global, facts that improve on the model rule out every repair that has room for them.
    /// A search that has met many brings a sharpener.
    pub fn learn_improvement(
        &mut self,
        sharpener: Option<&mut Sharpener>,
        control: &Control,
    ) -> Result<bool> {
        let (space, graph, priority) = (self.space, &*self.space.graph, &*self.space.priority);
        let mut kept = self.kept();
        for claim in self.true_claims() {
            if let Claim::Whole(tangle) = claim {
                kept.extend(space.tangles[tangle].iter().filter(|&&node| space.fate(node) == Fate::Accepted));
            }
        }
        let may_add = |node: Node| space.fate(node) == Fate::Open || space.tangle(node).is_some();
        let is_kept = |node: Node| self.holds(Claim::Kept(node));
        let Some(Swap { mut add, .. }) = improvement(graph, priority, &kept, is_kept, may_add, control)?
        else {
            return Ok(false);
        };
        if let Some(sharpener) = sharpener.filter(|_| space.tangle(add[0]).is_none()) {
            add = sharpener.sharpen(&add, is_kept);
        }
        let added: Set<Node> = add.iter().copied().collect();
        let outranked: Set<Node> = add.iter().flat_map(|&node| &priority.below[node]).copied().collect();
        let makes_way = |node: Node| outranked.contains(&node) && !added.contains(&node);
        let mut escapes = vec![];
        let mut clause = vec![self.unless(|| Premise::Improvement(add.clone()))];
        // In a tangle, a fact can be kept beside one that it outranks, so any one of them excuses a repair.
        match space.tangle(add[0]) {
            Some(_) => clause.extend(add.iter().map(|&node| self.literal(Claim::Kept(node)))),
            None => clause.push(self.all_kept(add.iter().copied())),
        }
        for &seat in add.iter().flat_map(|&node| &graph.seats[node]) {
            if graph.is_cluster(graph.group(seat)) {
                escapes.extend(graph.rivals(seat).filter(|&rival| !makes_way(rival)));
            } else if !graph.rivals(seat).any(makes_way) {
                clause.push(self.all_kept(graph.rivals(seat).filter(|rival| !added.contains(rival))));
            }
        }
        escapes.sort_unstable();
        escapes.dedup();

        clause.extend(escapes.iter().map(|&node| self.literal(Claim::Kept(node))));
        self.solver.add(clause);
        Ok(true)
    }
}

/// Whether a tag cannot hold without one of these, so that it is no support from outside them.
fn rests_on(circuit: &Circuit, tag: Tag, circle: &Set<Tag>) -> bool {
    let (mut pending, mut seen) = (vec![tag], Set::default());
    while let Some(tag) = pending.pop() {
        match circuit.gate(tag) {
            _ if circle.contains(&tag) => return true,
            Gate::And(inputs) if tag & 1 == 0 && seen.insert(tag) => pending.extend(inputs),
            _ => {}
        }
    }
    false
}
