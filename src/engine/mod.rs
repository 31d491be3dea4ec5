//! Runs statements. It prints nothing, and a statement that fails leaves it as it was.

mod analysis;
mod ask;
mod change;
mod export;
mod prepare;
mod prompt;
mod query;
mod remarks;
mod repairs;
mod replay;
mod show;
mod state;
mod stepper;
mod stored;

use std::path::PathBuf;
use std::sync::Arc;

pub use state::Snapshot;

use self::analysis::Analysis;
use self::prepare::Prepared;
use self::remarks::Remarks;
use self::replay::StoredFacts;
use self::state::State;
use crate::control::{Control, DEFAULT_MAX_ROWS, Signal, Stats};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::Derived;
use crate::files::Files;
use crate::outcome::Outcome;
use crate::program::{Library, Names, RelationId};
use crate::shortcuts::Shortcuts;
use crate::source::Sources;
use crate::store::{Map, Pool};
use crate::syntax::ast::{Family, Statement, StatementKind};

/// Room for formulas at the limits on nesting and length. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 128 << 20;

#[derive(Clone, Debug)]
pub struct Settings {
    /// The family in force at the start.
    pub prefer: Family,
    pub seed: Option<u64>,
    pub max_rows: usize,
    pub timed: bool,
    /// Check each definition at once, and refuse one that nothing later could mend.
    pub interactive: bool,
    pub shortcuts: Shortcuts,
}

impl Default for Settings {
    fn default() -> Settings {
        let (prefer, shortcuts) = (Family::default(), Shortcuts::default());
        Settings {
            prefer,
            seed: None,
            max_rows: DEFAULT_MAX_ROWS,
            timed: false,
            interactive: false,
            shortcuts,
        }
    }
}

pub enum Event<'a> {
    /// Sent for the statements of an included file too.
    Started(&'a Statement),
    Outcome(&'a Outcome, &'a Stats),
    /// A note or a warning.
    Diagnostic(&'a Diagnostic),
    Finished(&'a Statement, &'a Stats),
}

pub type Sink<'s> = dyn FnMut(Event, &Sources) + 's;

pub struct Core {
    pub sources: Sources,
    pub files: Files,
    pub settings: Settings,
    state: State,
    control: Control,
    pool: Pool,
    names: Names,
    library: Option<Arc<Library>>,
    /// The last number given to a change or a cached result.
    serial: u64,
    /// How many includes are open.
    depth: usize,
    cache: Cache,
    remarks: Remarks,
}

/// Work that is kept until something it depends on changes. Each entry knows what it was made from.
#[derive(Default)]
struct Cache {
    facts: Map<RelationId, Arc<StoredFacts>>,
    prepared: Option<Arc<Prepared>>,
    /// The serial of a prepared program, and its derived relations.
    derived: (u64, Map<RelationId, Derived>),
    analysis: Option<Analysis>,
    /// By version of the program: its stored facts, and its conflicts where they were cheap to count.
    sizes: Map<u64, (usize, Option<usize>)>,
}

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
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
            serial: 0,
            depth: 0,
            cache: Cache::default(),
            remarks: Remarks::default(),
        }
    }

    pub fn execute(&mut self, statement: &Statement, sink: &mut Sink) -> Result<()> {
        sink(Event::Started(statement), &self.sources);
        let done = match &statement.kind {
            StatementKind::Question { question, to } => {
                with_stack(|| self.ask(statement, question, to.as_ref(), sink))
                    .inspect_err(|_| self.send_remarks(sink))
            }
            // A million of these must not each pay for a stack or a snapshot.
            StatementKind::Fact(_) if !self.checks_at_once() => self.change(statement, sink),
            _ => with_stack(|| self.change_or_restore(statement, sink)),
        };
        let stats = self.control.take_stats();
        self.conclude(done, sink)?;
        sink(Event::Finished(statement, &stats), &self.sources);
        Ok(())
    }

    /// The checks at the end of a script.
    pub fn finish(&mut self, sink: &mut Sink) -> Result<()> {
        let done = with_stack(|| self.checked(&[]).map(drop));
        self.conclude(done, sink)
    }

    /// A weaker tier of priority rules lasts only until the end of its file.
    pub fn end_file(&mut self) {
        self.state.tier = 0;
    }

    pub fn mark_included(&mut self, identity: PathBuf) {
        self.state.included.push(identity);
    }

    pub fn prefer(&self) -> Family {
        self.state.prefer
    }

    fn checks_at_once(&self) -> bool {
        self.settings.interactive && self.depth == 0
    }

    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    /// Remarks on a change that is refused would be about something that no longer exists.
    fn conclude(&mut self, done: Result<()>, sink: &mut Sink) -> Result<()> {
        if done.is_ok() || !self.settings.interactive {
            self.send_remarks(sink);
        }
        self.remarks.waiting.clear();
        done
    }

    fn send_remarks(&mut self, sink: &mut Sink) {
        self.remarks.send(|remark| sink(Event::Diagnostic(remark), &self.sources));
    }
}
