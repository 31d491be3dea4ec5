//! Claims about a repair, and the clauses that say what each one obliges.
//!
//! A fact may be claimed kept, claimed removed, or left undecided. A set of claims whose
//! obligations are all met extends to a whole preferred repair, and every preferred repair meets
//! them. So a search needs clauses only for the claims that it actually makes.

use std::collections::VecDeque;
use std::ops::Range;

use super::solver::{Lit, Solver};
use super::space::Space;
use crate::conflict::{Fate, Node, Seat};
use crate::control::Control;
use crate::eval::{Circuit, Gate, Tag};
use crate::shortcuts::Shortcut;
use crate::store::Map;
use crate::syntax::ast::Family;

/// Up to this many seats are named one by one.
const SHORT_RUN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Kept(Node),
    Removed(Node),
    /// This lineage is true.
    Holds(Tag),
    /// Something about an aligned run of seats, whose length is a power of two. Runs keep the
    /// clauses of a large cluster near its size, and not near its number of pairs.
    Run(Quantity, Seat, Seat),
    /// Every fact of this tangle is decided.
    Whole(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    SomeKept,
    NoneKept,
    AllRemoved,
}

/// A group of clauses that an explanation may cite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Premise {
    /// What keeping this fact rules out.
    Keeping(Node),
    /// What must be kept for this fact to be removed.
    Removing(Node),
    /// These facts would improve on the repair.
    Improvement(Vec<Node>),
    /// These facts cannot each be blocked before its turn.
    Cycle(Vec<Node>),
}

pub struct Claims<'a> {
    pub space: &'a Space,
    pub circuit: &'a Circuit,
    pub solver: Solver<'a>,
    literals: Map<Claim, Lit>,
    pub made: Vec<(Claim, Lit)>,
    /// Claims whose obligations have no clauses yet.
    pub frontier: VecDeque<(Claim, Lit)>,

    /// For an explanation: the switch of each premise.
    pub premises: Option<Vec<(Premise, Lit)>>,
}

impl<'a> Claims<'a> {
    pub fn new(space: &'a Space, circuit: &'a Circuit, control: &'a Control) -> Self {
        let (solver, literals) = (Solver::new(control), Map::default());
        Claims { space, circuit, solver, literals, made: vec![], frontier: VecDeque::new(), premises: None }
    }

    /// The claim in its simplest form, or its value if settling has decided it.
    fn simplify(&self, claim: Claim) -> Result<Claim, bool> {
        let by_fate = |node: Node, agreeing: Fate| match self.space.fate(node) {
            Fate::Open => Ok(claim),
            fate if fate != agreeing => Err(false),
            _ if self.space.done[node as usize] => Err(true),
            _ => Ok(claim),
        };
        match claim {
            Claim::Kept(node) => by_fate(node, Fate::Accepted),
            Claim::Removed(node) => by_fate(node, Fate::Rejected),
            Claim::Holds(tag) => match self.circuit.gate(tag) {
                Gate::True => Err(tag & 1 == 0),
                // An explanation has leaves for the facts that are in no conflict.
                Gate::Leaf(leaf) if leaf as usize >= self.space.graph.len() => Err(tag & 1 == 0),
                Gate::Leaf(node) => {
                    self.simplify(if tag & 1 == 0 { Claim::Kept(node) } else { Claim::Removed(node) })
                }
                _ => Ok(claim),
            },
            _ => Ok(claim),
        }
    }

    pub fn literal(&mut self, claim: Claim) -> Lit {
        match self.simplify(claim) {
            Err(value) => self.solver.truth ^ !value,
            Ok(claim) => *self.literals.entry(claim).or_insert_with(|| {
                let literal = self.solver.fresh();
                self.made.push((claim, literal));
                self.frontier.push_back((claim, literal));
                literal
            }),
        }
    }

    /// Whether the last model makes the claim.
    pub fn holds(&self, claim: Claim) -> bool {
        self.simplify(claim).map_or_else(
            |value| value,
            |claim| self.literals.get(&claim).is_some_and(|&literal| self.solver.holds(literal)),
        )
    }

    pub fn all_kept(&mut self, nodes: impl IntoIterator<Item = Node>) -> Lit {
        let literals: Vec<Lit> = nodes.into_iter().map(|node| self.literal(Claim::Kept(node))).collect();
        self.solver.all(&literals)
    }

    pub fn decided(&mut self, node: Node) -> [Lit; 2] {
        [self.literal(Claim::Kept(node)), self.literal(Claim::Removed(node))]
    }

    /// A literal that is true where the premise is switched off.
    pub fn unless(&mut self, premise: impl FnOnce() -> Premise) -> Lit {
        let Some(premises) = &mut self.premises else { return !self.solver.truth };
        let switch = self.solver.fresh();
        premises.push((premise(), switch));
        !switch
    }

    fn each(&mut self, unless: [Lit; 2], literals: Vec<Lit>) {
        literals.into_iter().for_each(|literal| self.solver.add([unless[0], unless[1], literal]));
    }

    fn some(&mut self, unless: [Lit; 2], literals: Vec<Lit>) {
        self.solver.add(unless.into_iter().chain(literals));
    }

