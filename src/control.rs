//! What long-running work consults: the stop signal, the size limits, the step counter and the statistics.
//!
//! Methods that take turns are timed in *steps* and not by a clock, so that every run gives the same output. A step
//! is about the work of one decision of the solver.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::diagnostic::{Diagnostic, Result, Severity};

/// How deep formulas and terms may nest.
pub const MAX_NESTING: usize = 1_000;
/// How many conditions one body or query may hold.
pub const MAX_CONDITIONS: usize = 5_000;
/// How deep templates may apply templates, and files include files.
pub const MAX_EXPANSION_DEPTH: usize = 64;
/// How many decimal digits a numerator or denominator may have.
pub const MAX_DIGITS: usize = 10_000;
/// How many rounds one recursion may take for each `DEFAULT_MAX_ROWS` of the row limit.
pub const MAX_ROUNDS: usize = 1_000_000;
/// How many rows one relation, result, list of conflicts or priority may have, unless raised.
pub const DEFAULT_MAX_ROWS: usize = 50_000_000;
/// How many steps one hard problem may take for each `DEFAULT_MAX_ROWS` of the row limit.
const BUDGET: usize = 20_000_000;

/// Why work should end early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Interrupt = 1,
    Timeout = 2,
    Memory = 3,
}

/// A handle that another thread uses to watch and stop an engine. The core owns no timer.
#[derive(Clone, Debug, Default)]
pub struct Signal(Arc<SignalState>);

#[derive(Debug, Default)]
struct SignalState {
    stop: AtomicU8,
    phase: Mutex<&'static str>,
}

impl Signal {
    pub fn raise(&self, stop: Stop) {
        self.0.stop.store(stop as u8, Relaxed);
    }

    pub fn clear(&self) {
        self.0.stop.store(0, Relaxed);
    }

    pub fn raised(&self) -> Option<Stop> {
        match self.0.stop.load(Relaxed) {
            0 => None,
            1 => Some(Stop::Interrupt),
            2 => Some(Stop::Timeout),
            _ => Some(Stop::Memory),
        }
    }

    /// What the engine is doing, for a progress display.
    pub fn phase(&self) -> &'static str {
        *lock(&self.0.phase)
    }
}

/// What one statement cost.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    pub phases: Vec<(&'static str, Duration)>,
    pub sizes: Vec<(&'static str, usize)>,
    pub solver_calls: u64,
}

#[derive(Debug)]
pub struct Control {
    pub signal: Signal,
    pub max_rows: usize,
    /// Phases are timed only on request, as not every platform has a clock.
    pub timed: bool,
    solver_calls: AtomicU64,
    /// The steps spent so far, and the step at which the turn under way is over.
    steps: AtomicU64,
    end_of_turn: AtomicU64,
    /// A bit for each shortcut that was taken.
    shortcuts: AtomicU64,
    stats: Mutex<Stats>,
}

impl Default for Control {
    fn default() -> Control {
        Control::new(Signal::default(), DEFAULT_MAX_ROWS, false)
    }
}

impl Control {
    pub fn new(signal: Signal, max_rows: usize, timed: bool) -> Control {
        Control {
            signal,
            max_rows,
            timed,
            solver_calls: AtomicU64::new(0),
            steps: AtomicU64::new(0),
            end_of_turn: AtomicU64::new(u64::MAX),
            shortcuts: AtomicU64::new(0),
            stats: Mutex::default(),
        }
    }

    /// Fails once the stop signal is raised. Cheap enough for an inner loop.
    #[inline]
    pub fn check(&self) -> Result<()> {
        match self.signal.raised() {
            None => Ok(()),
            Some(stop) => Err(stopped(stop).into()),
        }
    }

    /// Counts some steps of work. Fails once the turn under way is over, or the stop signal is raised.
    ///
    /// All threads share the counter, so an inner loop reports its steps in bulk.
    pub fn spend(&self, steps: usize) -> Result<()> {
        self.steps.fetch_add(steps as u64, Relaxed);
        self.check_turn()
    }

    /// How many steps have been spent since the engine was made.
    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    /// Fails once the turn under way is over, or the stop signal is raised.
    pub fn check_turn(&self) -> Result<()> {
        self.check()?;
        match self.steps() <= self.end_of_turn.load(Relaxed) {
            true => Ok(()),
            false => Err(Diagnostic::limit("the turn of this method is over").into()),
        }
    }

