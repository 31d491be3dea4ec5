//! What the evaluator and `range` ask of a total.

use super::extremes::{Effort, Extremes};
use super::pieces::{Piece, Pieces};
use super::spread::Spreader;
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Circuit, Gate, Quantity, Repairs, TRUE, Tag, Values};
use crate::store::{Map, Number, Set};

/// One total may take one value for each so many rows of the limit, and in any case `FEW_VALUES`.
const ROWS_PER_VALUE: usize = 2_500;
const FEW_VALUES: usize = 1_000;

impl Pieces<'_> {
    /// The lowest and the highest value in the preferred repairs where the condition holds. `None` if there is no such repair.
    pub fn range(
        &self,
        circuit: &Circuit,
        quantity: &Quantity,
        condition: Tag,
    ) -> Result<Option<[Number; 2]>> {
        // The solver often needs a moment where a diagram would be too wide, and the other way round.
        let quick = Effort { steps: None, decisions: self.budget() / 16 };
        for effort in [quick, Effort { steps: Some(self.budget() / 4), decisions: self.budget() }] {
            let terms = quantity.terms.iter().map(|term| term.0).collect();
            match self.problem(circuit, terms, &[condition, quantity.exists], effort)?.extremes(quantity)? {
                Extremes::Between(bounds) => return Ok(Some(bounds)),
                Extremes::Impossible => return Ok(None),
                Extremes::Unknown => {}
            }
        }
        let error = Diagnostic::limit("the conflicts behind this total are too tangled to prove its bounds");
        let help = "settle more of them with a priority, total a smaller group, or allow more work with a higher --max-rows";
        Err(error.help(help).into())
    }
}

impl Repairs for Pieces<'_> {
    fn bounds(&self, circuit: &Circuit, quantity: &Quantity) -> Result<Option<[Number; 2]>> {
        let terms = quantity.terms.iter().map(|term| term.0).collect();
        let problem =
            self.problem(circuit, terms, &[quantity.exists], Effort { steps: Some(0), decisions: 0 })?;
        let extremes = (!problem.needs_solver()).then(|| problem.extremes(quantity)).transpose()?;
        Ok(if let Some(Extremes::Between(bounds)) = extremes { Some(bounds) } else { None })
    }

    fn values(&self, circuit: &Circuit, quantity: &Quantity) -> Result<Values> {
        let most = (self.control.max_rows / ROWS_PER_VALUE).max(FEW_VALUES);
        let mut spreader = Spreader::new(self, most, quantity.mean_of.is_some(), false);
        let Some(spread) = spreader.of(circuit, &quantity.terms)? else {
            return Err(Diagnostic::limit("this total takes too many values to list")
                .note("a total is listed where it is shown, joined on or given to a function, and not where it is only compared")
                .help("ask for its lowest and highest value with `range`, as in `range T: T = sum X { … }.`")
                .into());
        };
        let mut sorted: Vec<Number> =
            spread.keys().filter_map(|(count, sum)| quantity.value(*count as usize, sum)).collect();
        sorted.sort_unstable();
        sorted.dedup();
        Ok(Values { sorted, are_exact: spreader.is_exact })
    }

    /// One is sure to hold once every repair of some small piece keeps a fact among them.
    fn enough(&self, circuit: &Circuit, tags: &[Tag]) -> Result<usize> {
        let mut met: Map<Piece, Set<u32>> = Map::default();
        for (position, &tag) in tags.iter().enumerate() {
            if tag == TRUE {
                return Ok(position + 1);
            }
            let Gate::Leaf(node) = circuit.gate(tag) else { continue };
            let Some(piece) = self.of(node).filter(|_| !tag.is_negated()) else { continue };
            let met = met.entry(piece).or_default();
            let options = match piece {
                Piece::Lone(_) => {
                    met.insert(tag.gate());
                    self.nodes(piece).len()
                }
                Piece::Tangled(_) => self.options(piece, 0)?.map_or(usize::MAX, |options| {
                    met.extend(options.keys().filter(|&option| options[option].binary_search(&node).is_ok()));
                    options.len()
                }),
            };
            if met.len() == options {
                return Ok(position + 1);
            }
        }
        Ok(usize::MAX)
    }
}
