//! Lists the repairs of a piece whose conflicts all have two facts, by backtracking and with no solver.
//!
//! There a Pareto-optimal repair is a conflict-free set that attacks each fact outside it: a stable extension of the
//! attack graph. The search is Bron and Kerbosch's for maximal independent sets, with Tomita's pivot. It takes a fact
//! that is neither kept nor attacked yet, and tries each way to make it one of the two.
//!
//! It learns nothing from a dead end, where a solver would. So it gives up once it meets many, and leaves the piece
//! to `Enumeration`. Its sets are bits over the piece's open facts, so it takes small pieces only.

use fixedbitset::FixedBitSet;

use super::check::is_preferred;
use super::construct::extend;
use super::space::Space;
use crate::conflict::{Fate, Node};
use crate::control::{Control, Meter};
use crate::diagnostic::Result;
use crate::store::Lists;

const MOST_FACTS: usize = 1_024;
/// The check for global or completion reads the whole conflict graph, which may then have this many facts.
const MOST_CHECKED: usize = 2_000;
/// It may meet so many dead ends, and so many more for each repair that it has found.
const FIRST_DEAD_ENDS: usize = 500;
const DEAD_ENDS_PER_REPAIR: usize = 16;

/// For each repair of the piece, the facts of the piece that it keeps, sorted.
///
/// `None` if there are more than `most`, or if the piece does not suit this search. With `is_as_pareto`, the caller
/// knows that the piece's Pareto-optimal repairs are all preferred. Otherwise each of them is checked.
pub fn backtrack(
    space: &Space,
    piece: &[Node],
    is_as_pareto: bool,
    most: usize,
    control: &Control,
) -> Result<Option<Lists<Node>>> {
    if piece.len() > MOST_FACTS || !is_as_pareto && space.graph.len() > MOST_CHECKED {
        return Ok(None);
    }
    let Some(attacks) = AttackGraph::of(space, piece, control)? else { return Ok(None) };

    let accepted: Vec<Node> =
        piece.iter().copied().filter(|&node| space.fate(node) == Fate::Accepted).collect();
    let mut whole_repair = (!is_as_pareto).then(|| extend(space, &[]));
    let mut search = Backtracking::new(&attacks, control);
    let mut repairs = Lists::default();

    while let Some(chosen) = search.next(FIRST_DEAD_ENDS + DEAD_ENDS_PER_REPAIR * repairs.len())? {
        let mut kept: Vec<Node> = chosen.iter().map(|&fact| attacks.facts[fact]).collect();
        kept.extend(&accepted);
        kept.sort_unstable();

        if let Some(whole) = &mut whole_repair
            && !is_preferred_with(space, piece, &kept, whole, control)?
        {
            search.dead_ends += 1;
        } else if repairs.len() == most {
            return Ok(None);
        } else {
            repairs.push(kept);
        }
    }
    Ok(search.is_exhausted().then_some(repairs))
}

/// Puts the facts that are kept of a piece into a repair that is preferred in all other pieces, and checks that.
fn is_preferred_with(
    space: &Space,
    piece: &[Node],
    kept: &[Node],
    whole: &mut [bool],
    control: &Control,
) -> Result<bool> {
    piece.iter().for_each(|&node| whole[node] = false);
    kept.iter().for_each(|&node| whole[node] = true);
    space.stand_ins.iter().for_each(|(&twin, &stand_in)| whole[twin] = whole[stand_in]);

    is_preferred(&space.graph, &space.priority, space.family, whole, control)
}

/// The open facts of a piece. Each set holds positions in `facts`, and holds the fact that it belongs to.
struct AttackGraph {
    facts: Vec<Node>,
    /// By fact: those in conflict with it.
    rivals: Vec<FixedBitSet>,
    /// By fact: the rivals that it does not outrank, and those that do not outrank it.
    attackers: Vec<FixedBitSet>,
    victims: Vec<FixedBitSet>,
}

