//! The pairs that one priority rule matches, listed.

use std::sync::Arc;

use crate::conflict::{FactId, Hypergraph, Node, Seat};
use crate::diagnostic::Result;
use crate::eval::{Database, Evaluator};
use crate::program::ir::{Arg, Atom, Clause, Expr, Goal, Rule};
use crate::store::{Key, Table, ValueId};
use crate::syntax::ast::Comparison;

/// Where all groups are tiny, it is faster to list their pairs and test each.
pub fn matches_among_pairs(
    db: &mut Database,
    graph: &Hypergraph,
    rule: &Rule,
    neighbours: &[usize],
) -> Result<Vec<(Node, Node)>> {
    let [Goal::Atom(better), Goal::Atom(worse), rest @ ..] = &rule.clause.body[..] else {
        unreachable!("a priority rule starts with its two atoms")
    };
    let is_of = |node: Node, atom: &Atom| graph.facts[node].relation as usize == atom.relation;
    let mut pairs: Vec<[Node; 2]> = vec![];
    for seat in graph.all_seats().filter(|&seat| is_of(graph.occupant(seat), better)) {
        pairs.extend(
            graph
                .rivals(seat)
                .filter(|&rival| is_of(rival, worse))
                .map(|rival| [graph.occupant(seat), rival]),
        );
    }
    let head = [rule.clause.variables, rule.clause.variables + 1].map(Arg::Var);
    let mut args = vec![];
    let mut columns: Vec<Vec<ValueId>> = vec![];
    for (side, atom) in [better, worse].into_iter().enumerate() {
        let nodes = || pairs.iter().map(|pair| pair[side]);
        for (column, &arg) in atom.args.iter().enumerate().filter(|(_, arg)| **arg != Arg::Any) {
            args.push(arg);
            columns.push(match db.stored[atom.relation].columns.get(column) {
                Some(cells) => nodes().map(|node| cells[graph.facts[node].row as usize]).collect(),
                None => nodes().map(|node| ValueId::of_index(neighbours[node])).collect(),
            });
        }
        args.push(head[side]);
        columns.push(nodes().map(|node| ValueId::of_index(node.index())).collect());
    }
    let mut evaluator = Evaluator::raw(db);
    let relation = evaluator.add_temporary(Arc::new(Table::new(columns, pairs.len())));
    let body = [&[Goal::Atom(Atom { relation, args, span: better.span })], rest].concat();
    pairs_in(&mut evaluator, &Clause { head: head.to_vec(), body, variables: rule.clause.variables + 2 })
}

/// Joins the rule with the seats of the groups, so that only neighbours meet, and the planner can
/// use the rule's own equalities and inequalities inside a large cluster.
pub fn matches(
    db: &mut Database,
    graph: &Hypergraph,
    rule: &Rule,
    neighbours: &[usize],
    counts: &dyn Fn(Seat) -> bool,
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
            None => Arc::new(seated(graph, &evaluator.db.stored[atom.relation], atom, neighbours, counts)),
        };
        last = Some((shape, table.clone()));
        atom.args.retain(|arg| arg.var().is_some());
        atom.args.extend(extra.map(Arg::Var));
        atom.relation = evaluator.add_temporary(table);
    }
    body.push(Goal::Compare(Expr::Var(better_part), Comparison::NotEqual, Expr::Var(worse_part)));
    let clause = Clause { head: vec![Arg::Var(better), Arg::Var(worse)], body, variables: worse + 1 };
    pairs_in(&mut evaluator, &clause)
}

fn pairs_in(evaluator: &mut Evaluator, clause: &Clause) -> Result<Vec<(Node, Node)>> {
    let table = evaluator.rows(clause)?.table;
    let node = |id: &ValueId| Node::new(id.to_index());
    Ok(table.columns[0].iter().map(node).zip(table.columns[1].iter().map(node)).collect())
}

/// The rows that have the atom's constants. `None` if it has none.
pub fn rows_with_constants(stored: &Table, atom: &Atom) -> Option<Vec<u32>> {
    let constant = |arg: &Arg| if let Arg::Constant(id) = *arg { Some(id) } else { None };
    let pattern: Vec<Option<ValueId>> = atom.args.iter().map(constant).collect();
    pattern.iter().any(Option::is_some).then(|| stored.matching(&pattern))
}

/// A row for each seat that counts and whose fact has the atom's constants: its variables' columns, then its group, part and node.
fn seated(
    graph: &Hypergraph,
    stored: &Table,
    atom: &Atom,
    neighbours: &[usize],
    counts: &dyn Fn(Seat) -> bool,
) -> Table {
    let fact = |seat: Seat| graph.facts[graph.occupant(seat)];
    let seats: Vec<Seat> = match rows_with_constants(stored, atom) {
        None => graph
            .all_seats()
            .filter(|&seat| counts(seat) && fact(seat).relation as usize == atom.relation)
            .collect(),
        Some(rows) => rows
            .into_iter()
            .filter_map(|row| graph.node(FactId { relation: atom.relation as u32, row }))
            .flat_map(|node| graph.seats[node].iter().copied())
            .filter(|&seat| counts(seat))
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
