//! Numbers over the preferred repairs: how many there are, in what share of them something holds, and the bounds of a total.
//!
//! The repairs are a product of independent `Pieces`. Lineage ties some of those into a region, a region is written as a
//! `Model`, and a narrow model is compiled into a `Diagram`, from which counts and optima are read in linear time.
//! Where that or the solver takes long, a `Listing` of the region's repairs takes turns with it.

mod compile;
mod compiled;
mod count;
mod diagram;
mod encode;
mod extremes;
mod frequency;
mod listing;
mod model;
mod order;
mod outlook;
mod pieces;
mod region;
mod spread;
mod state;
mod thresholds;
mod totals;
mod turns;
mod witness;

pub use listing::{Listing, TruthTable};
pub use outlook::Outlook;
pub use pieces::{Findings, Piece, Pieces};
pub use totals::Ranged;
pub use turns::{Items, Job, share_of_turn, take_turns};
