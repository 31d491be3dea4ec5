//! Marks an answer to an exercise by what it does, beside the model answer, on the sheet's data and on small random databases.

mod admission;
mod behaviour;
mod draw;
mod judge;
mod mark;
mod sheet;
mod values;

pub use mark::Mark;
pub use sheet::Sheet;
