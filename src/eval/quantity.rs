//! A total that differs from repair to repair.

use std::sync::Arc;

use super::tag::{TRUE, Tag};

use crate::source::Span;
use crate::store::{Number, ValueId};

/// `certain`, plus each term whose lineage holds.
#[derive(Clone, Debug)]
pub struct Quantity {
    pub certain: Number,
    pub terms: Arc<[(Tag, Number)]>,
    /// For a mean: how many terms are in `certain`.
    pub mean_of: Option<usize>,
    /// Where it has a value. A mean of nothing has none.
    pub exists: Tag,
}

impl Quantity {
    pub fn sum(certain: Number, terms: Arc<[(Tag, Number)]>) -> Quantity {
        Quantity { certain, terms, mean_of: None, exists: TRUE }
    }

    /// Its value where `count` of its terms hold, and add up to `sum`.
    pub fn value(&self, count: usize, sum: &Number) -> Option<Number> {
        let total = self.certain.plus(sum);
        match self.mean_of {
            Some(certain) => total.divided_by(&((certain + count) as i64).into()),
            None => Some(total),
        }
    }

    /// Its value where the terms at these positions hold.
    pub fn value_with(&self, holds: impl Fn(usize) -> bool) -> Option<Number> {
        let present = || self.terms.iter().enumerate().filter(|&(at, _)| holds(at));
        self.value(present().count(), &present().fold(0.into(), |sum: Number, (_, (_, term))| sum.plus(term)))
    }
}

/// Whether a weighted sum of lineages reaches a bound.
#[derive(Clone, Debug)]
pub struct Threshold {
    /// Each weighs its number less `shift`. The thresholds of one quantity share them.
    pub terms: Arc<[(Tag, Number)]>,
    pub shift: Number,
    pub bound: Number,
    pub is_strict: bool,
}

impl Threshold {
    /// A mean is above a limit where the terms' distances from it add up to more than nothing.
    pub fn new(quantity: &Quantity, limit: &Number, is_strict: bool) -> Threshold {
        let (shift, wanted) = match quantity.mean_of {
            Some(count) => (limit.clone(), limit.times(&(count as i64).into())),
            None => (0.into(), limit.clone()),
        };
        Threshold { terms: quantity.terms.clone(), shift, bound: wanted.minus(&quantity.certain), is_strict }
    }

    pub fn weights(&self) -> impl Iterator<Item = (Tag, Number)> {
        self.terms.iter().map(|(tag, term)| (*tag, term.minus(&self.shift)))
    }

    pub fn accepts(&self, sum: &Number) -> bool {
        *sum > self.bound || !self.is_strict && *sum == self.bound
    }

    /// The threshold that holds where this one does not, unless `keep` says to leave it.
    pub fn negated_unless(&self, keep: bool) -> Threshold {
        if keep {
            return self.clone();
        }
        let terms = self.weights().map(|(tag, weight)| (tag, weight.negated())).collect();
        Threshold { terms, shift: 0.into(), bound: self.bound.negated(), is_strict: !self.is_strict }
    }
}

/// One aggregate for one binding, as `why` shows it.
pub struct Total {
    pub span: Span,
    /// The values that it takes from outside its braces.
    pub group: Vec<ValueId>,

    pub course: Course,
}

pub enum Course {
    Constant(ValueId),
    Quantity(Quantity),
    /// Each value, and where it has it.
    Listed(Vec<(ValueId, Tag)>),
}
