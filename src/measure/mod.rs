//! Numbers over the preferred repairs: how many there are, in what share of them something holds, and the bounds of a total.
//!
//! The repairs are a product of independent `Pieces`. Lineage ties some of those into a region, a region is written as a
//! `Model`, and a narrow model is compiled into a `Diagram`, from which counts and optima are read in linear time.

mod compile;
mod count;
mod diagram;
mod encode;
mod extremes;
mod frequency;
mod model;
mod order;
mod pieces;
mod region;
mod spread;
mod state;
mod thresholds;
mod totals;

pub use pieces::Pieces;
