//! Rules and formulas to rows, on datafrog.
//!
//! A body is planned as a pipeline of steps over batches of bindings. Each join is a datafrog
//! leapjoin on row numbers, so one piece of code serves every arity, and each recursion is a
//! datafrog iteration. Every row carries a tag: its lineage, or the facts behind it.

mod aggregate;
mod algebra;
mod batch;
mod circuit;
mod collector;
mod cost;
mod derive;
mod detach;
mod evaluator;
mod fixpoint;
mod form;
mod inverse;
mod join;
mod label;
mod linear;
mod minimal;
mod ordered;
mod pending;
mod plan;
mod quantity;
mod range;
mod repairs;
mod run;
mod step;
mod sums;
mod sweep;
mod symbolic;
mod tag;
mod task;
mod terms;
mod valuation;
mod variable;
mod worlds;

pub use algebra::{Algebra, Tagging};
pub use circuit::{Circuit, Gate};
pub use evaluator::{Database, Derived, Evaluator, View};
pub use form::{Forms, Scaled};
pub use label::Label;
pub use minimal::minimal_sets;
pub use quantity::{Course, Quantity, Threshold, Total};
pub use repairs::{Repairs, Values};
pub use tag::{FALSE, Node, TRUE, Tag};
pub use worlds::Valuation;
