//! The value of every gate in 64 worlds at once. A world may leave facts unknown.

use super::tag::Tag;

#[derive(Debug)]
pub struct Valuation {
    /// By tag: the worlds in which it is known to be true.
    pub(super) worlds: Vec<u64>,
    /// By tag: when it became true in the first world. A recursive row's reasons came before it.
    pub(super) since: Vec<u32>,
    pub(super) clock: u32,
}

impl Valuation {
    pub fn worlds(&self, tag: Tag) -> u64 {
        self.worlds[tag]
    }

    pub fn holds(&self, tag: Tag) -> bool {
        self.worlds(tag) & 1 == 1
    }

    pub fn since(&self, tag: Tag) -> u32 {
        self.since[tag]
    }
}
