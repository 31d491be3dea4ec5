//! Does to the program what a stretch of earlier statements once did, without reading their files again.

use std::sync::Arc;

use super::core::Core;
use super::state::{Change, ChangeKind, State};
use crate::diagnostic::Result;
use crate::program::{Definition, RelationId, Tier};
use crate::source::Span;
use crate::store::{Map, Set};

/// The program before and after some statements.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub start: &'a State,
    pub end: &'a State,
}

pub enum Addition<'a> {
    Definition(&'a Definition),
    Change(RelationId, &'a Change),
}

impl<'a> Stretch<'a> {
    /// What it added and left standing, in order.
    pub fn additions(self) -> Vec<Addition<'a>> {
        let definitions = self.end.definitions.0.iter().map(|new| (new.serial, Addition::Definition(new)));
        let changes = self.end.changes.iter().flat_map(|(&relation, changes)| {
            let old = changes.partition_point(|change| change.serial <= self.start.version);
            changes[old..].iter().map(move |new| (new.serial, Addition::Change(relation, new)))
        });
        let mut all: Vec<_> =
            definitions.filter(|(serial, _)| *serial > self.start.version).chain(changes).collect();
        all.sort_by_key(|(serial, _)| *serial);
        all.into_iter().map(|(_, addition)| addition).collect()
    }
}

/// What carries over from one stretch to the next.
pub struct Graft<'a> {
    /// The number that each `otherwise` had, and the one that it has now.
    pub tiers: Map<Tier, Tier>,
    /// Gives what is to take the place of a change, if anything.
    pub substitute: &'a mut dyn FnMut(RelationId, &ChangeKind) -> Option<ChangeKind>,
}

impl Core {
    pub(super) fn graft(&mut self, stretch: Stretch, graft: &mut Graft) -> Result<()> {
        self.drop_again(stretch);
        self.unload_again(stretch);
        for tier in stretch.start.weakest_tier + 1..=stretch.end.weakest_tier {
            self.state.weakest_tier += 1;
            graft.tiers.insert(tier, self.state.weakest_tier);
        }
        let renumbered = |tier: Tier| graft.tiers.get(&tier).copied().unwrap_or(tier);
        for addition in stretch.additions() {
            match addition {
                Addition::Definition(old) => {
                    self.define_in(&old.statement, renumbered(old.tier))?;
                    if let Some(&file) = stretch.end.constraint_files.get(&old.serial) {
                        self.state.constraint_files.insert(self.state.version, file);
                    }
                }
                Addition::Change(relation, old) => {
                    let Some(kind) = (graft.substitute)(relation, &old.kind) else { continue };
                    if let Some(load) = kind.load() {
                        self.forget_earlier_load(relation, &load.inputs);
                    }
                    self.record_in(relation, kind);
                }
            }
        }
        self.state.tier = renumbered(stretch.end.tier);
        self.state.included.extend_from_slice(&stretch.end.included[stretch.start.included.len()..]);
        Ok(())
    }

    /// What was dropped may have been stated anew since, so it is found by its name or its text.
    fn drop_again(&mut self, Stretch { start, end }: Stretch) {
        let standing: Set<_> = end.definitions.0.iter().map(|definition| definition.serial).collect();
        for dropped in start.definitions.0.iter().filter(|old| !standing.contains(&old.serial)) {
            let dropped = &dropped.statement;
            let name = dropped.droppable_as();
            let is_namesake =
                |other: &Arc<Definition>| name.is_some() && other.statement.droppable_as() == name;
            let now = &mut self.state.definitions.0;
            let itself = now.iter().position(|other| other.statement.span == dropped.span);
            let twin = || now.iter().position(|other| other.statement.to_string() == dropped.to_string());
            match itself.or_else(twin) {
                Some(position) => _ = now.remove(position),
                None => now.retain(|other| !is_namesake(other)),
            }
            self.state.version = self.next_serial();
        }
    }

    /// A second `load` of a file takes the place of the first, and of the retractions from it.
    fn unload_again(&mut self, Stretch { start, end }: Stretch) {
        for (relation, old) in &start.changes {
            let left = end.changes.get(relation).map_or(&[][..], |changes| changes);
            let is_gone =
                |old: &&Arc<Change>| left.binary_search_by_key(&old.serial, |change| change.serial).is_err();
            let gone: Set<Span> = old.iter().filter(is_gone).map(|change| change.kind.span()).collect();
            if let Some(now) = self.state.changes.get_mut(relation).filter(|_| !gone.is_empty()) {
                Arc::make_mut(now).retain(|change| !gone.contains(&change.kind.span()));
                self.state.version = self.next_serial();
            }
        }
    }
}
