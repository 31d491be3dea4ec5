//! Work that is kept until something it depends on changes. Each entry knows what it was made from.

use std::sync::Arc;

use super::fingerprint::ProgramPrint;
use super::replay::StoredFacts;
use crate::conflict::{Hypergraph, Priority};
use crate::diagnostic::Diagnostic;
use crate::eval::{Derived, Tag};
use crate::program::{Item, Program, RelationId, Serial};
use crate::repair::Space;
use crate::store::{Map, Table};
use crate::syntax::ast::Family;

#[derive(Default)]
pub struct Cache {
    pub(super) facts: Map<RelationId, Arc<StoredFacts>>,
    /// The same with what `store` rules give, for their heads.
    pub(super) stores: Map<RelationId, (ProgramPrint, Arc<StoredFacts>)>,
    pub(super) prepared: Option<Arc<Prepared>>,
    /// The serial of a prepared program, and its derived relations.
    pub(super) derived: (Serial, Map<RelationId, Derived>),
    pub(super) analysis: Option<Analysis>,
    /// By version of the program: its stored facts, and its conflicts where they were cheap to count.
    pub(super) sizes: Map<Serial, (usize, Option<usize>)>,
}

pub struct Prepared {
    pub serial: Serial,
    pub version: Serial,
    /// The columns that a query has asked to be read as dates.
    pub dates: Vec<(RelationId, usize)>,
    pub program: Program,
    pub stored: Vec<Arc<Table>>,
    pub facts: Map<RelationId, Arc<StoredFacts>>,
    pub errors: Vec<Diagnostic>,
    pub remarks: Vec<Diagnostic>,
}

pub struct Analysis {
    pub(super) key: ProgramPrint,
    pub(super) graph: Remarked<Hypergraph>,
    pub(super) priority: Option<(ProgramPrint, Remarked<Priority>)>,
    pub(super) families: Map<Family, Preferred>,
}

/// A result, and the remarks that working it out gave.
pub struct Remarked<T> {
    pub(super) value: Arc<T>,
    pub(super) remarks: Vec<Diagnostic>,
}

#[derive(Clone)]
pub struct Ranked {
    pub graph: Arc<Hypergraph>,
    pub priority: Arc<Priority>,
}

#[derive(Clone)]
pub struct Preferred {
    pub ranked: Ranked,
    pub space: Arc<Space>,
    pub tags: Map<RelationId, Arc<Vec<Tag>>>,
}

impl Prepared {
    pub fn fingerprint<'a>(
        &self,
        items: impl Iterator<Item = &'a Item>,
        reached: Vec<RelationId>,
    ) -> ProgramPrint {
        ProgramPrint::new(&self.program, items, reached, |id| self.facts.get(&id).map(|facts| facts.serial))
    }
}
