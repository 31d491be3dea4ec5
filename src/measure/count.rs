//! How many preferred repairs there are.

use num_bigint::BigUint;

use super::outlook::Outlook;
use super::pieces::{Piece, Pieces};
use crate::conflict::Node;
use crate::diagnostic::Result;
use crate::eval::Circuit;
use crate::parallel;
use crate::repair::Enumeration;

impl Pieces<'_> {
    /// The number, and whether it is exact, or only a lower bound.
    pub fn count(&self) -> Result<(BigUint, bool)> {
        let tangled = &self.tangled().0;
        let counts = parallel::map((0..tangled.len()).collect(), |at| self.count_piece(at, 0));
        let mut counts: Vec<(BigUint, bool)> = counts.into_iter().collect::<Result<_>>()?;
        let large: Vec<usize> = (0..tangled.len()).filter(|&at| !counts[at].1).collect();
        let again = parallel::map(large.clone(), |at| self.count_piece(at, self.budget() / large.len()));
        for (at, count) in large.into_iter().zip(again) {
            counts[at] = std::mem::take(&mut counts[at]).max(count?);
        }
        let is_exact = counts.iter().all(|&(_, is_exact)| is_exact);
        let factors = counts
            .into_iter()
            .map(|(count, _)| count)
            .chain(self.space.choices.iter().map(|leaders| leaders.len().into()));
        Ok((product(&factors.collect::<Vec<_>>()), is_exact))
    }

    /// With no budget, it spends only what a small piece may.
    fn count_piece(&self, number: usize, budget: usize) -> Result<(BigUint, bool)> {
        let piece = Piece::Tangled(number as u32);
        let nodes: &[Node] = self.nodes(piece);
        let can_compile = self.is_as_pareto(nodes);
        let mut found = Enumeration::default();

        // Compiling and listing take turns, but listing comes last where the repairs look many.
        let looks_few = budget > 0 && self.outlook(&[piece])? == Outlook::Few;
        if looks_few && let Some(repairs) = self.backtracked(nodes, self.most_options(piece))? {
            return Ok((repairs.len().into(), true));
        }
        let turns: &[usize] = if looks_few { &[budget / 16, budget / 4, budget] } else { &[budget] };
        for &steps in turns {
            if can_compile
                && let Some(compiled) =
                    self.decomposed_anew(&Circuit::default(), &[piece], [&[], &[]], [steps, 0])?
            {
                return Ok((compiled.diagram.count(self.control)?, true));
            }
            let patience = if budget == 0 { Pieces::first_patience(nodes) } else { steps };
            if patience > nodes.len() {
                found.resume(self.space, nodes, usize::MAX, patience as u64, self.control)?;
            }
            if found.is_complete() {
                break;
            }
        }
        Ok((found.repairs.len().max(1).into(), found.is_complete()))
    }
}

/// By halves, as multiplying one by one takes quadratic time.
fn product(factors: &[BigUint]) -> BigUint {
    match factors {
        [] => BigUint::from(1u8),
        [only] => only.clone(),
        _ => product(&factors[..factors.len() / 2]) * product(&factors[factors.len() / 2..]),
    }
}
