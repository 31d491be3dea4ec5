//! Every preferred repair of some pieces, and the value of a lineage in each.
//!
//! This is the method of the definitions. It assumes nothing about the conflicts or the lineage, and its cost is the
//! number of repairs times the size of the lineage, of which 64 repairs are worked out at once.

use super::pieces::{Options, Piece, Pieces};
use crate::conflict::{Fate, Node};
use crate::control::{Control, Meter};
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, Quantity, TRUE, Tag, Valuation};
use crate::store::{Key, Map, Number};

/// The product of the repairs of some pieces. A repair's number has one digit for each piece.
pub struct Listing {
    factors: Vec<Options>,
    len: usize,
}

impl Listing {
    pub fn len(&self) -> usize {
        self.len
    }

    /// For each piece in turn, the facts that this repair keeps of it. Of a lone cluster's part, only its leader.
    pub fn choices(&self, mut repair: usize) -> impl Iterator<Item = &[Node]> {
        self.factors.iter().map(move |options| {
            let digit = repair % options.len();
            repair /= options.len();
            &options[digit as u32]
        })
    }

    pub fn kept(&self, repair: usize) -> impl Iterator<Item = Node> {
        self.choices(repair).flatten().copied()
    }
}

/// Which of some lineages hold in each repair of a listing.
pub struct TruthTable {
    pub listing: Listing,
    /// By gate, with no negation: a bit for each repair.
    columns: Map<Tag, Vec<u64>>,
}

impl TruthTable {
    pub fn holds(&self, tag: Tag, repair: usize) -> bool {
        (self.columns[&tag.positive()][repair / 64] >> (repair % 64) & 1 == 1) != tag.is_negated()
    }

    /// The repairs in which the lineage holds, in order.
    pub fn models(&self, tag: Tag) -> impl Iterator<Item = usize> {
        let signed = move |word: u64| if tag.is_negated() { !word } else { word };
        let words = self.columns[&tag.positive()].iter().enumerate();
        let repairs = words.flat_map(move |(at, &word)| ones(signed(word)).map(move |bit| 64 * at + bit));
        repairs.take_while(|&repair| repair < self.listing.len)
    }

    /// The values of a quantity in the repairs where the condition holds and it has one. A value may come more than once.
    pub fn values(&self, quantity: &Quantity, condition: Tag, control: &Control) -> Result<Vec<Number>> {
        let mut meter = Meter::new(control);
        let mut totals = vec![(0, Number::from(0)); self.listing.len];
        for (tag, term) in quantity.terms.iter() {
            let mut added = 0;
            for repair in self.models(*tag) {
                let (count, sum) = &mut totals[repair];
                (*count, *sum) = (*count + 1, sum.plus(term));
                added += 1;
            }
            meter.spend(1 + added / 4 + self.listing.len / 512)?;
        }

        meter.spend(self.listing.len)?;
        let repairs = self.models(condition).filter(|&repair| self.holds(quantity.exists, repair));
        Ok(repairs.filter_map(|repair| quantity.value(totals[repair].0, &totals[repair].1)).collect())
    }
}

/// The places of the bits that are set.
fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

impl Pieces<'_> {
    /// `None` if the pieces have more than `most` repairs together, or if listing one takes more than `patience`.
    pub fn listing(&self, pieces: &[Piece], most: usize, patience: usize) -> Result<Option<Listing>> {
        let mut listing = Listing { factors: vec![], len: 1 };
        for &piece in pieces {
            let Some(options) = self.options(piece, patience)? else { return Ok(None) };
            listing.len = listing.len.saturating_mul(options.len());
            if listing.len > most {
                return Ok(None);
            }
            listing.factors.push(options);
        }
        Ok(Some(listing))
    }

    /// The listing must hold the piece of every open fact that the lineages read.
    pub fn truth_table(&self, listing: Listing, circuit: &Circuit, tags: &[Tag]) -> Result<TruthTable> {
        let cone = circuit.cone(tags.iter().copied());
        let facts = cone.iter().filter_map(|&gate| circuit.fact(gate));
        let places: Map<Node, usize> =
            facts.filter(|&node| self.space.fate(node) == Fate::Open).zip(0..).collect();
        let leaf = |node: Node| match self.space.fate(node) {
            Fate::Open => Circuit::leaf(Node::new(places[&node])),
            Fate::Accepted => TRUE,
            Fate::Rejected => FALSE,
        };
        let (excerpt, rename) = circuit.excerpt(&cone, places.len(), leaf);
        self.control.spend(cone.iter().map(|&gate| 1 + circuit.reads(gate).count()).sum())?;

        let mut columns: Map<Tag, Vec<u64>> = tags.iter().map(|tag| (tag.positive(), vec![])).collect();
        let mut renamed: Vec<_> = columns.iter_mut().map(|(&gate, column)| (rename(gate), column)).collect();
        for first in (0..listing.len).step_by(64) {
            let mut keeping = vec![0u64; places.len()];
            let mut visits = 0;
            for (bit, repair) in (first..listing.len).take(64).enumerate() {
                for node in listing.kept(repair) {
                    visits += 1;
                    places.get(&node).into_iter().for_each(|&place| keeping[place] |= 1 << bit);
                }
            }
            self.control.spend((visits + renamed.len()) / 8)?;

            let valuation = Valuation::new(&excerpt, |leaf| [keeping[leaf], !keeping[leaf]], self.control)?;
            renamed.iter_mut().for_each(|(gate, column)| column.push(valuation.worlds(*gate)));
        }
        Ok(TruthTable { listing, columns })
    }
}
