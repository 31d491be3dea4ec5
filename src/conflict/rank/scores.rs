//! Evaluates each half of a priority rule on single facts, and keeps it if the two make a weak order.

use std::sync::Arc;

use super::blocks::NONE;
use super::pairs::rows_with_constants;
use super::shape::{Half, Shape, shapes};
use crate::conflict::{Hypergraph, Node};
use crate::diagnostic::Result;
use crate::eval::{Database, Evaluator};
use crate::program::ir::{Arg, Atom, Clause, Expr, Goal, Rule};
use crate::store::{Key, Map, NULL, RowSet, Table, ValueId};
use crate::syntax::ast::Comparison;

/// By node. Of two neighbours with one key, the one on the lower level wins. A fact whose key is `NONE` is not compared.
pub struct Scores {
    pub keys: Vec<u32>,
    pub levels: Vec<u32>,
}

/// The distinct ways in which facts match an atom.
struct Matches {
    /// The atom's variables, then the row's own number.
    table: Arc<Table>,
    /// By node: its row, or `NONE`.
    rows: Vec<u32>,
}

/// For each row of some `Matches`: its key or `NONE`, and its score.
type Outcomes = Vec<(u32, ValueId)>;

pub struct Scorer<'a> {
    graph: &'a Hypergraph,
    /// The facts to score.
    nodes: &'a [Node],
    neighbours: &'a [usize],
    /// By an atom, with its variables not told apart.
    known: Map<(usize, Vec<Arg>), Arc<Matches>>,
}

impl<'a> Scorer<'a> {
    pub fn new(graph: &'a Hypergraph, nodes: &'a [Node], neighbours: &'a [usize]) -> Self {
        Scorer { graph, nodes, neighbours, known: Map::default() }
    }

    /// One for each case of the rule. `None` if it must be joined, or has at most `few` pairs.
    pub fn scores(&mut self, db: &mut Database, rule: &Rule, few: usize) -> Result<Option<Vec<Scores>>> {
        let Some(shapes) = shapes(&rule.clause) else { return Ok(None) };
        let size = |half: &Half| Some(rows_with_constants(&db.stored[half.atom.relation], half.atom)?.len());
        if shapes
            .first()
            .and_then(|shape| Some(size(&shape.halves[0])? * size(&shape.halves[1])?))
            .is_some_and(|pairs| pairs <= few)
        {
            return Ok(None);
        }
        shapes.iter().map(|shape| self.of_shape(db, shape, rule.clause.variables)).collect()
    }

    fn of_shape(&mut self, db: &mut Database, shape: &Shape, variables: usize) -> Result<Option<Scores>> {
        let mut keys = RowSet::new(shape.halves[0].keys.len());
        let matches = shape.halves.each_ref().map(|half| self.matches(db, half.atom));
        let mut outcomes = vec![];
        for (half, matches) in shape.halves.iter().zip(&matches) {
            let Some(own) = outcomes_of(db, half, matches, variables, &mut keys)? else { return Ok(None) };
            outcomes.push(own);
        }
        let levels = db.pool.sort_keys(&Vec::from_iter(outcomes[0].iter().map(|outcome| outcome.1)));
        let is_graded = shape.halves[0].score.is_some();
        let mut scores = Scores { keys: vec![NONE; self.graph.len()], levels: vec![0; self.graph.len()] };
        for &node in self.nodes {
            let outcome = |side: usize| {
                outcomes[side].get(matches[side].rows[node] as usize).filter(|outcome| outcome.0 != NONE)
            };
            (scores.keys[node], scores.levels[node]) = match (outcome(0), outcome(1)) {
                (None, None) => continue,
                (Some(better), Some(worse)) if is_graded && better == worse => {
                    let level = levels[matches[0].rows[node] as usize];
                    (better.0, if shape.lower_wins { level } else { !level })
                }
                (Some(better), None) if !is_graded => (better.0, 0),
                (None, Some(worse)) if !is_graded => (worse.0, 1),
                _ => return Ok(None),
            };
        }
        Ok(Some(scores))
    }

    fn matches(&mut self, db: &Database, atom: &Atom) -> Arc<Matches> {
        let Scorer { graph, nodes, neighbours, .. } = *self;
        let pattern = atom.args.iter().map(|arg| arg.var().map_or(*arg, |_| Arg::Var(0))).collect();
        let find = || {
            let stored = &db.stored[atom.relation];
            let width = atom.args.iter().filter_map(Arg::var).count();
            let mut distinct = RowSet::new(width);
            let mut table = Table::empty(width + 1);
            let mut rows = vec![NONE; graph.len()];
            let mut cells = vec![];
            for &node in nodes.iter().filter(|&&node| graph.facts[node].relation as usize == atom.relation) {
                let cell = |column: usize| match stored.columns.get(column) {
                    Some(column) => column[graph.facts[node].row as usize],
                    None => ValueId::of_index(neighbours[node]),
                };
                cells.clear();
                let fits = atom.args.iter().enumerate().all(|(column, arg)| {
                    cells.extend(arg.var().map(|_| cell(column)));
                    !matches!(*arg, Arg::Constant(id) if id != cell(column))
                });
                if fits {
                    let (row, is_new) = distinct.insert(&cells);
                    rows[node] = row;
                    if is_new {
                        cells.push(ValueId::of_index(row.index()));
                        table.push(&cells);
                    }
                }
            }
            Arc::new(Matches { table: Arc::new(table), rows })
        };
        self.known.entry((atom.relation, pattern)).or_insert_with(find).clone()
    }
}

/// `None` if some fact has two.
fn outcomes_of(
    db: &mut Database,
    half: &Half,
    matches: &Matches,
    variables: usize,
    keys: &mut RowSet,
) -> Result<Option<Outcomes>> {
    let mut evaluator = Evaluator::raw(db);
    let mut head = vec![Arg::Var(variables)];
    let args = half.atom.args.iter().filter(|arg| arg.var().is_some()).chain(&head).copied().collect();
    let atom = Atom { relation: evaluator.add_temporary(matches.table.clone()), args, span: half.atom.span };
    let mut body = [&[Goal::Atom(atom)], &half.body[..]].concat();
    for (var, term) in (variables + 1..).zip(half.keys.iter().chain(&half.score)) {
        body.push(Goal::Compare(Expr::Var(var), Comparison::Equal, term.clone()));
        head.push(Arg::Var(var));
    }
    let found = evaluator.rows(&Clause { variables: variables + head.len(), head, body })?.table;
    let mut outcomes = vec![(NONE, NULL); matches.table.len];
    let mut cells = vec![];
    for row in 0..found.len as u32 {
        cells.clear();
        cells.extend(found.row(row));
        let (key, score) = cells[1..].split_at(half.keys.len());
        let outcome = (keys.insert(key).0, score.first().copied().unwrap_or(NULL));
        if std::mem::replace(&mut outcomes[cells[0].to_index()], outcome).0 != NONE {
            return Ok(None);
        }
    }
    Ok(Some(outcomes))
}
