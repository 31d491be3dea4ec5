//! Evaluates each half of a priority rule on single facts, and keeps it if the two make a weak order.

use std::sync::Arc;

use super::blocks::NONE;
use super::pairs::rows_with_constants;
use super::shape::{Half, Shape, shapes};
use crate::conflict::{FactId, Hypergraph, Node, Standings};
use crate::diagnostic::Result;
use crate::eval::{Database, Evaluator};
use crate::parallel;
use crate::program::ir::{Arg, Atom, Clause, Expr, Goal, Rule};
use crate::store::{Map, NULL, Numbering, RowSet, Table, ValueId};
use crate::syntax::ast::Comparison;

const MOST_SCORES: usize = 50_000_000;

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
    /// How many more cases may be scored, as each takes memory for every fact.
    room: usize,
    neighbours: &'a [usize],
    /// By an atom, with its variables not told apart.
    known: Map<(usize, Vec<Arg>), Arc<Matches>>,
}

impl<'a> Scorer<'a> {
    pub fn new(graph: &'a Hypergraph, neighbours: &'a [usize]) -> Self {
        Scorer { graph, room: (MOST_SCORES / graph.len().max(1)).max(8), neighbours, known: Map::default() }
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
        let Some(room) = self.room.checked_sub(shapes.len()) else { return Ok(None) };
        self.room = room;
        let cases: Result<Option<Vec<Scores>>> =
            shapes.iter().map(|shape| self.of_shape(db, shape, rule.clause.variables)).collect();
        Ok(cases?.map(|cases| cases.into_iter().filter(|case| !case.is_level()).collect()))
    }

    fn of_shape(&mut self, db: &mut Database, shape: &Shape, variables: usize) -> Result<Option<Scores>> {
        let mut keys = RowSet::new(shape.halves[0].keys.len());
        let is_void = |half: &Half| {
            rows_with_constants(&db.stored[half.atom.relation], half.atom).is_some_and(|rows| rows.is_empty())
        };
        if shape.halves.iter().any(is_void) {
            return Ok(Some(Scores { keys: vec![], levels: vec![] }));
        }
        let matches = shape.halves.each_ref().map(|half| self.matches(db, half.atom));
        let mut outcomes = vec![];
        for (half, matches) in shape.halves.iter().zip(&matches) {
            let Some(own) = outcomes_of(db, half, matches, variables, &mut keys)? else { return Ok(None) };
            outcomes.push(own);
        }
        let levels = db.pool.sort_keys(&Vec::from_iter(outcomes[0].iter().map(|outcome| outcome.1)));
        let is_graded = shape.halves[0].score.is_some();
        let mut scores = Scores { keys: vec![NONE; self.graph.len()], levels: vec![0; self.graph.len()] };
        for node in self.graph.nodes() {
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
        let Scorer { graph, neighbours, .. } = *self;
        let pattern = atom.args.iter().map(|arg| arg.var().map_or(*arg, |_| Arg::Var(0))).collect();
        let find = || {
            let stored = &db.stored[atom.relation];
            let cell = |node: Node, column: usize| match stored.columns.get(column) {
                Some(column) => column[graph.facts[node].row as usize],
                None => ValueId::of_index(neighbours[node]),
            };
            let mut fitting: Vec<Node> =
                graph.nodes().filter(|&node| graph.facts[node].relation as usize == atom.relation).collect();
            for (column, arg) in atom.args.iter().enumerate() {
                if let Arg::Constant(id) = *arg {
                    fitting.retain(|&node| cell(node, column) == id);
                }
            }
            let used: Vec<usize> =
                (0..atom.args.len()).filter(|&column| atom.args[column].var().is_some()).collect();
            let mut rows = vec![NONE; graph.len()];
            // Where every row takes part, the table is read in its own order, which spares the cache.
            let firsts: Vec<Node> = if fitting.len() == stored.len && atom.args.len() == stored.columns.len()
            {
                let numbering = stored.numbered(&used);
                fitting
                    .into_iter()
                    .for_each(|node| rows[node] = numbering.numbers[graph.facts[node].row as usize]);
                numbering
                    .firsts
                    .iter()
                    .filter_map(|&row| graph.node(FactId { relation: atom.relation as u32, row }))
                    .collect()
            } else {
                let columns = parallel::map(used.clone(), |column| {
                    Vec::from_iter(fitting.iter().map(|&node| cell(node, column)))
                });
                let numbering =
                    Numbering::new(&Vec::from_iter(columns.iter().map(Vec::as_slice)), fitting.len());
                fitting.iter().zip(numbering.numbers).for_each(|(&node, number)| rows[node] = number);
                numbering.firsts.iter().map(|&at| fitting[at as usize]).collect()
            };
            let distinct = used.iter().map(|&column| firsts.iter().map(|&node| cell(node, column)).collect());
            let columns = distinct.chain([(0..firsts.len()).map(ValueId::of_index).collect()]).collect();
            Arc::new(Matches { table: Arc::new(Table::new(columns, firsts.len())), rows })
        };
        self.known.entry((atom.relation, pattern)).or_insert_with(find).clone()
    }
}

impl Scores {
    pub fn compares_all(&self) -> bool {
        self.keys.iter().all(|&key| key == self.keys[0] && key != NONE)
    }

    pub fn outranks(&self, better: Node, worse: Node) -> bool {
        self.levels[better] < self.levels[worse]
            && self.keys[better] == self.keys[worse]
            && self.keys[better] != NONE
    }

    fn is_level(&self) -> bool {
        let mut levels =
            self.keys.iter().zip(&self.levels).filter(|(key, _)| **key != NONE).map(|(_, level)| level);
        levels.next().is_none_or(|first| levels.all(|level| level == first))
    }
}

/// `scores` are in the order of their tiers, and `is_chain` says that each is a whole tier and that there are no other rules.
pub fn standings(graph: &Hypergraph, scores: &[&Scores], is_chain: bool, is_weak_order: bool) -> Standings {
    let mut kinds_and_levels = vec![None; graph.len()];
    if let ([only], true) = (scores, is_chain) {
        graph.nodes().for_each(|node| kinds_and_levels[node] = Some((only.keys[node], only.levels[node])));
    } else {
        let profile = |node: Node| scores.iter().map(move |scores| (scores.keys[node], scores.levels[node]));
        let mut sorted = Vec::from_iter(graph.nodes());
        parallel::sort_by(&mut sorted, |&a, &b| profile(a).cmp(profile(b)));
        for (number, alike) in (0..).zip(sorted.chunk_by(|&a, &b| profile(a).eq(profile(b)))) {
            alike.iter().for_each(|&node| {
                kinds_and_levels[node] = Some(if is_weak_order { (0, number) } else { (number, 0) })
            });
        }
    }
    Standings { kinds_and_levels }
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
