//! The priority within large clusters, with no list of pairs.
//!
//! A ladder is facts in order of a score, best first. Each outranks a run at the end of the ladder's other side, and is
//! outranked by a run at its start. The other side may be the same one. Any two rivals in such a cluster meet on just one
//! ladder, which may be one of ties, unless both are `joined`.

use super::graph::{Group, Hypergraph, Seat};
use crate::eval::Node;
use crate::store::{Ids, Key, Lists, id_type};

id_type! {
    /// One fact's place on one side of a ladder. The rungs of a side are consecutive.
    Rung
}

#[derive(Clone, Debug)]
pub struct Side {
    pub group: Group,
    /// `None` for ties, which stand in the order of their seats.
    pub rule: Option<u32>,
    pub rungs: Ids<Rung>,
    pub other: u32,
    other_rungs: Ids<Rung>,
}

#[derive(Clone, Copy, Debug)]
struct Reach {
    side: u32,
    /// On the other side: where its betters end, and where those that it outranks start.
    above_end: Rung,
    below_start: Rung,
}

#[derive(Clone, Debug, Default)]
pub struct Ladders {
    pub sides: Vec<Side>,
    /// By rung.
    occupants: Vec<Node>,
    reaches: Vec<Reach>,
    /// By node, in order. Empty if there is no ladder.
    rungs: Lists<Rung, Node>,
    /// The clusters that have ladders, sorted, and the sides of each.
    pub groups: Vec<Group>,
    sides_in: Lists,
    /// By node: whether a listed pair may rank it against a rival in those clusters.
    joined: Vec<bool>,
}

impl Ladders {
    /// Each side is seats after their levels, sorted. The lower level wins.
    pub fn push(
        &mut self,
        graph: &Hypergraph,
        group: Group,
        rule: Option<u32>,
        near: &[(u32, Seat)],
        far: Option<&[(u32, Seat)]>,
    ) {
        let sides: Vec<&[(u32, Seat)]> = [near].into_iter().chain(far).collect();
        let first_side = self.sides.len();
        let starts = [self.occupants.len(), self.occupants.len() + near.len()];
        for (at, own) in sides.iter().enumerate() {
            let opposite = sides.len() - 1 - at;
            let rungs = Ids::at(starts[at]..starts[at] + own.len());
            self.sides.push(Side {
                group,
                rule,
                rungs,
                other: (first_side + opposite) as u32,
                other_rungs: Ids::at(starts[opposite]..starts[opposite] + sides[opposite].len()),
            });
            self.occupants.extend(own.iter().map(|&(_, seat)| graph.occupant(seat)));
            self.reaches.reserve(own.len());
            let mut passed = [0; 2];
            for same in own.chunk_by(|a, b| a.0 == b.0) {
                let level = same[0].0;
                passed[0] += sides[opposite][passed[0]..].iter().take_while(|other| other.0 < level).count();
                passed[1] += sides[opposite][passed[1]..].iter().take_while(|other| other.0 <= level).count();
                let [above_end, below_start] = passed.map(|count| Rung::new(starts[opposite] + count));
                self.reaches.extend(same.iter().map(|_| Reach {
                    side: (first_side + at) as u32,
                    above_end,
                    below_start,
                }));
            }
        }
    }

    pub fn mark(&self) -> usize {
        self.sides.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        let rungs = self.sides.get(mark).map_or(self.occupants.len(), |side| side.rungs.start.index());
        self.sides.truncate(mark);
        self.occupants.truncate(rungs);
        self.reaches.truncate(rungs);
        self.rungs = Lists::default();
    }

    /// Lets the ladders so far be asked about.
    pub fn index(&mut self, nodes: usize) {
        if self.rungs.items().len() != self.occupants.len() {
            self.rungs = Lists::group(nodes, self.occupants.iter().copied().zip(self.rungs()));
        }
    }

    pub fn finish(&mut self, graph: &Hypergraph, groups: &[Group], joined: Vec<bool>) {
        self.index(graph.len());
        let position = |side: &Side| groups.binary_search(&side.group).ok().filter(|_| side.rungs.len() > 0);
        let sides =
            self.sides.iter().zip(0..).filter_map(|(side, number)| Some((position(side)? as u32, number)));
        self.sides_in = Lists::group(groups.len(), sides);
        self.groups = groups.to_vec();
        self.joined = joined;
    }

