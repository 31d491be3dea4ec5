//! The independent choices that the preferred repairs are a product of.

use std::sync::{Arc, Mutex, OnceLock};

use super::diagram::Compiled;
use crate::conflict::{Fate, Group, Node};
use crate::control::{Control, lock};
use crate::diagnostic::Result;
use crate::eval::Circuit;
use crate::repair::{Enumeration, Space, backtrack, families_coincide, pieces};
use crate::shortcuts::Shortcut;
use crate::store::{Lists, Map, Set};

/// The solver's decisions for each fact of a small piece, so that any number of those are listed.
const DECISIONS_PER_FACT: usize = 2_000;
const SMALL_PIECE: usize = 100;
/// About what backtracking takes for one repair.
const STEPS_PER_BACKTRACKED: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Piece {
    /// One of the space's `choices`.
    Lone(u32),
    Tangled(u32),
}

/// The facts that each repair of a piece keeps. Of a lone cluster's part, only its leader.
pub type Options = Arc<Lists<Node>>;

pub struct Pieces<'a> {
    pub space: &'a Space,
    pub control: &'a Control,
    pub(super) findings: Arc<Findings>,
}

/// What the stages of one question have found out about the pieces of one space, so that none does it again.
#[derive(Default)]
pub struct Findings {
    /// The facts of each tangled piece, and by node its piece.
    tangled: OnceLock<(Vec<Vec<Node>>, Vec<u32>)>,
    /// By tangled piece.
    listed: Shared<u32, Listed>,
    /// By tangled piece and the effort allowed: its diagram, or that the effort was too little.
    pub(super) diagrams: Shared<(Piece, [usize; 2]), Option<Option<Compiled>>>,
    /// By tangled piece: about how many repairs it has.
    pub(super) estimates: OnceLock<Vec<usize>>,
}

/// Each entry has a lock of its own, which a thread holds while it works on that entry.
pub(super) type Shared<K, V> = Mutex<Map<K, Arc<Mutex<V>>>>;

/// How far a piece has been listed.
#[derive(Default)]
struct Listed {
    all: Option<Options>,
    /// Until then: the most repairs that backtracking has been allowed, and what the solver has found.
    backtracked: usize,
    enumeration: Enumeration,
}

impl<'a> Pieces<'a> {
    pub fn new(space: &'a Space, control: &'a Control) -> Self {
        Pieces::knowing(space, Arc::default(), control)
    }

    /// The findings must be about this very space.
    pub fn knowing(space: &'a Space, findings: Arc<Findings>, control: &'a Control) -> Self {
        Pieces { space, control, findings }
    }

    pub(super) fn budget(&self) -> usize {
        self.control.budget()
    }

    pub(super) fn decomposes(&self) -> bool {
        self.space.shortcuts.has(Shortcut::Decomposition)
    }

    pub(super) fn tangled(&self) -> &(Vec<Vec<Node>>, Vec<u32>) {
        self.findings.tangled.get_or_init(|| {
            let all = pieces(self.space);
            let mut piece_of = vec![0; self.space.graph.len()];
            (0..).zip(&all).for_each(|(piece, nodes)| nodes.iter().for_each(|&node| piece_of[node] = piece));
            (all, piece_of)
        })
    }

    /// `None` for a settled fact.
    pub(super) fn of(&self, node: Node) -> Option<Piece> {
        let piece =
            || self.space.choice(node).map_or_else(|| Piece::Tangled(self.tangled().1[node]), Piece::Lone);
        (self.space.fate(node) == Fate::Open).then(piece)
    }

    /// The pieces that hold any of these facts, in order.
    pub fn holding(&self, facts: impl Iterator<Item = Node>) -> Vec<Piece> {
        let mut pieces: Vec<Piece> = facts.filter_map(|node| self.of(node)).collect();
        pieces.sort_unstable();
        pieces.dedup();
        pieces
    }

    pub(super) fn nodes(&self, piece: Piece) -> &[Node] {
        match piece {
            Piece::Lone(choice) => &self.space.choices[choice],
            Piece::Tangled(piece) => &self.tangled().0[piece as usize],
        }
    }

