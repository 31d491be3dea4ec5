//! Claims about a repair, and the clauses that say what each one obliges.
//!
//! A fact may be claimed kept, claimed removed, or left undecided. A set of claims whose
//! obligations are all met extends to a whole preferred repair, and every preferred repair meets
//! them. So a search needs clauses only for the claims that it actually makes.

use std::collections::VecDeque;
use std::ops::Range;

use super::solver::{Lit, Solver};
use super::space::Space;
use crate::conflict::{Fate, Group, Node, Seat};
use crate::control::Control;
use crate::eval::{Circuit, Gate, Tag, Valuation};
use crate::shortcuts::Shortcut;
use crate::store::{Ids, Key, Map};

/// Up to this many seats are named one by one.
const SHORT_RUN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Kept(Node),
    Removed(Node),
    /// This lineage is true.
    Holds(Tag),
    /// Something about an aligned run of seats or rungs, whose length is a power of two. Runs keep the
    /// clauses of a large cluster near its size, and not near its number of pairs.
    Run(Demand, u32, u32),
    /// Every fact of this tangle is decided.
    Whole(u32),
}

/// The rungs are those of the live priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    SomeSeatKept,
    SomeRungKept,
    AllRungsRemoved,
    AllRungsDecided,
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
    part_bits: Map<Group, Vec<Lit>>,
    pub made: Vec<(Claim, Lit)>,
    /// Claims whose obligations have no clauses yet.
    pub frontier: VecDeque<(Claim, Lit)>,

    /// While this literal is assumed, recursive rows take only their shortest derivations. Those
    /// cannot run in circles, so a model needs no loop formulas.
    pub direct: Option<(Lit, &'a Valuation)>,
    /// For an explanation: the switch of each premise.
    pub premises: Option<Vec<(Premise, Lit)>>,
}

impl<'a> Claims<'a> {
    pub fn new(space: &'a Space, circuit: &'a Circuit, control: &'a Control) -> Self {
        let solver = Solver::new(control);
        let literals = Map::default();
        Claims {
            space,
            circuit,
            solver,
            literals,
            made: vec![],
            frontier: VecDeque::new(),
            part_bits: Map::default(),
            direct: None,
            premises: None,
        }
    }

    /// The claim in its simplest form, or its value if settling has decided it.
    fn simplify(&self, claim: Claim) -> Result<Claim, bool> {
        let by_fate = |node: Node, agreeing: Fate| match self.space.fate(node) {
            Fate::Open => Ok(claim),
            fate if fate != agreeing => Err(false),
            _ if self.space.done[node] => Err(true),
            _ => Ok(claim),
        };
        match claim {
            Claim::Kept(node) => by_fate(node, Fate::Accepted),
            Claim::Removed(node) => by_fate(node, Fate::Rejected),
            Claim::Holds(tag) => match self.circuit.gate(tag) {
                Gate::True => Err(!tag.is_negated()),
                // An explanation has leaves for the facts that are in no conflict.
                Gate::Leaf(leaf) if leaf.index() >= self.space.graph.len() => Err(!tag.is_negated()),
                Gate::Leaf(node) => {
                    let node = *self.space.stand_ins.get(&node).unwrap_or(&node);
                    self.simplify(if !tag.is_negated() { Claim::Kept(node) } else { Claim::Removed(node) })
                }
                _ => Ok(claim),
            },
            _ => Ok(claim),
        }
    }

