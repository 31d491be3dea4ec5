//! Joins a batch with one atom, as a datafrog leapjoin on row numbers.

use std::cell::{Cell, OnceCell};
use std::iter::once;
use std::ops::Range;

use datafrog::Relation;

use super::batch::{BATCH_ROWS, Batch, pick};
use super::collector::distinct;
use super::evaluator::Sink;
use super::ordered::OrderedIndex;
use super::pending::Pending;
use super::sweep::{self, sweep};
use super::terms::Calculator;
use super::{Evaluator, FALSE, TRUE, View};
use crate::diagnostic::Result;
use crate::program::RelationId;
use crate::program::ir::{Arg, Atom, Expr, Goal, Var};
use crate::program::safety::variables;
use crate::shortcuts::Shortcut;
use crate::store::{Lists, NULL, RowSet, Table, ValueId};
use crate::syntax::ast::Comparison;

/// Testing this many rows against a binding counts as one step.
const CANDIDATES_PER_STEP: usize = 4;

/// A term over the atom's variables, compared with a term that is bound already.
pub type Condition<'g> = (&'g Expr, Comparison, &'g Expr);

#[derive(Default)]
pub struct Join<'g> {
    pub relation: RelationId,
    /// Columns, and the bound variables that they must equal.
    keys: Vec<(usize, Var)>,
    constants: Vec<(usize, ValueId)>,
    /// Columns that hold the same new variable.
    twins: Vec<(usize, usize)>,
    binds: Vec<(usize, Var)>,
    equalities: Vec<Condition<'g>>,
    inequalities: Vec<Condition<'g>>,
    /// Comparisons that no index holds.
    pub tests: Vec<&'g Goal>,
    live: Vec<Var>,
    /// One match that is simply true makes the others pointless.
    pub stops_at_first: bool,
    ordered: OnceCell<OrderedIndex>,
    arity: usize,
    /// For an aggregate over a table with few keys: those, and just the rows of each.
    groups: Option<OnceCell<(RowSet, Lists)>>,
    /// For a scan that needs only some columns, which repeat: those, and the table with one row for each of their values.
    projection: Option<(Vec<usize>, OnceCell<View>)>,
    has_run: Cell<bool>,
}

impl<'g> Join<'g> {
    pub fn new(atom: &Atom, bound: &[bool]) -> Self {
        let mut join = Join { relation: atom.relation, arity: atom.args.len(), ..Join::default() };
        for (column, &arg) in atom.args.iter().enumerate() {
            match arg {
                Arg::Any => {}
                Arg::Constant(id) => join.constants.push((column, id)),
                Arg::Var(var) if bound[var] => join.keys.push((column, var)),
                Arg::Var(var) => match join.binds.iter().find(|&&(_, earlier)| earlier == var) {
                    Some(&(first, _)) => join.twins.push((first, column)),
                    None => join.binds.push((column, var)),
                },
            }
        }
        join
    }

    /// Makes the condition part of the lookup, if the index can hold it.
    pub fn add_condition(&mut self, condition: Condition<'g>) -> bool {
        match condition.1 {
            Comparison::Equal => self.equalities.push(condition),
            _ if self.inequalities.len() == 2 => return false,
            // Only the sorted one of the two can be `!=`.
            Comparison::NotEqual if self.inequalities.iter().any(|known| known.1 == Comparison::NotEqual) => {
                return false;
            }
            Comparison::NotEqual => self.inequalities.insert(0, condition),
            _ => self.inequalities.push(condition),
        }
        true
    }

    pub fn keep_only(&mut self, live: &[Var]) {
        self.live = variables(self.tests.iter().copied(), usize::MAX);
        self.live.extend(live);
        self.live.sort_unstable();
        self.live.dedup();
    }

    /// `repeat` says whether the values of some columns repeat enough.
    pub fn project_if(&mut self, repeat: impl FnOnce(&[usize]) -> bool) {
        let is_scan = self.keys.is_empty()
            && self.constants.is_empty()
            && self.twins.is_empty()
            && self.equalities.is_empty()
            && self.inequalities.is_empty();
        let columns: Vec<usize> =
            self.binds.iter().filter(|(_, var)| self.live.contains(var)).map(|&(column, _)| column).collect();
        self.projection =
            (is_scan && columns.len() < self.arity && repeat(&columns)).then(|| (columns, OnceCell::new()));
    }

    /// `repeat` says whether the values of some columns repeat enough.
    pub fn group_if(&mut self, repeat: impl FnOnce(&[usize]) -> bool) {
        let is_plain = !self.keys.is_empty() && self.equalities.is_empty() && self.inequalities.is_empty();
        self.groups = (is_plain && repeat(&self.key_columns())).then(OnceCell::new);
    }

    fn key_columns(&self) -> Vec<usize> {
        self.keys.iter().map(|key| key.0).collect()
    }

