//! Which lineages can be true, and which can be false: by the cheapest means that decides each.

use std::sync::Arc;

use super::choose::Chooser;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, Node, TRUE, Tag, Valuation};
use crate::measure::Pieces;
use crate::parallel;
use crate::program::RelationId;
use crate::record::KeptBy;
use crate::repair::{Search, Space, can_start_with, sample};
use crate::shortcuts::Shortcut;
use crate::store::{Map, Table};
use crate::syntax::ast::Family;

/// The steps that a question's rows share when they try the cases of lone clusters, and the least for one.
const CHOOSER_STEPS: (usize, usize) = (20_000_000, 2_000);
/// One search costs about as much as sampling this many facts.
const FACTS_PER_SEARCH: usize = 200;
/// A sample adds up every threshold anew.
const MOST_SAMPLED_TERMS: usize = 100_000;
const ROWS_PER_TASK: usize = 64;

/// What the question needs to know of each row.
#[derive(Clone, Copy)]
pub struct Goals {
    pub possible: bool,
    pub certain: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub possible: bool,
    pub certain: bool,
}

/// The lineage of each stored row, for the relations that have conflicts.
pub fn stored_tags(space: &Space, stored: &[Arc<Table>]) -> Map<RelationId, Arc<Vec<Tag>>> {
    let rows = |(relation, table): (RelationId, &Arc<Table>)| {
        vec![TRUE; if space.graph.touches(relation) { table.len } else { 0 }]
    };
    let mut tags: Vec<Vec<Tag>> = stored.iter().enumerate().map(rows).collect();
    for (fact, &tag) in space.graph.facts.iter().zip(&space.tags) {
        tags[fact.relation as usize][fact.row as usize] = tag;
    }
    tags.into_iter().map(Arc::new).enumerate().filter(|(_, tags)| !tags.is_empty()).collect()
}

/// A side that is not among the goals is reported as the other implies it.
pub fn decide(
    space: &Space,
    circuit: &Circuit,
    tags: &[Tag],
    goals: Goals,
    control: &Control,
) -> Result<Vec<Status>> {
    let doubtful = tags.iter().copied().filter(|&tag| tag > FALSE);
    let sides = |tag: Tag| goals.possible.then_some(tag).into_iter().chain(goals.certain.then_some(!tag));
    let mut asked: Vec<Tag> = doubtful.flat_map(sides).collect();
    parallel::sort(&mut asked);
    asked.dedup();
    let impossible = impossible(space, circuit, asked, control)?;
    let never = |tag: Tag| tag == FALSE || tag != TRUE && impossible.binary_search(&tag).is_ok();
    Ok(tags.iter().map(|&tag| Status { possible: !never(tag), certain: never(!tag) }).collect())
}

/// Which preferred repairs keep each of these facts.
pub fn kept_by(space: &Space, nodes: impl Iterator<Item = Node>, control: &Control) -> Result<Vec<KeptBy>> {
    let tags: Vec<Tag> = nodes.map(|node| space.tags[node]).collect();
    let statuses = decide(
        space,
        &Circuit::new(space.graph.len()),
        &tags,
        Goals { possible: true, certain: true },
        control,
    )?;
    let kept_by = |status: Status| match status {
        Status { certain: true, .. } => KeptBy::Every,
        Status { possible: true, .. } => KeptBy::Some,
        _ => KeptBy::None,
    };
    Ok(statuses.into_iter().map(kept_by).collect())
}

/// Of these sorted tags, those that no preferred repair makes true.
fn impossible(space: &Space, circuit: &Circuit, mut open: Vec<Tag>, control: &Control) -> Result<Vec<Tag>> {
    let mut impossible = vec![];
    open.retain(|tag| !circuit.possible.contains(tag));
    if space.choices.len() > 0 {
        let mut chooser = Chooser::new(space, circuit);
        let steps = (CHOOSER_STEPS.0 / open.len().max(1)).max(CHOOSER_STEPS.1);
        open.retain(|&tag| {
            let possible = if control.check().is_ok() { chooser.is_possible(tag, steps) } else { Ok(true) };
            possible.map(|possible| impossible.extend((!possible).then_some(tag))).is_err()
        });
        control.check()?;
    }
    // Sampling goes on, in doubling rounds, while it strikes out enough rows to pay for itself.
    let mut seeds = 0..4;
    let terms: usize = circuit.thresholds.values().map(|threshold| threshold.terms.len()).sum();
    let mut expected =
        if space.shortcuts.has(Shortcut::Samples) && terms <= MOST_SAMPLED_TERMS { open.len() } else { 0 };
    while seeds.end <= 64
        && !open.is_empty()
        && expected * FACTS_PER_SEARCH > seeds.len() * circuit.len() as usize
    {
        let words = sample(space, seeds.clone(), control)?;
        let before = open.len();
        let used = seeds.clone().fold(0, |used, seed| used | 1 << seed);
        let valuation = Valuation::new(circuit, |node| [words[node], !words[node]], control)?;
        open.retain(|&tag| valuation.worlds(tag) & used == 0);
        (seeds, expected) = (seeds.end..2 * seeds.end, (before - open.len()).min(open.len()));
    }
    control.record_size("searches", open.len());
    let bounds = Bounds::new(space, open.len(), control)?;
    let pieces = Pieces::new(space, control);
    let is_possible = |tag: Tag| -> Result<bool> {
        if !circuit.thresholds_of(tag).is_empty() {
            return pieces.is_possible(circuit, tag);
        }
        let witness = |space: &Space| Search::witness(space, circuit, tag, control);
        if let Some(Bounds { pareto, completion }) = &bounds {
            let Some(kept) = witness(pareto)? else { return Ok(false) };
            if can_start_with(completion.as_ref().unwrap_or(space), &kept)
                || completion.as_ref().map(witness).transpose()?.flatten().is_some()
            {
                return Ok(true);
            }
        }
        Ok(witness(space)?.is_some())
    };
    let searched = parallel::map(open.chunks(ROWS_PER_TASK).collect(), |tags| {
        let refuted = |&tag: &Tag| is_possible(tag).map(|possible| (!possible).then_some(tag)).transpose();
        tags.iter().filter_map(refuted).collect::<Result<Vec<Tag>>>()
    });
    for refuted in searched {
        impossible.extend(refuted?);
    }
    impossible.sort_unstable();
    Ok(impossible)
}

/// A search under completion reaches all that outranks its facts, and one under global takes a tangle
/// whole. One under Pareto stays small: what it refutes is refuted, and its witness often serves.
struct Bounds {
    pareto: Space,
    /// `None` if that is the family in force.
    completion: Option<Space>,
}

impl Bounds {
    fn new(space: &Space, searches: usize, control: &Control) -> Result<Option<Bounds>> {
        let is_tangled = space.tangles.len() > 0;
        let pays = space.criterion().takes_turns && searches * FACTS_PER_SEARCH > space.graph.len();
        if !(is_tangled || pays)
            || searches == 0
            || space.priority.is_empty()
            || !space.shortcuts.has(Shortcut::Bounds)
        {
            return Ok(None);
        }
        let family = |family| {
            Space::new(space.graph.clone(), space.priority.clone(), family, space.shortcuts, control)
        };
        Ok(Some(Bounds {
            pareto: family(Family::Pareto)?,
            completion: is_tangled.then(|| family(Family::Completion)).transpose()?,
        }))
    }
}
