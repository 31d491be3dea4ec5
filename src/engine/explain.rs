//! The reason for the answer to a closed query, with all that it takes the data and the files to say.

use std::collections::{BTreeMap, BTreeSet};

use super::cache::Prepared;
use super::core::Core;
use crate::answer::{Draft, Lineage, Lineages, Narrower, Subject, Wanted, columns_read, trace_conflict};
use crate::diagnostic::Result;
use crate::files::places_of;
use crate::measure::Pieces;
use crate::program::ir::{Goal, Query, Restriction, goals};
use crate::program::{Program, RelationId, check_query};
use crate::proof::{Claim, ProofStep, Reason, Why};
use crate::record::Fact;
use crate::render::reasons::{Names, worded};
use crate::repair::Space;
use crate::store::{Map, ValueId};
use crate::syntax::ast::{Formula, FormulaKind, Truth};

/// Each takes an evaluation of its constraint.
const CONFLICTS_TRACED: usize = 40;
/// How many conditions of a query are tried as the one that nothing matches.
const CONDITIONS_TRIED: usize = 20;
/// From this many columns on, a loaded fact is named by its place and the columns that matter.
const WIDE: usize = 5;
const COLUMNS_SHOWN: usize = 4;

impl Core {
    /// With `expected`, only the repair that speaks against that answer is explained.
    pub fn explain(
        &mut self,
        prepared: &Prepared,
        query: &Query,
        formula: &Formula,
        expected: Option<Truth>,
    ) -> Result<Why> {
        let body = &query.clause.body;
        let totals_vary = prepared.program.has_varying_total(body);
        let has_totals =
            totals_vary || goals(body).iter().any(|(goal, _)| matches!(goal, Goal::Aggregate(_)));
        let found =
            self.lineage(prepared, &query.clause, if has_totals { Wanted::Totals } else { Wanted::Rows })?;
        let tag = found.truth();
        let Lineages { space, findings, circuit, totals, repairs_tried, .. } = found;
        let space = &*space;

        let pieces = Pieces::knowing(space, findings.clone(), &self.control);
        let witness = |tag| {
            let search = || {
                let mut narrower = Narrower::new(space, &circuit, &self.control);
                let is_refuted =
                    narrower.as_mut().map_or(Ok(false), |narrower| narrower.refutes(tag, None))?;
                if is_refuted { Ok(None) } else { pieces.search(&circuit, tag) }
            };
            self.control.phase("solving", || pieces.witness_by(&circuit, tag, search))
        };
        let witnesses = [witness(tag)?, witness(!tag)?];
        let only_where = expected.map(|expected| expected == Truth::False || witnesses[1].is_none());
        let subject = Subject {
            query: formula.to_string(),
            asked: columns_read(&prepared.program, body),
            witnesses,
            only_where,
        };

        let lineage =
            if totals_vary { None } else { self.whole_lineage(prepared, space, query, repairs_tried)? };
        let Some(lineage) = lineage else {
            let reporter = self.reporter(prepared, &space.graph, &space.priority);
            let pieces = Pieces::knowing(space, findings, &self.control);
            let mut why =
                reporter.why_by_totals(&pieces, &Lineage::folded(circuit, tag), &totals, &subject)?;
            why.reasons.extend((!totals_vary).then(too_large_to_explain));
            return Ok(why);
        };

        let reporter = self.reporter(prepared, &space.graph, &space.priority);
        let (mut why, mut draft) =
            self.control.phase("explaining", || reporter.why(space, &lineage, &subject))?;
        let mut more: Vec<Claim> = reporter.constant_totals(&totals).into_iter().map(Claim::Total).collect();
        self.trace_causes(prepared, space, &mut draft)?;
        if lineage.is_unmatched() {
            more.push(self.unmatched(prepared, space, formula)?);
        }
        draft.proof.steps.splice(0..0, more.into_iter().map(|claim| ProofStep { depth: 0, claim }));
        let mut names = self.short_names(prepared, &why, &mut draft, &subject)?;
        why.reasons = worded(&draft.proof, why.prefer, &mut names);
        for witness in [&mut why.holds_in, &mut why.fails_in].into_iter().flatten() {
            witness.short = names.of_witness(witness);
        }
        Ok(Why { proof: Some(draft.proof), ..why })
    }

    /// The lineage with no fact settled, which a proof needs. `None` if it is far too large, though the query has an answer.
    fn whole_lineage(
        &mut self,
        prepared: &Prepared,
        space: &Space,
        query: &Query,
        repairs_tried: Option<usize>,
    ) -> Result<Option<Lineage>> {
        let mut db = self.database(prepared);
        let control = db.control;
        // It is no smaller than the lineage that lost to evaluating in each repair.
        let steps = if repairs_tried.is_some() { control.budget() / 8 } else { usize::MAX };
        let find = || control.phase("explaining", || Lineage::new(&mut db, &space.graph, &query.clause));
        match control.within(steps, find) {
            Err(failure) if failure.is_limit() => control.check().map(|()| None),
            found => found,
        }
    }

    fn trace_causes(&mut self, prepared: &Prepared, space: &Space, draft: &mut Draft) -> Result<()> {
        for (step, constraint, conflict) in draft.to_trace.iter().take(CONFLICTS_TRACED) {
            let trace = trace_conflict(&mut self.database(prepared), &space.graph, *constraint, conflict)?;
            if let Some((cause, trace)) = draft.proof.steps[*step].claim.cause_mut().zip(trace) {
                self.reporter(prepared, &space.graph, &space.priority).complete_cause(cause, trace);
            }
        }
        Ok(())
    }

