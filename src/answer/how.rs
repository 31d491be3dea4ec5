//! Which further pairs would make a lineage certain.
//!
//! A total priority leaves one repair, and those reached so are the completion-optimal ones. So the pairs start as the
//! order that builds one in which the lineage holds. More pairs never widen a family, so what is needed once stays needed.

use std::sync::Arc;

use crate::conflict::{FactId, Fate, Hypergraph, Ladders, Node, Priority};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Tag};
use crate::measure::{Job, Outlook, Piece, Pieces, share_of_turn, take_turns};
use crate::repair::{Space, is_preferred, winnow_run};
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::syntax::ast::Family;

type Pair = (Node, Node);

/// Where the repairs are few, listing's turn is so many times as long. It nearly always wins, and it cannot be resumed.
const LEAD_OF_LISTING: usize = 64;

/// The components that the lineage reads, and nothing else.
struct Trial<'a> {
    graph: Arc<Hypergraph>,
    listed: Vec<Pair>,
    ladders: Ladders,
    circuit: Circuit,
    tag: Tag,
    family: Family,
    shortcuts: Shortcuts,
    control: &'a Control,
}

/// Each pair as the better and the worse fact. `None` if no pairs would do.
pub fn pairs_to_add(
    space: &Space,
    circuit: &Circuit,
    tag: Tag,
    control: &Control,
) -> Result<Option<Vec<[FactId; 2]>>> {
    let cone = circuit.cone([tag]);
    let leaves = cone
        .iter()
        .filter_map(|&gate| if let Gate::Leaf(node) = circuit.gate(gate) { Some(node) } else { None });
    let (graph, numbers, groups) = space.graph.components_of(leaves);
    let (circuit, rename) = circuit.excerpt(&cone, graph.len(), |node| Circuit::leaf(numbers[&node]));
    let ladders = space.priority.ladders.mapped(
        &graph,
        |node| numbers.get(&node).copied(),
        |group| groups.get(&group).copied(),
    );
    let listed = numbers
        .iter()
        .flat_map(|(&node, &better)| {
            space.priority.listed_below(node).iter().map(move |worse| (better, worse))
        })
        .map(|(better, worse)| (better, numbers[worse]));
    // The lineage names the leaders of the lone clusters as they were, and further pairs may give those others.
    let shortcuts = space.shortcuts.less(Shortcut::LoneClusters);
    let trial = Trial {
        graph: Arc::new(graph),
        listed: listed.collect(),
        ladders,
        circuit,
        tag: rename(tag),
        family: space.family,
        shortcuts,
        control,
    };

    // Both ends ask about the repairs as they are, so those are listed at most once.
    let unchanged = trial.space(trial.family, &[])?;
    let pieces = Pieces::new(&unchanged, control);
    if pieces.witness(&trial.circuit, !trial.tag)?.is_none() {
        return Ok(Some(vec![]));
    }
    let Some(candidates) = trial.total_order()? else { return Ok(None) };
    let needed = trial.fewest_of(&candidates, &pieces)?;

    Ok(Some(
        needed
            .into_iter()
            .map(|(better, worse)| [better, worse].map(|node| trial.graph.facts[node]))
            .collect(),
    ))
}

impl Trial<'_> {
    fn priority(&self, more: &[Pair]) -> Priority {
        let mut pairs: Vec<(Node, Node, u32)> =
            self.listed.iter().chain(more).map(|&(better, worse)| (better, worse, 0)).collect();
        pairs.sort_unstable();
        let mut priority = Priority::new(self.graph.len(), &pairs);
        priority.ladders = self.ladders.clone();
        more.iter().flat_map(|&(better, worse)| [better, worse]).for_each(|node| priority.ladders.join(node));
        priority
    }

    fn space(&self, family: Family, more: &[Pair]) -> Result<Space> {
        self.control.spend(self.graph.members.items().len() + self.listed.len() + more.len())?;
        Space::new(self.graph.clone(), Arc::new(self.priority(more)), family, self.shortcuts, self.control)
    }

    fn suffices(&self, more: &[Pair]) -> Result<bool> {
        Ok(Pieces::new(&self.space(self.family, more)?, self.control)
            .witness(&self.circuit, !self.tag)?
            .is_none())
    }

    /// Each kept fact over its unranked neighbours that are taken later, which settles every fact.
    fn total_order(&self) -> Result<Option<Vec<Pair>>> {
        let space = self.space(Family::Completion, &[])?;
        let Some(witness) = Pieces::new(&space, self.control).witness(&self.circuit, self.tag)? else {
            return Ok(None);
        };
        let kept = crate::repair::extend(&space, &witness);
        let first = witness.iter().copied().chain(self.graph.nodes().filter(|&node| kept[node]));
        let run = winnow_run(&space, &first.collect::<Vec<_>>(), None);
        let mut is_taken = vec![false; self.graph.len()];
        let mut pairs = vec![];
        for node in run.order {
            is_taken[node] = true;
            let rivals = self.graph.seats[node]
                .iter()
                .filter(|_| kept[node])
                .flat_map(|&seat| self.graph.rivals(seat));
            let mut later: Vec<Node> =
                rivals.filter(|&rival| !is_taken[rival] && !space.priority.outranks(node, rival)).collect();
            later.sort_unstable();
            later.dedup();
            pairs.extend(later.into_iter().map(|worse| (node, worse)));
            self.control.check_rows(pairs.len(), "the priority")?;
        }
        Ok(Some(pairs))
    }

    /// A part of the candidates that suffices, and of which none can be left out. All of them suffice, and none do not.
    fn fewest_of(&self, candidates: &[Pair], pieces: &Pieces) -> Result<Vec<Pair>> {
        let mut job = Shrinking { trial: self, pieces, candidates, needed: None };
        let size = self.graph.len() + candidates.len();
        take_turns(&mut job, size, self.shortcuts, [Shortcut::Listing, Shortcut::HeadStart], self.control)
    }
}

