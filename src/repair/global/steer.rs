//! Steers a hard search under global towards repairs that are hard to improve.
//!
//! Left alone, each model keeps just one more fact than the last lemma needs, and falls to the next.
//! So every fact met so far is made to be decided, and the model is moved to one that removes the
//! facts which outrank most: what they outrank is then kept, and an improvement must beat all of it.

use crate::repair::solver::Lit;
use crate::store::Key;
use std::cmp::Reverse;

use crate::conflict::Node;
use crate::diagnostic::Result;
use crate::repair::claims::{Claim, Claims};
use crate::repair::solver::Answer;
use crate::store::hash_ids;

/// How many facts it tries to have removed.
const WISHES: usize = 256;
/// Past this many lemmas there may be no such repair to find, and it steers only now and then.
const EAGER_LEMMAS: usize = 300;
/// What one outranked fact weighs. Up to twice as much is added at random, so that attempts differ.
const WEIGHT: u64 = 16;

#[derive(Default)]
pub struct Steering {
    /// How many lemmas there were when each of the two steps last ran.
    decided_at: usize,
    moved_at: usize,
    facts: Vec<Node>,
    claims_seen: usize,
}

impl Steering {
    /// Called on a model under these assumptions. Says whether the solver has to run again.
    pub fn steer(&mut self, claims: &mut Claims, mut assumptions: Vec<Lit>, lemmas: usize) -> Result<bool> {
        if std::mem::replace(&mut self.decided_at, lemmas) < lemmas {
            let known = self.facts.len();
            self.facts.extend(claims.made[self.claims_seen..].iter().filter_map(|&(claim, _)| match claim {
                Claim::Kept(node) => Some(node),
                _ => None,
            }));
            self.claims_seen = claims.made.len();
            for &node in &self.facts[known..] {
                let either = claims.decided(node);
                claims.solver.add(either);
            }
            if self.facts.len() > known {
                return Ok(true);
            }
        }
        let is_due = lemmas <= EAGER_LEMMAS || lemmas.is_multiple_of(64);
        if std::mem::replace(&mut self.moved_at, lemmas) == lemmas || !is_due {
            return Ok(false);
        }
        let priority = claims.space.live_priority();
        let threat = |node: Node| {
            WEIGHT * priority.below(node).count() as u64
                + hash_ids([node.index() as u32, lemmas as u32]) % (2 * WEIGHT)
        };
        let mut threats: Vec<Node> =
            self.facts.iter().copied().filter(|&node| priority.outranks_some(node)).collect();
        threats.sort_by_cached_key(|&node| Reverse(threat(node)));
        let firm = assumptions.len();
        for node in threats.into_iter().take(WISHES) {
            assumptions.push(!claims.literal(Claim::Kept(node)));
        }
        loop {
            claims.solver.spend(self.facts.len());
            let answer = claims.solver.solve(&assumptions)?;
            let blamed = |&wish: &Lit| answer == Answer::Unsatisfiable && claims.solver.blames(wish);
            match assumptions[firm..].iter().rposition(blamed) {
                Some(at) => drop(assumptions.remove(firm + at)),
                None => return Ok(answer != Answer::Satisfiable),
            }
        }
    }
}
