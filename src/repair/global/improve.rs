//! Looks for a global improvement: facts to add, that outrank every kept fact that must make way.

use crate::conflict::{Hypergraph, Node, Priority, Seat};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::repair::criterion::Swap;
use crate::repair::solver::Lit;
use crate::repair::solver::{Answer, Solver};
use crate::store::{Map, Set};

/// How many added facts are tried as the start of a smaller improvement.
const SEEDS: usize = 2;

/// The work follows `kept` and its neighbourhood, and not the size of the graph.
pub fn improvement(
    graph: &Hypergraph,
    priority: &Priority,
    kept: &[Node],
    is_kept: impl Fn(Node) -> bool,
    may_add: impl Fn(Node) -> bool,
    control: &Control,
) -> Result<Option<Swap>> {
    let mut candidates = priority.above_any(kept);
    candidates.retain(|&node| !is_kept(node) && may_add(node));
    if candidates.is_empty() {
        return Ok(None);
    }
    let mut solver = Solver::new(control);
    let added: Vec<Lit> = candidates.iter().map(|_| solver.fresh()).collect();
    solver.add(added.iter().copied());
    let mut present: Map<Node, Lit> = candidates.iter().copied().zip(added.iter().copied()).collect();
    for &node in kept {
        let betters = priority.above(node).filter_map(|better| candidates.binary_search(&better).ok());
        let mut clause: Vec<Lit> = betters.map(|at| added[at]).collect();
        let stays = if clause.is_empty() { solver.truth } else { !solver.fresh() };
        clause.push(stays);
        solver.add(clause);
        present.insert(node, stays);
    }
    let mut groups: Vec<_> =
        candidates.iter().flat_map(|&node| &graph.seats[node]).map(|&seat| graph.group(seat)).collect();
    groups.sort_unstable();
    groups.dedup();
    for group in groups {
        control.check()?;
        let seated =
            graph.seats_of(group).filter_map(|seat| Some((seat, *present.get(&graph.occupant(seat))?)));
        let seated: Vec<(Seat, Lit)> = seated.collect();
        if graph.is_cluster(group) && graph.members[group].len() > 2 {
            at_most_one_part(graph, &seated, &mut solver);
        } else if seated.len() == graph.members[group].len() {
            solver.add(seated.iter().map(|&(_, literal)| !literal));
        }
    }
    if solver.solve(&[])? != Answer::Satisfiable {
        return Ok(None);
    }
    let stays = |node: Node| present.get(&node).is_some_and(|&literal| solver.holds(literal));
    Ok(smallest_swap(graph, priority, candidates, is_kept, stays))
}

/// A small part of an improvement that is one itself. `stays` tells the facts of its result.
pub fn smallest_swap(
    graph: &Hypergraph,
    priority: &Priority,
    candidates: Vec<Node>,
    is_kept: impl Fn(Node) -> bool,
    stays: impl Fn(Node) -> bool,
) -> Option<Swap> {
    let seeds = candidates.into_iter().filter(|&node| stays(node)).take(SEEDS);
    seeds.map(|seed| part_of_swap(graph, priority, seed, &is_kept, &stays)).min_by_key(|swap| swap.add.len())
}

/// A ladder, so that a cluster costs clauses in proportion to its size.
fn at_most_one_part(graph: &Hypergraph, seated: &[(Seat, Lit)], solver: &mut Solver) {
    let mut earlier = !solver.truth;
    for part in seated.chunk_by(|a, b| graph.part(a.0) == graph.part(b.0)) {
        let so_far = solver.fresh();
        solver.add([!earlier, so_far]);
        for &(_, literal) in part {
            solver.add([!literal, !earlier]);
            solver.add([!literal, so_far]);
        }
        earlier = so_far;
    }
}

/// The part of an improvement that adding `seed` forces. `stays` tells the facts of its result.
fn part_of_swap(
    graph: &Hypergraph,
    priority: &Priority,
    seed: Node,
    is_kept: &impl Fn(Node) -> bool,
    stays: &impl Fn(Node) -> bool,
) -> Swap {
    let mut swap = Swap { remove: vec![], add: vec![seed] };
    let mut touched = Set::from_iter([seed]);
    let mut next = 0;
    while let Some(&node) = swap.add.get(next) {
        next += 1;
        for &seat in &graph.seats[node] {
            let leaving = graph.rivals(seat).filter(|&rival| is_kept(rival) && !stays(rival));
            let in_the_way = match graph.is_cluster(graph.group(seat)) {
                true => usize::MAX,
                false => usize::from(graph.rivals(seat).all(|rival| is_kept(rival) || stays(rival))),
            };
            for rival in leaving.take(in_the_way) {
                if touched.insert(rival) {
                    swap.remove.push(rival);
                    let betters = priority.above(rival).filter(|&better| !is_kept(better) && stays(better));
                    let better =
                        betters.max_by_key(|better| touched.contains(better)).expect("the solver found one");
                    swap.add.extend(touched.insert(better).then_some(better));
                }
            }
        }
    }
    swap
}
