//! The lemma of global: learnt from each model that can be improved.

use super::improve::improvement;
use super::sharpen::Sharpener;
use crate::conflict::{Fate, Node};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::repair::claims::{Claim, Claims, Premise};
use crate::repair::criterion::Swap;
use crate::store::Set;

impl Claims<'_> {
    /// Under global, facts that improve on the model rule out every repair that has room for them.
    /// A search that has met many brings a sharpener.
    pub fn learn_improvement(
        &mut self,
        sharpener: Option<&mut Sharpener>,
        control: &Control,
    ) -> Result<bool> {
        let space = self.space;
        let graph = &*self.space.graph;
        // An improvement in a tangle may add rejected facts.
        let priority = if space.tangles.len() > 0 { &space.priority } else { space.live_priority() };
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
        let outranked: Set<Node> = space.priority.below_any(&add).into_iter().collect();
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