    pub fn expand(&mut self, claim: Claim, literal: Lit) {
        let plainly = [!literal; 2];
        match claim {
            Claim::Kept(node) => {
                let (unless, removed) = (
                    [!literal, self.unless(|| Premise::Keeping(node))],
                    self.literals.get(&Claim::Removed(node)).copied(),
                );
                removed.into_iter().for_each(|removed| self.solver.add([!literal, !removed]));
                self.keep(node, unless);
                self.take_turn(node, unless);
            }
            Claim::Removed(node) => {
                let (unless, kept) = (
                    [!literal, self.unless(|| Premise::Removing(node))],
                    self.literals.get(&Claim::Kept(node)).copied(),
                );
                kept.into_iter().for_each(|kept| self.solver.add([!literal, !kept]));
                self.remove(node, unless);
                self.take_turn(node, unless);
            }
            Claim::Holds(tag) => {
                let inputs = self
                    .circuit
                    .inputs(tag)
                    .iter()
                    .map(|input| self.literal(Claim::Holds(input ^ (tag & 1))))
                    .collect();
                if tag & 1 == 0 { self.each(plainly, inputs) } else { self.some(plainly, inputs) }
            }
            Claim::Run(quantity, start, end) => {
                let (middle, mut halves) = (start + (end - start) / 2, vec![]);
                self.cover(quantity, start..middle, &mut halves);
                self.cover(quantity, middle..end, &mut halves);
                if quantity == Quantity::SomeKept {
                    self.some(plainly, halves)
                } else {
                    self.each(plainly, halves)
                }
            }
            Claim::Whole(tangle) => {
                for &node in &self.space.tangles[tangle] {
                    let either = self.decided(node);
                    self.some(plainly, either.to_vec());
                }
            }
        }
    }

    fn keep(&mut self, node: Node, unless: [Lit; 2]) {
        let Space { graph, priority, family, .. } = self.space;
        // Where the winnow decides, it is enough that no conflict is complete at this fact's turn.
        // Otherwise every attack on it needs a fact that is removed with good reason.
        let by_winnow = *family == Family::Completion || priority.len() == 0;
        for &seat in &graph.seats[node] {
            let mut literals = vec![];
            if graph.is_cluster(graph.group(seat)) {
                match by_winnow {
                    true => graph
                        .across(seat)
                        .into_iter()
                        .for_each(|seats| self.cover(Quantity::NoneKept, seats, &mut literals)),
                    false => self.cover_attackers(Quantity::AllRemoved, seat, &mut literals),
                }
                self.each(unless, literals);
            } else if by_winnow || priority.is_victim(graph, seat) {
                let quantity = if by_winnow { Quantity::NoneKept } else { Quantity::AllRemoved };
                literals.extend(graph.rivals(seat).map(|rival| self.one(quantity, rival)));
                self.some(unless, literals);
            }
        }
    }

    fn remove(&mut self, node: Node, unless: [Lit; 2]) {
        let (Space { graph, priority, .. }, mut attacks) = (self.space, vec![]);
        for &seat in &graph.seats[node] {
            if graph.is_cluster(graph.group(seat)) {
                self.cover_attackers(Quantity::SomeKept, seat, &mut attacks);
            } else if priority.is_victim(graph, seat) {
                attacks.push(self.all_kept(graph.rivals(seat)));
            }
        }
        self.some(unless, attacks);
    }

    /// What any decision about the fact has to wait for.
    fn take_turn(&mut self, node: Node, unless: [Lit; 2]) {
        if self.space.family == Family::Completion {
            for &better in &self.space.priority.above[node] {
                let either = self.decided(better);
                self.some(unless, either.to_vec());
            }
        }
        if let Some(tangle) = self.space.tangle(node) {
            let whole = self.literal(Claim::Whole(tangle));
            self.solver.add([unless[0], whole]);
        }
    }

    fn one(&mut self, quantity: Quantity, node: Node) -> Lit {
        match quantity {
            Quantity::SomeKept => self.literal(Claim::Kept(node)),
            Quantity::NoneKept => !self.literal(Claim::Kept(node)),
            Quantity::AllRemoved => self.literal(Claim::Removed(node)),
        }
    }

    fn short_run(&self) -> usize {
        if self.space.shortcuts.has(Shortcut::ShortRuns) { SHORT_RUN } else { 1 }
    }

    /// Literals for the rivals in a cluster that this seat's fact does not outrank.
    fn cover_attackers(&mut self, quantity: Quantity, seat: Seat, literals: &mut Vec<Lit>) {
        let Space { graph, priority, .. } = self.space;
        let (node, group) = (graph.occupant(seat), graph.group(seat));
        if graph.members[group].len() <= self.short_run() {
            let attackers = graph.rivals(seat).filter(|&rival| !priority.outranks(node, rival));
            return literals.extend(attackers.map(|rival| self.one(quantity, rival)));
        }
        let mut beaten: Vec<Seat> =
            priority.below[node].iter().filter_map(|&worse| graph.seat_in(group, worse)).collect();
        beaten.sort_unstable();
        for seats in graph.across(seat) {
            let mut start = seats.start;
            for end in beaten.iter().copied().filter(|gap| seats.contains(gap)).chain([seats.end]) {
                self.cover(quantity, start..end, literals);
                start = end + 1;
            }
        }
    }

    fn cover(&mut self, quantity: Quantity, mut seats: Range<Seat>, literals: &mut Vec<Lit>) {
        while !seats.is_empty() {
            let length = 1 << seats.start.trailing_zeros().min(seats.len().ilog2());
            let run = seats.start..seats.start + length;
            seats.start = run.end;
            if run.len() <= self.short_run() {
                literals.extend(self.space.graph.occupants(run).iter().map(|&node| self.one(quantity, node)));
            } else {
                literals.push(self.literal(Claim::Run(quantity, run.start, run.end)));
            }
        }
    }
}
