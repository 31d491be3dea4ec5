//! What the evaluator has to be told about the preferred repairs, to aggregate over doubtful rows.

use super::circuit::Circuit;
use super::quantity::Quantity;
use super::tag::Tag;
use crate::diagnostic::Result;
use crate::store::Number;

pub struct Values {
    pub sorted: Vec<Number>,
    /// If not, some of them may be in no repair.
    pub are_exact: bool,
}

pub trait Repairs {
    /// Its lowest and highest value, if those are cheap to find.
    fn bounds(&self, circuit: &Circuit, quantity: &Quantity) -> Result<Option<[Number; 2]>>;

    /// Every value that it takes. Fails if they are too many.
    fn values(&self, circuit: &Circuit, quantity: &Quantity) -> Result<Values>;

    /// How many of these, from the first, are enough for one to hold in every repair. More than there are, if it cannot tell.
    fn enough(&self, circuit: &Circuit, tags: &[Tag]) -> Result<usize>;
}
