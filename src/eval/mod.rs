//! Rules and formulas to rows, on datafrog.
//!
//! A body is planned as a pipeline of steps over batches of bindings. Each join is a datafrog
//! leapjoin on row numbers, so one piece of code serves every arity, and each recursion is a
//! datafrog iteration. Every row carries a tag: its lineage, or the facts behind it.

mod aggregate;
mod batch;
mod circuit;
mod fixpoint;
mod join;
mod ordered;
mod plan;
mod range;
mod run;
mod tags;
mod terms;
mod valuation;
mod variable;

use std::sync::Arc;

pub use circuit::{Circuit, FALSE, Gate, Label, TRUE, Tag};
pub use tags::{Algebra, Tagging};
pub use valuation::Valuation;

use self::batch::{Batch, Collector};
use self::terms::{Calculator, Calls};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::program::ir::{Arg, Clause, Rule, atoms};
use crate::program::{Program, RelationId};
use crate::shortcuts::Shortcuts;
use crate::store::{Id, Map, Pool, Table};

/// Rows with their tags. Without tags, every row is simply true.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub table: Arc<Table>,
    pub tags: Option<Arc<Vec<Tag>>>,
}

impl View {
    pub fn plain(table: Arc<Table>) -> View {
        View { table, tags: None }
    }

    #[inline]
    pub fn tag(&self, row: u32) -> Tag {
        self.tags.as_ref().map_or(TRUE, |tags| tags[row as usize])
    }
}

/// A derived relation over the facts as stored, and the warnings that deriving it gave.
pub struct Derived {
    table: Arc<Table>,
    warnings: Vec<Diagnostic>,
}

/// The program, its data, and what evaluations of them share.
pub struct Database<'a> {
    pub program: &'a Program,
    /// The stored facts of each relation.
    pub stored: &'a [Arc<Table>],
    /// Derived relations over the facts as stored, kept from one question to the next.
    pub derived: &'a mut Map<RelationId, Derived>,
    pub pool: &'a mut Pool,
    pub control: &'a Control,
    pub shortcuts: Shortcuts,
    pub warnings: &'a mut Vec<Diagnostic>,
}

pub struct Evaluator<'a, 'db> {
    pub db: &'a mut Database<'db>,
    pub algebra: Algebra,
    stored_tags: Map<RelationId, Arc<Vec<Tag>>>,
    /// By relation. Temporary tables follow the program's own.
    views: Vec<Option<View>>,
    /// The relations of the recursion under way.
    growing: Vec<RelationId>,
    calls: Calls,
}

type Sink<'s, 'a, 'db> = dyn FnMut(&mut Evaluator<'a, 'db>, Batch) -> Result<()> + 's;

impl<'a, 'db> Evaluator<'a, 'db> {
    /// Evaluates over the facts as stored.
    pub fn raw(db: &'a mut Database<'db>) -> Self {
        Evaluator::new(db, Algebra::new(Tagging::Lineage, 0), Map::default())
    }

    pub fn new(
        db: &'a mut Database<'db>,
        algebra: Algebra,
        stored_tags: Map<RelationId, Arc<Vec<Tag>>>,
    ) -> Self {
        let views = vec![None; db.program.relations.len()];
        Evaluator { db, algebra, stored_tags, views, growing: vec![], calls: Calls::default() }
    }