    fn grouped(&self, table: &Table) -> (RowSet, Lists) {
        let columns = self.key_columns();
        let numbering = table.numbered(&columns);
        let mut keys = RowSet::new(columns.len());
        for &row in &numbering.firsts {
            keys.insert(&Vec::from_iter(columns.iter().map(|&column| table.columns[column][row as usize])));
        }
        (keys, numbering.rows())
    }

    /// Whether looking a binding up is as cheap as remembering that it was.
    pub fn is_lookup(&self, table: &Table) -> bool {
        let columns =
            self.keys.iter().map(|key| key.0).chain(self.constants.iter().map(|constant| constant.0));
        !self.keys.is_empty()
            && self.equalities.is_empty()
            && self.inequalities.is_empty()
            && table.fan_out(&columns.collect::<Vec<_>>()) < 2.0
    }

    /// The key to sweep by. Only the first batch may, as a skewed table can promise far more rows than it gives.
    fn sweeping_key(&self, table: &Table, batch: &Batch) -> Option<(usize, Var)> {
        let [(column, var)] = self.keys[..] else { return None };
        let may_sweep = !self.has_run.replace(true) && self.constants.is_empty() && !self.stops_at_first;
        (may_sweep && sweep::pays(batch.len(), table.fan_out(&[column]), table.len)).then_some((column, var))
    }

    /// Whether a row of the table goes with a binding.
    #[inline]
    fn fits(&self, view: &View, row: u32, batch: &Batch, binding: u32) -> bool {
        let cell = |column: usize| view.table.columns[column][row as usize];
        (self.groups.is_some()
            || self.keys.iter().all(|&(column, var)| cell(column) == batch.columns[var][binding as usize]))
            && self.constants.iter().all(|&(column, id)| cell(column) == id)
            && self.twins.iter().all(|&(a, b)| cell(a) == cell(b) && cell(a) != NULL)
            && view.tag(row) != FALSE
    }

    /// With `single_keys`, the commonest joins get a test of their own, with no loop in it.
    fn matches(&self, view: &View, batch: &Batch, pending: &mut Pending, single_keys: bool) -> Relation<u64> {
        let has_no_pattern = single_keys && self.constants.is_empty() && self.twins.is_empty();
        match self.keys[..] {
            [] if has_no_pattern && view.tags.is_none() => pending.take_fitting(|_, _| true),
            [] if has_no_pattern => pending.take_fitting(|_, row| view.tag(row) != FALSE),
            [(column, var)] if has_no_pattern => {
                let (cells, keys) = (&view.table.columns[column][..], &batch.columns[var][..]);
                pending.take_fitting(|binding, row| {
                    cells[row as usize] == keys[binding as usize] && view.tag(row) != FALSE
                })
            }
            _ => pending.take_fitting(|binding, row| self.fits(view, row, batch, binding)),
        }
    }

    fn selected(&self, view: &View) -> Vec<u32> {
        let (columns, ids): (Vec<usize>, Vec<ValueId>) = self.constants.iter().copied().unzip();
        view.table.select(&columns, &ids)
    }

    fn build_index(
        &self,
        view: &View,
        variables: usize,
        calculator: &mut Calculator,
    ) -> Result<OrderedIndex> {
        let rows = self.selected(view);
        let mut own = Batch::blank(variables, vec![0; rows.len()]);
        for &(column, var) in self.keys.iter().chain(&self.binds) {
            own.columns[var] = pick(&view.table.columns[column], rows.iter().copied());
        }
        let keys = self.key_values(&own, |condition| condition.0, calculator)?;
        let ordered = self
            .inequalities
            .iter()
            .map(|&(inner, comparison, _)| Ok((calculator.values(inner, &own)?, comparison)));
        OrderedIndex::new(
            &rows,
            &keys,
            &ordered.collect::<Result<Vec<_>>>()?,
            calculator.pool,
            calculator.control,
        )
    }

