//! From priority rules to the priority, tier by tier.

use std::collections::VecDeque;
use std::sync::Arc;

use super::neighbours::neighbour_counts;
use super::{Hypergraph, Node, Priority, Seat};
use crate::diagnostic::{Diagnostic, Failure, Result, counted};
use crate::eval::{Database, Evaluator};
use crate::parallel;
use crate::program::ir::{Arg, Atom, Clause, Expr, Goal, Rule};
use crate::store::{Key, Lists, Map, Table, ValueId, strong_components};
use crate::syntax::ast::Comparison;

type Ranked = (Node, Node, u32);

pub fn rank(db: &mut Database, graph: &Hypergraph) -> Result<Priority> {
    let program = db.program;
    let mut ranked = Vec::<Ranked>::new();
    let mut number = 0;
    let counts_neighbours = |goal: &Goal| matches!(goal, Goal::Atom(atom) if atom.args.len() > program.relations[atom.relation].arity());
    let neighbours =
        match program.tiers.iter().flatten().any(|rule| rule.clause.body.iter().any(counts_neighbours)) {
            true => neighbour_counts(graph, db.shortcuts, db.control)?,
            false => vec![],
        };
    for (tier, rules) in program.tiers.iter().enumerate() {
        let mut pairs = vec![];
        for rule in rules {
            let found = matches(db, graph, rule, &neighbours)
                .map_err(|failure| rule.item.locate(failure, "while ranking by this rule"))?;
            if found.is_empty() {
                let warning = Diagnostic::warning("this priority rule matches no neighbours")
                    .at(rule.item.span(), "it ranks nothing")
                    .help("a priority holds only between two stored facts that share a conflict: see `conflicts.`");
                db.warnings.push(warning);
            }
            pairs.extend(found.into_iter().map(|(better, worse)| (better, worse, number)));
            db.control.check_rows(ranked.len() + pairs.len(), "the priority")?;
            number += 1;
        }
        parallel::sort(&mut pairs);
        pairs.dedup_by_key(|pair| (pair.0, pair.1));
        let is_ranked =
            |a: Node, b: Node| ranked.binary_search_by_key(&(a, b), |pair| (pair.0, pair.1)).is_ok();
        pairs.retain(|&(better, worse, _)| !is_ranked(better, worse) && !is_ranked(worse, better));
        db.control.check()?;
        let successors = Lists::group(graph.len(), ranked.iter().chain(&pairs).map(|pair| (pair.0, pair.1)));
        if let Some(component) = cyclic_components(&successors) {
            let on_cycle = |pair: &Ranked| component[pair.0] == component[pair.1];
            let first = *pairs.iter().find(|pair| on_cycle(pair)).expect("earlier tiers have no cycle");
            if tier == 0 {
                return Err(cycle_error(db, graph, &Priority::new(graph.len(), &pairs), first));
            }
            let dropped = counted(pairs.extract_if(.., |pair| on_cycle(pair)).count(), "pair");
            let warning = Diagnostic::warning(format!("this tier loses {dropped} that would close a cycle"));
            let span = program.priority_rule(first.2 as usize).item.span();
            db.warnings.push(
                warning
                    .at(span, "stronger tiers, or its own pairs, lead back")
                    .help("`priorities.` lists what remains"),
            );
        }
        ranked.append(&mut pairs);
        parallel::sort(&mut ranked);
    }
    Ok(Priority::new(graph.len(), &ranked))
}

/// Joins the rule with the seats of the groups, so that only neighbours meet, and the planner can
/// use the rule's own equalities and inequalities inside a large cluster.
fn matches(
    db: &mut Database,
    graph: &Hypergraph,
    rule: &Rule,
    neighbours: &[usize],
) -> Result<Vec<(Node, Node)>> {
    // ranked(B, W) :- better(…, G, P, B), worse(…, G, Q, W), P != Q, BODY.
    let [group, better_part, worse_part, better, worse] =
        std::array::from_fn(|at| rule.clause.variables + at);
    let mut body = rule.clause.body.clone();
    let mut evaluator = Evaluator::raw(db);
    let mut last = None;
    for (goal, extra) in body.iter_mut().zip([[group, better_part, better], [group, worse_part, worse]]) {
        let Goal::Atom(atom) = goal else { unreachable!("a priority rule starts with its two atoms") };
        // The two sides usually read the same columns of the same relation.
        let shape = (
            atom.relation,
            atom.args.iter().map(|arg| arg.var().map_or(*arg, |_| Arg::Var(0))).collect::<Vec<_>>(),
        );
        let table = match last.take().filter(|(known, _)| *known == shape) {
            Some((_, table)) => table,
            None => Arc::new(seated(graph, &evaluator.db.stored[atom.relation], atom, neighbours)),
        };
        last = Some((shape, table.clone()));
        atom.args.retain(|arg| arg.var().is_some());
        atom.args.extend(extra.map(Arg::Var));
        atom.relation = evaluator.add_temporary(table);
    }
    body.push(Goal::Compare(Expr::Var(better_part), Comparison::NotEqual, Expr::Var(worse_part)));
    let clause = Clause { head: vec![Arg::Var(better), Arg::Var(worse)], body, variables: worse + 1 };
    let table = evaluator.rows(&clause)?.table;
    let node = |id: &ValueId| Node::new(id.to_index());
    Ok(table.columns[0].iter().map(node).zip(table.columns[1].iter().map(node)).collect())
}

