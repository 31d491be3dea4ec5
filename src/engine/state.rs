//! The program as the user has built it up. All else is derived from this.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::files::Input;
use crate::program::{Definitions, RelationId, Serial, Tier};
use crate::source::{SourceId, Span};
use crate::store::{Map, Table};
use crate::syntax::ast::{Atom, Family, Load};

/// One step in the history of a relation's stored facts. Their order matters.
pub struct Change {
    pub serial: Serial,
    pub kind: ChangeKind,
}

#[derive(Clone)]
pub enum ChangeKind {
    Fact(Atom),
    Load(Arc<OpenLoad>),
    Rows(Arc<AddedRows>),
    Retract(Atom),
}

pub struct OpenLoad {
    pub statement: Load,
    pub span: Span,
    /// Several, where the path is a pattern.
    pub inputs: Vec<Arc<Input>>,
}

/// Facts that a program has handed over as values.
pub struct AddedRows {
    /// The relation and the names of the columns, with `_` for each value.
    pub shape: Atom,
    pub table: Table,
}

impl ChangeKind {
    pub fn span(&self) -> Span {
        match self {
            ChangeKind::Fact(atom) | ChangeKind::Retract(atom) => atom.span,
            ChangeKind::Rows(rows) => rows.shape.span,
            ChangeKind::Load(load) => load.span,
        }
    }

    /// The atom that gives an undeclared relation its columns, if it states facts.
    pub fn shape(&self) -> Option<&Atom> {
        match self {
            ChangeKind::Fact(atom) => Some(atom),
            ChangeKind::Rows(rows) => Some(&rows.shape),
            ChangeKind::Load(_) | ChangeKind::Retract(_) => None,
        }
    }

    pub fn load(&self) -> Option<&OpenLoad> {
        if let ChangeKind::Load(load) = self { Some(load) } else { None }
    }

    pub fn rows(&self) -> Option<&AddedRows> {
        if let ChangeKind::Rows(rows) = self { Some(rows) } else { None }
    }

    pub fn retraction(&self) -> Option<&Atom> {
        if let ChangeKind::Retract(atom) = self { Some(atom) } else { None }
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
    pub constraint_files: Map<Serial, SourceId>,
    pub included: Vec<PathBuf>,
    pub prefer: Family,
    pub tier: Tier,
    pub weakest_tier: Tier,
    /// The serial of the last change. Equal versions are equal programs.
    pub version: Serial,
}

#[derive(Clone)]
pub struct Snapshot(pub State);

impl State {
    pub fn new(prefer: Family) -> State {
        State {
            definitions: Definitions::default(),
            changes: BTreeMap::new(),
            constraint_files: Map::default(),
            included: vec![],
            prefer,
            tier: 0,
            weakest_tier: 0,
            version: Serial::default(),
        }
    }
}