    /// The first condition that nothing matches by itself, or else the shortest start of the query that nothing does.
    fn unmatched(&mut self, prepared: &Prepared, space: &Space, formula: &Formula) -> Result<Claim> {
        let parts = conditions(formula);
        let parts = &parts[..parts.len().min(CONDITIONS_TRIED)];
        let start =
            |length: usize| Formula { kind: FormulaKind::And(parts[..length].to_vec()), span: formula.span };
        let mut culprit = formula.clone();
        for candidate in parts.iter().cloned().chain((2..parts.len()).map(start)) {
            let Ok(mut checked) = check_query(&candidate, &prepared.program, &self.names, &mut self.pool)
            else {
                continue;
            };
            checked.value.clause.head.clear();
            let remarks = self.remarks.waiting.len();
            let lineage = checked
                .promoted
                .is_empty()
                .then(|| Lineage::new(&mut self.database(prepared), &space.graph, &checked.value.clause));
            self.remarks.waiting.truncate(remarks);
            self.control.check()?;
            // A part alone may match so much that it meets a limit.
            if lineage.is_some_and(|lineage| lineage.is_ok_and(|lineage| lineage.is_unmatched())) {
                culprit = candidate;
                break;
            }
        }
        let relation = if let FormulaKind::Atom(atom) = &culprit.kind {
            self.names.find(&atom.relation.text)
        } else {
            None
        };
        let reporter = self.reporter(prepared, &space.graph, &space.priority);
        let rules = relation
            .and_then(|id| prepared.program.relations.get(id))
            .into_iter()
            .flat_map(|relation| &relation.rules);
        Ok(Claim::Unmatched {
            condition: culprit.to_string(),
            rules: rules.map(|rule| reporter.cite(&rule.item)).collect(),
        })
    }

    /// Places and columns for the facts of wide tables.
    fn short_names(
        &mut self,
        prepared: &Prepared,
        why: &Why,
        draft: &mut Draft,
        subject: &Subject,
    ) -> Result<Names> {
        let causes = draft.proof.steps.iter_mut().filter_map(|step| step.claim.cause_mut());
        let disputed: BTreeSet<String> = causes.flat_map(|cause| cause.columns.clone()).collect();
        let witnesses = why
            .holds_in
            .iter()
            .chain(&why.fails_in)
            .flat_map(|witness| witness.keeps.iter().chain(&witness.removes));
        let cited = draft.proof.steps.iter().flat_map(|step| step.claim.facts()).chain(witnesses);
        let mut wide: BTreeMap<&str, BTreeSet<&Fact>> = BTreeMap::new();
        cited
            .filter(|fact| fact.values.len() >= WIDE)
            .for_each(|fact| _ = wide.entry(&fact.relation).or_default().insert(fact));
        let mut names = Names::default();
        for (name, facts) in wide {
            let Some(id) = self.names.find(name) else { continue };
            let Some(stored) = prepared.facts.get(&id).filter(|stored| !stored.inputs.is_empty()) else {
                continue;
            };
            let rows: Vec<Vec<ValueId>> = facts
                .iter()
                .map(|fact| fact.values.iter().map(|value| self.pool.intern(value)).collect())
                .collect();
            let places =
                places_of(&stored.inputs, stored.declared.as_deref(), &rows, &mut self.pool, &self.control)?;
            for (fact, (input, line)) in
                facts.into_iter().zip(places).filter_map(|(fact, place)| Some((fact, place?)))
            {
                names.place(fact, &stored.inputs[input].name, line);
            }
            let relation = &prepared.program.relations[id];
            let disputed =
                (0..relation.arity()).filter(|&column| disputed.contains(&relation.column_name(column)));
            let columns =
                columns_that_matter(&prepared.program, id, draft, &subject.asked, disputed.collect());
            names.show(
                name,
                columns.into_iter().map(|column| (column, relation.column_name(column))).collect(),
            );
        }
        Ok(names)
    }
}

fn too_large_to_explain() -> Reason {
    let text = "no steps can be given: on all facts together, the query has too many matches";
    Reason { depth: 0, text: text.into() }
}

/// What a query asks for together, however `exists` and `and` nest.
fn conditions(formula: &Formula) -> Vec<Formula> {
    match &formula.kind {
        FormulaKind::And(parts) => parts.clone(),
        FormulaKind::Exists(_, inner) => conditions(inner),
        _ => vec![formula.clone()],
    }
}

fn columns_that_matter(
    program: &Program,
    relation: RelationId,
    draft: &Draft,
    asked: &Map<RelationId, Vec<usize>>,
    disputed: Vec<usize>,
) -> Vec<usize> {
    let read = |body: &[Goal]| columns_read(program, body).remove(&relation).unwrap_or_default();
    let asked = asked.get(&relation).cloned().unwrap_or_default();
    let (few, many) = if asked.len() <= COLUMNS_SHOWN { (asked, vec![]) } else { (vec![], asked) };
    let constraints = program
        .constraints
        .iter()
        .enumerate()
        .filter(|(number, _)| draft.constraints.is_empty() || draft.constraints.contains(number));
    let constrained = constraints.flat_map(|(_, constraint)| match &constraint.restriction {
        Restriction::Dependency { relation: own, left, .. } => {
            if *own == relation {
                left.clone()
            } else {
                vec![]
            }
        }
        Restriction::Denial(clause) => read(&clause.body),
    });
    let ranked = program.tiers.iter().flatten().flat_map(|rule| read(&rule.clause.body));
    let mut seen = BTreeSet::new();
    for column in few.into_iter().chain(constrained).chain(ranked).chain(disputed).chain(many) {
        if seen.len() < COLUMNS_SHOWN {
            seen.insert(column);
        }
    }
    seen.into_iter().collect()
}
