//! The exact share of the preferred repairs in which a lineage holds.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use num_bigint::BigUint;

use super::diagram::Compiled;
use super::listing::TruthTable;
use super::pieces::{Piece, Pieces};
use super::region::Region;
use super::spread::Spreader;
use super::turns::Items;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::eval::{Circuit, FALSE, Gate, TRUE, Tag};
use crate::parallel;
use crate::shortcuts::Shortcut;
use crate::store::{Map, Number};

const MOST_TOTALS: usize = 1_000_000;
/// What counting costs for each product of a diagram.
const STEPS_PER_PRODUCT: usize = 4;

type Shares = Vec<(Tag, Number)>;

/// The gates whose shares are wanted.
struct Frequencies<'a> {
    pieces: &'a Pieces<'a>,
    circuit: &'a Circuit,
    /// Sorted, and none is negated.
    open: Vec<Tag>,
    shares: Map<Tag, Number>,
}

impl Items for Frequencies<'_> {
    type Item = Tag;

    fn open(&mut self) -> &mut Vec<Tag> {
        &mut self.open
    }

    fn lineages(&self, gate: Tag) -> impl Iterator<Item = Tag> {
        std::iter::once(gate)
    }

    fn answer_cleverly(&mut self) -> Result<()> {
        let found = self.pieces.find_shares(self.circuit, self.open.clone(), &mut self.shares);
        self.open.retain(|gate| !self.shares.contains_key(gate));
        found
    }

    fn answer_from(&mut self, gate: Tag, table: &TruthTable) -> Result<()> {
        self.shares
            .insert(gate, Number::ratio(table.models(gate).count() as i128, table.listing.len() as i128));
        Ok(())
    }
}

impl Pieces<'_> {
    /// For each lineage, the share of the preferred repairs in which it holds. Fails if one cannot be found exactly.
    pub fn frequencies(&self, circuit: &Circuit, tags: &[Tag]) -> Result<Vec<Number>> {
        let mut open: Vec<Tag> = tags.iter().map(|tag| tag.positive()).filter(|&tag| tag != TRUE).collect();
        parallel::sort(&mut open);
        open.dedup();
        let mut found =
            Frequencies { pieces: self, circuit, open, shares: Map::from_iter([(TRUE, 1.into())]) };
        self.in_turns(circuit, &mut found)?;

        let share = |tag: &Tag| match &found.shares[&tag.positive()] {
            share if tag.is_negated() => Number::from(1).minus(share),
            share => share.clone(),
        };
        tags.iter().map(|tag| share(tag).within_limit().map_err(|_| too_long())).collect()
    }

    /// Adds the shares of these sorted gates, from distributions and diagrams. After a failure, some may be there.
    fn find_shares(
        &self,
        circuit: &Circuit,
        mut gates: Vec<Tag>,
        shares: &mut Map<Tag, Number>,
    ) -> Result<()> {
        shares.extend(self.by_totals(circuit, &mut gates)?);

        let regions = self.regions(circuit, &gates);
        let asked = |region: &Region| Vec::from_iter(region.members.iter().map(|&at| gates[at]));
        let mut left = vec![];
        self.answer_each(
            &mut regions.iter().collect(),
            |region: &Region| self.shares(circuit, &region.pieces, &asked(region), 0),
            |region, found| match found {
                Some(found) => shares.extend(found),
                None => left.extend(asked(region)),
            },
        )?;

        // Rows that are too tangled together may each be narrow. Single facts tie nothing together.
        let (leaves, others): (Vec<Tag>, Vec<Tag>) =
            left.into_iter().partition(|&tag| matches!(circuit.gate(tag), Gate::Leaf(_)));
        let by_piece = self
            .regions(circuit, &leaves)
            .into_iter()
            .map(|region| region.members.iter().map(|&at| leaves[at]).collect());
        for asked in by_piece.chain(others.into_iter().map(|gate| vec![gate])) {
            let pieces = &self.regions(circuit, &asked)[0].pieces;
            shares.extend(self.shares(circuit, pieces, &asked, self.budget())?.ok_or_else(too_tangled)?);
        }
        Ok(())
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
        self.control.spend(STEPS_PER_PRODUCT * diagram.size())?;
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
        for &gate in gates.iter().filter(|_| self.space.shortcuts.has(Shortcut::Distributions)) {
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
                Shortcut::Distributions.report_if(true, self.control);
                self.control.spend(spread.len())?;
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
