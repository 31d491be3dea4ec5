//! Which families a set of facts belongs to, with the evidence.

use super::build::{Builder, WinnowRun};
use super::improve::improvement;
use crate::conflict::{Group, Hypergraph, Node, Priority};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::store::Lists;

#[derive(Clone, Debug)]
pub struct Swap {
    pub remove: Vec<Node>,
    pub add: Vec<Node>,
}

/// As `outcome::Check`.
pub enum Verdict {
    Inconsistent(Group, Vec<Node>),
    NotMaximal(Node),
    Repair(Swap),
    Pareto(Swap),
    Global { taken: Vec<Node>, stuck: Vec<Node> },
    Completion(Vec<Node>),
}

pub fn check(graph: &Hypergraph, priority: &Priority, kept: &[bool], control: &Control) -> Result<Verdict> {
    let is_kept = |node: Node| kept[node as usize];
    let (nodes, mut builder): (Vec<Node>, _) =
        (graph.nodes().filter(|&node| is_kept(node)).collect(), Builder::new(graph));
    if let Some((group, conflict)) =
        nodes.iter().find(|&&node| !builder.offer(node)).and_then(|&node| builder.obstacle(node))
    {
        return Ok(Verdict::Inconsistent(group, conflict));
    }
    if let Some(node) = graph.nodes().find(|&node| !is_kept(node) && !builder.is_blocked(node)) {
        return Ok(Verdict::NotMaximal(node));
    }
    let mut run = WinnowRun::new(graph, priority);
    run.take_while_forced(is_kept);
    if run.order.len() == graph.len() {
        return Ok(Verdict::Completion(run.order));
    }
    if let Some(swap) = pareto_improvement(graph, priority, kept) {
        return Ok(Verdict::Repair(swap));
    }
    Ok(match improvement(graph, priority, &nodes, is_kept, |_| true, control)? {
        Some(swap) => Verdict::Pareto(swap),
        None => Verdict::Global {
            stuck: graph.nodes().filter(|&node| run.in_winnow(node)).collect(),
            taken: run.order,
        },
    })
}

/// A removed fact that outranks a member of every conflict that it would complete in this repair.
pub fn pareto_improvement(graph: &Hypergraph, priority: &Priority, kept: &[bool]) -> Option<Swap> {
    let kept_in = Lists::group(
        graph.members.len(),
        graph.members.pairs().map(|(group, &node)| (group, node)).filter(|pair| kept[pair.1 as usize]),
    );
    let swap_for = |node: Node| {
        let mut remove = vec![];
        for &seat in &graph.seats[node] {
            let group = graph.group(seat);
            let (others, outranked) = (&kept_in[group], |other: &Node| priority.outranks(node, *other));
            if !graph.is_cluster(group) {
                if others.len() + 1 == graph.members[group].len() {
                    remove.push(others.iter().copied().find(outranked)?);
                }
            } else if others
                .first()
                .and_then(|&first| graph.seat_in(group, first))
                .is_some_and(|at| !graph.part(seat).contains(&at))
            {
                remove.extend(others.iter().all(outranked).then_some(others)?);
            }
        }
        remove.sort_unstable();
        remove.dedup();
        Some(Swap { remove, add: vec![node] })
    };
    graph.nodes().filter(|&node| !kept[node as usize] && !priority.below[node].is_empty()).find_map(swap_for)
}
