//! Which lineages can be true, and which can be false.

use std::sync::Arc;

use super::impossible::impossible;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, Node, TRUE, Tag};
use crate::measure::Pieces;
use crate::parallel;
use crate::program::RelationId;
use crate::record::KeptBy;
use crate::repair::Space;
use crate::store::{Map, Table};

/// What the question needs to know of each row.
#[derive(Clone, Copy)]
pub struct Goals {
    pub possible: bool,
    pub certain: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub possible: bool,
    pub certain: bool,
}

/// The lineage of each stored row, for the relations that have conflicts.
pub fn stored_tags(space: &Space, stored: &[Arc<Table>]) -> Map<RelationId, Arc<Vec<Tag>>> {
    let rows = |(relation, table): (RelationId, &Arc<Table>)| {
        vec![TRUE; if space.graph.touches(relation) { table.len } else { 0 }]
    };
    let mut tags: Vec<Vec<Tag>> = stored.iter().enumerate().map(rows).collect();
    for (fact, &tag) in space.graph.facts.iter().zip(&space.tags) {
        tags[fact.relation as usize][fact.row as usize] = tag;
    }
    tags.into_iter().map(Arc::new).enumerate().filter(|(_, tags)| !tags.is_empty()).collect()
}

/// A side that is not among the goals is reported as the other implies it.
pub fn decide(pieces: &Pieces, circuit: &Circuit, tags: &[Tag], goals: Goals) -> Result<Vec<Status>> {
    let doubtful = tags.iter().copied().filter(|&tag| tag > FALSE);
    let sides = |tag: Tag| goals.possible.then_some(tag).into_iter().chain(goals.certain.then_some(!tag));
    let mut asked: Vec<Tag> = doubtful.flat_map(sides).collect();
    parallel::sort(&mut asked);
    asked.dedup();
    let impossible = impossible(pieces, circuit, asked)?;
    let never = |tag: Tag| tag == FALSE || tag != TRUE && impossible.binary_search(&tag).is_ok();
    Ok(tags.iter().map(|&tag| Status { possible: !never(tag), certain: never(!tag) }).collect())
}

/// Which preferred repairs keep each of these facts.
pub fn kept_by(space: &Space, nodes: impl Iterator<Item = Node>, control: &Control) -> Result<Vec<KeptBy>> {
    let tags: Vec<Tag> = nodes.map(|node| space.tags[node]).collect();
    let goals = Goals { possible: true, certain: true };
    let statuses = decide(&Pieces::new(space, control), &Circuit::new(space.graph.len()), &tags, goals)?;
    let kept_by = |status: Status| match status {
        Status { certain: true, .. } => KeptBy::Every,
        Status { possible: true, .. } => KeptBy::Some,
        _ => KeptBy::None,
    };
    Ok(statuses.into_iter().map(kept_by).collect())
}
