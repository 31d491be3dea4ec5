//! Recursion: semi-naive rounds of a datafrog iteration.

use std::sync::Arc;

use datafrog::Iteration;

use super::batch::{Batch, head_columns};
use super::inverse::inverses;
use super::variable::{Growing, growing};
use super::{Evaluator, Label, TRUE, Tag, Tagging, View};
use crate::control::{Control, DEFAULT_MAX_ROWS, MAX_ROUNDS};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::program::RelationId;
use crate::program::ir::{Arg, Atom, Body, Clause, Expr, Goal, Role, Rule, goals};
use crate::program::safety::{mark_shared, marked};
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::store::{Lists, RowSet, Table, ValueId};
use crate::syntax::ast::Comparison;

/// How much text a recursion may make, for each `DEFAULT_MAX_ROWS` of the row limit.
const MAX_NEW_TEXT: usize = 256 << 20;

impl Evaluator<'_, '_> {
    /// The rows of a recursive stratum that may hold, or with `sure`, that hold in every repair.
    pub(super) fn fixpoint(&mut self, members: &[RelationId], sure: bool) -> Result<Vec<Arc<Table>>> {
        let program = self.db.program;
        let mut iteration = Iteration::new();
        let width = |member: RelationId| program.relations[member].arity();
        let mut variables: Vec<_> =
            members.iter().map(|&member| growing(&mut iteration, width(member))).collect();
        let deltas: Vec<RelationId> =
            members.iter().map(|&member| self.add_temporary(Arc::new(Table::empty(width(member))))).collect();
        members.iter().for_each(|&member| {
            self.views[member] = Some(View::plain(Arc::new(Table::empty(width(member)))))
        });
        self.growing = [members, &deltas].concat();
        self.algebra.rough = true;
        let add =
            |this: &mut Self, variable: &mut Box<dyn Growing>, columns: &[Vec<ValueId>], tags: &[Tag]| {
                let counts =
                    |tag| if sure { this.algebra.is_always(tag) } else { !this.algebra.is_never(tag) };
                let mut rows = Vec::from_iter(0..tags.len());
                rows.retain(|&row| tags[row] == TRUE || counts(tags[row]));
                variable.add(columns, &rows);
                this.db.control.check_rows(variable.waiting(), "a recursive relation")
            };
        let mut variants: Vec<(usize, &Rule, usize, Clause)> = vec![];
        for (at, (&member, variable)) in members.iter().zip(&mut variables).enumerate() {
            let stored = self.stored(member);
            add(
                self,
                variable,
                &stored.table.columns,
                &(0..stored.table.len as u32).map(|row| stored.tag(row)).collect::<Vec<_>>(),
            )?;
            for rule in &program.relations[member].rules {
                if !rule
                    .clause
                    .body
                    .iter()
                    .any(|goal| matches!(goal, Goal::Atom(atom) if members.contains(&atom.relation)))
                {
                    self.run_rule(rule, &mut |this, batch| {
                        add(this, variable, &head_columns(&rule.clause.head, &batch), &batch.tags)
                    })?;
                }
                variants.extend(
                    delta_variants(&rule.clause, members, &deltas, self.db.shortcuts, self.db.control)
                        .map(|(delta, clause)| (at, rule, delta, clause)),
                );
            }
        }
        let plans =
            variants.iter().map(|(.., clause)| self.plan_delta(clause)).collect::<Result<Vec<_>>>()?;
        let endless = variants.iter().find(|(.., clause)| computes(clause)).map(|(_, rule, ..)| rule);
        let never_ends =
            |after: String| never_ends(after, endless.is_some_and(|rule| has_bound(&rule.clause, members)));
        let max_text =
            self.db.pool.text_bytes().saturating_add(
                MAX_NEW_TEXT.saturating_mul(self.db.control.max_rows.div_ceil(DEFAULT_MAX_ROWS)),
            );
        let max_rounds = MAX_ROUNDS.saturating_mul(self.db.control.max_rows.div_ceil(DEFAULT_MAX_ROWS));
        // A recursion that pairs its own rows grows too slowly to meet the other limits.
        let mut derivations = 0;
        let max_derivations = self.db.control.max_rows.saturating_mul(2);
        for round in 0.. {
            variables.iter_mut().for_each(|variable| variable.flush());
            if !iteration.changed() {
                break;
            }
            if let Some(rule) = endless.filter(|_| round > max_rounds) {
                return Err(rule
                    .item
                    .locate(never_ends(format!("{max_rounds} rounds")), "stopped in this rule"));
            }
            for ((&member, &delta), variable) in members.iter().zip(&deltas).zip(&variables) {
                let recent = variable.recent();
                let all = Arc::make_mut(&mut self.views[member].as_mut().expect("set above").table);
                all.append(&recent);
                let rule = &program.relations[member].rules[0];
                let within_limit = self.db.control.check_rows(all.len, "a recursive relation");
                within_limit.map_err(|failure| rule.item.locate(failure, "defined here"))?;
                self.views[delta] = Some(View::plain(Arc::new(recent)));
            }
            for ((at, rule, delta, clause), plan) in variants.iter().zip(&plans) {
                if self.view(*delta).table.len > 0 {
                    let mut sink = |this: &mut Self, batch: Batch| {
                        derivations += batch.len();
                        if endless.is_some() && derivations > max_derivations {
                            return Err(never_ends(format!("{max_derivations} derivations")));
                        }
                        if endless.is_some() && this.db.pool.text_bytes() > max_text {
                            return Err(never_ends(format!("{} MiB of new text", MAX_NEW_TEXT >> 20)));
                        }
                        add(this, &mut variables[*at], &head_columns(&clause.head, &batch), &batch.tags)
                    };
                    let done = self.run(plan, Batch::unit(clause.variables), &mut sink);
                    done.map_err(|failure| rule.item.locate(failure, "while running this rule"))?;
                }
            }
        }
        self.growing.clear();
        self.algebra.rough = false;
        Ok(members.iter().map(|&member| self.view(member).table.clone()).collect())
    }

