//! What sets completion apart.

use crate::conflict::{Fate, Hypergraph, Priority, Settled};
use crate::repair::criterion::{Construction, Criterion, Lemmas, no_tangles};
use crate::repair::greedy::WinnowRun;

pub static CRITERION: Criterion = Criterion {
    noun: "completion-optimal repair",
    heeds_priority: true,
    takes_turns: true,
    construction: Construction::Winnow,
    lemmas: Lemmas::Cycles,
    done,
    tangles: no_tangles,
    // A part must meet the winnow of its cluster.
    allows: |_| false,
};

/// A settled fact still has to take its turn, since priority paths outlive the facts that they pass through.
fn done(graph: &Hypergraph, priority: &Priority, settled: &Settled) -> Vec<bool> {
    let mut run = WinnowRun::new(graph, priority);
    run.take_while_forced(|node| settled.fates[node] == Fate::Accepted);
    run.taken.iter().zip(&settled.fates).map(|(&taken, &fate)| taken && fate != Fate::Open).collect()
}
