//! The public face of the library.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::control::{Signal, Stop};
use crate::diagnostic::{self, Severity};
use crate::engine::{Core, Event, Settings};
use crate::files::{Disk, Files, Script};
use crate::render::{self, Look, Outcome};
use crate::shortcuts::Shortcuts;
use crate::source::SourceId;
use crate::syntax::parse;

/// A program, and what has been worked out about it. It prints nothing.
pub struct Engine {
    core: Core,
    signal: Signal,
    warnings: Vec<String>,
}

/// The result of one question. `Display` gives the text that the command prints.
#[derive(Clone, Debug)]
pub struct Answer(Arc<dyn Outcome>);

/// Why a statement failed. `Display` gives the full report, with its source lines.
#[derive(Clone, Debug)]
pub struct Error {
    report: String,
    is_limit: bool,
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Engine {
    /// An empty program, under `prefer pareto`.
    pub fn new() -> Engine {
        let signal = Signal::default();
        Engine {
            core: Core::new(Settings::default(), Files::new(Box::new(Disk::new())), signal.clone()),
            signal,
            warnings: vec![],
        }
    }

    /// For the project's own tests. Not part of the stable interface.
    #[doc(hidden)]
    pub fn without_shortcuts(names: &[&str]) -> Engine {
        let mut engine = Engine::new();
        engine.core.settings.shortcuts = Shortcuts::without(names);
        engine
    }

    /// Shuffles the free choices of `repair`.
    pub fn set_seed(&mut self, seed: u64) {
        self.core.settings.seed = Some(seed);
    }

    /// Runs statements, and returns the answer to each question. Paths start from the working folder.
    ///
    /// # Errors
    /// The first statement that fails ends the run. It changes nothing, and those before it stand.
    pub fn run(&mut self, script: &str) -> Result<Vec<Answer>, Error> {
        let source = self.core.sources.add("script", script, PathBuf::new());
        self.run_source(Ok(source))
    }

    /// Runs a `.rules` file. Paths start from its folder.
    ///
    /// # Errors
    /// As for [`Engine::run`], and if the file cannot be read.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Answer>, Error> {
        let source = Script::read(path.as_ref(), &mut self.core.files).map(|script| {
            self.core.mark_included(script.identity);
            self.core.sources.add(path.as_ref().display().to_string(), script.text, script.folder)
        });
        let answers = self.run_source(source);
        self.core.end_file();
        answers
    }

    /// The notes and warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// A function that any thread may call to make the run under way fail soon.
    pub fn interrupter(&self) -> impl Fn() + Send + Sync + use<> {
        let signal = self.signal.clone();
        move || signal.raise(Stop::Interrupt)
    }

    fn run_source(&mut self, source: diagnostic::Result<SourceId>) -> Result<Vec<Answer>, Error> {
        let (Engine { core, signal, warnings }, mut answers) = (self, vec![]);
        let mut sink = |event: Event, sources: &_| match event {
            Event::Outcome(outcome, _) => answers.push(Answer(outcome.clone())),
            Event::Diagnostic(remark) => warnings.push(render::diagnostic(remark, sources, false)),
            Event::Started(_) | Event::Finished(..) => {}
        };
        signal.clear();
        let statements = source.and_then(|source| parse(source, &core.sources.get(source).text));
        let done = statements.and_then(|statements| {
            statements.iter().try_for_each(|statement| core.execute(statement, &mut sink))
        });
        done.and_then(|()| core.finish(&mut sink)).map(|()| answers).map_err(|failure| Error {
            report: failure.0.iter().map(|error| render::diagnostic(error, &core.sources, false)).collect(),
            is_limit: failure.0.iter().any(|error| error.severity == Severity::Limit),
        })
    }
}

impl Answer {
    /// The JSON object that `--format json` prints for it.
    pub fn to_json(&self) -> String {
        written(|out| render::json(&*self.0, None, out))
    }
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = vec![];
    write(&mut bytes).expect("memory takes any write");
    String::from_utf8_lossy(&bytes).trim_end().to_string()
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&written(|bytes| render::text(&*self.0, &Look { color: false, terminal: None }, bytes)))
    }
}

impl Error {
    /// Whether a size limit was reached, as opposed to a fault in the program or its data.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.report.trim_end())
    }
}

impl std::error::Error for Error {}