impl AttackGraph {
    /// `None` if a conflict that bears on the piece has more than two facts, or joins an open fact to an accepted one.
    fn of(space: &Space, piece: &[Node], control: &Control) -> Result<Option<AttackGraph>> {
        let graph = &space.graph;
        let groups = space.live_groups(piece, |node| space.is_gone(node));
        if !groups.iter().all(|&group| graph.is_cluster(group)) {
            return Ok(None);
        }

        let facts: Vec<Node> = piece.iter().copied().filter(|&node| space.fate(node) == Fate::Open).collect();
        let mut rivals = vec![FixedBitSet::with_capacity(facts.len()); facts.len()];
        rivals.iter_mut().enumerate().for_each(|(fact, own)| own.insert(fact));
        let mut found = AttackGraph { attackers: rivals.clone(), victims: rivals.clone(), rivals, facts };

        for group in groups {
            let seats =
                graph.seats_of(group).filter(|&seat| space.fate(graph.occupant(seat)) != Fate::Rejected);
            let placed =
                |seat| (graph.part(seat).start, found.facts.binary_search(&graph.occupant(seat)).ok());
            let members: Vec<_> = seats.map(placed).collect();
            control.spend(graph.members[group].len() + members.len().pow(2) / 4)?;

            for &(part, fact) in &members {
                let Some(fact) = fact else { continue };
                for &(_, rival) in members.iter().filter(|(other_part, _)| *other_part != part) {
                    let Some(rival) = rival else { return Ok(None) };
                    found.rivals[fact].insert(rival);
                    if !space.priority.outranks(found.facts[fact], found.facts[rival]) {
                        found.attackers[fact].insert(rival);
                        found.victims[rival].insert(fact);
                    }
                }
            }
        }
        Ok(Some(found))
    }
}

/// A point of the search, after some facts have been chosen.
struct Choice {
    /// The facts that can still be kept, and that no earlier branch has tried.
    candidates: FixedBitSet,
    /// The facts that are neither kept nor attacked.
    unexplained: FixedBitSet,
    /// The candidates that would explain the pivot, and are still to be tried.
    branches: Vec<usize>,
}

/// Gives each stable extension once. `chosen` has one fact for each choice but the last.
struct Backtracking<'a> {
    attacks: &'a AttackGraph,
    choices: Vec<Choice>,
    chosen: Vec<usize>,
    dead_ends: usize,
    meter: Meter<'a>,
}

impl<'a> Backtracking<'a> {
    fn new(attacks: &'a AttackGraph, control: &'a Control) -> Self {
        let mut all = FixedBitSet::with_capacity(attacks.facts.len());
        all.insert_range(..);

        let mut search = Backtracking {
            attacks,
            choices: vec![],
            chosen: vec![],
            dead_ends: 0,
            meter: Meter::new(control),
        };
        search.branch(all.clone(), all);
        search
    }

    fn is_exhausted(&self) -> bool {
        self.choices.is_empty()
    }

    /// The facts of the next extension. `None` if there is none, or once the dead ends are more than `patience`.
    fn next(&mut self, patience: usize) -> Result<Option<Vec<usize>>> {
        while self.dead_ends <= patience
            && let Some(choice) = self.choices.last_mut()
        {
            let Some(fact) = choice.branches.pop() else {
                self.choices.pop();
                self.chosen.pop();
                continue;
            };

            let mut candidates = choice.candidates.clone();
            let mut unexplained = choice.unexplained.clone();
            candidates.difference_with(&self.attacks.rivals[fact]);
            unexplained.difference_with(&self.attacks.victims[fact]);
            // The later branches find the extensions that lack this fact.
            choice.candidates.remove(fact);

            self.meter.spend(2 + unexplained.count_ones(..) / 8)?;
            if unexplained.is_clear() {
                return Ok(Some([&self.chosen[..], &[fact]].concat()));
            }
            self.chosen.push(fact);
            self.branch(candidates, unexplained);
        }
        Ok(None)
    }

    /// Branches on the unexplained fact that has the fewest ways left: to be kept, or to have an attacker kept.
    fn branch(&mut self, candidates: FixedBitSet, unexplained: FixedBitSet) {
        let ways = unexplained.ones().map(|fact| &self.attacks.attackers[fact]);
        let fewest = ways.min_by_key(|ways| ways.intersection_count(&candidates));
        let branches: Vec<usize> = fewest.expect("some fact is open").intersection(&candidates).collect();

        self.dead_ends += usize::from(branches.is_empty());
        self.choices.push(Choice { candidates, unexplained, branches });
    }
}
