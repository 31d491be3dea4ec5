//! The conflict hypergraph. Its nodes are the facts that are in some conflict.

use std::sync::Arc;

use crate::eval::Node;
use crate::program::{Program, RelationId};
use crate::record::Fact;
use crate::store::{Ids, Key, Lists, Map, Pool, Table, id_type};

id_type! {
    /// Conflicts that are stored together. A *cluster* is divided into parts, and any two of its facts
    /// in different parts conflict; a lone pair is one too. Any other group is one whole conflict.
    Group
}

id_type! {
    /// One fact's place in one group. The seats of a group, and of a part, are consecutive.
    Seat
}

const NO_NODE: usize = u32::MAX as usize;

/// A stored fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FactId {
    pub relation: u32,
    pub row: u32,
}

impl FactId {
    pub fn resolve(self, program: &Program, stored: &[Arc<Table>], pool: &Pool) -> Fact {
        let schema =
            program.relations[self.relation as usize].schema.as_ref().expect("a fact has a relation");
        let values = stored[self.relation as usize].row(self.row).map(|id| pool.value(id)).collect();
        Fact { relation: schema.name.clone(), values }
    }
}

#[derive(Debug, Default)]
pub struct Hypergraph {
    pub facts: Vec<FactId>,
    /// By relation and row. Empty for a relation with no conflict.
    nodes: Vec<Vec<Node>>,
    pub members: Lists<Node, Group>,
    /// By group: the constraint behind it, and whether it is a cluster.
    kinds: Vec<(u32, bool)>,
    /// By seat: its group, and where its part starts and ends.
    places: Vec<(Group, Seat, Seat)>,
    pub seats: Lists<Seat, Node>,
}

impl Hypergraph {
    pub fn new(relations: usize) -> Hypergraph {
        Hypergraph { nodes: vec![vec![]; relations], ..Hypergraph::default() }
    }

    /// As `add`, but faster, for a cluster of one relation whose facts are in no group yet.
    pub(super) fn add_new(
        &mut self,
        relation: RelationId,
        rows: &[(u32, u32)],
        constraint: usize,
        table_len: usize,
    ) {
        let group = Group::new(self.members.len());
        self.add_parts(group, rows);
        let first = self.facts.len();
        let nodes = &mut self.nodes[relation];
        nodes.resize(table_len, Node::new(NO_NODE));
        rows.iter().zip(first..).for_each(|(&(row, _), node)| nodes[row as usize] = Node::new(node));
        self.facts.extend(rows.iter().map(|&(row, _)| FactId { relation: relation as u32, row }));
        self.members.push(Ids::at(first..self.facts.len()));
        self.kinds.push((constraint as u32, true));
    }

    fn add_parts<T>(&mut self, group: Group, members: &[(T, u32)]) {
        for part in members.chunk_by(|a, b| a.1 == b.1) {
            let start = self.places.len();
            self.places.extend(part.iter().map(|_| (group, Seat::new(start), Seat::new(start + part.len()))));
        }
    }

    /// Adds a group from its facts, each with a number that those of one part share.
    pub(super) fn add(
        &mut self,
        facts: &[(FactId, u32)],
        is_cluster: bool,
        constraint: usize,
        stored: &[Arc<Table>],
    ) {
        let group = Group::new(self.members.len());
        self.add_parts(group, facts);
        self.members.push(facts.iter().map(|&(fact, _)| {
            let nodes = &mut self.nodes[fact.relation as usize];
            nodes.resize(stored[fact.relation as usize].len, Node::new(NO_NODE));
            if nodes[fact.row as usize].index() == NO_NODE {
                nodes[fact.row as usize] = Node::new(self.facts.len());
                self.facts.push(fact);
            }
            nodes[fact.row as usize]
        }));
        self.kinds.push((constraint as u32, is_cluster));
    }

    pub(super) fn finish(&mut self) {
        self.seats = Lists::group(self.len(), self.members.items().iter().copied().zip(self.all_seats()));
    }

    /// The whole components that hold these nodes, as a graph of their own, and its nodes and groups by their numbers here.
    pub fn components_of(
        &self,
        seeds: impl IntoIterator<Item = Node>,
    ) -> (Hypergraph, Map<Node, Node>, Map<Group, Group>) {
        let mut part = Hypergraph::default();
        let mut numbers: Map<Node, Node> = Map::default();
        let mut groups = Map::default();
        let mut pending: Vec<Node> = seeds.into_iter().collect();
        while let Some(node) = pending.pop() {
            for group in self.seats[node].iter().map(|&seat| self.group(seat)) {
                let new = Group::new(part.members.len());
                if *groups.entry(group).or_insert(new) != new {
                    continue;
                }
                for seats in self.parts(group) {
                    let start = part.places.len();
                    part.places.extend(
                        seats.clone().map(|_| (new, Seat::new(start), Seat::new(start + seats.len()))),
                    );
                }
                part.kinds.push(self.kinds[group]);
                part.members.push(self.members[group].iter().map(|&member| {
                    *numbers.entry(member).or_insert_with(|| {
                        pending.push(member);
                        part.facts.push(self.facts[member]);
                        Node::new(part.facts.len() - 1)
                    })
                }));
            }
        }
        part.finish();
        (part, numbers, groups)
    }

