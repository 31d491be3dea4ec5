//! Derives the relations that a clause reads, stratum by stratum, and then its own rows.

use std::sync::Arc;

use super::algebra::Tagging;
use super::batch::{Batch, head_columns};
use super::collector::Collector;
use super::evaluator::{Derived, Evaluator, Sink, View};
use super::label::Label;
use super::tag::{TRUE, Tag};
use crate::diagnostic::Result;
use crate::program::RelationId;
use crate::program::ir::{Clause, Role, Rule, Var, atoms};

impl<'a, 'db> Evaluator<'a, 'db> {
    /// The distinct rows of a clause's head.
    pub fn rows(&mut self, clause: &Clause) -> Result<View> {
        Ok(self.rows_ranging(clause, None)?.0)
    }

    /// The same, but the variable `ranged` may hold forms. Says whether it does.
    pub fn rows_ranging(&mut self, clause: &Clause, ranged: Option<Var>) -> Result<(View, bool)> {
        self.derive_all(atoms(&clause.body).map(|(atom, _)| atom.relation))?;
        let mut rows = Collector::new(clause.head.len());
        let holds_form = self.form_variables(clause, ranged);
        let has_forms = ranged.is_some_and(|var| holds_form[var]);
        let plan = self.plan_clause(clause, holds_form)?;
        self.run(&plan, Batch::unit(clause.variables), &mut |this, batch| {
            rows.add(this, head_columns(&clause.head, &batch), &batch.tags)
        })?;
        self.db.warnings.extend(self.calls.take_warnings());
        Ok((rows.finish(self)?, has_forms))
    }

    pub fn relation(&mut self, relation: RelationId) -> Result<View> {
        self.derive_all([relation].into_iter())?;
        Ok(self.view(relation).clone())
    }

    fn derive_all(&mut self, inputs: impl Iterator<Item = RelationId>) -> Result<()> {
        let program = self.db.program;
        for relation in program.reached(inputs.filter(|&relation| self.views[relation].is_none())) {
            if self.views[relation].is_none() {
                self.derive(relation)?;
            }
        }
        Ok(())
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
        let is_kept = !tagged && members.iter().all(|&member| program.relations[member].role == Role::Whole);
        let earlier_warnings = self.db.warnings.len();
        let views = if is_kept && let Some(known) = self.db.derived.get(&relation) {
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
            view.tags.take_if(|_| program.relations[member].role == Role::Demand);
            if is_kept {
                let warnings = self.db.warnings[earlier_warnings..].to_vec();
                self.db.derived.insert(member, Derived { table: view.table.clone(), warnings });
            } else if tagged && view.tags.is_none() {
                // Tags mark a view as shaped by repairs, so that nothing built on it is cached as raw.
                view.tags = Some(Arc::new(vec![TRUE; view.table.len]));
            }
            self.views[member] = Some(view);
        }
        Ok(())
    }

    fn union_of_rules(&mut self, relation: RelationId) -> Result<View> {
        let stored = self.stored(relation);
        let program = self.db.program;
        let mut rows = Collector::new(stored.table.columns.len());
        let tags: Vec<Tag> = (0..stored.table.len as u32).map(|row| stored.tag(row)).collect();
        rows.add(self, stored.table.columns.clone(), &tags)?;
        for (number, rule) in program.relations[relation].rules.iter().enumerate() {
            self.run_rule(rule, &mut |this, mut batch| {
                let head = head_columns(&rule.clause.head, &batch);
                for (row, tag) in batch.tags.iter_mut().enumerate() {
                    *tag = this.algebra.label(*tag, || Label::of_match(relation, number, &head, row));
                }
                rows.add(this, head, &batch.tags)
            })?;
        }
        rows.finish(self)
    }

    pub(super) fn run_rule(&mut self, rule: &Rule, sink: &mut Sink<'_, 'a, 'db>) -> Result<()> {
        let plan = self.plan_clause(&rule.clause, self.form_variables(&rule.clause, None));
        let done = plan.and_then(|plan| self.run(&plan, Batch::unit(rule.clause.variables), sink));
        done.map_err(|failure| rule.item.locate(failure, "while running this rule"))
    }
}
