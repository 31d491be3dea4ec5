//! The thread that keeps time: it enforces `--timeout` and shows progress on a terminal.

use std::io::{Write, stderr};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::console::takes_escapes;
use super::status::Status;
use crate::control::{Signal, Stop, lock, stopped};
use crate::render::{self, Look};
use crate::source::Sources;

const TICK: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
/// How long a script may overrun its limit, say in a read that blocks, before the process ends.
const GRACE: Duration = Duration::from_secs(1);

pub struct Watchdog {
    /// `None` where there is nothing to watch for, and so no thread.
    clocks: Option<Arc<Mutex<Clocks>>>,
    signal: Signal,
}

#[derive(Default)]
struct Clocks {
    statement: Option<Instant>,
    /// Since when nothing has been printed.
    silence: Option<Instant>,
    is_showing: bool,
}

impl Watchdog {
    /// A prompt holds the user's work, so it is given `patient`: it is never ended by force.
    pub fn new(signal: Signal, timeout: Option<Duration>, patient: bool) -> Watchdog {
        let progress = can_redraw();
        let clocks = (progress || timeout.is_some()).then(Arc::<Mutex<Clocks>>::default);
        if let Some(clocks) = clocks.clone() {
            let signal = signal.clone();
            let tick = timeout.map_or(TICK, |timeout| (timeout / 10).clamp(Duration::from_millis(1), TICK));
            std::thread::spawn(move || {
                loop {
                    std::thread::sleep(tick);
                    let mut clocks = lock(&clocks);
                    if let Some(timeout) = timeout {
                        clocks.enforce(timeout, &signal, patient);
                    }
                    if progress {
                        clocks.show_progress(signal.phase());
                    }
                }
            });
        }
        Watchdog { clocks, signal }
    }

    /// A statement starts, with the whole time limit before it.
    pub fn start(&self) {
        let Some(clocks) = &self.clocks else { return };
        let mut clocks = lock(clocks);
        if self.signal.raised() == Some(Stop::Timeout) {
            self.signal.clear();
        }
        clocks.statement = Some(Instant::now());
        clocks.silence = clocks.silence.or(clocks.statement);
    }

    /// The work is done, and a slow reader of its result must not count against it.
    pub fn stop(&self) {
        if let Some(clocks) = &self.clocks {
            let mut clocks = lock(clocks);
            // The terminal has echoed `^C` there.
            clocks.is_showing |= self.signal.raised() == Some(Stop::Interrupt) && can_redraw();
            clocks.hide_progress();
            (clocks.statement, clocks.silence) = (None, None);
        }
    }

    /// Prints something in the middle of the work, with the progress line out of the way.
    pub fn aside(&self, print: impl FnOnce()) {
        let Some(clocks) = &self.clocks else { return print() };
        let mut clocks = lock(clocks);
        clocks.hide_progress();
        print();
    }
}

impl Clocks {
    fn enforce(&mut self, timeout: Duration, signal: &Signal, patient: bool) {
        let Some(overrun) = self.statement.and_then(|start| start.elapsed().checked_sub(timeout)) else {
            return;
        };
        if signal.raised().is_none() {
            signal.raise(Stop::Timeout);
        }
        if overrun > GRACE && !patient {
            self.hide_progress();
            let report =
                render::diagnostic_for(&stopped(Stop::Timeout), &Sources::default(), &Look::default());
            stderr().write_all(report.as_bytes()).ok();
            Status::Limit.exit();
        }
    }

    fn show_progress(&mut self, phase: &str) {
        if let Some(waited) = self.silence.map(|since| since.elapsed()).filter(|&time| time > PROGRESS_AFTER)
        {
            let phase = if phase.is_empty() { "working" } else { phase };
            let line = format!("{CLEAR_LINE}{phase}, {:.1} s (Ctrl-C stops it) ", waited.as_secs_f64());
            self.is_showing = stderr().write_all(line.as_bytes()).is_ok();
        }
    }

    fn hide_progress(&mut self) {
        if std::mem::take(&mut self.is_showing) {
            stderr().write_all(CLEAR_LINE.as_bytes()).ok();
        }
    }
}

fn can_redraw() -> bool {
    takes_escapes(&stderr())
}
