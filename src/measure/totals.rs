//! What the evaluator and `range` ask of a total.

use super::extremes::{Effort, Extremes};
use super::listing::TruthTable;
use super::pieces::{Piece, Pieces};
use super::spread::Spreader;
use super::turns::Items;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::eval::{Circuit, Gate, Quantity, Repairs, TRUE, Tag, Values};
use crate::store::{Map, Number, Set};

/// One total may take one value for each so many rows of the limit, and in any case `FEW_VALUES`.
const ROWS_PER_VALUE: usize = 2_500;
const FEW_VALUES: usize = 1_000;

/// A quantity, and the condition on the repairs in which its bounds are sought.
pub type Ranged<'a> = (&'a Quantity, Tag);

fn lineages((quantity, condition): Ranged) -> impl Iterator<Item = Tag> {
    quantity.terms.iter().map(|term| term.0).chain([quantity.exists, condition])
}

/// The quantities whose bounds are wanted, by their positions.
struct Ranges<'a> {
    pieces: &'a Pieces<'a>,
    circuit: &'a Circuit,
    asked: &'a [Ranged<'a>],
    open: Vec<usize>,
    bounds: Vec<Option<[Number; 2]>>,
}

impl Items for Ranges<'_> {
    type Item = usize;

    fn open(&mut self) -> &mut Vec<usize> {
        &mut self.open
    }

    fn lineages(&self, at: usize) -> impl Iterator<Item = Tag> {
        lineages(self.asked[at])
    }

    fn answer_cleverly(&mut self) -> Result<()> {
        let Ranges { pieces, circuit, asked, open, bounds } = self;
        pieces.answer_each(open, |at| pieces.optimise(circuit, asked[at]), |at, found| bounds[at] = found)
    }

    fn answer_from(&mut self, at: usize, table: &TruthTable) -> Result<()> {
        let (quantity, condition) = self.asked[at];
        let values = table.values(quantity, condition, self.pieces.control)?;
        self.bounds[at] =
            values.iter().min().zip(values.iter().max()).map(|(low, high)| [low.clone(), high.clone()]);
        Ok(())
    }
}

/// The one quantity whose values are wanted.
struct EachValue<'a> {
    pieces: &'a Pieces<'a>,
    circuit: &'a Circuit,
    open: Vec<&'a Quantity>,
    values: Vec<Number>,
    are_exact: bool,
}

impl<'a> Items for EachValue<'a> {
    type Item = &'a Quantity;

    fn open(&mut self) -> &mut Vec<&'a Quantity> {
        &mut self.open
    }

    fn lineages(&self, quantity: &'a Quantity) -> impl Iterator<Item = Tag> {
        lineages((quantity, TRUE))
    }

    fn answer_cleverly(&mut self) -> Result<()> {
        let Some(&quantity) = self.open.first() else { return Ok(()) };
        let mut spreader =
            Spreader::new(self.pieces, self.pieces.most_values(), quantity.mean_of.is_some(), false);
        let spread = spreader.of(self.circuit, &quantity.terms)?.ok_or_else(too_many_values)?;
        self.values = spread.keys().filter_map(|(count, sum)| quantity.value(*count as usize, sum)).collect();
        self.are_exact = spreader.is_exact;
        self.open.clear();
        Ok(())
    }

    fn answer_from(&mut self, quantity: &Quantity, table: &TruthTable) -> Result<()> {
        self.values = table.values(quantity, TRUE, self.pieces.control)?;
        Ok(())
    }
}

fn too_many_values() -> Failure {
    Diagnostic::limit("this total takes too many values to list")
        .note("a total is listed where it is shown, joined on or given to a function, and not where it is only compared")
        .help("ask for its lowest and highest value with `range`, as in `range T: T = sum X { … }.`")
        .into()
}

impl Pieces<'_> {
    /// The lowest and the highest value of each quantity, in the preferred repairs where its condition holds.
    /// `None` where there is no such repair. Fails if some bound cannot be proved.
    pub fn ranges(&self, circuit: &Circuit, asked: &[Ranged]) -> Result<Vec<Option<[Number; 2]>>> {
        let open = (0..asked.len()).collect();
        let mut ranges = Ranges { pieces: self, circuit, asked, open, bounds: vec![None; asked.len()] };
        self.in_turns(circuit, &mut ranges)?;
        Ok(ranges.bounds)
    }

    fn most_values(&self) -> usize {
        (self.control.max_rows / ROWS_PER_VALUE).max(FEW_VALUES)
    }

    fn optimise(&self, circuit: &Circuit, (quantity, condition): Ranged) -> Result<Option<[Number; 2]>> {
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
        let mut each =
            EachValue { pieces: self, circuit, open: vec![quantity], values: vec![], are_exact: true };
        self.in_turns(circuit, &mut each)?;

        let mut sorted = each.values;
        sorted.sort_unstable();
        sorted.dedup();
        match sorted.len() <= self.most_values() {
            true => Ok(Values { sorted, are_exact: each.are_exact }),
            false => Err(too_many_values()),
        }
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
