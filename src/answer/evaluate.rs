//! Evaluates a query over the preferred repairs: once for them all, or once in each.
//!
//! One evaluation on tagged facts gives every row its lineage, however many repairs there are. But it also joins
//! facts, and values of totals, that no repair has together, and so can be far larger than all repairs put together.
//! So the two ways take turns.

use std::sync::Arc;

use super::each_repair::EachRepair;
use super::lineages::{Lineages, Wanted};
use crate::diagnostic::Result;
use crate::eval::{Algebra, Database, Evaluator, Tag, Tagging};
use crate::measure::{Findings, Job, Outlook, Pieces, share_of_turn, take_turns};
use crate::program::RelationId;
use crate::program::ir::Clause;
use crate::repair::Space;
use crate::shortcuts::Shortcut;
use crate::store::Map;

/// A lineage whose thresholds have more terms than this is worth replacing, at up to so many steps for each term.
const MANY_TERMS: usize = 50_000;
const STEPS_PER_TERM: usize = 16;
/// Where the repairs are few, their turn is so many times as long, since the lineage starts anew in each of its own.
const LEAD_OF_LISTING: usize = 4;

struct Evaluation<'a, 'db> {
    db: &'a mut Database<'db>,
    clause: &'a Clause,
    wanted: Wanted,
    space: &'a Arc<Space>,
    findings: Arc<Findings>,
    stored_tags: &'a Map<RelationId, Arc<Vec<Tag>>>,
    /// Made at its first turn.
    each_repair: Option<EachRepair>,
}

/// `stored_tags` has the lineage of each stored row in this space.
pub fn evaluate(
    db: &mut Database,
    clause: &Clause,
    wanted: Wanted,
    space: &Arc<Space>,
    stored_tags: &Map<RelationId, Arc<Vec<Tag>>>,
) -> Result<Lineages> {
    let (shortcuts, control) = (db.shortcuts, db.control);
    let reached = db.program.reached_by(&clause.body);
    let size = reached.iter().map(|&relation| db.stored[relation].len).sum();
    let findings = Arc::default();
    let mut job = Evaluation { db, clause, wanted, space, findings, stored_tags, each_repair: None };
    match reached.iter().any(|relation| stored_tags.contains_key(relation)) {
        true => {
            take_turns(&mut job, size, shortcuts, [Shortcut::EachRepair, Shortcut::LineageFirst], control)
        }
        false => job.finish(),
    }
}

impl Evaluation<'_, '_> {
    /// `None` until the query has been evaluated in every repair.
    fn of_each_repair(&mut self) -> Option<Lineages> {
        let each_repair = self.each_repair.take_if(|each_repair| each_repair.is_complete())?;
        Shortcut::EachRepair.report_if(true, self.db.control);
        Some(each_repair.into_lineages(self.db, self.space.clone(), self.findings.clone()))
    }

    fn once_for_all(&mut self) -> Result<Lineages> {
        let Evaluation { clause, wanted, space, .. } = *self;
        let pieces = Pieces::knowing(space, self.findings.clone(), self.db.control);
        let algebra = Algebra::new(Tagging::Lineage, space.graph.len());
        let mut evaluator = Evaluator::new(self.db, algebra, self.stored_tags.clone());
        evaluator.repairs = Some(&pieces);
        evaluator.totals = matches!(wanted, Wanted::Totals).then(Vec::new);

        let ranged = if let Wanted::Range(column) = wanted { clause.head[column].var() } else { None };
        let (rows, has_forms) = evaluator.rows_ranging(clause, ranged)?;
        let Evaluator { algebra, forms, totals, .. } = evaluator;
        Ok(Lineages {
            space: space.clone(),
            findings: self.findings.clone(),
            rows,
            circuit: algebra.circuit,
            forms: has_forms.then_some(forms),
            totals: totals.unwrap_or_default(),
            repairs_tried: None,
        })
    }
}

impl Job for Evaluation<'_, '_> {
    type Output = Lineages;

    fn finish(&mut self) -> Result<Lineages> {
        if let Some(lineages) = self.of_each_repair() {
            return Ok(lineages);
        }

        // A turn that comes to nothing leaves no warnings behind.
        let earlier_warnings = self.db.warnings.len();
        let lineages = self.once_for_all();
        let warnings = self.db.warnings.split_off(earlier_warnings);
        let lineages = lineages?;

        // Thresholds are quick to make and slow to decide, and a total that is listed has two for each value.
        let terms = lineages.circuit.terms_of_thresholds();
        if terms > MANY_TERMS && self.db.shortcuts.has(Shortcut::EachRepair) {
            self.list(terms.saturating_mul(STEPS_PER_TERM), false)?;
            if let Some(lighter) = self.of_each_repair() {
                return Ok(lighter);
            }
        }

        self.db.warnings.extend(warnings);
        Ok(lineages)
    }

    fn list(&mut self, steps: usize, tries_many: bool) -> Result<Outlook> {
        let control = self.db.control;
        let pieces = Pieces::knowing(self.space, self.findings.clone(), control);
        let wants_totals = matches!(self.wanted, Wanted::Totals);
        let each_repair = self.each_repair.get_or_insert_with(|| {
            EachRepair::new(self.db, self.clause, self.stored_tags, &pieces, wants_totals)
        });

        let outlook = each_repair.outlook(&pieces)?;
        let Some(share) = share_of_turn(steps, LEAD_OF_LISTING, outlook, tries_many) else {
            return Ok(outlook);
        };
        control.within(share, || each_repair.resume(self.db, self.clause, &pieces))?;
        if each_repair.is_complete() { Ok(Outlook::Progress) } else { each_repair.outlook(&pieces) }
    }
}
