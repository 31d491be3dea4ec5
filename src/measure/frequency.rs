//! The exact share of the preferred repairs in which a lineage holds.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use num_bigint::BigUint;

use super::pieces::{Piece, Pieces};
use super::region::{Compiled, Region};
use super::spread::Spreader;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::eval::{Circuit, FALSE, Gate, TRUE, Tag};
use crate::parallel;
use crate::store::{Map, Number};

const MOST_TOTALS: usize = 1_000_000;

type Shares = Vec<(Tag, Number)>;

impl Pieces<'_> {
    pub fn frequencies(&self, circuit: &Circuit, tags: &[Tag]) -> Result<Vec<Number>> {
        let mut gates: Vec<Tag> = tags.iter().map(|tag| tag.positive()).filter(|&tag| tag != TRUE).collect();
        parallel::sort(&mut gates);
        gates.dedup();
        let mut shares: Map<Tag, Number> = Map::from_iter([(TRUE, 1.into())]);
        shares.extend(self.by_totals(circuit, &mut gates)?);
        let regions = self.regions(circuit, &gates);
        let together = |region: &Region, effort: usize| {
            self.shares(
                circuit,
                &region.pieces,
                &region.members.iter().map(|&at| gates[at]).collect::<Vec<_>>(),
                effort,
            )
        };
        let mut left = vec![];
        for (region, found) in
            regions.iter().zip(parallel::map(regions.iter().collect(), |region| together(region, 0)))
        {
            match found? {
                Some(found) => shares.extend(found),
                None => left.push(region.members.iter().map(|&at| gates[at])),
            }
        }
        // Rows that are too tangled together may each be narrow. Single facts tie nothing together.
        let (leaves, others): (Vec<Tag>, Vec<Tag>) =
            left.into_iter().flatten().partition(|&tag| matches!(circuit.gate(tag), Gate::Leaf(_)));
        let by_piece = self
            .regions(circuit, &leaves)
            .into_iter()
            .map(|region| region.members.iter().map(|&at| leaves[at]).collect());
        for asked in by_piece.chain(others.into_iter().map(|gate| vec![gate])) {
            let pieces = &self.regions(circuit, &asked)[0].pieces;
            shares.extend(self.shares(circuit, pieces, &asked, self.budget())?.ok_or_else(too_tangled)?);
        }
        let share = |tag: &Tag| {
            if tag.is_negated() {
                Number::from(1).minus(&shares[&tag.positive()])
            } else {
                shares[tag].clone()
            }
        };
        tags.iter().map(|tag| share(tag).within_limit().map_err(|_| too_long())).collect()
    }

    fn shares(
        &self,
        circuit: &Circuit,
        pieces: &[Piece],
        asked: &[Tag],
        effort: usize,
    ) -> Result<Option<Shares>> {
        if let [lone @ Piece::Lone(_)] = *pieces
            && asked.iter().all(|&tag| matches!(circuit.gate(tag), Gate::Leaf(_)))
        {
            return Ok(Some(
                asked.iter().map(|&tag| (tag, Number::ratio(1, self.nodes(lone).len() as i128))).collect(),
            ));
        }
        let Some(Compiled { diagram, variables, literals, .. }) =
            self.compiled(circuit, pieces, asked, &[], [effort; 2])?
        else {
            return Ok(None);
        };
        let counts = diagram.counts_by_variable(variables, self.control)?;
        let share = |(&tag, literal): (&Tag, Tag)| {
            let count = &counts[literal.gate() as usize];
            self.control.check().map(|()| {
                (
                    tag,
                    Number::share(
                        if literal.is_negated() { &counts[0] - count } else { count.clone() },
                        counts[0].clone(),
                    ),
                )
            })
        };
        asked.iter().zip(literals).map(share).collect::<Result<_>>().map(Some)
    }

    /// Takes out the lineages that depend on nothing but the value of one total, and reads their shares off its distribution.
    fn by_totals(&self, circuit: &Circuit, gates: &mut Vec<Tag>) -> Result<Shares> {
        let mut shares = vec![];
        let mut spreads = Map::default();
        for &gate in gates.iter().filter(|_| self.decomposes()) {
            let thresholds: Vec<_> =
                circuit.thresholds_of(gate).iter().map(|tag| &circuit.thresholds[&tag.gate()]).collect();
            let Some(first) = thresholds
                .first()
                .filter(|first| thresholds.iter().all(|other| Arc::ptr_eq(&other.terms, &first.terms)))
            else {
                continue;
            };
            if value_at(circuit, gate, &(0, 0.into()), 0).is_none() {
                continue;
            }
            let counts_terms = thresholds.iter().any(|threshold| threshold.shift != 0.into());
            let key = (first.terms.as_ptr(), counts_terms);
            if let Entry::Vacant(entry) = spreads.entry(key) {
                entry.insert(Spreader::new(self, MOST_TOTALS, counts_terms, true).of(circuit, &first.terms)?);
            }
            if let Some(spread) = &spreads[&key] {
                self.control.check()?;
                let holding: BigUint = spread
                    .iter()
                    .filter(|(point, _)| value_at(circuit, gate, point, 0) == Some(true))
                    .map(|(_, repairs)| repairs)
                    .sum();
                shares.push((gate, Number::share(holding, spread.values().sum())));
            }
        }
        gates.retain(|gate| shares.binary_search_by_key(gate, |share| share.0).is_err());
        Ok(shares)
    }
}

/// The value of a small formula of thresholds, where so many of their terms hold, with this sum. `None` if it is no such formula.
fn value_at(circuit: &Circuit, tag: Tag, point @ (count, sum): &(i64, Number), depth: usize) -> Option<bool> {
    let value = match circuit.gate(tag) {
        Gate::True => tag.positive() != FALSE,
        Gate::Threshold(threshold) => threshold.accepts(&sum.minus(&threshold.shift.times(&(*count).into()))),
        Gate::And(inputs) if depth < 6 => inputs
            .iter()
            .try_fold(true, |all, &input| Some(value_at(circuit, input, point, depth + 1)? && all))?,
        _ => return None,
    };
    Some(value != tag.is_negated())
}

fn too_tangled() -> Failure {
    Diagnostic::limit("the conflicts behind this question are too tangled to count exactly")
        .note("a frequency is exact or refused; `?-` still says what is certain and what is possible")
        .help("settle more of them with a priority, or allow more work with a higher --max-rows")
        .into()
}

fn too_long() -> Failure {
    Diagnostic::limit(format!(
        "this frequency is a fraction of more than {} digits",
        crate::control::MAX_DIGITS
    ))
    .help("ask about fewer facts at once")
    .into()
}
