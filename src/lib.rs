//! Certain answers over the preferred repairs of data that contradicts itself.

mod control;
mod diagnostic;
mod files;
mod outcome;
mod parallel;
mod render;
mod source;
mod store;
mod syntax;