/// A row for each seat whose fact has the atom's constants: its variables' columns, then its group, part and node.
fn seated(graph: &Hypergraph, stored: &Table, atom: &Atom, neighbours: &[usize]) -> Table {
    let fact = |seat: Seat| graph.facts[graph.occupant(seat)];
    let fits = |&seat: &Seat| {
        let has = |(arg, column): (&Arg, &Vec<ValueId>)| !matches!(*arg, Arg::Constant(id) if id != column[fact(seat).row as usize]);
        fact(seat).relation as usize == atom.relation && atom.args.iter().zip(&stored.columns).all(has)
    };
    let constants = (0..atom.args.len()).filter_map(|column| match atom.args[column] {
        Arg::Constant(id) => Some((column, id)),
        _ => None,
    });
    let (columns, ids): (Vec<usize>, Vec<ValueId>) = constants.unzip();
    let seats: Vec<Seat> = match columns.is_empty() {
        true => graph.all_seats().filter(fits).collect(),
        false => (stored.select(&columns, &ids).into_iter())
            .filter_map(|row| graph.node(super::FactId { relation: atom.relation as u32, row }))
            .flat_map(|node| graph.seats[node].iter().copied())
            .collect(),
    };
    let used = atom.args.iter().zip(&stored.columns).filter(|(arg, _)| arg.var().is_some());
    let mut columns: Vec<Vec<ValueId>> =
        used.map(|(_, column)| seats.iter().map(|&seat| column[fact(seat).row as usize]).collect()).collect();
    let numbers =
        |number: &dyn Fn(Seat) -> usize| seats.iter().map(|&seat| ValueId::of_index(number(seat))).collect();
    columns.extend(
        (atom.args.len() > stored.columns.len()).then(|| numbers(&|seat| neighbours[graph.occupant(seat)])),
    );
    columns.push(numbers(&|seat| graph.group(seat).index()));
    columns.push(numbers(&|seat| graph.part(seat).start.index()));
    columns.push(numbers(&|seat| graph.occupant(seat).index()));
    Table::new(columns, seats.len())
}

/// Each node's strongly connected component, or `None` if there is no cycle.
fn cyclic_components(successors: &Lists<Node, Node>) -> Option<Vec<u32>> {
    let mut waiting = vec![0u32; successors.len()];
    successors.items().iter().for_each(|&node| waiting[node] += 1);
    let mut ready: Vec<Node> = successors.keys().filter(|&node| waiting[node] == 0).collect();
    while let Some(node) = ready.pop() {
        for &next in &successors[node] {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    waiting.iter().any(|&count| count > 0).then(|| {
        strong_components(successors).pairs().for_each(|(component, &node)| waiting[node] = component);
        waiting
    })
}

fn cycle_error(
    db: &Database,
    graph: &Hypergraph,
    priority: &Priority,
    (start, second, _): Ranked,
) -> Failure {
    const SHOWN: usize = 8;
    let mut reached_from = Map::default();
    let mut queue = VecDeque::from([second]);
    while let Some(node) = queue.pop_front().filter(|_| !reached_from.contains_key(&start)) {
        queue.extend(
            priority.below[node].iter().filter(|&&next| *reached_from.entry(next).or_insert(node) == node),
        );
    }
    let mut cycle: Vec<Node> =
        std::iter::successors(Some(start), |&node| (node != second).then(|| reached_from[&node])).collect();
    cycle.push(start);
    cycle.reverse();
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