    pub fn all_seats(&self) -> Ids<Seat> {
        Ids::at(0..self.places.len())
    }

    pub fn len(&self) -> usize {
        self.facts.len()
    }

    pub fn nodes(&self) -> Ids<Node> {
        Ids::at(0..self.len())
    }

    pub fn groups(&self) -> Ids<Group> {
        self.members.keys()
    }

    pub fn node(&self, fact: FactId) -> Option<Node> {
        let node = self.nodes.get(fact.relation as usize)?.get(fact.row as usize)?;
        (node.index() != NO_NODE).then_some(*node)
    }

    pub fn touches(&self, relation: RelationId) -> bool {
        self.nodes.get(relation).is_some_and(|nodes| !nodes.is_empty())
    }

    pub fn constraint(&self, group: Group) -> usize {
        self.kinds[group].0 as usize
    }

    #[inline]
    pub fn is_cluster(&self, group: Group) -> bool {
        self.kinds[group].1
    }

    #[inline]
    pub fn group(&self, seat: Seat) -> Group {
        self.places[seat].0
    }

    #[inline]
    pub fn occupant(&self, seat: Seat) -> Node {
        self.members.items()[seat]
    }

    #[inline]
    pub fn seats_of(&self, group: Group) -> Ids<Seat> {
        Ids::at(self.members.range(group))
    }

    #[inline]
    pub fn part(&self, seat: Seat) -> Ids<Seat> {
        let (_, start, end) = self.places[seat];
        Ids::new(start, end)
    }

    pub fn parts(&self, group: Group) -> impl Iterator<Item = Ids<Seat>> + '_ {
        let seats = self.seats_of(group);
        std::iter::successors(Some(self.part(seats.start)), move |part| {
            (part.end < seats.end).then(|| self.part(part.end))
        })
    }

    #[inline]
    pub fn occupants(&self, seats: Ids<Seat>) -> &[Node] {
        &self.members.items()[seats.indexes()]
    }

    /// The seats of the group outside this seat's part. In a whole conflict, that is all the others.
    #[inline]
    pub fn across(&self, seat: Seat) -> [Ids<Seat>; 2] {
        let all = self.seats_of(self.group(seat));
        let part = self.part(seat);
        [Ids::new(all.start, part.start), Ids::new(part.end, all.end)]
    }

    /// The neighbours that a fact has through this seat.
    #[inline]
    pub fn rivals(&self, seat: Seat) -> impl Iterator<Item = Node> + Clone + '_ {
        let [before, after] = self.across(seat);
        self.occupants(before).iter().chain(self.occupants(after)).copied()
    }

    pub fn seat_in(&self, group: Group, node: Node) -> Option<Seat> {
        let seats = &self.seats[node];
        seats.binary_search_by_key(&group, |&seat| self.group(seat)).ok().map(|at| seats[at])
    }

    /// A cluster in which the two facts conflict.
    pub fn clash(&self, a: Node, b: Node) -> Option<Group> {
        let apart = |seat: Seat| {
            self.seat_in(self.group(seat), b).is_some_and(|other| !self.part(seat).contains(&other))
        };
        self.seats[a]
            .iter()
            .copied()
            .find(|&seat| self.is_cluster(self.group(seat)) && apart(seat))
            .map(|seat| self.group(seat))
    }

    /// Whether some conflict of the group holds no fact that `is_gone`.
    pub fn has_conflict_without(&self, group: Group, is_gone: impl Fn(Node) -> bool) -> bool {
        let mut present = self.seats_of(group).filter(|&seat| !is_gone(self.occupant(seat)));
        match self.is_cluster(group) {
            true => present
                .next()
                .zip(present.next_back())
                .is_some_and(|(first, last)| last >= self.part(first).end),
            false => present.count() == self.members[group].len(),
        }
    }

    /// How many conflicts there are. One that two groups share counts twice.
    pub fn conflict_count(&self, group: Group) -> u64 {
        let size = self.members[group].len();
        let pairs =
            || self.parts(group).map(|part| part.len() as u64 * (size - part.len()) as u64).sum::<u64>() / 2;
        if self.is_cluster(group) { pairs() } else { 1 }
    }

    /// How long the list of all conflicts would be at most, as far as a machine's word holds.
    pub fn listing_size(&self) -> usize {
        usize::try_from(self.groups().map(|group| self.conflict_count(group)).sum::<u64>())
            .unwrap_or(usize::MAX)
    }

    /// The conflicts of a group, spelt out.
    pub fn conflicts(&self, group: Group) -> Box<dyn Iterator<Item = Vec<Node>> + '_> {
        if !self.is_cluster(group) {
            return Box::new(std::iter::once(self.members[group].to_vec()));
        }
        Box::new(self.seats_of(group).flat_map(move |seat| {
            let [_, later] = self.across(seat);
            self.occupants(later).iter().map(move |&other| vec![self.occupant(seat), other])
        }))
    }
}
