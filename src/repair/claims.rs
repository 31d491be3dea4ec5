//! Claims about a repair, as literals of a solver.
//!
//! A fact may be claimed kept, claimed removed, or left undecided. A set of claims whose
//! obligations are all met extends to a whole preferred repair, and every preferred repair meets
//! them. So a search needs clauses only for the claims that it actually makes.

use std::collections::VecDeque;

use super::solver::{Lit, Solver};
use super::space::Space;
use crate::conflict::{Fate, Group, Node};
use crate::control::Control;
use crate::eval::{Circuit, Gate, Tag, Valuation};
use crate::store::{Key, Map, Set};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Kept(Node),
    Removed(Node),
    /// This lineage is true.
    Holds(Tag),
    /// Something about an aligned run of seats or rungs, whose length is a power of two.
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
    /// Of the `waiting` facts, one of `first` is taken first, and so none of the others can block it.
    Cycle { first: Vec<Node>, waiting: Set<Node> },
}

pub struct Claims<'a> {
    pub space: &'a Space,
    pub circuit: &'a Circuit,
    pub solver: Solver<'a>,
    literals: Map<Claim, Lit>,
    pub(super) part_bits: Map<Group, Vec<Lit>>,
    pub made: Vec<(Claim, Lit)>,
    /// Claims whose obligations have no clauses yet.
    pub frontier: VecDeque<(Claim, Lit)>,

    /// While this literal is assumed, recursive rows take only their shortest derivations. Those
    /// cannot run in circles, so a model needs no loop formulas.
    pub direct: Option<(Lit, &'a Valuation)>,
    /// What can hold at all, where the caller knows more than the circuit shows.
    pub best: Option<&'a Valuation>,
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
            best: None,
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
            Claim::Holds(tag) if self.best.is_some_and(|best| !best.holds(tag)) => Err(false),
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

    /// The claim's literal, if it has been given one.
    pub fn known_literal(&self, claim: Claim) -> Option<Lit> {
        self.literals.get(&claim).copied()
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

    pub fn true_claims(&self) -> impl Iterator<Item = Claim> + '_ {
        self.made.iter().filter(|(_, literal)| self.solver.holds(*literal)).map(|&(claim, _)| claim)
    }

    pub fn kept(&self) -> Vec<Node> {
        self.true_claims()
            .filter_map(|claim| if let Claim::Kept(node) = claim { Some(node) } else { None })
            .collect()
    }
}
