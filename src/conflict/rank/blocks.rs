//! Sets of pairs of one cluster, each held as the facts on its two sides.

use crate::conflict::{Group, Hypergraph, Seat};

/// The label that equals nothing.
pub const NONE: u32 = u32::MAX;

/// A seat, after its label.
pub type Labelled = (u32, Seat);

/// Each of `near` with each of `far`, or if there is no `far`, with each other.
#[derive(Clone)]
pub struct Block<T = Seat> {
    pub group: Group,
    pub near: Vec<T>,
    pub far: Option<Vec<T>>,
}

impl Block {
    pub fn seats(&self) -> impl Iterator<Item = Seat> {
        self.near.iter().chain(self.far.iter().flatten()).copied()
    }

    pub fn sorted(&self, label: impl Fn(Seat) -> u32) -> Block<Labelled> {
        let side = |seats: &Vec<Seat>| {
            let mut side: Vec<Labelled> = seats.iter().map(|&seat| (label(seat), seat)).collect();
            side.sort_unstable_by_key(|&(label, seat)| {
                u64::from(label) << 32 | crate::store::Key::index(seat) as u64
            });
            side
        };
        Block { group: self.group, near: side(&self.near), far: self.far.as_ref().map(side) }
    }

    /// Into the pairs that share a label, and the others. Each pair is in just one block.
    pub fn split(
        self,
        graph: &Hypergraph,
        label: impl Fn(Seat) -> u32,
        alike: &mut Vec<Block>,
        unlike: &mut Vec<Block>,
    ) {
        let first = label(self.near[0]);
        if self.seats().all(|seat| label(seat) == first) {
            return if first == NONE { unlike.push(self) } else { alike.push(self) };
        }
        let sorted = self.sorted(label);
        let (near, bare_near) = cut(&sorted.near, NONE);
        let mut out = Blocks { graph, group: self.group, all: unlike };
        match &sorted.far {
            None => {
                out.add(bare_near, None);
                out.add(bare_near, Some(near));
                out.apart(near, None);
                Blocks { all: alike, ..out }.classes(near, None);
            }
            Some(all_far) => {
                let (far, bare_far) = cut(all_far, NONE);
                out.add(bare_near, Some(all_far));
                out.add(near, Some(bare_far));
                out.apart(near, Some(far));
                Blocks { all: alike, ..out }.classes(near, Some(far));
            }
        }
    }
}

impl Block<Labelled> {
    /// Adds the pairs that share a label.
    pub fn ties(&self, graph: &Hypergraph, all: &mut Vec<Block>) {
        Blocks { graph, group: self.group, all }.classes(&self.near, self.far.as_deref());
    }

    pub fn is_level(&self) -> bool {
        self.near.iter().chain(self.far.iter().flatten()).all(|seat| seat.0 == self.near[0].0)
    }

    /// Each seat, with how many on the other side have a higher label.
    pub fn higher_counts(&self) -> impl Iterator<Item = (Seat, usize)> {
        let sides = [
            Some((&self.near, self.far.as_ref().unwrap_or(&self.near))),
            self.far.as_ref().map(|far| (far, &self.near)),
        ];
        sides.into_iter().flatten().flat_map(|(own, other)| {
            let mut higher = &other[..];
            own.iter().map(move |&(label, seat)| {
                higher = &higher[higher.iter().take_while(|other| other.0 <= label).count()..];
                (seat, higher.len())
            })
        })
    }
}

/// Those below a label, and the rest.
fn cut(side: &[Labelled], label: u32) -> (&[Labelled], &[Labelled]) {
    side.split_at(side.partition_point(|seat| seat.0 < label))
}

struct Blocks<'a> {
    graph: &'a Hypergraph,
    group: Group,
    all: &'a mut Vec<Block>,
}

impl Blocks<'_> {
    /// Unless it holds no two neighbours.
    fn add(&mut self, near: &[Labelled], far: Option<&[Labelled]>) {
        let Some(first) = near.first().filter(|_| far.map_or(near.len() > 1, |far| !far.is_empty())) else {
            return;
        };
        let part = self.graph.part(first.1);
        if near.iter().chain(far.unwrap_or_default()).any(|(_, seat)| !part.contains(seat)) {
            let seats = |side: &[Labelled]| side.iter().map(|&(_, seat)| seat).collect();
            self.all.push(Block { group: self.group, near: seats(near), far: far.map(seats) });
        }
    }

    fn classes(&mut self, near: &[Labelled], far: Option<&[Labelled]>) {
        let mut rest = far;
        for class in near.chunk_by(|a, b| a.0 == b.0) {
            let before =
                |side: &[Labelled], label: u32| side.iter().take_while(|seat| seat.0 < label).count();
            rest = rest.map(|rest| &rest[before(rest, class[0].0)..]);
            self.add(
                class,
                rest.map(|rest| &rest[..rest.iter().take_while(|seat| seat.0 == class[0].0).count()]),
            );
        }
    }

    /// The pairs with different labels, by halves, so that a fact is in a logarithmic number of blocks.
    fn apart(&mut self, near: &[Labelled], far: Option<&[Labelled]>) {
        let other = far.unwrap_or(near);
        let (Some(first), Some(other_first)) = (near.first(), other.first()) else { return };
        let lowest = first.0.min(other_first.0);
        if lowest == near[near.len() - 1].0.max(other[other.len() - 1].0) {
            return;
        }
        let longer = if near.len() < other.len() { other } else { near };
        let pivot = longer[longer.len() / 2].0.max(lowest + 1);
        let (low, high) = cut(near, pivot);
        let (other_low, other_high) = cut(other, pivot);
        self.add(low, Some(other_high));
        if far.is_some() {
            self.add(high, Some(other_low));
        }
        self.apart(low, far.and(Some(other_low)));
        self.apart(high, far.and(Some(other_high)));
    }
}