    /// The groups whose conflicts still bear on a tangled piece.
    pub(super) fn groups(&self, nodes: &[Node]) -> Vec<Group> {
        self.space.live_groups(nodes, |node| self.space.is_gone(node))
    }

    /// Whether the piece's preferred repairs are known to be just its Pareto-optimal ones.
    pub(super) fn is_as_pareto(&self, nodes: &[Node]) -> bool {
        let Pieces { space, control, .. } = *self;
        space.criterion().is_pareto_test_enough()
            || families_coincide(space, nodes) && space.shortcuts.take(Shortcut::CoincidingFamilies, control)
    }

    /// The patience that a piece gets where there may be very many of them.
    pub(super) fn first_patience(nodes: &[Node]) -> usize {
        if nodes.len() <= SMALL_PIECE { DECISIONS_PER_FACT * nodes.len() } else { 0 }
    }

    /// The most repairs of a piece that are held in memory.
    pub(super) fn most_options(&self, piece: Piece) -> usize {
        self.budget() / self.nodes(piece).len()
    }

    /// `None` if they are too many, or if listing them takes more than a small piece may, and than `patience`.
    pub(super) fn options(&self, piece: Piece, patience: usize) -> Result<Option<Options>> {
        let nodes = self.nodes(piece);
        let Piece::Tangled(number) = piece else {
            let mut options = Lists::default();
            nodes.iter().for_each(|&leader| _ = options.push([leader]));
            return Ok(Some(Arc::new(options)));
        };

        let entry = lock(&self.findings.listed).entry(number).or_default().clone();
        let listed = &mut *lock(&entry);
        let patience = patience.max(Pieces::first_patience(nodes));
        let most = self.most_options(piece);
        if listed.all.is_some() || patience <= nodes.len() {
            return Ok(listed.all.clone());
        }

        let allowed = most.min(patience / STEPS_PER_BACKTRACKED);
        if allowed > listed.backtracked {
            listed.all = self.backtracked(nodes, allowed)?.map(Arc::new);
            listed.backtracked = allowed;
        }

        let found = &mut listed.enumeration;
        if listed.all.is_none() && found.repairs.len() < most {
            found.resume(self.space, nodes, most, patience as u64, self.control)?;
            listed.all = found.is_complete().then(|| Arc::new(std::mem::take(&mut found.repairs)));
        }
        Ok(listed.all.clone())
    }

    /// All repairs of a tangled piece, if they are at most `most` and can be had with no solver.
    pub(super) fn backtracked(&self, nodes: &[Node], most: usize) -> Result<Option<Lists<Node>>> {
        if !self.space.shortcuts.has(Shortcut::Backtracking) {
            return Ok(None);
        }
        let repairs = backtrack(self.space, nodes, self.is_as_pareto(nodes), most, self.control)?;
        Shortcut::Backtracking.report_if(repairs.is_some(), self.control);
        Ok(repairs)
    }

    /// How many repairs of the piece are known so far, and whether those are all.
    pub(super) fn known_options(&self, piece: Piece) -> (usize, bool) {
        let Piece::Tangled(number) = piece else { return (self.nodes(piece).len(), true) };
        let Some(entry) = lock(&self.findings.listed).get(&number).cloned() else { return (1, false) };
        let listed = lock(&entry);
        listed.all.as_ref().map_or((listed.enumeration.repairs.len().max(1), false), |all| (all.len(), true))
    }

    /// The leaders among these stand for their whole parts.
    pub(super) fn with_parts(&self, kept: Vec<Node>) -> Vec<Node> {
        let leaders: Set<_> = kept
            .iter()
            .filter(|&&node| self.space.choice(node).is_some())
            .map(|&node| Circuit::leaf(node))
            .collect();
        let followers = self.space.graph.nodes().filter(|&node| leaders.contains(&self.space.tags[node]));
        kept.iter().copied().chain(followers).collect()
    }
}
