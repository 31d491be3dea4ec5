//! Small random databases. Facts drawn one by one would seldom match a long body, so most come from the bodies themselves.

use fastrand::Rng;

use super::behaviour::{Aspects, Row};
use super::values::Values;
use crate::program::ir::{Arg, Atom, Clause, Expr, Goal, Restriction, Rule, atoms};
use crate::program::{Item, Program, RelationId};
use crate::source::Span;
use crate::store::{Pool, Set, ValueId};

/// How deep rules are followed from a body, and after how many facts no more are.
const DEEPEST: usize = 4;
const MOST_FACTS: usize = 30;
const LONGEST_CHAIN: u8 = 12;

/// A program, and the block in it that is marked.
pub type Side<'a> = (&'a Program, Span);
type Bindings = Vec<Option<ValueId>>;

pub struct Drawer {
    programs: [Program; 2],
    /// Each with the side that it is from.
    bodies: Vec<(usize, Clause)>,
    pub values: Values,
    /// The sheet's facts of the relations that are drawn.
    data: Vec<Row>,
    is_recursive: bool,
    random: Rng,
    database: Vec<Row>,
}

/// The clauses that the block states, those of the constraints that bear on the same facts, and the relations behind them all.
fn concerned<'a>((program, block): Side<'a>, aspects: Aspects) -> (Vec<&'a Clause>, Vec<RelationId>) {
    let is_own = |item: &Item| block.contains(item.span());
    let rules_of = |relation: RelationId| {
        program.relations[relation].rules.iter().chain(&program.relations[relation].stores)
    };
    let read = |clause: &Clause| atoms(&clause.body).map(|(atom, _)| atom.relation).collect::<Vec<_>>();
    let behind = |mut pending: Vec<RelationId>| {
        let mut reached = vec![];
        while let Some(relation) = pending.pop() {
            if !reached.contains(&relation) {
                reached.push(relation);
                pending.extend(rules_of(relation).flat_map(|rule| read(&rule.clause)));
            }
        }
        reached
    };
    let roots = |restriction: &Restriction| match restriction {
        Restriction::Dependency { relation, .. } => vec![*relation],
        Restriction::Denial(clause) => read(clause),
    };
    let mut clauses: Vec<&Clause> =
        program.tiers.iter().flatten().filter(|rule| is_own(&rule.item)).map(|rule| &rule.clause).collect();
    let own_constraints = program.constraints.iter().filter(|constraint| is_own(&constraint.item));
    let own = clauses
        .iter()
        .flat_map(|clause| read(clause))
        .chain(own_constraints.flat_map(|constraint| roots(&constraint.restriction)));
    let mut relations = behind(own.chain(aspects.rows_of).collect());
    let near = relations.clone();
    for constraint in program.constraints.iter().filter(|_| aspects.repairs || aspects.priority) {
        let reached = behind(roots(&constraint.restriction));
        if reached.iter().any(|relation| near.contains(relation)) {
            relations.extend(reached);
            clauses.extend(if let Restriction::Denial(clause) = &constraint.restriction {
                Some(clause)
            } else {
                None
            });
        }
    }
    relations.sort_unstable();
    relations.dedup();
    clauses.extend(relations.iter().flat_map(|&relation| rules_of(relation)).map(|rule| &rule.clause));
    (clauses, relations)
}

