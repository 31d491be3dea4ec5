//! The distribution of a total: every value that it takes, and in how many repairs.

use num_bigint::BigUint;

use super::diagram::Compiled;
use super::pieces::{Piece, Pieces};
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Tag};
use crate::store::{Map, Number};

/// What a sum of two points costs in a turn.
const STEPS_PER_SUM: usize = 2;

/// By how many terms hold and their sum: the repairs.
pub type Spread = Map<(i64, Number), BigUint>;

pub struct Spreader<'a> {
    pieces: &'a Pieces<'a>,
    steps: usize,
    most: usize,
    /// If not, every point has 0 terms, or 0 repairs.
    counts_terms: bool,
    counts_repairs: bool,
    /// Whether every point is known to be reached. Only where repairs are not counted can it be otherwise.
    pub is_exact: bool,
}

impl<'a> Spreader<'a> {
    /// It gives up past `most` points.
    pub fn new(pieces: &'a Pieces<'a>, most: usize, counts_terms: bool, counts_repairs: bool) -> Self {
        Spreader { pieces, steps: pieces.budget(), most, counts_terms, counts_repairs, is_exact: true }
    }

    fn point(&self, count: i64, sum: Number) -> Spread {
        Spread::from_iter([(
            (if self.counts_terms { count } else { 0 }, sum),
            u8::from(self.counts_repairs).into(),
        )])
    }

    /// Adds each sum of a point of one factor, one of the other, and `shift`.
    fn add_product(
        &mut self,
        mut sum: Spread,
        [left, right]: [&Spread; 2],
        shift: &(i64, Number),
    ) -> Result<Option<Spread>> {
        let Some(steps) = self.steps.checked_sub(left.len().saturating_mul(right.len())) else {
            return Ok(None);
        };
        self.steps = steps;
        for ((count, total), repairs) in left {
            self.pieces.control.spend(STEPS_PER_SUM * right.len())?;
            let total = total.plus(&shift.1);
            for ((more, other), others) in right {
                *sum.entry((count + more + shift.0, total.plus(other))).or_default() += repairs * others;
            }
            if sum.len() > self.most {
                return Ok(None);
            }
        }
        Ok(Some(sum))
    }

    pub fn of(&mut self, circuit: &Circuit, terms: &[(Tag, Number)]) -> Result<Option<Spread>> {
        let pieces = self.pieces;
        let mut factors = vec![];
        for region in pieces.regions(circuit, &terms.iter().map(|term| term.0).collect::<Vec<_>>()) {
            let own: Vec<&(Tag, Number)> = region.members.iter().map(|&at| &terms[at]).collect();
            let tags: Vec<Tag> = own.iter().map(|term| term.0).collect();
            let is_part = |tag: &Tag| matches!(circuit.gate(*tag), Gate::Leaf(_)) && !tag.is_negated();
            let effort = [pieces.budget() / 8, if self.counts_repairs { pieces.budget() } else { 0 }];
            if let [Piece::Lone(choice)] = region.pieces[..]
                && tags.iter().all(is_part)
            {
                factors.push(self.of_lone(choice, &own));
            } else if let Some(compiled) = pieces.compiled(circuit, &region.pieces, &tags, &[], effort)? {
                let Some(spread) = self.of_diagram(&compiled, &own)? else { return Ok(None) };
                factors.push(spread);
            } else if self.counts_repairs {
                return Ok(None);
            } else {
                self.is_exact = false;
                let either = |(_, term): &&(Tag, Number)| {
                    self.point(0, 0.into()).into_iter().chain(self.point(1, term.clone())).collect()
                };
                factors.extend(own.iter().map(either));
            }
        }
        // Each factor adds at least all but one of its points.
        if factors.iter().map(|factor: &Spread| factor.len() - 1).sum::<usize>() >= self.most {
            return Ok(None);
        }
        let mut whole = self.point(0, 0.into());
        for factor in &factors {
            let Some(product) = self.add_product(Spread::default(), [factor, &whole], &(0, 0.into()))? else {
                return Ok(None);
            };
            whole = product;
        }
        Ok(Some(whole))
    }

    fn of_lone(&self, choice: u32, terms: &[&(Tag, Number)]) -> Spread {
        let mut parts: Map<Tag, (i64, Number)> = self.pieces.space.choices[choice]
            .iter()
            .map(|&leader| (Circuit::leaf(leader), (0, 0.into())))
            .collect();
        for (tag, term) in terms {
            parts.entry(*tag).and_modify(|(count, sum)| (*count, *sum) = (*count + 1, sum.plus(term)));
        }
        let mut spread = Spread::default();
        parts
            .into_values()
            .flat_map(|(count, sum)| self.point(count, sum))
            .for_each(|(point, repairs)| *spread.entry(point).or_default() += repairs);
        spread
    }

    /// A negated literal is counted from the start, and taken off again where its variable is true.
    fn of_diagram(&mut self, compiled: &Compiled, terms: &[&(Tag, Number)]) -> Result<Option<Spread>> {
        let nothing = (0, Number::from(0));
        let mut shifts: Vec<(i64, Number)> = vec![nothing.clone(); compiled.variables];
        let mut start = nothing.clone();
        let one = i64::from(self.counts_terms);
        for (literal, (_, term)) in compiled.literals.iter().zip(terms) {
            let shift = &mut shifts[literal.gate() as usize];
            if literal.is_negated() {
                start = (start.0 + one, start.1.plus(term));
                *shift = (shift.0 - one, shift.1.minus(term));
            } else {
                *shift = (shift.0 + one, shift.1.plus(term));
            }
        }
        let always = std::mem::replace(&mut shifts[0], nothing);
        let origin = self.point(0, 0.into());
        let folded = compiled.diagram.fold(origin.clone(), |sum, factors, variable| {
            self.add_product(sum.unwrap_or_default(), factors, &shifts[variable as usize])
        })?;
        folded.map_or(Ok(None), |spread| {
            self.add_product(
                Spread::default(),
                [&spread, &origin],
                &(start.0 + always.0, start.1.plus(&always.1)),
            )
        })
    }
}
