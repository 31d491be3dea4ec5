//! The lemma of global: learnt from each model that can be improved.

use super::improve::improvement;
use super::improver::Improver;
use super::sharpen::Sharpener;
use crate::conflict::{Fate, Node};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::repair::claims::{Claim, Claims, Premise};
use crate::repair::criterion::Swap;
use crate::repair::space::Space;
use crate::store::Set;

/// Past this many facts, a solver that is built for one model has less to do than one for them all.
const MOST_IMPROVED: usize = 2_000;

/// What a search that has met many improvements keeps from one lemma to the next.
pub struct HardSearch<'a> {
    control: &'a Control,
    sharpener: Sharpener<'a>,
    /// `Some(None)` once it has proved not to apply.
    improver: Option<Option<Improver<'a>>>,
    is_kept: Vec<bool>,
}

impl<'a> HardSearch<'a> {
    pub fn new(space: &'a Space, control: &'a Control) -> Self {
        HardSearch {
            control,
            sharpener: Sharpener::new(space),
            improver: None,
            is_kept: vec![false; space.graph.len()],
        }
    }

    /// The facts that an improvement adds, sharpened. The outer `None` says that it cannot tell.
    fn additions(&mut self, space: &Space, kept: &[Node]) -> Result<Option<Option<Vec<Node>>>> {
        let build = || {
            Improver::new(space.rivals(), kept, MOST_IMPROVED, self.control)
                .filter(|_| space.tangles.len() == 0)
        };
        let Some(improver) = self.improver.get_or_insert_with(build).as_mut().filter(|it| it.covers(kept))
        else {
            return Ok(None);
        };
        kept.iter().for_each(|&node| self.is_kept[node] = true);
        let is_kept = |node: Node| self.is_kept[node] || space.fate(node) == Fate::Accepted;
        let add = improver
            .improvement(space, kept, is_kept)?
            .map(|swap| self.sharpener.sharpen(&swap.add, is_kept));
        kept.iter().for_each(|&node| self.is_kept[node] = false);
        Ok(Some(add))
    }
}

impl Claims<'_> {
    /// Under global, facts that improve on the model rule out every repair that has room for them.
    pub fn learn_improvement(
        &mut self,
        mut hard: Option<&mut HardSearch>,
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
        let add =
            match hard.as_mut().map(|hard| hard.additions(space, &kept)).transpose()?.flatten() {
                Some(add) => add,
                None => improvement(graph, priority, &kept, is_kept, may_add, control)?.map(
                    |Swap { add, .. }| match hard {
                        Some(hard) if space.tangle(add[0]).is_none() => hard.sharpener.sharpen(&add, is_kept),
                        _ => add,
                    },
                ),
            };
        let Some(add) = add else { return Ok(false) };
        let mut clause = vec![self.unless(|| Premise::Improvement(add.clone()))];
        // In a tangle, a fact can be kept beside one that it outranks, so any one of them excuses a repair.
        match space.tangle(add[0]) {
            Some(_) => clause.extend(add.iter().map(|&node| self.literal(Claim::Kept(node)))),
            None => clause.push(self.all_kept(add.iter().copied())),
        }
        let (sets, singles) = escapes(space, &add);
        clause.extend(sets.into_iter().map(|set| self.all_kept(set)));
        clause.extend(singles.into_iter().map(|node| self.literal(Claim::Kept(node))));
        self.solver.add(clause);
        Ok(true)
    }
}

/// What a repair may keep so that there is no room for these facts: the rests of larger conflicts, and single rivals.
pub fn escapes(space: &Space, add: &[Node]) -> (Vec<Vec<Node>>, Vec<Node>) {
    let graph = &*space.graph;
    let added: Set<Node> = add.iter().copied().collect();
    let outranked: Set<Node> = space.priority.below_any(add).into_iter().collect();
    let makes_way = |node: Node| outranked.contains(&node) && !added.contains(&node);
    let mut sets = vec![];
    let mut singles = vec![];
    let mut seen = Set::default();
    for &seat in add.iter().flat_map(|&node| &graph.seats[node]) {
        if graph.is_cluster(graph.group(seat)) {
            singles.extend(graph.rivals(seat).filter(|&rival| seen.insert(rival) && !makes_way(rival)));
        } else if !graph.rivals(seat).any(makes_way) {
            sets.push(graph.rivals(seat).filter(|rival| !added.contains(rival)).collect());
        }
    }
    singles.sort_unstable();
    (sets, singles)
}
