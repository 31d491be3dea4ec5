//! The repairs of a region as a diagram: by knowledge compilation where it is narrow, and else from a listing.

use std::sync::Arc;

use super::compile::compile;
use super::diagram::{Compiled, Diagram, ONE};
use super::encode::Encoder;
use super::pieces::{Piece, Pieces};
use crate::conflict::{Fate, Node};
use crate::control::lock;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Tag};
use crate::shortcuts::Shortcut;

/// The steps for each part of a model, where there may be very many models.
const STEPS_PER_PART: usize = 300;
/// A piece with fewer facts is compiled faster than it is looked up.
const WORTH_SHARING: usize = 24;

impl Pieces<'_> {
    /// The repairs of the pieces that meet the conditions, with a literal for each lineage that is `asked` about.
    ///
    /// Beyond what a small region may take, it spends `budget` on each of its two methods. A piece that has to be
    /// listed gets `patience`. `None` if that is too little.
    pub(super) fn compiled(
        &self,
        circuit: &Circuit,
        pieces: &[Piece],
        asked: &[Tag],
        conditions: &[Tag],
        [budget, patience]: [usize; 2],
    ) -> Result<Option<Compiled>> {
        match self.decomposed(circuit, pieces, [asked, conditions], [budget, patience])? {
            None => self.listed(circuit, pieces, [asked, conditions], [budget, patience]),
            compiled => Ok(compiled),
        }
    }

    /// Many rows may ask about one piece. So it is compiled once by itself, which serves all that ask about plain facts.
    /// Should that fail, a cheap try with a lineage on top would fail too.
    fn decomposed(
        &self,
        circuit: &Circuit,
        pieces: &[Piece],
        [asked, conditions]: [&[Tag]; 2],
        effort: [usize; 2],
    ) -> Result<Option<Compiled>> {
        let shortcuts = self.space.shortcuts;
        let least = if shortcuts.has(Shortcut::ShortRuns) { WORTH_SHARING } else { 0 };
        let is_shared =
            |piece: &&Piece| shortcuts.has(Shortcut::SharedDiagrams) && self.nodes(**piece).len() >= least;
        let is_open_fact =
            |&tag: &Tag| circuit.fact(tag).is_some_and(|node| self.space.fate(node) == Fate::Open);

        if let [piece] = pieces
            && is_shared(&piece)
            && conditions.is_empty()
            && asked.iter().all(is_open_fact)
        {
            let Some(alone) = self.shared_diagram(*piece, effort)? else { return Ok(None) };
            let literal = |&tag: &Tag| {
                let place = alone.facts.binary_search_by_key(&circuit.fact(tag), |&(node, _)| Some(node));
                alone.facts[place.expect("the fact is in the piece")].1.signed_like(tag)
            };
            return Ok(Some(Compiled { literals: asked.iter().map(literal).collect(), ..alone }));
        }

        for &piece in pieces.iter().filter(is_shared).filter(|_| effort == [0, 0]) {
            if self.shared_diagram(piece, effort)?.is_none() {
                return Ok(None);
            }
        }
        self.decomposed_anew(circuit, pieces, [asked, conditions], effort)
    }

    fn shared_diagram(&self, piece: Piece, effort: [usize; 2]) -> Result<Option<Compiled>> {
        let entry = lock(&self.findings.diagrams).entry((piece, effort)).or_default().clone();
        let known = &mut *lock(&entry);
        if !Shortcut::SharedDiagrams.report_if(known.is_some(), self.control) {
            *known = Some(self.decomposed_anew(&Circuit::default(), &[piece], [&[], &[]], effort)?);
        }
        Ok(known.clone().flatten())
    }

    pub(super) fn decomposed_anew(
        &self,
        circuit: &Circuit,
        pieces: &[Piece],
        [asked, conditions]: [&[Tag]; 2],
        [budget, patience]: [usize; 2],
    ) -> Result<Option<Compiled>> {
        let mut encoder = Encoder::new(self);
        if !self.decomposes()
            || !encoder.cone(circuit, &circuit.cone(asked.iter().chain(conditions).copied()))
        {
            return Ok(None);
        }
        for &piece in pieces {
            if !encoder.piece(piece, patience)? {
                return Ok(None);
            }
        }
        conditions.iter().for_each(|&condition| encoder.model.require(encoder.literal(condition)));

        let size = encoder.model.size();
        self.control.spend(size)?;
        let budget = budget + STEPS_PER_PART.saturating_mul(size).min(self.budget() + 50 * size);
        let Some(diagram) = compile(&encoder.model, budget, self.control)? else { return Ok(None) };
        Shortcut::Decomposition.report_if(true, self.control);

        let mut facts: Vec<(Node, Tag)> = encoder.facts.iter().map(|(&node, &fact)| (node, fact)).collect();
        facts.sort_unstable();
        Ok(Some(Compiled {
            diagram: Arc::new(diagram),
            variables: encoder.model.variables as usize + 1,
            literals: asked.iter().map(|&tag| encoder.literal(tag)).collect(),
            facts: facts.into(),
        }))
    }

    /// A diagram with one chain for each repair, through the variables that are true in it.
    fn listed(
        &self,
        circuit: &Circuit,
        pieces: &[Piece],
        [asked, conditions]: [&[Tag]; 2],
        [budget, patience]: [usize; 2],
    ) -> Result<Option<Compiled>> {
        let mut nodes: Vec<Node> = pieces.iter().flat_map(|&piece| self.nodes(piece)).copied().collect();
        nodes.sort_unstable();
        let lineages = [asked, conditions].concat();
        let reads: usize =
            circuit.cone(lineages.iter().copied()).iter().map(|&gate| circuit.reads(gate).count()).sum();
        let most = STEPS_PER_PART + budget / (1 + nodes.len() + reads);
        let Some(listing) = self.listing(pieces, most, patience)? else { return Ok(None) };
        let table = self.truth_table(listing, circuit, &lineages)?;

        // The facts are the first variables, and the lineages that were asked about follow them.
        let first_asked = 1 + nodes.len() as u32;
        let mut diagram = Diagram::default();
        let mut ends = vec![];
        for repair in
            (0..table.listing.len()).filter(|&repair| conditions.iter().all(|&tag| table.holds(tag, repair)))
        {
            self.control.spend(1 + nodes.len() + asked.len())?;
            let kept = table
                .listing
                .kept(repair)
                .map(|node| 1 + nodes.partition_point(|&other| other < node) as u32);
            let holding = (first_asked..).zip(asked).filter(|&(_, &tag)| table.holds(tag, repair));
            ends.push(kept.chain(holding.map(|(variable, _)| variable)).fold(ONE, |before, variable| {
                let node = diagram.node();
                diagram.add(node, [before, ONE], variable);
                node
            }));
        }
        let root = diagram.node();
        ends.iter().for_each(|&end| diagram.add(root, [end, ONE], 0));
        diagram.root = (!ends.is_empty()).then_some(root);

        let variables = 1 + nodes.len() + asked.len();
        let mut literals = (1..variables as u32).map(Tag::of_gate);
        let facts = nodes.into_iter().zip(&mut literals).collect();
        Ok(Some(Compiled { diagram: Arc::new(diagram), variables, facts, literals: literals.collect() }))
    }
}
