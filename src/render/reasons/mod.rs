//! A proof in words. They are those that the course defines, and no others.

mod names;
mod sentences;

pub use names::Names;
pub use sentences::worded;
