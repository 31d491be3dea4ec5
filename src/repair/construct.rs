//! The paper's four algorithms for building one preferred repair.

use super::criterion::{Construction, Swap};
use super::greedy::{Greedy, WinnowRun};
use super::space::Space;
use crate::conflict::{Fate, Group, Node};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::store::hash_ids;

/// A chain of swaps can be exponentially long, and each visits every fact. After this many visits,
/// global starts over by winnow, as Pareto does at once.
const SWAP_BUDGET: usize = 2_000_000;

/// One step of an algorithm, for `trace`.
pub enum Move {
    /// A fact is offered, and dropped if it would complete this conflict.
    Offer(Node, Option<(Group, Vec<Node>)>),
    Swap(Swap),
    Restart(Swap),
    /// The rest of the run takes these facts from the winnow, in this order.
    Winnow(Vec<Node>),
}

/// Which facts the repair keeps. Without a seed, free choices go to the fact that was stored first.
pub fn construct(
    space: &Space,
    trying: &[Node],
    seed: Option<u64>,
    control: &Control,
    mut log: Option<&mut Vec<Move>>,
) -> Result<Vec<bool>> {
    let graph = &*space.graph;
    let by_winnow = |log: Option<&mut Vec<Move>>| {
        let run = winnow_run(space, trying, seed);
        log.into_iter().for_each(|log| log.push(Move::Winnow(run.order.clone())));
        run.greedy.kept
    };
    let (find_improvement, swap_budget) = match space.family.criterion().construction {
        Construction::Greedy => (None, 0),
        Construction::Winnow => return Ok(by_winnow(log)),
        // A completion-optimal repair belongs to every family, and takes near-linear time.
        Construction::Restart(_) | Construction::Improve(_) if trying.is_empty() => {
            return Ok(by_winnow(log));
        }
        Construction::Restart(find) => (Some(find), 0),
        Construction::Improve(find) => (Some(find), SWAP_BUDGET),
    };
    // In this order the rest needs no improvement of its own.
    let rest = topological(space, seed);
    let fill = |start: &mut dyn Iterator<Item = Node>,
                order: &[Node],
                log: &mut Option<&mut Vec<Move>>,
                all: bool| {
        let mut greedy = Greedy::new(graph);
        let mut offered = vec![false; graph.len()];
        start.for_each(|node| offered[node] = greedy.offer(node));
        for &node in order.iter().chain(&rest).filter(|&&node| !std::mem::replace(&mut offered[node], true)) {
            let kept = greedy.offer(node);
            log.iter_mut()
                .filter(|_| kept || all)
                .for_each(|log| log.push(Move::Offer(node, greedy.obstacle(node))));
        }
        greedy.kept
    };
    let mut kept = fill(&mut std::iter::empty(), trying, &mut log, true);
    let Some(find_improvement) = find_improvement else { return Ok(kept) };
    let mut swaps_left = swap_budget / graph.len().max(1);
    loop {
        control.check()?;
        let Some(swap) = find_improvement(graph, &space.priority, &kept, control)? else { return Ok(kept) };
        swaps_left = swaps_left.saturating_sub(1);
        if swaps_left == 0 {
            log.iter_mut().for_each(|log| log.push(Move::Restart(swap.clone())));
            return Ok(by_winnow(log));
        }
        swap.remove.iter().for_each(|&node| kept[node] = false);
        swap.add.iter().for_each(|&node| kept[node] = true);
        log.iter_mut().for_each(|log| log.push(Move::Swap(swap.clone())));
        kept = fill(&mut graph.nodes().filter(|&node| kept[node]), trying, &mut log, false);
    }
}

fn preference(space: &Space, seed: Option<u64>, node: Node) -> u64 {
    let fact = space.graph.facts[node];
    match seed {
        Some(seed) => hash_ids([seed as u32, (seed >> 32) as u32, fact.relation, fact.row]),
        None => u64::from(fact.relation) << 32 | u64::from(fact.row),
    }
}

/// Blocked facts go first, then listed ones in their order, and only then a free choice.
pub fn winnow_run<'a>(space: &'a Space, trying: &[Node], seed: Option<u64>) -> WinnowRun<'a> {
    let mut position = vec![u32::MAX; space.graph.len()];
    trying.iter().zip(0..trying.len() as u32).rev().for_each(|(&node, at)| position[node] = at);
    let mut run = WinnowRun::new(&space.graph, &space.priority);
    run.run(|_| false, |node| Some((position[node], preference(space, seed, node))));
    run
}

/// Every fact after those that outrank it.
fn topological(space: &Space, seed: Option<u64>) -> Vec<Node> {
    let mut order = winnow_run(space, &[], seed).order;
    if space.priority.is_empty() {
        order.sort_unstable_by_key(|&node| preference(space, seed, node));
    }
    order
}

/// A whole preferred repair around the facts that a search has shown can be kept.
pub fn extend(space: &Space, witness: &[Node]) -> Vec<bool> {
    let accepted = space.graph.nodes().filter(|&node| space.fate(node) == Fate::Accepted);
    let mut start: Vec<Node> = witness.iter().copied().chain(accepted).collect();
    if space.criterion().takes_turns {
        let mut is_wanted = vec![false; space.graph.len()];
        start.iter().for_each(|&node| is_wanted[node] = true);
        start.extend(
            space.stand_ins.iter().filter(|(_, stand_in)| is_wanted[**stand_in]).map(|(twin, _)| twin),
        );
        return winnow_run(space, &start, None).greedy.kept;
    }
    let mut greedy = Greedy::new(&space.graph);
    for node in start.into_iter().chain(topological(space, None)) {
        greedy.offer(node);
    }
    greedy.kept
}

/// Random completion-optimal repairs, one for each of up to 64 seeds. Bit `seed % 64` of a fact's word says if it is kept.
pub fn sample(space: &Space, seeds: std::ops::Range<u32>, control: &Control) -> Result<Vec<u64>> {
    let mut start = WinnowRun::new(&space.graph, &space.priority);
    start.take_while_forced(|node| space.fate(node) == Fate::Accepted);
    start.arrivals = space.graph.nodes().filter(|&node| start.in_winnow(node)).collect();
    start.order.clear();
    let mut words = vec![0; space.graph.len()];
    for seed in seeds {
        control.check()?;
        let mut run = start.clone();
        let mut random = fastrand::Rng::with_seed(seed.into());
        while !run.arrivals.is_empty() {
            let node = run.arrivals.swap_remove(random.usize(..run.arrivals.len()));
            run.take(node);
        }
        words
            .iter_mut()
            .zip(run.greedy.kept)
            .for_each(|(word, kept)| *word |= u64::from(kept) << (seed % 64));
    }
    Ok(words)
}