    /// Gives each row that may hold a loop gate, defined by one more run of the rules.
    pub(super) fn recursive_lineage(&mut self, members: &[RelationId]) -> Result<Vec<View>> {
        let sure = self.fixpoint(members, true)?;
        let possible = self.fixpoint(members, false)?;
        let first_gate = self.algebra.circuit.len();
        let thresholds = self.algebra.circuit.thresholds.len();
        let totals = self.totals.take();
        let quantities = self.forms.len();
        let mut numbered = vec![];
        for ((&member, table), sure) in members.iter().zip(possible).zip(sure) {
            let rows = row_set(&table);
            let sure = row_set(&sure);
            let is_demand = self.db.program.relations[member].role == Role::Demand;
            let tags = (0..table.len as u32).map(|row| {
                if is_demand { TRUE } else { self.algebra.new_loop(sure.find(rows.row(row)).is_some()) }
            });
            self.views[member] = Some(View { tags: Some(Arc::new(tags.collect())), table });
            numbered.push(rows);
        }
        for (&member, rows) in members.iter().zip(&numbered) {
            if self.db.program.relations[member].role != Role::Demand {
                self.define_loops(member, rows)?;
            }
        }
        let mut views: Vec<View> = members.iter().map(|&member| self.view(member).clone()).collect();
        self.totals = totals;
        let circuit = &mut self.algebra.circuit;
        // What aggregates have left behind names gates, which must then keep their numbers.
        if self.algebra.tagging == Tagging::Lineage
            && circuit.thresholds.len() == thresholds
            && self.forms.len() == quantities
            && self.db.shortcuts.take(Shortcut::Unrolling, self.db.control)
        {
            circuit.possible.retain(|tag| tag.gate() < first_gate);
            let translate = circuit.unroll(first_gate);
            let tags = views.iter_mut().filter_map(|view| view.tags.as_mut());
            tags.for_each(|tags| *tags = Arc::new(tags.iter().map(|&tag| translate(tag)).collect()));
        } else {
            circuit.recursions.push(first_gate..circuit.len());
        }
        Ok(views)
    }

