//! What a proof may cite, from the cheapest means that refutes a lineage.

use super::blocked::on_ladders;
use super::justify::forced;
use crate::answer::narrow::Narrower;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Tag};
use crate::repair::{Premise, Search, Space};
use crate::shortcuts::Shortcut;
use crate::store::Key;

/// For a lineage that holds in no preferred repair. A premise may come more than once.
pub fn premises(space: &Space, circuit: &Circuit, tag: Tag, control: &Control) -> Result<Vec<Premise>> {
    let [keep, remove] = forced(circuit, tag).map(|mut leaves| {
        leaves.retain(|&leaf| leaf.index() < space.graph.len());
        leaves
    });
    if let Some(premises) = on_ladders(space, &keep, &remove)
        && space.shortcuts.take(Shortcut::RankedReasons, control)
    {
        return Ok(premises);
    }
    let narrowed = Narrower::new(space, circuit, control).map(|mut narrower| narrower.refutation(tag));
    let mut premises = vec![];
    for together in narrowed.transpose()?.flatten().unwrap_or_else(|| vec![vec![tag]]) {
        premises.extend(Search::refutation(space, circuit, &together, control)?);
    }
    Ok(premises)
}