/// Either each trial is a search of its own, or the repairs against the lineage are listed once, and each trial checks those.
struct Shrinking<'a> {
    trial: &'a Trial<'a>,
    /// Those of the repairs with no further pair.
    pieces: &'a Pieces<'a>,
    candidates: &'a [Pair],
    /// What listing has found.
    needed: Option<Vec<Pair>>,
}

impl Job for Shrinking<'_> {
    type Output = Vec<Pair>;

    fn finish(&mut self) -> Result<Vec<Pair>> {
        let by_search = |(): &(), given: &[Pair]| Ok((!self.trial.suffices(given)?).then_some(()));
        self.needed.take().map_or_else(|| minimal_part(self.candidates, &mut vec![], &(), &by_search), Ok)
    }

    fn list(&mut self, steps: usize, tries_many: bool) -> Result<Outlook> {
        let all = self.pieces.holding(self.trial.graph.nodes());
        let outlook = self.pieces.outlook(&all)?;
        if let Some(share) = share_of_turn(steps, LEAD_OF_LISTING, outlook, tries_many) {
            self.needed = self.trial.control.within(share, || self.by_counter_examples(&all))?.flatten();
        }
        Ok(if self.needed.is_some() { Outlook::Progress } else { outlook })
    }
}

impl Shrinking<'_> {
    /// Pairs suffice once no repair in which the lineage fails is preferred under them. `None` if the repairs are too many.
    fn by_counter_examples(&self, all: &[Piece]) -> Result<Option<Vec<Pair>>> {
        let Shrinking { trial, pieces, .. } = self;
        let Trial { graph, family, tag, control, .. } = trial;
        let Some(listing) = pieces.listing(all, pieces.most_listed(), usize::MAX)? else { return Ok(None) };
        let table = pieces.truth_table(listing, &trial.circuit, &[*tag])?;
        let accepted: Vec<bool> =
            graph.nodes().map(|node| pieces.space.fate(node) == Fate::Accepted).collect();

        let still_preferred = |against: &Vec<usize>, given: &[Pair]| {
            control.spend(given.len() + trial.listed.len())?;
            let priority = trial.priority(given);
            let mut left = vec![];
            for &repair in against {
                let mut kept = accepted.clone();
                table.listing.kept(repair).for_each(|node| kept[node] = true);
                left.extend(is_preferred(graph, &priority, *family, &kept, control)?.then_some(repair));
            }
            Ok((!left.is_empty()).then_some(left))
        };
        minimal_part(self.candidates, &mut vec![], &table.models(!*tag).collect(), &still_preferred).map(Some)
    }
}

/// A minimal part of `candidates` that suffices beside `given`, found by halves (QuickXplain).
///
/// All of the candidates suffice, and `against` is what shows that none do not. `try_pairs` gives what is left of
/// that under some pairs, or `None` if those suffice.
fn minimal_part<A>(
    candidates: &[Pair],
    given: &mut Vec<Pair>,
    against: &A,
    try_pairs: &impl Fn(&A, &[Pair]) -> Result<Option<A>>,
) -> Result<Vec<Pair>> {
    if candidates.len() < 2 {
        return Ok(candidates.to_vec());
    }
    let (first, second) = candidates.split_at(candidates.len() / 2);

    let mut needed_beside = |more: &[Pair], half: &[Pair]| {
        if more.is_empty() {
            return minimal_part(half, given, against, try_pairs);
        }
        given.extend(more);
        let left = try_pairs(against, given)?;
        let needed = left.map_or(Ok(vec![]), |left| minimal_part(half, given, &left, try_pairs));
        given.truncate(given.len() - more.len());
        needed
    };
    let of_second = needed_beside(first, second)?;
    let of_first = needed_beside(&of_second, first)?;
    Ok([of_second, of_first].concat())
}
