//! The engine: the program as it stands, and the work that is kept about it.

use std::path::PathBuf;
use std::sync::Arc;

use super::cache::Cache;
use super::remarks::Remarks;
use super::state::{Snapshot, State};
use crate::control::{Control, DEFAULT_MAX_ROWS, Signal};
use crate::files::Files;
use crate::program::{Library, Names, Serial};
use crate::shortcuts::Shortcuts;
use crate::source::Sources;
use crate::store::Pool;
use crate::syntax::ast::Family;

/// Room for formulas at the limits on nesting and length. Pages that are never touched cost nothing.
const STACK_BYTES: usize = if cfg!(target_family = "wasm") { 48 << 20 } else { 128 << 20 };

#[derive(Clone, Debug)]
pub struct Settings {
    /// The family in force at the start.
    pub prefer: Family,
    pub seed: Option<u64>,
    pub max_rows: usize,
    pub timed: bool,
    /// Check each definition at once, and refuse one that nothing later could mend.
    pub interactive: bool,
    /// Without it, a question is only checked.
    pub answers: bool,
    pub shortcuts: Shortcuts,
}

impl Default for Settings {
    fn default() -> Settings {
        let prefer = Family::default();
        let shortcuts = Shortcuts::default();
        Settings {
            prefer,
            seed: None,
            max_rows: DEFAULT_MAX_ROWS,
            timed: false,
            interactive: false,
            answers: true,
            shortcuts,
        }
    }
}

pub struct Core {
    pub sources: Sources,
    pub files: Files,
    pub settings: Settings,
    pub(super) state: State,
    pub control: Control,
    pub(super) pool: Pool,
    pub(super) names: Names,
    pub(super) library: Option<Arc<Library>>,
    /// The last number given to a change or a cached result.
    pub(super) serial: Serial,
    /// How many includes and exercises are open.
    pub(super) depth: usize,
    pub(super) cache: Cache,
    pub(super) remarks: Remarks,
}

pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

impl Core {
    pub fn new(settings: Settings, mut files: Files, signal: Signal) -> Core {
        files.watch(signal.clone());
        Core {
            sources: Sources::default(),
            files,
            state: State::new(settings.prefer),
            control: Control::new(signal, settings.max_rows, settings.timed),
            settings,
            pool: Pool::default(),
            names: Names::default(),
            library: None,
            serial: Serial::default(),
            depth: 0,
            cache: Cache::default(),
            remarks: Remarks::default(),
        }
    }

    /// A weaker tier of priority rules lasts only until the end of its file.
    pub fn end_file(&mut self) {
        self.state.tier = 0;
    }

    pub fn mark_included(&mut self, identity: PathBuf) {
        self.state.included.push(identity);
    }

    pub fn set_prefer(&mut self, family: Family) {
        self.state.prefer = family;
    }

    pub fn set_max_rows(&mut self, rows: usize) {
        self.control.max_rows = rows;
    }

    pub fn prefer(&self) -> Family {
        self.state.prefer
    }

    pub fn checks_at_once(&self) -> bool {
        self.settings.interactive && self.depth == 0
    }

    pub fn next_serial(&mut self) -> Serial {
        self.serial = self.serial.next();
        self.serial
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
