//! All that the algorithms need to know of a family of repairs.

use crate::conflict::{Fate, Group, Hypergraph, Node, Priority, Settled};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::store::Lists;

#[derive(Clone, Debug)]
pub struct Swap {
    pub remove: Vec<Node>,
    pub add: Vec<Node>,
}

pub type FindImprovement = fn(&Hypergraph, &Priority, kept: &[bool], &Control) -> Result<Option<Swap>>;

/// How `repair` gets from a repair that starts with the facts to try to a preferred one.
#[derive(Clone, Copy, Debug)]
pub enum Construction {
    /// Any maximal set will do.
    Greedy,
    /// Keep it if nothing improves on it, and else start over by winnow.
    Restart(FindImprovement),
    /// Make each improvement, until there is none.
    Improve(FindImprovement),
    /// Only ever choose from the winnow.
    Winnow,
}

/// What a search must still check of a model that meets the Pareto condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lemmas {
    None,
    Improvements,
    Cycles,
}

/// A part of a lone cluster, each of whose facts is outranked by some fact that may be kept.
pub struct OutrankedPart<'a> {
    pub graph: &'a Hypergraph,
    pub priority: &'a Priority,
    pub group: Group,
    pub facts: &'a [Node],
    pub is_present: &'a dyn Fn(Node) -> bool,
}

impl OutrankedPart<'_> {
    pub fn betters(&self, node: Node) -> impl Iterator<Item = Node> {
        self.priority.above(node).filter(|&better| (self.is_present)(better))
    }
}

#[derive(Debug)]
pub struct Criterion {
    /// What one of its repairs is called.
    pub noun: &'static str,
    pub heeds_priority: bool,
    /// Whether a fact is decided only after all that outrank it, settled or not.
    pub takes_turns: bool,
    pub construction: Construction,
    pub lemmas: Lemmas,
    /// By node: whether it is settled, and nothing else need wait for it.
    pub done: fn(&Hypergraph, &Priority, &Settled) -> Vec<bool>,
    /// The components that must be searched whole, settled facts included.
    pub tangles: fn(&Hypergraph) -> Lists<Node>,
    /// The paper's tractable case, with its conditions corrected: whether a preferred repair may take such a part.
    pub allows: fn(&OutrankedPart) -> bool,
}

impl Criterion {
    /// Whether a repair is preferred as soon as it holds an attack on each fact that it removes.
    pub fn is_pareto_test_enough(&self) -> bool {
        self.lemmas == Lemmas::None
    }
}

pub fn all_settled(_: &Hypergraph, _: &Priority, settled: &Settled) -> Vec<bool> {
    settled.fates.iter().map(|&fate| fate != Fate::Open).collect()
}

pub fn no_tangles(_: &Hypergraph) -> Lists<Node> {
    Lists::default()
}
