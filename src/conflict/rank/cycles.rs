//! Cycles in a priority that is being built.

use super::blocks::NONE;
use crate::conflict::{Hypergraph, Node, Priority};
use crate::diagnostic::{Diagnostic, Failure};
use crate::eval::Database;
use crate::store::{Ids, Key, Lists, cycle_labels};

/// By node: a number that those on a cycle with each other share, or `NONE`. `None` if there is no cycle.
pub fn cyclic_components(priority: &Priority) -> Option<Vec<u32>> {
    let ladders = &priority.ladders;
    let nodes = priority.nodes().len();
    // Each run of worse facts is a vertex, which leads to its first facts and to the next run. So a ladder costs no more edges than rungs.
    let mut is_start = vec![false; ladders.rungs().len()];
    ladders
        .rungs()
        .map(|rung| ladders.below(rung))
        .filter(|run| run.len() > 0)
        .for_each(|run| is_start[run.start] = true);
    let mut last = nodes as u32 - u32::from(nodes > 0);
    let vertices: Vec<u32> = is_start
        .iter()
        .map(|&is_start| {
            last += u32::from(is_start);
            last
        })
        .collect();
    let mut successors: Lists = Lists::default();
    for node in priority.nodes() {
        let listed = priority.listed_below(node).iter().map(|worse| worse.index() as u32);
        successors.push(listed.chain(ladders.runs_below(node).map(|run| vertices[run.start])));
    }
    for start in ladders.rungs().filter(|&rung| is_start[rung]) {
        let end = ladders.side(start).rungs.end;
        let next = Ids::new(start, end).skip(1).find(|&rung| is_start[rung]);
        let firsts =
            ladders.occupants(Ids::new(start, next.unwrap_or(end))).iter().map(|node| node.index() as u32);
        successors.push(firsts.chain(next.map(|next| vertices[next])));
    }
    let mut labels = cycle_labels(&successors);
    labels.truncate(nodes);
    labels.iter().any(|&label| label != NONE).then_some(labels)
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
