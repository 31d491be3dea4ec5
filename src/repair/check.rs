//! Which families a set of facts belongs to, with the evidence.

use super::criterion::{Construction, Swap};
use super::global::global_improvement;
use super::greedy::{Greedy, WinnowRun, is_built_by_winnow};
use super::pareto::pareto_improvement;
use crate::conflict::{Group, Hypergraph, Node, Priority};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::syntax::ast::Family;

/// As `record::Check`.
pub enum Verdict {
    Inconsistent(Group, Vec<Node>),
    NotMaximal(Node),
    Repair(Swap),
    Pareto(Swap),
    Global { taken: Vec<Node>, stuck: Vec<Node> },
    Completion(Vec<Node>),
}

pub fn check(graph: &Hypergraph, priority: &Priority, kept: &[bool], control: &Control) -> Result<Verdict> {
    let is_kept = |node: Node| kept[node];
    let nodes: Vec<Node> = graph.nodes().filter(|&node| is_kept(node)).collect();
    let mut greedy = Greedy::new(graph);
    if let Some((group, conflict)) =
        nodes.iter().find(|&&node| !greedy.offer(node)).and_then(|&node| greedy.obstacle(node))
    {
        return Ok(Verdict::Inconsistent(group, conflict));
    }
    if let Some(node) = graph.nodes().find(|&node| !is_kept(node) && !greedy.is_blocked(node)) {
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
    Ok(match global_improvement(graph, priority, kept, control)? {
        Some(swap) => Verdict::Pareto(swap),
        None => Verdict::Global {
            stuck: graph.nodes().filter(|&node| run.in_winnow(node)).collect(),
            taken: run.order,
        },
    })
}

/// Whether a repair belongs to the family.
pub fn is_preferred(
    graph: &Hypergraph,
    priority: &Priority,
    family: Family,
    kept: &[bool],
    control: &Control,
) -> Result<bool> {
    control.spend(graph.members.items().len())?;
    Ok(match family.criterion().construction {
        Construction::Greedy => true,
        // The linear tests come first: every preferred repair is Pareto-optimal, and what the winnow builds is preferred.
        _ if pareto_improvement(graph, priority, kept).is_some() => false,
        _ if family.criterion().is_pareto_test_enough() || is_built_by_winnow(graph, priority, kept) => true,
        Construction::Winnow => false,
        Construction::Restart(improve) | Construction::Improve(improve) => {
            improve(graph, priority, kept, control)?.is_none()
        }
    })
}
