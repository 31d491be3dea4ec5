//! Cycles in a priority that is being built.

use super::blocks::NONE;
use crate::conflict::{Hypergraph, Node, Priority, Turns};
use crate::diagnostic::{Diagnostic, Failure};
use crate::eval::Database;
use crate::store::{Key, Lists, strong_components};

/// By node: a number that those on a cycle with each other share, or `NONE`. `None` if there is no cycle.
pub fn cyclic_components(priority: &Priority) -> Option<Vec<u32>> {
    let (mut turns, mut ready) = Turns::new(priority);
    while let Some(node) = ready.pop() {
        turns.take(node, &mut ready);
    }
    if !turns.taken.contains(&false) {
        return None;
    }
    // A rung stands for its fact and all that follow it, so a ladder costs no more edges than it has rungs.
    let ladders = &priority.ladders;
    let nodes = turns.taken.len();
    let mut successors: Lists = Lists::default();
    for node in priority.nodes() {
        let listed = priority.listed_below(node).iter().map(|worse| worse.index());
        let runs = ladders.runs_below(node).map(|run| nodes + run.start.index());
        successors.push(listed.chain(runs).filter(|_| !turns.taken[node]).map(|next| next as u32));
    }
    for rung in ladders.rungs() {
        let next = ladders.has_next(rung).then_some(nodes + rung.index() + 1);
        successors.push([ladders.occupant(rung).index()].into_iter().chain(next).map(|next| next as u32));
    }
    let mut components = vec![NONE; nodes];
    for (number, members) in
        (0..).zip(strong_components(&successors).iter().filter(|members| members.len() > 1))
    {
        members
            .iter()
            .filter(|&&member| (member as usize) < nodes)
            .for_each(|&node| components[node as usize] = number);
    }
    Some(components)
}

/// A shortest cycle through this fact, which stands at both of its ends.
fn cycle_through(priority: &Priority, start: Node) -> Vec<Node> {
    let mut is_reached = vec![false; priority.nodes().len()];
    let mut levels = vec![vec![start]];
    while !is_reached[start] {
        let mut next = priority.below_any(&levels[levels.len() - 1]);
        next.retain(|&node| !std::mem::replace(&mut is_reached[node], true));
        levels.push(next);
    }
    let mut cycle = vec![start];
    for level in levels.iter().rev().skip(1) {
        let worse = cycle[cycle.len() - 1];
        cycle.extend(level.iter().find(|&&better| priority.outranks(better, worse)));
    }
    cycle.reverse();
    cycle
}

pub fn cycle_error(db: &Database, graph: &Hypergraph, priority: &Priority, components: &[u32]) -> Failure {
    const SHOWN: usize = 8;
    let start = graph.nodes().find(|&node| components[node] != NONE).expect("there is a cycle");
    let cycle = cycle_through(priority, start);
    let fact = |node: Node| graph.facts[node].resolve(db.program, db.stored, db.pool);
    let item = |step: &[Node]| {
        &db.program.priority_rule(priority.rule(step[0], step[1]).expect("on the cycle")).item
    };
    let mut error = Diagnostic::error("the priority has a cycle, so no fact of it is best");
    for (number, step) in cycle.windows(2).take(SHOWN).enumerate() {
        match error.labels.iter_mut().find(|(span, _)| *span == item(step).span()) {
            Some((_, label)) => *label = format!("{}, {}", label.replace("step ", "steps "), number + 1),
            None => error = error.at(item(step).span(), format!("this rule gives step {}", number + 1)),
        }
        error = error.note(format!("{} outranks {}", fact(step[0]), fact(step[1])));
    }
    if cycle.len() - 1 > SHOWN {
        error = error.note(format!("and so on, for {} steps in all", cycle.len() - 1));
    }
    let way_out = item(&cycle[cycle.len() - 2..]).way_out();
    // Votes that are counted column by column disagree with each other.
    let relation = graph.facts[start].relation;
    let is_vote =
        |step: &[Node]| item(step).application.as_ref().is_some_and(|(_, text)| text.contains("majority("));
    let has_rules_at_odds = cycle.windows(2).any(|step| item(step).span() != item(&cycle[..2]).span());
    let constraints = db.program.dependencies_of(relation as usize).len();
    if has_rules_at_odds
        && cycle.iter().all(|&node| graph.facts[node].relation == relation)
        && (constraints > 1 || cycle.windows(2).all(is_vote))
    {
        let name = db.program.relations[relation as usize].name();
        let help = format!(
            "to let the rows vote across all constraints with no cycle, use `apply consensus({name}).` instead; or put the weaker rule after `otherwise`, or {way_out}"
        );
        return error.help(help).into();
    }
    error
        .help(format!(
            "use a strict comparison (`>`, not `>=`), put the weaker rule after `otherwise`, or {way_out}"
        ))
        .into()
}