impl Drawer {
    /// The model answer's side comes first. `is_given` picks the relations that hold the sheet's data.
    pub fn new(
        sides: [Side; 2],
        aspects: Aspects,
        is_given: impl Fn(RelationId) -> bool,
        data: &[Row],
        pool: &mut Pool,
    ) -> Drawer {
        let [model, answer] = sides.map(|side| concerned(side, aspects));
        let mut relations = [model.1, answer.1].concat();
        relations.sort_unstable();
        relations.dedup();
        relations.retain(|&relation| is_given(relation));
        let values = Values::new(
            &relations,
            sides.map(|side| side.0),
            &[&model.0[..], &answer.0].concat(),
            data,
            pool,
        );
        let bodies = [model.0, answer.0]
            .into_iter()
            .enumerate()
            .flat_map(|(side, clauses)| clauses.into_iter().map(move |clause| (side, clause.clone())));
        Drawer {
            programs: sides.map(|side| side.0.clone()),
            bodies: bodies.collect(),
            values,
            data: data.iter().filter(|row| relations.contains(&row.0)).cloned().collect(),
            is_recursive: sides.iter().any(|side| side.0.strata.iter().any(|stratum| stratum.recursive)),
            random: Rng::with_seed(1),
            database: vec![],
        }
    }

    /// A database that is made in this many moves.
    pub fn draw(&mut self, moves: usize, pool: &mut Pool) -> Vec<Row> {
        let is_fixed = |row: &&Row| self.programs[0].relations[row.0].fixed;
        match self.random.u8(..10) {
            _ if self.data.len() > 10 * MOST_FACTS => {}
            0 => self
                .database
                .extend(self.data.iter().filter(|_| self.random.bool()).take(MOST_FACTS).cloned()),
            1 | 2 => self.database.extend(self.data.iter().filter(is_fixed).take(MOST_FACTS).cloned()),
            _ => {}
        }
        for _ in 0..moves {
            match self.random.u8(..10) {
                0 if self.is_recursive => self.add_chain(pool),
                0..5 if !self.bodies.is_empty() => {
                    let (side, clause) = self.bodies[self.random.usize(..self.bodies.len())].clone();
                    self.match_body(side, &clause.body, &mut vec![None; clause.variables], 0, pool);
                }
                0..8 if !self.database.is_empty() => self.add_variant(pool),
                8 if !self.data.is_empty() => {
                    self.database.push(self.data[self.random.usize(..self.data.len())].clone())
                }
                _ => {
                    let relation = self.random.choice(self.values.columns.keys().copied());
                    relation.into_iter().for_each(|relation| {
                        _ = self.add(relation, vec![None; self.values.columns[&relation].len()], pool)
                    });
                }
            }
        }
        let mut seen = Set::default();
        self.database.drain(..).filter(|row| seen.insert(row.clone())).collect()
    }

    /// Picks the cells that are not given.
    fn add(&mut self, relation: RelationId, given: Bindings, pool: &mut Pool) -> Vec<ValueId> {
        let mut cells = vec![];
        for (at, id) in given.into_iter().enumerate() {
            let fitting = id.filter(|&id| self.values.fits(relation, at, id, pool));
            cells.push(
                fitting.unwrap_or_else(|| {
                    self.values.pick(relation, at, &self.database, pool, &mut self.random)
                }),
            );
        }
        self.database.push((relation, cells.clone()));
        cells
    }

    /// A long path, which tells a recursion from a few rules that spell its first rounds out.
    fn add_chain(&mut self, pool: &mut Pool) {
        let Some((&relation, columns)) =
            self.random.choice(&self.values.columns).filter(|(_, columns)| columns.len() > 1)
        else {
            return;
        };
        let ends = self.random.choose_multiple(0..columns.len(), 2);
        let mut cells = vec![None; columns.len()];
        for number in 0..self.random.u8(2..=LONGEST_CHAIN) {
            ends.iter()
                .zip(number..)
                .for_each(|(&at, link)| cells[at] = Some(self.values.link(relation, at, link, pool)));
            cells = self.add(relation, cells, pool).into_iter().map(Some).collect();
        }
    }

    /// A fact that agrees with another in some columns, as those do that break a key.
    fn add_variant(&mut self, pool: &mut Pool) {
        let (relation, cells) = self.database[self.random.usize(..self.database.len())].clone();
        let changed = self.random.usize(..cells.len().max(1));
        let odds = self.random.u8(2..6);
        let given = cells
            .into_iter()
            .enumerate()
            .map(|(at, id)| (at != changed && self.random.u8(..odds) > 0).then_some(id))
            .collect();
        self.add(relation, given, pool);
    }