    /// Only some of the facts and groups, as they are called in `graph`.
    pub fn mapped(
        &self,
        graph: &Hypergraph,
        node: impl Fn(Node) -> Option<Node>,
        group: impl Fn(Group) -> Option<Group>,
    ) -> Ladders {
        let mut mapped = Ladders::default();
        let mut before = Vec::with_capacity(self.occupants.len() + 1);
        for &occupant in &self.occupants {
            before.push(Rung::new(mapped.occupants.len()));
            mapped.occupants.extend(node(occupant));
        }
        before.push(Rung::new(mapped.occupants.len()));
        let kept = self.reaches.iter().zip(before.windows(2)).filter(|(_, ends)| ends[0] < ends[1]);
        let reach = |old: &Reach| Reach {
            side: old.side,
            above_end: before[old.above_end],
            below_start: before[old.below_start],
        };
        mapped.reaches = kept.map(|(old, _)| reach(old)).collect();
        let side = |old: &Side| Side {
            group: group(old.group).unwrap_or_default(),
            rungs: Ids::new(before[old.rungs.start], before[old.rungs.end]),
            other_rungs: Ids::new(before[old.other_rungs.start], before[old.other_rungs.end]),
            ..*old
        };
        mapped.sides = self.sides.iter().map(side).collect();
        let mut groups: Vec<Group> = self.groups.iter().copied().filter_map(&group).collect();
        groups.sort_unstable();
        mapped.finish(graph, &groups, vec![false; if groups.is_empty() { 0 } else { graph.len() }]);
        let old_joined = Ids::at(0..self.joined.len()).filter(|&old: &Node| self.joined[old]);
        old_joined.filter_map(node).for_each(|node| mapped.join(node));
        mapped
    }

    pub fn join(&mut self, node: Node) {
        if let Some(joined) = self.joined.get_mut(node.index()) {
            *joined = true;
        }
    }

    pub fn rungs(&self) -> Ids<Rung> {
        Ids::at(0..self.occupants.len())
    }

    #[inline]
    pub fn rungs_of(&self, node: Node) -> &[Rung] {
        if self.occupants.is_empty() { &[] } else { &self.rungs[node] }
    }

    #[inline]
    pub fn occupant(&self, rung: Rung) -> Node {
        self.occupants[rung]
    }

    pub fn occupants(&self, run: Ids<Rung>) -> &[Node] {
        &self.occupants[run.indexes()]
    }

    pub fn side_number(&self, rung: Rung) -> usize {
        self.reaches[rung].side as usize
    }

    pub fn side(&self, rung: Rung) -> &Side {
        &self.sides[self.side_number(rung)]
    }

    fn other_side(&self, rung: Rung) -> &Ids<Rung> {
        &self.side(rung).other_rungs
    }

    #[inline]
    pub fn above(&self, rung: Rung) -> Ids<Rung> {
        Ids::new(self.other_side(rung).start, self.reaches[rung].above_end)
    }

    #[inline]
    pub fn below(&self, rung: Rung) -> Ids<Rung> {
        Ids::new(self.reaches[rung].below_start, self.other_side(rung).end)
    }

    #[inline]
    pub fn runs_above(&self, node: Node) -> impl Iterator<Item = Ids<Rung>> + Clone {
        self.rungs_of(node).iter().map(|&rung| self.above(rung)).filter(|run| run.len() > 0)
    }

    #[inline]
    pub fn runs_below(&self, node: Node) -> impl Iterator<Item = Ids<Rung>> + Clone {
        self.rungs_of(node).iter().map(|&rung| self.below(rung)).filter(|run| run.len() > 0)
    }

    /// The first side on which one fact outranks the other.
    #[inline]
    pub fn side_between(&self, better: Node, worse: Node) -> Option<&Side> {
        let theirs = self.rungs_of(worse);
        let holds = |run: &Ids<Rung>| {
            theirs
                .get(theirs.partition_point(|&rung| rung < run.start))
                .is_some_and(|rung| run.contains(rung))
        };
        self.runs_below(better).find(holds).map(|run| self.side(run.start))
    }

    /// `None` if the group has no ladders.
    pub fn sides_in(&self, group: Group) -> Option<impl Iterator<Item = &Side>> {
        let at = self.groups.binary_search(&group).ok()?;
        Some(self.sides_in[at as u32].iter().map(|&side| &self.sides[side as usize]))
    }

    /// The rivals that the seat's fact does not outrank. `None` if they are not all on ladders.
    pub fn attackers(&self, graph: &Hypergraph, seat: Seat) -> Option<Vec<Ids<Rung>>> {
        let group = graph.group(seat);
        let node = graph.occupant(seat);
        self.groups.binary_search(&group).ok().filter(|_| !self.joined[node])?;
        let mut runs = vec![];
        for &rung in self.rungs_of(node).iter().filter(|&&rung| self.side(rung).group == group) {
            let others = self.other_side(rung);
            let before = |end: Seat| {
                let count = self
                    .occupants(others.clone())
                    .partition_point(|&other| graph.seat_in(group, other) < Some(end));
                Rung::new(others.start.index() + count)
            };
            let part = graph.part(seat);
            match self.side(rung).rule {
                Some(_) => runs.push(self.above(rung)),
                None => runs.extend([
                    Ids::new(others.start, before(part.start)),
                    Ids::new(before(part.end), others.end),
                ]),
            }
        }
        Some(runs)
    }
}