    fn key_values(
        &self,
        batch: &Batch,
        side: fn(&Condition<'g>) -> &'g Expr,
        calculator: &mut Calculator,
    ) -> Result<Vec<Vec<ValueId>>> {
        let plain = self.keys.iter().map(|&(_, var)| Ok(batch.columns[var].clone()));
        plain
            .chain(self.equalities.iter().map(|condition| calculator.values(side(condition), batch)))
            .collect()
    }
}

impl<'a, 'db> Evaluator<'a, 'db> {
    pub(super) fn join(&mut self, join: &Join, batch: &Batch, sink: &mut Sink<'_, 'a, 'db>) -> Result<()> {
        let (shortcuts, control) = (self.db.shortcuts, self.db.control);
        let stops_at_first = join.stops_at_first && shortcuts.take(Shortcut::FirstMatches, control);
        let mut view = self.view(join.relation).clone();
        if let Some((columns, projected)) = &join.projection {
            Shortcut::Projections.report_if(true, control);
            view = projected
                .get_or_init(|| {
                    distinct(&view.table, view.tags.as_deref().map(Vec::as_slice), columns, &mut self.algebra)
                })
                .clone();
        }
        let mut pending = Pending::default();
        let mut found = vec![];
        let decides = |row: u32, binding| view.tag(row) == TRUE && join.fits(&view, row, batch, binding);
        let mut offer = |this: &mut Self, binding: u32, mut rows: &[u32]| {
            if let Some(at) =
                stops_at_first.then(|| rows.iter().position(|&row| decides(row, binding))).flatten()
            {
                rows = &rows[at..=at];
            }
            for piece in rows.chunks(BATCH_ROWS) {
                pending.push(binding, piece);
                if pending.is_full() {
                    this.leap(join, &view, batch, &mut pending, sink)?;
                }
            }
            this.db.control.check()
        };
        let bindings: Range<u32> = 0..batch.len() as u32;
        if !join.equalities.is_empty() || !join.inequalities.is_empty() {
            Shortcut::SortedIndexes.report_if(true, control);
            let mut calculator = self.calculator();
            if join.ordered.get().is_none() {
                let _ = join.ordered.set(join.build_index(&view, batch.columns.len(), &mut calculator)?);
            }
            let index = join.ordered.get().expect("just built");
            let keys = join.key_values(batch, |condition| condition.2, &mut calculator)?;
            let limits = join.inequalities.iter().map(|condition| calculator.values(condition.2, batch));
            let limits = limits.collect::<Result<Vec<_>>>()?;
            for binding in bindings {
                let at = |columns: &[Vec<ValueId>]| {
                    columns.iter().map(|column| column[binding as usize]).collect::<Vec<_>>()
                };
                found.clear();
                index.find(&at(&keys), &at(&limits), self.db.pool, &mut |row| {
                    found.push(row);
                    !(stops_at_first && decides(row, binding))
                });
                offer(self, binding, &found)?;
            }
        } else if let Some(groups) = &join.groups {
            let (keys, rows) = groups.get_or_init(|| join.grouped(&view.table));
            let mut key = vec![];
            for binding in bindings {
                key.clear();
                key.extend(join.keys.iter().map(|&(_, var)| batch.columns[var][binding as usize]));
                if let Some(number) = keys.find(&key).filter(|_| !key.contains(&NULL)) {
                    offer(self, binding, &rows[number])?;
                }
            }
        } else if join.keys.is_empty() {
            let rows = join.selected(&view);
            bindings.into_iter().try_for_each(|binding| offer(self, binding, &rows))?;
        } else if let Some((column, var)) = join.sweeping_key(&view.table, batch)
            && shortcuts.take(Shortcut::Sweeps, control)
        {
            sweep(&batch.columns[var], &view.table.columns[column], |binding, rows| {
                offer(self, binding, rows)
            })?;
        } else if let ([(column, var)], []) = (&join.keys[..], &join.constants[..])
            && shortcuts.take(Shortcut::SingleKeys, control)
        {
            let indexes = view.table.indexes(&[*column]);
            for (binding, &id) in bindings.zip(&batch.columns[*var]).filter(|&(_, &id)| id != NULL) {
                indexes.iter().try_for_each(|index| offer(self, binding, index.bucket(once(id))))?;
            }
        } else {
            let columns =
                join.keys.iter().map(|key| key.0).chain(join.constants.iter().map(|constant| constant.0));
            let indexes = view.table.indexes(&columns.collect::<Vec<_>>());
            for binding in bindings {
                let key = join.keys.iter().map(|&(_, var)| batch.columns[var][binding as usize]);
                if key.clone().all(|id| id != NULL) {
                    let key = key.chain(join.constants.iter().map(|constant| constant.1));
                    indexes.iter().try_for_each(|index| offer(self, binding, index.bucket(key.clone())))?;
                }
            }
        }
        self.leap(join, &view, batch, &mut pending, sink)
    }

    fn leap(
        &mut self,
        join: &Join,
        view: &View,
        batch: &Batch,
        pending: &mut Pending,
        sink: &mut Sink<'_, 'a, 'db>,
    ) -> Result<()> {
        self.db.control.spend(pending.len() / CANDIDATES_PER_STEP)?;
        let matched = join.matches(view, batch, pending, self.db.shortcuts.has(Shortcut::SingleKeys));
        if matched.is_empty() {
            return Ok(());
        }
        let rows = matched.iter().map(|&pair| pair as u32);
        let mut joined = batch.gather(matched.iter().map(|&pair| (pair >> 32) as u32), &join.live);
        for &(column, var) in join.binds.iter().filter(|(_, var)| join.live.contains(var)) {
            joined.columns[var] = pick(&view.table.columns[column], rows.clone());
        }
        for test in &join.tests {
            let Goal::Compare(left, comparison, right) = test else { unreachable!("a test is a comparison") };
            let holds = self.calculator().compare(left, *comparison, right, &joined)?;
            joined.fail_unless(holds);
        }
        if let Some(tags) = &view.tags {
            joined
                .tags
                .iter_mut()
                .zip(rows)
                .for_each(|(tag, row)| *tag = self.algebra.and(*tag, tags[row as usize]));
        }
        sink(self, joined.prune())
    }
}