    /// Gives `work` a turn of so many steps. `None` if it needed more.
    ///
    /// Turns may nest, and the work may use threads. But no turn may start on one of those threads.
    pub fn within<T>(&self, steps: usize, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let end = self.steps().saturating_add(steps as u64);
        let outer_end = self.end_of_turn.fetch_min(end, Relaxed);
        let result = work();
        self.end_of_turn.store(outer_end, Relaxed);

        if result.is_err() && self.steps() > end {
            // How far the threads overran the turn is a matter of chance, and must not shorten an outer one.
            self.steps.store(end + 1, Relaxed);
            return self.check_turn().map(|()| None);
        }
        result.map(Some)
    }

    /// The steps that one hard problem may take before it is refused: a few seconds' worth, or more under a higher row limit.
    pub fn budget(&self) -> usize {
        BUDGET.saturating_mul(self.max_rows.div_ceil(DEFAULT_MAX_ROWS))
    }

    /// Fails if `rows` of `what` are more than the limit allows.
    pub fn check_rows(&self, rows: usize, what: &str) -> Result<()> {
        if rows <= self.max_rows {
            return self.check();
        }
        let error = Diagnostic::limit(format!("{what} grew past the limit of {} rows", self.max_rows));
        Err(error.help("narrow it, or raise the limit with --max-rows").into())
    }

    pub fn phase<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let outer = std::mem::replace(&mut *lock(&self.signal.0.phase), name);
        let start = self.timed.then(Instant::now);
        let result = work();
        *lock(&self.signal.0.phase) = outer;
        if let Some(start) = start {
            let phases = &mut lock(&self.stats).phases;
            match phases.iter_mut().find(|(known, _)| *known == name) {
                Some((_, total)) => *total += start.elapsed(),
                None => phases.push((name, start.elapsed())),
            }
        }
        result
    }

    pub fn record_size(&self, name: &'static str, size: usize) {
        let sizes = &mut lock(&self.stats).sizes;
        sizes.retain(|(known, _)| *known != name);
        sizes.push((name, size));
    }

    pub fn count_solver_call(&self) {
        self.solver_calls.fetch_add(1, Relaxed);
    }

    pub fn record_shortcuts(&self, bits: u64) {
        // Reading first keeps threads from contending for a word that seldom changes.
        if self.shortcuts.load(Relaxed) & bits != bits {
            self.shortcuts.fetch_or(bits, Relaxed);
        }
    }

    pub fn take_shortcuts(&self) -> u64 {
        self.shortcuts.swap(0, Relaxed)
    }

    pub fn stats(&self) -> Stats {
        Stats { solver_calls: self.solver_calls.load(Relaxed), ..lock(&self.stats).clone() }
    }

    /// The statistics gathered since the last call.
    pub fn take_stats(&self) -> Stats {
        Stats { solver_calls: self.solver_calls.swap(0, Relaxed), ..std::mem::take(&mut lock(&self.stats)) }
    }
}

/// Counts the steps of an inner loop, and reports them to a `Control` in bulk.
pub struct Meter<'a> {
    control: &'a Control,
    unreported: usize,
}

impl<'a> Meter<'a> {
    const STEPS_PER_REPORT: usize = 1_024;

    pub fn new(control: &'a Control) -> Self {
        Meter { control, unreported: 0 }
    }

    /// As `Control::spend`, but it fails a little late.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.unreported += steps;
        match self.unreported < Meter::STEPS_PER_REPORT {
            true => Ok(()),
            false => self.control.spend(std::mem::take(&mut self.unreported)),
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.control.steps.fetch_add(self.unreported as u64, Relaxed);
    }
}

#[cold]
pub fn stopped(stop: Stop) -> Diagnostic {
    match stop {
        Stop::Interrupt => Diagnostic::new(Severity::Interrupted, "interrupted"),
        Stop::Timeout => Diagnostic::limit("the time limit was reached").help("raise it with --timeout"),
        Stop::Memory => Diagnostic::limit("the memory limit was reached").help("raise it with --max-memory"),
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
