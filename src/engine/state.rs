//! The program as the user has built it up. All else is derived from this.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::Core;
use crate::files::Input;
use crate::program::{Definitions, RelationId, Tier};
use crate::source::{SourceId, Span};
use crate::store::Map;
use crate::syntax::ast::{Atom, Family, Load};

/// One step in the history of a relation's stored facts. Their order matters.
pub struct Change {
    pub serial: u64,
    pub kind: ChangeKind,
}

pub enum ChangeKind {
    Fact(Atom),
    Load(Box<OpenLoad>),
    Retract(Atom),
}

pub struct OpenLoad {
    pub statement: Load,
    pub span: Span,
    pub input: Arc<Input>,
}

impl ChangeKind {
    pub fn load(&self) -> Option<&OpenLoad> {
        if let ChangeKind::Load(load) = self { Some(load) } else { None }
    }

    pub fn is_retract(&self) -> bool {
        matches!(self, ChangeKind::Retract(_))
    }
}

/// Cheap to clone: a history is copied only when it next changes.
#[derive(Clone)]
pub struct State {
    pub definitions: Definitions,
    pub changes: BTreeMap<RelationId, Arc<Vec<Arc<Change>>>>,
    /// By the serial of a `deny … from`: the text of its file.
    pub constraint_files: Map<u64, SourceId>,
    pub included: Vec<PathBuf>,
    pub prefer: Family,
    pub tier: Tier,
    pub weakest_tier: Tier,
    /// The serial of the last change. Equal versions are equal programs.
    pub version: u64,
}

#[derive(Clone)]
pub struct Snapshot(pub(super) State);

impl State {
    pub fn new(prefer: Family) -> State {
        let (definitions, changes, constraint_files, included) = Default::default();
        State {
            definitions,
            changes,
            constraint_files,
            included,
            prefer,
            tier: 0,
            weakest_tier: 0,
            version: 0,
        }
    }
}

impl Core {
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.state.clone())
    }

    pub fn restore(&mut self, snapshot: Snapshot) {
        self.state = snapshot.0;
    }

    pub fn reset(&mut self) {
        self.state = State::new(self.settings.prefer);
        self.cache = Default::default();
        self.remarks = Default::default();
    }
}
