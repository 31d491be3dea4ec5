//! The large clusters, and those of their pairs that no score has ranked yet.

use super::blocks::{Block, Labelled, NONE};
use super::scores::Scores;
use crate::conflict::{Group, Hypergraph, Ladders, Node};
use crate::parallel;
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::store::Key;

/// A smaller cluster has few enough pairs for each fact, and so have all clusters if together they have fewer than `FEW_PAIRS`.
const LARGE: usize = 9;
const FEW_PAIRS: u64 = 100_000;

/// A rule's number, and one of its cases.
pub type Scored = (u32, Scores);

pub fn large_clusters(graph: &Hypergraph, shortcuts: Shortcuts) -> Vec<Group> {
    let (least, few_pairs) = if shortcuts.has(Shortcut::ShortRuns) { (LARGE, FEW_PAIRS) } else { (3, 0) };
    let is_large = |&group: &Group| graph.is_cluster(group) && graph.members[group].len() >= least;
    let large: Vec<Group> = graph.groups().filter(is_large).collect();
    let pairs: u64 = large.iter().map(|&group| graph.conflict_count(group)).sum();
    if pairs > few_pairs && shortcuts.has(Shortcut::Scores) { large } else { vec![] }
}

#[derive(Clone)]
pub struct Unranked<'a> {
    graph: &'a Hypergraph,
    blocks: Vec<Block>,
}

impl<'a> Unranked<'a> {
    /// A block holds two facts of one part only where no score tells such facts apart.
    pub fn new(graph: &'a Hypergraph, groups: &[Group], all_scores: &[&Scores]) -> Self {
        let blocks_of = |group: Group| {
            let block = Block { group, near: graph.seats_of(group).collect(), far: None };
            let is_even = |nodes: &[Node], scores: &Scores| {
                let mut scored =
                    nodes.iter().filter(|&&node| scores.keys[node] != NONE).map(|&node| scores.levels[node]);
                scored.next().is_none_or(|first| scored.all(|level| level == first))
            };
            let mut parts = graph.parts(group).filter(|part| part.len() > 1);
            if parts
                .all(|part| all_scores.iter().all(|scores| is_even(graph.occupants(part.clone()), scores)))
            {
                return vec![block];
            }
            let mut across = vec![];
            block.split(graph, |seat| graph.part(seat).start.index() as u32, &mut vec![], &mut across);
            across
        };
        Unranked { graph, blocks: parallel::map(groups.to_vec(), blocks_of).into_iter().flatten().collect() }
    }

    /// Takes out the pairs whose facts share a label.
    pub fn take_alike(&mut self, labels: &[u32]) -> Unranked<'a> {
        let graph = self.graph;
        let mut alike = vec![];
        for block in std::mem::take(&mut self.blocks) {
            block.split(graph, |seat| labels[graph.occupant(seat)], &mut alike, &mut self.blocks);
        }
        Unranked { graph, blocks: alike }
    }

    pub fn append(&mut self, mut other: Unranked) {
        self.blocks.append(&mut other.blocks);
    }

    /// Takes out the pairs that the scores rank, as blocks that are sorted by level.
    fn take_ranked(&mut self, scores: &Scores) -> Vec<Block<Labelled>> {
        let graph = self.graph;
        let comparable = self.take_alike(&scores.keys).blocks;
        let sorted = parallel::map(comparable, |block| {
            let sorted = block.sorted(|seat| scores.levels[graph.occupant(seat)]);
            let mut ties = vec![];
            sorted.ties(graph, &mut ties);
            (Some(sorted).filter(|block| !block.is_level()), ties)
        });
        let ranked = sorted.into_iter().filter_map(|(ranked, ties)| {
            self.blocks.extend(ties);
            ranked
        });
        ranked.collect()
    }

    pub fn has_pair_ranked_by(mut self, scores: &Scores) -> bool {
        !self.take_ranked(scores).is_empty()
    }

    /// Moves the pairs that the scores rank to the ladders. Says whether there were any.
    pub fn rank(&mut self, (rule, scores): &Scored, ladders: &mut Ladders) -> bool {
        let ranked = self.take_ranked(scores);
        let any = !ranked.is_empty();
        ranked.into_iter().for_each(|block| {
            ladders.push(self.graph, block.group, Some(*rule), &block.near, block.far.as_deref())
        });
        any
    }

    pub fn into_ties(self, ladders: &mut Ladders) {
        for block in self.blocks.iter().map(|block| block.sorted(|_| 0)) {
            ladders.push(self.graph, block.group, None, &block.near, block.far.as_deref());
        }
    }

    /// How many pairs these scores and this list rank at least, and whether that is exact: one pair may have several sources.
    pub fn count(&self, scored: &[Scored], listed: &[Node]) -> (usize, bool) {
        if let ([(_, only)], []) = (scored, listed)
            && self.graph.members.items().len() == self.graph.len()
        {
            let blocks = self.clone().take_ranked(only);
            return (blocks.iter().flat_map(Block::higher_counts).map(|(_, count)| count).sum(), true);
        }
        // By node: the last source of pairs in which it is the better, and how many that has given.
        let mut running = vec![(None, 0); self.graph.len()];
        let mut most = vec![0; self.graph.len()];
        let mut all = 0;
        let mut add = |better: Node, source: Option<(u32, Group)>, count: usize| {
            let (last, so_far) = running[better];
            running[better] = (source, count + if last == source { so_far } else { 0 });
            most[better] = running[better].1.max(most[better]);
            all += count;
        };
        listed.iter().for_each(|&better| add(better, None, 1));
        for (case, (_, scores)) in (0..).zip(scored) {
            let mut blocks = self.clone().take_ranked(scores);
            blocks.sort_by_key(|block| block.group);
            for block in blocks {
                block.higher_counts().for_each(|(seat, count)| {
                    add(self.graph.occupant(seat), Some((case, block.group)), count)
                });
            }
        }
        let at_least = most.iter().sum();
        (at_least, at_least == all)
    }
}
