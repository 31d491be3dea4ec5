//! Counts each fact's distinct neighbours, with no list of the pairs of a cluster.

use super::{Group, Hypergraph, Node, Seat};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::store::{Ids, Map, Set};

/// The rivals in a group of up to this many facts are looked at one by one.
const SMALL_GROUP: usize = 64;

/// What is known of the facts that share some large groups.
struct Overlap {
    /// How many facts are in any of them.
    size: usize,
    /// By position: whether the first group lies within the second.
    within: Vec<Vec<bool>>,
}

pub struct Counter<'a> {
    graph: &'a Hypergraph,
    small: usize,
    overlaps: Map<Vec<Group>, Overlap>,
    /// By the first seats of a fact's parts in large groups: its rivals there.
    counts: Map<Vec<Seat>, usize>,
    /// By node: the last walk that met it.
    met: Vec<usize>,
    walk: usize,
}

impl<'a> Counter<'a> {
    pub fn new(graph: &'a Hypergraph, shortcuts: Shortcuts) -> Self {
        let small = if shortcuts.has(Shortcut::ShortRuns) { SMALL_GROUP } else { 2 };
        Counter {
            graph,
            small,
            overlaps: Map::default(),
            counts: Map::default(),
            met: vec![0; graph.len()],
            walk: 0,
        }
    }

    /// The neighbours that the fact has through the groups that count.
    pub fn neighbours(&mut self, node: Node, counts: impl Fn(Group) -> bool) -> usize {
        let graph = self.graph;
        let seats = || graph.seats[node].iter().copied().filter(|&seat| counts(graph.group(seat)));
        let is_large = |seat: &Seat| graph.members[graph.group(*seat)].len() > self.small;
        let large: Vec<Seat> = seats().filter(is_large).map(|seat| graph.part(seat).start).collect();
        let small: Vec<Seat> = seats().filter(|seat| !is_large(seat)).collect();
        let in_small = self.distinct(small.iter().flat_map(|&seat| graph.rivals(seat)), |other| {
            !is_rival(graph, &large, other)
        });
        in_small + self.in_large(large)
    }

    fn distinct(&mut self, nodes: impl Iterator<Item = Node>, counts: impl Fn(Node) -> bool) -> usize {
        self.walk += 1;
        nodes
            .filter(|&node| std::mem::replace(&mut self.met[node], self.walk) != self.walk && counts(node))
            .count()
    }

    /// Walks the rivals, or else the fact's own parts, whichever are fewer.
    fn in_large(&mut self, seats: Vec<Seat>) -> usize {
        let graph = self.graph;
        let rival_count = |&seat: &Seat| graph.across(seat).iter().map(Ids::len).sum::<usize>();
        let rivals = seats.iter().map(rival_count).sum();
        if seats.len() < 2 {
            return rivals;
        }
        if let Some(&known) = self.counts.get(&seats) {
            return known;
        }
        let groups: Vec<Group> = seats.iter().map(|&seat| graph.group(seat)).collect();
        if !self.overlaps.contains_key(&groups) {
            let size =
                self.distinct(groups.iter().flat_map(|&group| &graph.members[group]).copied(), |_| true);
            let lies_in = |inner: Group, outer: Group| {
                inner == outer
                    || graph.members[inner].iter().all(|&node| graph.seat_in(outer, node).is_some())
            };
            let within = groups
                .iter()
                .map(|&inner| groups.iter().map(|&outer| lies_in(inner, outer)).collect())
                .collect();
            self.overlaps.insert(groups.clone(), Overlap { size, within });
        }
        let Overlap { size, ref within } = self.overlaps[&groups];
        // A fact that is no rival shares the part in each group that it is in, so a wider group stands for those within it.
        let mut by_size: Vec<usize> = (0..seats.len()).collect();
        by_size.sort_by_key(|&at| graph.part(seats[at]).len());
        let mut walked: Vec<usize> = vec![];
        for at in by_size {
            walked.extend((!walked.iter().any(|&wider| within[at][wider])).then_some(at));
        }
        let allies = || walked.iter().map(|&at| graph.occupants(graph.part(seats[at])));
        let count = match allies().map(<[Node]>::len).sum::<usize>().saturating_mul(seats.len()) < rivals {
            true => {
                size - self.distinct(allies().flatten().copied(), |other| !is_rival(graph, &seats, other))
            }
            false => self.distinct(seats.iter().flat_map(|&seat| graph.rivals(seat)), |_| true),
        };
        self.counts.insert(seats, count);
        count
    }
}

fn is_rival(graph: &Hypergraph, seats: &[Seat], other: Node) -> bool {
    seats.iter().any(|&seat| {
        graph.seat_in(graph.group(seat), other).is_some_and(|at| !graph.part(seat).contains(&at))
    })
}

pub fn neighbour_counts(graph: &Hypergraph, shortcuts: Shortcuts, control: &Control) -> Result<Vec<usize>> {
    let mut counter = Counter::new(graph, shortcuts);
    graph.nodes().map(|node| control.check().map(|()| counter.neighbours(node, |_| true))).collect()
}

/// How many distinct conflicts these sorted groups hold, and how many facts.
pub fn conflict_count(
    graph: &Hypergraph,
    groups: &[Group],
    shortcuts: Shortcuts,
    control: &Control,
) -> Result<(u64, usize)> {
    let mut nodes: Vec<Node> = groups.iter().flat_map(|&group| &graph.members[group]).copied().collect();
    let seats = nodes.len();
    crate::parallel::sort(&mut nodes);
    nodes.dedup();
    if nodes.len() == seats {
        return Ok((groups.iter().map(|&group| graph.conflict_count(group)).sum(), seats));
    }
    let mut counter = Counter::new(graph, shortcuts);
    let counts = |group: Group| graph.is_cluster(group) && groups.binary_search(&group).is_ok();
    let ends: Result<u64> =
        nodes.iter().map(|&node| control.check().map(|()| counter.neighbours(node, counts) as u64)).sum();
    let sorted = |&group: &Group| {
        let mut members = graph.members[group].to_vec();
        members.sort_unstable();
        members
    };
    let whole: Set<Vec<Node>> =
        groups.iter().filter(|&&group| !graph.is_cluster(group)).map(sorted).collect();
    Ok((ends? / 2 + whole.len() as u64, nodes.len()))
}
