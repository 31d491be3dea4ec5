//! One preferred repair in which a lineage holds: by search, or from a listing.

use super::listing::TruthTable;
use super::pieces::Pieces;
use super::turns::Items;
use crate::conflict::Node;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Tag};

struct Witness<'a, S> {
    pieces: &'a Pieces<'a>,
    search: S,
    /// The lineage, until it is decided.
    open: Vec<Tag>,
    kept: Option<Vec<Node>>,
}

impl<S: FnMut() -> Result<Option<Vec<Node>>>> Items for Witness<'_, S> {
    type Item = Tag;

    fn open(&mut self) -> &mut Vec<Tag> {
        &mut self.open
    }

    fn lineages(&self, tag: Tag) -> impl Iterator<Item = Tag> {
        std::iter::once(tag)
    }

    fn answer_cleverly(&mut self) -> Result<()> {
        if !self.open.is_empty() {
            self.kept = (self.search)()?;
            self.open.clear();
        }
        Ok(())
    }

    fn answer_from(&mut self, tag: Tag, table: &TruthTable) -> Result<()> {
        let kept = |repair: usize| self.pieces.with_parts(table.listing.kept(repair).collect());
        self.kept = table.models(tag).next().map(kept);
        Ok(())
    }
}

impl Pieces<'_> {
    /// Facts that a preferred repair can keep, and that make the lineage true in it. `None` if it holds in none.
    pub fn witness(&self, circuit: &Circuit, tag: Tag) -> Result<Option<Vec<Node>>> {
        self.witness_by(circuit, tag, || self.search(circuit, tag))
    }

    /// The same, with the caller's own search to take turns with listing.
    pub fn witness_by(
        &self,
        circuit: &Circuit,
        tag: Tag,
        search: impl FnMut() -> Result<Option<Vec<Node>>>,
    ) -> Result<Option<Vec<Node>>> {
        let mut witness = Witness { pieces: self, search, open: vec![tag], kept: None };
        self.in_turns(circuit, &mut witness)?;
        Ok(witness.kept)
    }
}