    /// Adds facts by which the body is likely to match, or to miss narrowly.
    fn match_body(
        &mut self,
        side: usize,
        body: &[Goal],
        bindings: &mut Bindings,
        depth: usize,
        pool: &mut Pool,
    ) {
        for goal in body {
            if let Goal::Compare(Expr::Var(var), _, Expr::Constant(id))
            | Goal::Compare(Expr::Constant(id), _, Expr::Var(var)) = *goal
                && bindings[var].is_none()
                && self.random.u8(..4) > 0
            {
                bindings[var] = Some(self.values.near(pool.value(id), pool, &mut self.random));
            }
        }
        let (own, nested): (Vec<&Goal>, Vec<&Goal>) =
            body.iter().partition(|goal| matches!(goal, Goal::Atom(_)));
        for goal in own.into_iter().chain(nested) {
            match goal {
                _ if self.database.len() > 2 * MOST_FACTS => return,
                Goal::Atom(atom) => self.match_atom(side, atom, bindings, depth, pool),
                Goal::Not { body, .. } if self.random.bool() => {
                    self.match_body(side, body, &mut bindings.clone(), depth, pool)
                }
                Goal::Or { branches, .. } => {
                    let branch = &branches[self.random.usize(..branches.len())];
                    self.match_body(side, branch, bindings, depth, pool);
                }
                Goal::Aggregate(inner) => {
                    (0..self.random.u8(..6))
                        .for_each(|_| self.match_body(side, &inner.body, &mut bindings.clone(), depth, pool));
                }
                _ => {}
            }
        }
    }

    fn match_atom(
        &mut self,
        side: usize,
        atom: &Atom,
        bindings: &mut Bindings,
        depth: usize,
        pool: &mut Pool,
    ) {
        let value = |arg: &Arg, bindings: &Bindings| match *arg {
            Arg::Any => None,
            Arg::Var(var) => bindings[var],
            Arg::Constant(id) => Some(id),
        };
        let relation = &self.programs[side].relations[atom.relation];
        let mut cells: Bindings =
            atom.args[..relation.arity()].iter().map(|arg| value(arg, bindings)).collect();
        let rules: Vec<&Rule> =
            relation.rules.iter().chain(&relation.stores).filter(|_| depth < DEEPEST).collect();
        let is_drawn = self.values.columns.contains_key(&atom.relation);
        if let Some(Rule { clause, .. }) =
            self.random.choice(rules).filter(|_| !is_drawn || self.random.bool()).cloned()
        {
            let mut inner = vec![None; clause.variables];
            clause
                .head
                .iter()
                .zip(&cells)
                .for_each(|(arg, &id)| arg.var().into_iter().for_each(|var| inner[var] = id));
            self.match_body(side, &clause.body, &mut inner, depth + 1, pool);
            cells = clause.head.iter().map(|arg| value(arg, &inner)).collect();
        } else if is_drawn {
            // The open cells are often those of an earlier fact, so that bodies overlap.
            let earlier: Vec<&Row> = self.database.iter().filter(|row| row.0 == atom.relation).collect();
            if let Some((_, earlier)) = self.random.choice(earlier) {
                let odds = self.random.u8(1..5);
                cells
                    .iter_mut()
                    .zip(earlier)
                    .filter(|_| self.random.u8(..odds) > 0)
                    .for_each(|(cell, &id)| *cell = cell.or(Some(id)));
            }
            cells = self.add(atom.relation, cells, pool).into_iter().map(Some).collect();
        }
        for (var, id) in atom.args.iter().zip(cells).filter_map(|(arg, id)| Some((arg.var()?, id))) {
            bindings[var] = bindings[var].or(id);
        }
    }
}