    fn define_loops(&mut self, member: RelationId, rows: &RowSet) -> Result<()> {
        let view = self.view(member).clone();
        let stored = self.stored(member);
        let mut supports = vec![];
        let doubtful = |row: &[ValueId]| rows.find(row).filter(|&number| view.tag(number) != TRUE);
        for row in 0..stored.table.len as u32 {
            supports.extend(
                doubtful(&stored.table.row(row).collect::<Vec<_>>()).map(|number| (number, stored.tag(row))),
            );
        }
        for (number, rule) in self.db.program.relations[member].rules.iter().enumerate() {
            self.run_rule(rule, &mut |this, batch| {
                let head = head_columns(&rule.clause.head, &batch);
                for (row, &tag) in batch.tags.iter().enumerate() {
                    let cells: Vec<ValueId> = head.iter().map(|column| column[row]).collect();
                    let label = || Label::of_match(member, number, &head, row);
                    supports.extend(doubtful(&cells).map(|number| (number, this.algebra.label(tag, label))));
                }
                this.db.control.check_rows(supports.len(), "the lineage of a recursive relation")
            })?;
        }
        for (row, supports) in Lists::group(rows.len(), supports.iter().copied()).iter().enumerate() {
            if view.tag(row as u32) != TRUE {
                let definition = self.algebra.or(&mut supports.to_vec());
                self.algebra.circuit.define(view.tag(row as u32), definition);
            }
        }
        Ok(())
    }
}

fn never_ends(after: String, has_bound: bool) -> Failure {
    let error = Diagnostic::limit(format!("this recursion still makes new values after {after}"));
    error
        .help(match has_bound {
            true => "it has not reached its bound: if that is right, raise the limit with --max-rows",
            false => "give it a bound, such as `X < 100`, or raise the limit with --max-rows",
        })
        .into()
}

/// Whether the rule has any condition that could end it.
fn has_bound(clause: &Clause, members: &[RelationId]) -> bool {
    goals(&clause.body).iter().any(|(goal, _)| match goal {
        Goal::Compare(_, comparison, _) => *comparison != Comparison::Equal,
        Goal::Atom(atom) => !members.contains(&atom.relation),
        Goal::Null(..) | Goal::Range(..) => true,
        _ => false,
    })
}

fn row_set(table: &Table) -> RowSet {
    let mut rows = RowSet::new(table.columns.len());
    for row in 0..table.len as u32 {
        rows.insert(&table.row(row).collect::<Vec<_>>());
    }
    rows
}

fn computes(clause: &Clause) -> bool {
    goals(&clause.body).iter().any(|(goal, _)| match goal {
        Goal::Aggregate(_) | Goal::Range(..) => true,
        Goal::Null(..) => false,
        other => other.terms().into_iter().any(Expr::is_computed),
    })
}

/// For each recursive atom: the delta that it reads instead, and the clause that starts with it.
fn delta_variants(
    clause: &Clause,
    members: &[RelationId],
    deltas: &[RelationId],
    shortcuts: Shortcuts,
    control: &Control,
) -> impl Iterator<Item = (RelationId, Clause)> {
    let head: Vec<_> = clause.head.iter().filter_map(Arg::var).collect();
    around_recursive_atoms(&clause.body, members).into_iter().map(move |(at, atom, mut body)| {
        let solved = inverses(&body, members, &atom);
        if !solved.is_empty() && shortcuts.take(Shortcut::Inverses, control) {
            body.extend(solved);
        }
        body.insert(0, Goal::Atom(Atom { relation: deltas[at], ..atom }));
        mark_shared(&mut body, &marked(clause.variables, &head));
        (deltas[at], Clause { body, ..clause.clone() })
    })
}

/// Each recursive atom, and the rest of the body once every `or` above it has taken its side.
fn around_recursive_atoms(body: &[Goal], members: &[RelationId]) -> Vec<(usize, Atom, Body)> {
    let mut found = vec![];
    for (position, goal) in body.iter().enumerate() {
        let inside = match goal {
            Goal::Atom(atom) => members
                .iter()
                .position(|&member| member == atom.relation)
                .map(|at| (at, atom.clone(), vec![]))
                .into_iter()
                .collect(),
            Goal::Or { branches, .. } => {
                branches.iter().flat_map(|branch| around_recursive_atoms(branch, members)).collect()
            }
            _ => vec![],
        };
        let rest = |inner: Body| [&inner[..], &body[..position], &body[position + 1..]].concat();
        found.extend(inside.into_iter().map(|(at, atom, inner)| (at, atom, rest(inner))));
    }
    found
}
