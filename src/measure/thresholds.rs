//! Whether a lineage with thresholds can hold: from the bounds of their sums where that decides it, and else by the solver.

use std::collections::BTreeMap;

use super::extremes::Effort;
use super::pieces::Pieces;
use crate::conflict::Node;
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, TRUE, Tag};
use crate::repair::{Optimised, Search};
use crate::shortcuts::Shortcut;
use crate::store::Number;

/// How often disjunctions and conjunctions are taken apart in turn.
const MAX_DEPTH: usize = 4;
/// The steps that the solver gets before a wide diagram is tried.
const SHORT_SEARCH: usize = 100_000;

impl Pieces<'_> {
    /// As `witness`, with no listing to fall back on.
    pub fn search(&self, circuit: &Circuit, tag: Tag) -> Result<Option<Vec<Node>>> {
        if circuit.thresholds_of(tag).is_empty() {
            return Search::witness(self.space, circuit, tag, self.control);
        }
        Ok(self.some(circuit, &[tag], MAX_DEPTH, true)?.map(|kept| self.with_parts(kept)))
    }

    pub fn is_possible(&self, circuit: &Circuit, tag: Tag) -> Result<bool> {
        Ok(self.some(circuit, &[tag], MAX_DEPTH, false)?.is_some())
    }

    /// For the disjunction of these. Those that share their thresholds are tried together.
    fn some(
        &self,
        circuit: &Circuit,
        tags: &[Tag],
        depth: usize,
        wants_facts: bool,
    ) -> Result<Option<Vec<Node>>> {
        let is_known = |tag: Tag| !wants_facts && circuit.possible.contains(&tag);
        let sides = tags
            .iter()
            .flat_map(|&tag| circuit.conjuncts(!tag, |absent| is_known(!absent)))
            .map(|absent| !absent);
        let mut alike: BTreeMap<Vec<Tag>, Vec<Tag>> = BTreeMap::new();
        for side in sides {
            if is_known(side) {
                return Ok(Some(vec![]));
            }
            alike.entry(circuit.thresholds_of(side)).or_default().push(side);
        }
        for (thresholds, sides) in alike {
            let found = match sides[..] {
                [only] if thresholds.len() > 1 && depth > 0 => {
                    self.all(circuit, only, depth - 1, wants_facts)?
                }
                _ => self.whole(circuit, &sides, false)?,
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The independent parts of a conjunction hold together if each can hold.
    fn all(&self, circuit: &Circuit, tag: Tag, depth: usize, wants_facts: bool) -> Result<Option<Vec<Node>>> {
        let parts = circuit.conjuncts(tag, |_| false);
        let mut kept = vec![];
        for region in self.regions(circuit, &parts) {
            let found = match region.members[..] {
                [only] => self.some(circuit, &[parts[only]], depth, wants_facts)?,
                _ => self.whole(
                    circuit,
                    &region.members.iter().map(|&at| parts[at]).collect::<Vec<_>>(),
                    true,
                )?,
            };
            let Some(more) = found else { return Ok(None) };
            kept.extend(more);
        }
        Ok(Some(kept))
    }

    fn whole(&self, circuit: &Circuit, parts: &[Tag], is_conjunction: bool) -> Result<Option<Vec<Node>>> {
        let (mut own, rename) =
            circuit.excerpt(&circuit.cone(parts.iter().copied()), self.space.graph.len(), Circuit::leaf);
        let signed = |tag: Tag| if is_conjunction { !tag } else { tag };
        let tag = signed(own.or(&mut parts.iter().map(|&part| signed(rename(part))).collect()));

        if let [only] = own.thresholds_of(tag)[..]
            && self.decomposes()
            && self.space.shortcuts.has(Shortcut::TotalBounds)
        {
            // A short search stays near the terms, where a wide diagram would take in their whole components.
            if let Some(decided) = self.by_bounds(&own, tag, only, 0)? {
                return Ok(decided);
            } else if let Some(decided) =
                Search::witness_soon(self.space, &own, tag, SHORT_SEARCH, self.control)?
            {
                return Ok(decided);
            } else if let Some(decided) = self.by_bounds(&own, tag, only, self.budget() / 8)? {
                return Ok(decided);
            }
        }
        Search::witness(self.space, &own, tag, self.control)
    }

    /// With one threshold, the lineage holds in one of two cases, and each is an optimum under a condition.
    /// `None` if it cannot tell, with `steps` more than a narrow region takes.
    fn by_bounds(
        &self,
        circuit: &Circuit,
        tag: Tag,
        threshold: Tag,
        steps: usize,
    ) -> Result<Option<Option<Vec<Node>>>> {
        let Some((cases, conditions, threshold)) = circuit.cases(tag, threshold) else { return Ok(None) };
        for (condition, holds) in
            conditions.into_iter().zip([false, true]).filter(|&(condition, _)| condition != FALSE)
        {
            let goal = threshold.negated_unless(holds);
            let (terms, weights): (Vec<Tag>, Vec<Number>) = goal.weights().unzip();
            let is_certain =
                condition == TRUE || Search::witness(self.space, &cases, !condition, self.control)?.is_none();
            let effort = Effort { steps: Some(steps), decisions: 0 };
            let problem =
                self.problem(&cases, terms, &[if is_certain { TRUE } else { condition }], effort)?;
            if problem.needs_solver() {
                return Ok(None);
            }
            if let Optimised::Best(holds, kept) = problem.maximise(&weights)?
                && goal.accepts(
                    &weights
                        .iter()
                        .zip(holds)
                        .filter(|(_, holds)| *holds)
                        .fold(0.into(), |sum: Number, (weight, _)| sum.plus(weight)),
                )
            {
                return Ok(Some(Some(kept)));
            }
        }
        Ok(Some(None))
    }
}
