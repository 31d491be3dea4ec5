//! What one evaluation works on, and keeps while it runs.

use std::sync::Arc;

use super::algebra::{Algebra, Tagging};
use super::batch::Batch;
use super::form::Forms;
use super::quantity::Total;
use super::repairs::Repairs;
use super::tag::{TRUE, Tag};
use super::terms::{Calculator, Calls};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::program::ir::Clause;
use crate::program::{Program, RelationId, narrowed};
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::store::{Map, Pool, Table};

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
    pub(super) table: Arc<Table>,
    pub(super) warnings: Vec<Diagnostic>,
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

impl Database<'_> {
    /// Does some work on this query alone, with rules that derive no more than it needs.
    pub fn for_query<T>(&mut self, query: &Clause, work: impl FnOnce(&mut Database) -> T) -> T {
        let Some(program) =
            self.shortcuts.has(Shortcut::Demands).then(|| narrowed(self.program, query)).flatten()
        else {
            return work(self);
        };
        Shortcut::Demands.report_if(true, self.control);
        let demands = program.relations[self.stored.len()..]
            .iter()
            .map(|demand| Arc::new(Table::empty(demand.arity())));
        let stored: Vec<Arc<Table>> = self.stored.iter().cloned().chain(demands).collect();
        let Database { derived, pool, control, shortcuts, warnings, .. } = self;
        work(&mut Database {
            program: &program,
            stored: &stored,
            derived,
            pool,
            control,
            shortcuts: *shortcuts,
            warnings,
        })
    }

    /// The rows of a query on the facts as stored.
    pub fn raw_rows(&mut self, query: &Clause) -> Result<Arc<Table>> {
        let rows =
            self.control.phase("evaluating", || self.for_query(query, |db| Evaluator::raw(db).rows(query)));
        Ok(rows?.table)
    }

    /// Does some work on another program or other facts, which shares no derived relation with this one.
    pub fn with_other<T>(
        &mut self,
        program: &Program,
        stored: &[Arc<Table>],
        work: impl FnOnce(&mut Database) -> T,
    ) -> T {
        let Database { pool, control, shortcuts, warnings, .. } = self;
        work(&mut Database {
            program,
            stored,
            derived: &mut Map::default(),
            pool,
            control,
            shortcuts: *shortcuts,
            warnings,
        })
    }
}

pub struct Evaluator<'a, 'db> {
    pub db: &'a mut Database<'db>,
    pub algebra: Algebra,
    pub(super) stored_tags: Map<RelationId, Arc<Vec<Tag>>>,
    /// By relation. Temporary tables follow the program's own.
    pub(super) views: Vec<Option<View>>,
    /// The relations of the recursion under way.
    pub(super) growing: Vec<RelationId>,
    pub(super) calls: Calls,
    /// Needed where an aggregate meets doubtful rows.
    pub repairs: Option<&'a dyn Repairs>,
    pub forms: Forms,
    /// If this is set, every aggregate's outcome is added to it.
    pub totals: Option<Vec<Total>>,
}

pub type Sink<'s, 'a, 'db> = dyn FnMut(&mut Evaluator<'a, 'db>, Batch) -> Result<()> + 's;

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
        Evaluator {
            db,
            algebra,
            stored_tags,
            views,
            growing: vec![],
            calls: Calls::default(),
            repairs: None,
            forms: Forms::default(),
            totals: None,
        }
    }

    pub(super) fn repairs(&self) -> &'a dyn Repairs {
        self.repairs.expect("only a question aggregates over doubtful rows")
    }

    pub(super) fn calculator(&mut self) -> Calculator<'_> {
        Calculator::new(self.db.pool, self.db.control, &mut self.calls)
    }

    /// Makes a table known under a number that atoms can name.
    pub fn add_temporary(&mut self, table: Arc<Table>) -> RelationId {
        self.views.push(Some(View::plain(table)));
        self.views.len() - 1
    }

    /// Takes these for the rows of a derived relation. They must have tags.
    pub fn supply(&mut self, relation: RelationId, view: View) {
        self.views[relation] = Some(view);
    }

    pub(super) fn view(&self, relation: RelationId) -> &View {
        self.views[relation].as_ref().expect("strata are derived in order")
    }

    pub(super) fn stored(&self, relation: RelationId) -> View {
        View { table: self.db.stored[relation].clone(), tags: self.stored_tags.get(&relation).cloned() }
    }
}
