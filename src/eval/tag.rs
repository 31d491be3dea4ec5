//! What each row carries.

/// In a circuit: a gate's number, doubled, plus one if it is negated.
pub type Tag = u32;
pub const TRUE: Tag = 0;
pub const FALSE: Tag = 1;