    pub fn literal(&mut self, claim: Claim) -> Lit {
        let claim = match self.simplify(claim) {
            Err(value) => return self.solver.truth ^ !value,
            Ok(claim) => claim,
        };
        if let Some(&known) = self.literals.get(&claim) {
            return known;
        }
        let literal = self.solver.fresh();
        self.literals.insert(claim, literal);
        self.made.push((claim, literal));
        self.frontier.push_back((claim, literal));
        let opposite = match claim {
            Claim::Kept(node) => Claim::Removed(node),
            Claim::Removed(node) => Claim::Kept(node),
            Claim::Holds(tag) => Claim::Holds(!tag),
            _ => return literal,
        };
        if let Some(&opposite) = self.literals.get(&opposite) {
            self.solver.add([!literal, !opposite]);
        }
        literal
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
                let unless = [!literal, self.unless(|| Premise::Keeping(node))];
                self.keep(node, unless);
                self.take_turn(node, unless);
            }
            Claim::Removed(node) => {
                let unless = [!literal, self.unless(|| Premise::Removing(node))];
                self.remove(node, unless);
                self.take_turn(node, unless);
            }
            Claim::Holds(tag) => {
                let inputs = self
                    .circuit
                    .inputs(tag)
                    .iter()
                    .map(|input| self.literal(Claim::Holds(input.signed_like(tag))))
                    .collect();
                if !tag.is_negated() {
                    self.each(plainly, inputs)
                } else {
                    self.some(plainly, inputs)
                }
                self.derive_directly(tag, literal);
            }
            Claim::Run(demand, start, end) => self.expand_run(demand, start as usize..end as usize, plainly),
            Claim::Whole(tangle) => {
                for &node in &self.space.tangles[tangle] {
                    let either = self.decided(node);
                    self.some(plainly, either.to_vec());
                }
            }
        }
    }

    fn derive_directly(&mut self, tag: Tag, literal: Lit) {
        let Some((direct, best)) = self.direct.filter(|_| tag.is_negated() && self.circuit.is_recursive(tag))
        else {
            return;
        };
        let sides = self.circuit.inputs(tag).iter().map(|&input| !input);
        if matches!(self.circuit.gate(tag), Gate::And(_)) && best.holds(tag) {
            let earlier = sides.filter(|&side| best.holds(side) && best.since(side) < best.since(tag));
            let earlier = earlier.map(|side| self.literal(Claim::Holds(side))).collect();
            self.some([!literal, !direct], earlier);
        }
    }

    fn keep(&mut self, node: Node, unless: [Lit; 2]) {
        let Space { graph, priority, .. } = self.space;
        // Where the winnow decides, it is enough that no conflict is complete at this fact's turn.
        // Otherwise every attack on it needs a fact that is removed with good reason.
        let by_winnow = self.space.criterion().takes_turns || priority.is_empty();
        for &seat in &graph.seats[node] {
            if graph.is_cluster(graph.group(seat)) {
                let exclusive = self.only_this_part(seat);
                self.each(unless, exclusive);
            } else if by_winnow {
                let absent = graph.rivals(seat).map(|rival| !self.literal(Claim::Kept(rival))).collect();
                self.some(unless, absent);
            } else if priority.is_victim(graph, seat) {
                let removed = graph.rivals(seat).map(|rival| self.literal(Claim::Removed(rival))).collect();
                self.some(unless, removed);
            }
        }
        // In a cluster, the fact is itself the reason to remove every rival that does not outrank it.
        if !by_winnow {
            let betters =
                priority.listed_above(node).iter().filter(|&&better| graph.clash(node, better).is_some());
            let mut removed = betters.map(|&better| self.literal(Claim::Removed(better))).collect();
            self.cover_betters(Demand::AllRungsRemoved, node, &mut removed);
            self.each(unless, removed);
        }
    }

    /// Literals that rule out the other parts of a cluster. In a large one they spell the part's
    /// number in binary, and so name no other fact.
    fn only_this_part(&mut self, seat: Seat) -> Vec<Lit> {
        let graph = &self.space.graph;
        let group = graph.group(seat);
        let seats = graph.seats_of(graph.group(seat));
        if seats.len() <= self.short_run() {
            return graph.rivals(seat).map(|rival| !self.literal(Claim::Kept(rival))).collect();
        }
        let bits = self
            .part_bits
            .entry(group)
            .or_insert_with(|| (0..=seats.len().ilog2()).map(|_| self.solver.fresh()).collect());
        let number = graph.part(seat).start.index() - seats.start.index();
        bits.iter().enumerate().map(|(place, &bit)| bit ^ (number >> place & 1 == 0)).collect()
    }

    fn remove(&mut self, node: Node, unless: [Lit; 2]) {
        let Space { graph, priority, .. } = self.space;
        let mut attacks = vec![];
        for &seat in &graph.seats[node] {
            if graph.is_cluster(graph.group(seat)) {
                self.cover_attackers(seat, &mut attacks);
            } else if priority.is_victim(graph, seat) {
                attacks.push(self.all_kept(graph.rivals(seat)));
            }
        }
        self.some(unless, attacks);
    }

    /// What any decision about the fact has to wait for.
    fn take_turn(&mut self, node: Node, unless: [Lit; 2]) {
        if self.space.criterion().takes_turns {
            for &better in self.space.priority.listed_above(node) {
                let either = self.decided(better);
                self.some(unless, either.to_vec());
            }
            let mut decided = vec![];
            self.cover_betters(Demand::AllRungsDecided, node, &mut decided);
            self.each(unless, decided);
        }
        if let Some(tangle) = self.space.tangle(node) {
            let whole = self.literal(Claim::Whole(tangle));
            self.solver.add([unless[0], whole]);
        }
    }

    fn short_run(&self) -> usize {
        if self.space.shortcuts.has(Shortcut::ShortRuns) { SHORT_RUN } else { 1 }
    }

    /// Literals for the rivals in a cluster that this seat's fact does not outrank.
    fn cover_attackers(&mut self, seat: Seat, literals: &mut Vec<Lit>) {
        let Space { graph, priority, .. } = self.space;
        let node = graph.occupant(seat);
        let group = graph.group(seat);
        if graph.members[group].len() <= self.short_run() {
            let attackers = graph.rivals(seat).filter(|&rival| !priority.outranks(node, rival));
            return literals.extend(attackers.map(|rival| self.literal(Claim::Kept(rival))));
        }
        if let Some(runs) = self.space.live_priority().ladders.attackers(graph, seat) {
            return runs
                .into_iter()
                .for_each(|run| self.cover(Demand::SomeRungKept, run.indexes(), literals));
        }
        let mut beaten: Vec<Seat> =
            priority.below(node).filter_map(|worse| graph.seat_in(group, worse)).collect();
        beaten.sort_unstable();
        beaten.dedup();
        for seats in graph.across(seat) {
            let mut start = seats.start.index();
            for end in beaten.iter().copied().filter(|gap| seats.contains(gap)).chain([seats.end]) {
                self.cover(Demand::SomeSeatKept, start..end.index(), literals);
                start = end.index() + 1;
            }
        }
    }

    fn cover_betters(&mut self, demand: Demand, node: Node, literals: &mut Vec<Lit>) {
        self.space
            .live_priority()
            .ladders
            .runs_above(node)
            .for_each(|run| self.cover(demand, run.indexes(), literals));
    }

    fn cover(&mut self, demand: Demand, mut places: Range<usize>, literals: &mut Vec<Lit>) {
        while !places.is_empty() {
            let length = 1 << places.start.trailing_zeros().min(places.len().ilog2());
            let run = places.start..places.start + length;
            places.start += length;
            let claim = match demand {
                _ if run.len() > self.short_run() => None,
                Demand::SomeSeatKept | Demand::SomeRungKept => Some(Claim::Kept as fn(Node) -> Claim),
                Demand::AllRungsRemoved => Some(Claim::Removed as _),
                Demand::AllRungsDecided => None,
            };
            match claim {
                Some(claim) => {
                    literals.extend(self.occupants(demand, run).iter().map(|&node| self.literal(claim(node))))
                }
                None => literals.push(self.literal(Claim::Run(demand, run.start as u32, run.end as u32))),
            }
        }
    }

    fn occupants(&self, demand: Demand, run: Range<usize>) -> &'a [Node] {
        match demand {
            Demand::SomeSeatKept => self.space.graph.occupants(Ids::at(run)),
            _ => self.space.live_priority().ladders.occupants(Ids::at(run)),
        }
    }

    fn expand_run(&mut self, demand: Demand, run: Range<usize>, unless: [Lit; 2]) {
        if run.len() <= self.short_run() {
            for &node in self.occupants(demand, run) {
                let either = self.decided(node);
                self.some(unless, either.to_vec());
            }
            return;
        }
        let middle = run.start.midpoint(run.end);
        let mut halves = vec![];
        self.cover(demand, run.start..middle, &mut halves);
        self.cover(demand, middle..run.end, &mut halves);
        match demand {
            Demand::SomeSeatKept | Demand::SomeRungKept => self.some(unless, halves),
            Demand::AllRungsRemoved | Demand::AllRungsDecided => self.each(unless, halves),
        }
    }

    pub fn true_claims(&self) -> impl Iterator<Item = Claim> + '_ {
        self.made.iter().filter(|(_, literal)| self.solver.holds(*literal)).map(|&(claim, _)| claim)
    }

    pub fn kept(&self) -> Vec<Node> {
        self.true_claims()
            .filter_map(|claim| if let Claim::Kept(node) = claim { Some(node) } else { None })
            .collect()
    }
}
