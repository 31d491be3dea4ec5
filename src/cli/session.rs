//! The engine, joined to the output and the limits. Runs scripts.

use std::fs::File;
use std::io::{self, Read, stdin};
use std::path::{Path, PathBuf};

use super::flags::Flags;
use super::memory;
use super::output::Output;
use super::watchdog::Watchdog;
use crate::assist::with_period;
use crate::control::{Signal, Stop, stopped};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::engine::{Core, Event, Settings};
use crate::files::{Disk, Files, Script, decode_script};
use crate::source::{SourceId, Sources};
use crate::syntax::Reader;
use crate::syntax::ast::{Statement, StatementKind};

pub struct Session {
    pub core: Core,
    pub output: Output,
    pub signal: Signal,
    pub watchdog: Watchdog,
    memory_limit: usize,
    /// Whether the program is still of use after a script has failed.
    outlives_failure: bool,
}

impl Session {
    pub fn new(flags: &Flags) -> Session {
        let signal = Signal::default();
        let memory_limit = memory::set_limit(flags.max_memory, signal.clone());
        let folder = |path: &PathBuf| path.parent().filter(|_| !is_pipe(path)).map(Path::to_path_buf);
        let mut folders: Vec<_> = flags.files.iter().filter_map(folder).collect();
        if folders.is_empty() {
            folders.push(PathBuf::new());
        }
        let mut disk = if flags.sandbox { Disk::sandboxed(&folders) } else { Disk::new() };
        let is_script = |path: &PathBuf| path == Path::new("-") || path == Path::new("/dev/stdin");
        if flags.names_scripts() && !flags.opens_prompt() && !flags.files.iter().any(is_script) {
            disk.allow_standard_input();
        }
        let prefer = flags.prefer;
        let seed = flags.seed;
        let max_rows = flags.max_rows;
        let timed = flags.stats;
        let settings = Settings { prefer, seed, max_rows, timed, ..Settings::default() };
        Session {
            core: Core::new(settings, Files::new(Box::new(disk)), signal.clone()),
            output: Output::new(flags),
            watchdog: Watchdog::new(signal.clone(), flags.timeout, flags.opens_prompt()),
            signal,
            memory_limit,
            outlives_failure: flags.opens_prompt(),
        }
    }

    /// From now on, Ctrl-C stops the statement and not the process.
    pub fn catch_interrupts(&self) {
        let signal = self.signal.clone();
        if let Err(error) = ctrlc::set_handler(move || signal.raise(Stop::Interrupt)) {
            self.output.remark(format!("Ctrl-C will end the program: {error}"));
        }
    }

    pub fn run_file(&mut self, path: &Path) -> Result<()> {
        if path == Path::new("-") {
            self.watchdog.stop();
            return self.run_stream("stdin", Ok(stdin()));
        }
        self.watchdog.start();
        if is_pipe(path) {
            return self.run_stream(&path.display().to_string(), File::open(path));
        }
        let script = Script::read(path, &mut self.core.files)?;
        self.core.mark_included(script.identity);
        let source = self.core.sources.add(path.display().to_string(), script.text, script.folder);
        self.run_script(source)
    }

    fn run_stream(&mut self, name: &str, stream: io::Result<impl Read>) -> Result<()> {
        let mut bytes = vec![];
        let read = stream.and_then(|mut stream| stream.read_to_end(&mut bytes));
        read.map_err(|error| Diagnostic::error(format!("cannot read {name}: {error}")))?;
        self.watchdog.start();
        let source = self.core.sources.add(name, decode_script(&bytes, name)?, PathBuf::new());
        drop(bytes);
        self.run_script(source)
    }

    /// The text of `-e`, where the last period may be left out.
    pub fn run_argument(&mut self, text: &str) -> Result<()> {
        let text = decode_script(text.as_bytes(), "-e")?;
        let text = with_period(&text).unwrap_or(text);
        let source = self.core.sources.add("-e", text, PathBuf::new());
        self.run_script(source)
    }

    /// A script with a syntax error has no effect. Yet a long one is never held as one tree, and is
    /// mostly parsed once: the rest is checked only at the first statement whose effect would be seen.
    pub fn run_script(&mut self, source: SourceId) -> Result<()> {
        let text = self.core.sources.get(source).text.clone();
        let mut reader = Reader::new(source, &text);
        let mut checked = self.outlives_failure;
        if checked {
            self.check_syntax(reader.clone())?;
        }
        self.watchdog.start();
        while let Some(statement) = reader.next() {
            let statement = statement?;
            if !checked && statement.is_visible() {
                self.check_syntax(reader.clone())?;
                checked = true;
            }
            if let Err(failure) = self.execute(&statement) {
                if !checked && self.signal.raised().is_none() {
                    self.check_syntax(reader)?;
                }
                return Err(failure);
            }
        }
        self.core.end_file();
        Ok(())
    }

    fn check_syntax(&self, mut reader: Reader) -> Result<()> {
        self.watchdog.start();
        reader.try_for_each(|statement| statement.and_then(|_| self.check_signal()))
    }

    fn check_signal(&self) -> Result<()> {
        self.signal.raised().map_or(Ok(()), |stop| Err(stopped(stop).into()))
    }

    pub fn execute(&mut self, statement: &Statement) -> Result<()> {
        self.check_signal()?;
        let Session { core, output, watchdog, .. } = self;
        core.execute(statement, &mut |event, sources| deliver(output, watchdog, event, sources))
    }

    /// The checks at the end of a script.
    pub fn finish(&mut self) -> Result<()> {
        let Session { core, output, watchdog, .. } = self;
        watchdog.start();
        core.finish(&mut |event, sources| deliver(output, watchdog, event, sources))?;
        watchdog.stop();
        Ok(())
    }

    pub fn report(&self, failure: &Failure) {
        self.watchdog.stop();
        for diagnostic in &failure.0 {
            let mut diagnostic = diagnostic.clone();
            if diagnostic.message == stopped(Stop::Memory).message {
                diagnostic = diagnostic.note(format!("the limit is {} MiB", self.memory_limit >> 20));
            }
            self.output.diagnostic(&diagnostic, &self.core.sources);
        }
    }
}

/// As in `repairlog <(make-script)`. Like standard input, it has no folder of its own.
fn is_pipe(path: &Path) -> bool {
    #[cfg(unix)]
    return path.metadata().is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_fifo(&file.file_type()));
    #[cfg(not(unix))]
    return path.starts_with(r"\\.\pipe");
}

fn deliver(output: &mut Output, watchdog: &Watchdog, event: Event, sources: &Sources) {
    match event {
        // A run of plain definitions is timed as one: a million facts are each quick, and slow together.
        Event::Started(statement) | Event::Finished(statement, _) if !statement.is_visible() => {}
        Event::Started(_) => watchdog.start(),
        Event::Outcome(outcome, stats) => {
            watchdog.stop();
            output.outcome(&*outcome, stats);
        }
        Event::Diagnostic(diagnostic) => watchdog.aside(|| output.diagnostic(diagnostic, sources)),
        Event::Finished(statement, stats) => {
            let is_question = matches!(statement.kind, StatementKind::Question { .. });
            if output.stats && (is_question || !stats.phases.is_empty()) {
                watchdog.aside(|| output.statistics(&sources.place(statement.span), stats));
            }
            watchdog.start();
        }
    }
}
