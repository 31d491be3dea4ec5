//! Weighted sums of lineages, for the solver.

use std::collections::BTreeMap;

use rustsat::encodings::pb::{BoundUpper, GeneralizedTotalizer};

use super::claims::{Claim, Claims};
use super::solver::{Lit, from_rustsat, to_rustsat};
use crate::conflict::Node;
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Circuit, Gate, Tag, Threshold};
use crate::store::{Map, Number};

/// The most clauses that a totalizer may need, before an adder takes its place. It propagates better, but is larger.
const TOTALIZER_CLAUSES: u64 = 2_000_000;
/// The terms of a sum must come to less than this many times their greatest common divisor.
const MOST_UNITS: u64 = 1 << 62;

impl Claims<'_> {
    /// The sum as the most that it could be, less the positive weights of those literals that are true.
    /// A lone cluster gives only one of its parts, which makes that bound tight.
    pub fn losses(&mut self, weights: impl Iterator<Item = (Tag, Number)>) -> (Number, Vec<(Lit, Number)>) {
        let zero = Number::from(0);
        let mut most = zero.clone();
        let mut lost: Vec<(Tag, Number)> = vec![];
        let mut gains: BTreeMap<u32, Map<Node, Number>> = BTreeMap::new();
        for (tag, weight) in weights {
            match self.circuit.gate(tag) {
                Gate::Leaf(leaf)
                    if !tag.is_negated()
                        && let Some(choice) = self.space.choice(leaf) =>
                {
                    let gain = gains.entry(choice).or_default().entry(leaf).or_insert(zero.clone());
                    *gain = gain.plus(&weight);
                }
                _ if weight > zero => {
                    most = most.plus(&weight);
                    lost.push((!tag, weight));
                }
                _ => lost.push((tag, weight.negated())),
            }
        }
        for (choice, gains) in gains {
            let gain = |leader: &Node| gains.get(leader).unwrap_or(&zero);
            let leaders = &self.space.choices[choice];
            let best = leaders.iter().map(gain).max().expect("a cluster has a part");
            most = most.plus(best);
            lost.extend(leaders.iter().map(|leader| (Circuit::leaf(*leader), best.minus(gain(leader)))));
        }
        let mut losses: BTreeMap<Lit, Number> = BTreeMap::new();
        for (tag, weight) in lost.into_iter().filter(|(_, weight)| *weight != zero) {
            // What is not claimed to be false may be true.
            let loss = losses.entry(!self.literal(Claim::Holds(!tag))).or_insert(zero.clone());
            *loss = loss.plus(&weight);
        }
        losses.remove(&!self.solver.truth);
        (most.minus(&losses.remove(&self.solver.truth).unwrap_or(zero)), losses.into_iter().collect())
    }

    /// What the claim that a threshold holds obliges.
    pub fn reach(&mut self, threshold: &Threshold, claim: Lit) -> Result<()> {
        let (most, mut losses) = self.losses(threshold.weights());
        if !threshold.accepts(&most) {
            self.solver.add([!claim]);
            return Ok(());
        }
        for (literal, _) in losses.extract_if(.., |(_, loss)| !threshold.accepts(&most.minus(loss))) {
            self.solver.add([!claim, !literal]);
        }
        let all = losses.iter().fold(0.into(), |sum: Number, (_, loss)| sum.plus(loss));
        if threshold.accepts(&most.minus(&all)) {
            return Ok(());
        }
        let unit = losses.iter().fold(0.into(), |unit: Number, (_, loss)| unit.common_unit(loss));
        let in_units = |number: &Number| number.divided_by(&unit).expect("losses are positive");
        let whole = |number: Number| {
            number.as_i64().map(i64::unsigned_abs).filter(|&whole| whole < MOST_UNITS).ok_or_else(too_fine)
        };
        whole(in_units(&all))?;
        let slack = in_units(&most.minus(&threshold.bound));
        let slack = whole(if threshold.is_strict { slack.ceil().minus(&1.into()) } else { slack.floor() })?;
        let weighted = losses
            .iter()
            .map(|(literal, loss)| Ok((*literal, whole(in_units(loss))?)))
            .collect::<Result<Vec<_>>>()?;

        let most_clauses = (slack + 1).saturating_pow(2).saturating_mul(weighted.len() as u64);
        if most_clauses > TOTALIZER_CLAUSES {
            self.solver.at_most_by_adders(&weighted, slack, claim);
        } else {
            // The encoding cannot be interrupted, so a turn pays for some of it beforehand.
            self.solver.control().spend(most_clauses as usize / 16)?;
            self.at_most_by_totalizer(&weighted, slack as usize, claim);
        }
        Ok(())
    }

    /// No weight is above the bound.
    fn at_most_by_totalizer(&mut self, weighted: &[(Lit, u64)], bound: usize, claim: Lit) {
        let mut sum: GeneralizedTotalizer =
            weighted.iter().map(|&(literal, weight)| (to_rustsat(literal), weight as usize)).collect();
        self.solver
            .encode(|clauses, variables| sum.encode_ub(bound..=bound, clauses, variables))
            .expect("the allocator's own limit comes first");
        for literal in sum.enforce_ub(bound).expect("that bound is encoded") {
            self.solver.add([!claim, from_rustsat(literal)]);
        }
    }
}

fn too_fine() -> crate::diagnostic::Failure {
    Diagnostic::limit("the terms of this total have too many digits for the solver")
        .help("`round` them, as in `T = sum round(X, 2) { … }`")
        .into()
}
