//! Which further pairs would make a lineage certain.
//!
//! A total priority leaves one repair, and those reached so are the completion-optimal ones. So the pairs start as the
//! order that builds one in which the lineage holds. More pairs never widen a family, so what is needed once stays needed.

use std::sync::Arc;

use crate::conflict::{FactId, Hypergraph, Ladders, Node, Priority};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Tag};
use crate::measure::Pieces;
use crate::repair::{Space, winnow_run};
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::syntax::ast::Family;

type Pair = (Node, Node);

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
    if trial.suffices(&[])? {
        return Ok(Some(vec![]));
    }
    let Some(candidates) = trial.total_order()? else { return Ok(None) };
    let mut needed = vec![];
    trial.shrink(&mut vec![], &candidates, &mut needed)?;
    Ok(Some(
        needed
            .into_iter()
            .map(|(better, worse)| [better, worse].map(|node| trial.graph.facts[node]))
            .collect(),
    ))
}

impl Trial<'_> {
    fn space(&self, family: Family, more: &[Pair]) -> Result<Space> {
        let mut pairs: Vec<(Node, Node, u32)> =
            self.listed.iter().chain(more).map(|&(better, worse)| (better, worse, 0)).collect();
        pairs.sort_unstable();
        let mut priority = Priority::new(self.graph.len(), &pairs);
        priority.ladders = self.ladders.clone();
        more.iter().flat_map(|&(better, worse)| [better, worse]).for_each(|node| priority.ladders.join(node));
        Space::new(self.graph.clone(), Arc::new(priority), family, self.shortcuts, self.control)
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

    /// Finds a minimal part of `candidates` that suffices beside `given`, by halves. All of them do, and none do not.
    fn shrink(&self, given: &mut Vec<Pair>, candidates: &[Pair], needed: &mut Vec<Pair>) -> Result<()> {
        if candidates.len() < 2 {
            needed.extend(candidates);
            return Ok(());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let mark = given.len();
        let found = needed.len();
        given.extend(first);
        if !self.suffices(given)? {
            self.shrink(given, second, needed)?;
        }
        given.truncate(mark);
        given.extend(&needed[found..]);
        if needed.len() == found || !self.suffices(given)? {
            self.shrink(given, first, needed)?;
        }
        given.truncate(mark);
        Ok(())
    }
}
