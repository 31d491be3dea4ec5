//! A local search on the cells until the conflicts are as wished, and then random priorities until the families are.

use std::sync::Arc;

use fastrand::Rng;

use super::wishes::{Constraints, Wishes};
use crate::conflict::{Hypergraph, Node, Priority, detect};
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::cache::Prepared;
use crate::engine::core::Core;
use crate::repair::{Space, Verdict, check, list};
use crate::store::{Table, ValueId};
use crate::syntax::ast::Family;

/// How many tables are tried in all, how many before it starts afresh, and how many priorities for each that fits.
const TABLES: usize = 4_000;
const RUN: usize = 250;
const PRIORITIES: usize = 24;
/// No more repairs than this are counted. Twelve facts in conflicts of two have at most 81.
const MOST_REPAIRS: usize = 82;
/// How many values a column can have.
pub const VALUES: usize = 6;

/// Facts go by their positions.
pub struct Instance {
    /// The number of the value in each column after the first.
    pub rows: Vec<Vec<usize>>,
    pub conflicts: Vec<[usize; 2]>,
    pub priority: Vec<[usize; 2]>,
    /// Each with the narrowest family that it belongs to.
    pub repairs: Vec<(Vec<usize>, Family)>,
}

/// A table whose conflicts are known.
struct Candidate {
    graph: Arc<Hypergraph>,
    repairs: Vec<Vec<bool>>,
    /// How far it is from the wishes.
    distance: usize,
}

impl Core {
    /// The program holds the one relation, with its constraints, and no facts.
    pub(super) fn search_instance(&mut self, wishes: &Wishes, random: &mut Rng) -> Result<Instance> {
        let prepared = self.checked(&[])?;
        let width = if wishes.constraints == Constraints::Key { 2 } else { 3 };
        let mut rows: Vec<Vec<usize>> = vec![];
        let mut distance = usize::MAX;
        let mut sizes = vec![];
        for attempt in 0..TABLES {
            if attempt % RUN == 0 {
                sizes =
                    (0..width).map(|_| random.usize(2..=wishes.facts.div_ceil(2).clamp(3, VALUES))).collect();
                sizes[width - 1] =
                    if wishes.constraints == Constraints::TwoFds { sizes[width - 1] } else { VALUES };
                rows = (0..wishes.facts)
                    .map(|_| sizes.iter().map(|&size| random.usize(..size)).collect())
                    .collect();
                distance = usize::MAX;
            }
            let mut changed = rows.clone();
            let column = random.usize(..width);
            changed[random.usize(..rows.len())][column] = random.usize(..sizes[column]);
            changed.sort();
            let candidate = self.candidate(&prepared, &changed, wishes)?;
            if candidate.distance <= distance || random.u8(..16) == 0 {
                distance = candidate.distance;
                rows = changed;
            }
            if candidate.distance == 0
                && let Some(instance) = self.with_priority(&candidate, wishes, random)?
            {
                return Ok(Instance { rows, ..instance });
            }
        }
        let error =
            Diagnostic::limit(format!("none of the {TABLES} tables that were tried has these properties"));
        Err(error.help("allow more facts, ask for another number of repairs, or try `two-fds`").into())
    }

    fn candidate(&mut self, prepared: &Prepared, rows: &[Vec<usize>], wishes: &Wishes) -> Result<Candidate> {
        let mut table = Table::empty(1 + rows[0].len());
        for (number, row) in rows.iter().enumerate() {
            table
                .push(&[number].iter().chain(row).map(|&value| ValueId::of_index(value)).collect::<Vec<_>>());
        }
        let graph =
            Arc::new(self.database(prepared).with_other(&prepared.program, &[Arc::new(table)], detect)?);
        let unranked = Arc::new(Priority::new(graph.len(), &[]));
        let space =
            Space::new(graph.clone(), unranked, Family::None, self.settings.shortcuts, &self.control)?;
        let mut repairs = vec![];
        list(&space, MOST_REPAIRS, &self.control, |kept| {
            repairs.push(kept.to_vec());
            Ok(())
        })?;
        let counts = wishes.repair_counts();
        let is_idle = |&constraint: &usize| graph.groups().all(|group| graph.constraint(group) != constraint);
        let flaws = rows.len() - graph.len()
            + rows.windows(2).filter(|pair| pair[0] == pair[1]).count()
            + (0..prepared.program.constraints.len()).filter(is_idle).count();
        let distance =
            3 * flaws + repairs.len().abs_diff(repairs.len().clamp(*counts.start(), *counts.end()));
        Ok(Candidate { graph, repairs, distance })
    }

    fn with_priority(
        &self,
        candidate: &Candidate,
        wishes: &Wishes,
        random: &mut Rng,
    ) -> Result<Option<Instance>> {
        let graph = &candidate.graph;
        let mut conflicts: Vec<[Node; 2]> = graph
            .groups()
            .flat_map(|group| graph.conflicts(group))
            .map(|pair| [pair[0].min(pair[1]), pair[0].max(pair[1])])
            .collect();
        conflicts.sort_unstable();
        conflicts.dedup();
        for _ in 0..PRIORITIES {
            let heights: Vec<u32> = graph.nodes().map(|_| random.u32(..)).collect();
            let mut pairs: Vec<[Node; 2]> = conflicts
                .iter()
                .map(|&[a, b]| if heights[a] >= heights[b] { [a, b] } else { [b, a] })
                .collect();
            random.shuffle(&mut pairs);
            pairs.truncate(random.usize(2..=graph.len()));
            let mut ranked: Vec<_> = pairs.iter().map(|&[better, worse]| (better, worse, 0)).collect();
            ranked.sort_unstable();
            let priority = Priority::new(graph.len(), &ranked);
            let narrowest = |kept: &Vec<bool>| {
                check(graph, &priority, kept, &self.control).map(|verdict| match verdict {
                    Verdict::Completion(_) => Family::Completion,
                    Verdict::Global { .. } => Family::Global,
                    Verdict::Pareto(_) => Family::Pareto,
                    _ => Family::None,
                })
            };
            let families = candidate.repairs.iter().map(narrowest).collect::<Result<Vec<_>>>()?;
            if wishes.narrower.iter().all(|&family| families.contains(&Family::ALL[family as usize - 1])) {
                let position = |node: Node| graph.facts[node].row as usize;
                let members =
                    |kept: &Vec<bool>| graph.nodes().filter(|&node| kept[node]).map(position).collect();
                let [conflicts, priority] = [conflicts, pairs]
                    .map(|pairs| pairs.into_iter().map(|pair| pair.map(position)).collect());
                return Ok(Some(Instance {
                    rows: vec![],
                    conflicts,
                    priority,
                    repairs: candidate.repairs.iter().map(members).zip(families).collect(),
                }));
            }
        }
        Ok(None)
    }
}