    fn calculator(&mut self) -> Calculator<'_> {
        Calculator::new(self.db.pool, self.db.control, &mut self.calls)
    }

    /// Makes a table known under a number that atoms can name.
    pub fn add_temporary(&mut self, table: Arc<Table>) -> RelationId {
        self.views.push(Some(View::plain(table)));
        self.views.len() - 1
    }

    /// The distinct rows of a clause's head.
    pub fn rows(&mut self, clause: &Clause) -> Result<View> {
        self.derive_inputs(clause)?;
        let mut rows = Collector::new(clause.head.len());
        self.run_clause(clause, &mut |this, batch| {
            rows.add(this, head_columns(&clause.head, &batch), &batch.tags)
        })?;
        self.db.warnings.extend(self.calls.take_warnings());
        rows.finish(self)
    }

    fn derive_inputs(&mut self, clause: &Clause) -> Result<()> {
        let program = self.db.program;
        let inputs = atoms(&clause.body).map(|(atom, _)| atom.relation);
        for relation in program.reached(inputs.filter(|&relation| self.views[relation].is_none())) {
            if self.views[relation].is_none() {
                self.derive(relation)?;
            }
        }
        Ok(())
    }

    fn view(&self, relation: RelationId) -> &View {
        self.views[relation].as_ref().expect("strata are derived in order")
    }

    fn stored(&self, relation: RelationId) -> View {
        View { table: self.db.stored[relation].clone(), tags: self.stored_tags.get(&relation).cloned() }
    }

    /// Derives the stratum of a relation whose inputs are all derived.
    fn derive(&mut self, relation: RelationId) -> Result<()> {
        let program = self.db.program;
        if program.relations[relation].rules.is_empty() {
            self.views[relation] = Some(self.stored(relation));
            return Ok(());
        }
        let stratum = &program.strata[program.relations[relation].stratum];
        let members = &stratum.relations;
        let has_tags = |input: RelationId| self.views[input].as_ref().is_some_and(|view| view.tags.is_some());
        let tagged = members.iter().any(|member| {
            self.stored_tags.contains_key(member)
                || program.reads(*member).any(|(_, atom, _)| has_tags(atom.relation))
        });
        let earlier_warnings = self.db.warnings.len();
        let views = if !tagged && let Some(known) = self.db.derived.get(&relation) {
            self.db.warnings.extend(known.warnings.iter().cloned());
            members.iter().map(|member| View::plain(self.db.derived[member].table.clone())).collect()
        } else if !stratum.recursive {
            vec![self.union_of_rules(relation)?]
        } else if tagged && self.algebra.tagging != Tagging::Witness {
            self.recursive_lineage(members)?
        } else {
            self.fixpoint(members, false)?.into_iter().map(View::plain).collect()
        };
        self.db.warnings.extend(self.calls.take_warnings());
        for (&member, mut view) in members.iter().zip(views) {
            if !tagged {
                let warnings = self.db.warnings[earlier_warnings..].to_vec();
                self.db.derived.insert(member, Derived { table: view.table.clone(), warnings });
            } else if view.tags.is_none() {
                // Tags mark a view as shaped by repairs, so that nothing built on it is cached as raw.
                view.tags = Some(Arc::new(vec![TRUE; view.table.len]));
            }
            self.views[member] = Some(view);
        }
        Ok(())
    }

    fn union_of_rules(&mut self, relation: RelationId) -> Result<View> {
        let (stored, program) = (self.stored(relation), self.db.program);
        let mut rows = Collector::new(stored.table.columns.len());
        let tags: Vec<Tag> = (0..stored.table.len as u32).map(|row| stored.tag(row)).collect();
        rows.add(self, stored.table.columns.clone(), &tags)?;
        for (number, rule) in program.relations[relation].rules.iter().enumerate() {
            self.run_rule(rule, &mut |this, mut batch| {
                let head = head_columns(&rule.clause.head, &batch);
                for (row, tag) in batch.tags.iter_mut().enumerate() {
                    *tag = this.algebra.label(*tag, || Label::new(relation, number, &head, row));
                }
                rows.add(this, head, &batch.tags)
            })?;
        }
        rows.finish(self)
    }

    fn run_rule(&mut self, rule: &Rule, sink: &mut Sink<'_, 'a, 'db>) -> Result<()> {
        self.run_clause(&rule.clause, sink)
            .map_err(|failure| rule.item.locate(failure, "while running this rule"))
    }

    fn run_clause(&mut self, clause: &Clause, sink: &mut Sink<'_, 'a, 'db>) -> Result<()> {
        let plan = self.plan_clause(clause)?;
        self.run(&plan, Batch::unit(clause.variables), sink)
    }
}

fn head_columns(head: &[Arg], batch: &Batch) -> Vec<Vec<Id>> {
    let column = |arg: &Arg| match *arg {
        Arg::Var(var) => batch.columns[var].clone(),
        Arg::Constant(id) => vec![id; batch.len()],
        Arg::Any => unreachable!("a head gives every column"),
    };
    head.iter().map(column).collect()
}
