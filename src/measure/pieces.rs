//! The independent choices that the preferred repairs are a product of.

use std::sync::{Arc, Mutex, OnceLock};

use crate::conflict::{Fate, Group, Node};
use crate::control::{Control, DEFAULT_MAX_ROWS, lock};
use crate::diagnostic::Result;
use crate::eval::Circuit;
use crate::repair::{Space, each_repair, families_coincide, pieces};
use crate::shortcuts::Shortcut;
use crate::store::{Lists, Map, Set};

/// The work that one hard problem may take, in steps or in the solver's decisions: a few seconds.
const BUDGET: usize = 20_000_000;
/// The solver's decisions for each fact of a small piece, so that any number of those are listed.
const DECISIONS_PER_FACT: usize = 2_000;
const SMALL_PIECE: usize = 100;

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
    /// The facts of each tangled piece, and by node its piece.
    tangled: OnceLock<(Vec<Vec<Node>>, Vec<u32>)>,
    /// By tangled piece: the patience with which it was last listed, and the result.
    listed: Mutex<Map<u32, (usize, Option<Options>)>>,
}

impl<'a> Pieces<'a> {
    pub fn new(space: &'a Space, control: &'a Control) -> Self {
        Pieces { space, control, tangled: OnceLock::new(), listed: Mutex::default() }
    }

    pub(super) fn budget(&self) -> usize {
        BUDGET.saturating_mul(self.control.max_rows.div_ceil(DEFAULT_MAX_ROWS))
    }

    pub(super) fn decomposes(&self) -> bool {
        self.space.shortcuts.has(Shortcut::Decomposition)
    }

    pub(super) fn tangled(&self) -> &(Vec<Vec<Node>>, Vec<u32>) {
        self.tangled.get_or_init(|| {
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
        self.space.criterion().is_pareto_test_enough() || families_coincide(self.space, nodes)
    }

    /// The patience that a piece gets where there may be very many of them.
    pub(super) fn first_patience(nodes: &[Node]) -> usize {
        if nodes.len() <= SMALL_PIECE { DECISIONS_PER_FACT * nodes.len() } else { 0 }
    }

    /// `None` if listing them takes more than a small piece may, and than `patience`.
    pub(super) fn options(&self, piece: Piece, patience: usize) -> Result<Option<Options>> {
        let nodes = self.nodes(piece);
        let mut options = Lists::default();
        let Piece::Tangled(number) = piece else {
            nodes.iter().for_each(|&leader| _ = options.push([leader]));
            return Ok(Some(Arc::new(options)));
        };
        let patience = patience.max(Pieces::first_patience(nodes));
        if let Some((_, known)) = lock(&self.listed).get(&number).filter(|(tried, _)| *tried == patience) {
            return Ok(known.clone());
        }
        let most = self.budget() / nodes.len();
        let is_whole = patience > nodes.len()
            && each_repair(self.space, nodes, most, patience as u64, self.control, |kept| {
                _ = options.push(kept.iter().copied())
            })?;
        let options = is_whole.then(|| Arc::new(options));
        lock(&self.listed).insert(number, (patience, options.clone()));
        Ok(options)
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
