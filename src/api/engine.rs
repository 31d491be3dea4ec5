//! The engine, as a library sees it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::answer::Answer;
use super::deadline::Deadline;
use super::error::Error;
use super::files::{FileStore, Supplied};
use super::message::Message;
use crate::control::{Signal, Stop};
use crate::diagnostic::{self, Failure};
use crate::engine::{self, Core, Parts, Repaired, Settings, Sink};
use crate::files::{Disk, Files, Script};
use crate::parallel::Threads;
use crate::shortcuts::Shortcuts;
use crate::source::{SourceId, Sources};
use crate::store::{Type, Value};
use crate::syntax::ast::Family;
use crate::syntax::parse;

/// A program, and what has been worked out about it. It prints nothing.
pub struct Engine {
    pub(super) core: Core,
    pub(super) parts: Parts,
    signal: Signal,
    timeout: Option<Duration>,
    threads: Threads,
    messages: Vec<Message>,
}

/// What [`Engine::run_with`] hands over, as soon as it is known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// The answer to a question.
    Answer(Answer),
    /// A note or a warning.
    Message(Message),
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Engine {
    /// An empty program, under `prefer pareto`, with the files of the disk and no time limit.
    pub fn new() -> Engine {
        let signal = Signal::default();
        let core = Core::new(Settings::default(), Files::new(Box::new(Disk::new())), signal.clone());
        Engine {
            core,
            parts: Parts::default(),
            signal,
            timeout: None,
            threads: Threads::default(),
            messages: vec![],
        }
    }

    /// For the project's own tests. Not part of the stable interface.
    #[doc(hidden)]
    pub fn without_shortcuts(names: &[&str]) -> Engine {
        let mut engine = Engine::new();
        engine.core.settings.shortcuts = Shortcuts::without(names);
        engine
    }

    /// The shortcuts that were taken since the last call. For the project's own tests.
    #[doc(hidden)]
    pub fn shortcuts_taken(&mut self) -> Vec<&'static str> {
        crate::shortcuts::taken(&self.core.control)
    }

    /// The family of repairs in force.
    pub fn family(&self) -> Family {
        self.core.prefer()
    }

    /// Chooses the family, as `prefer` does.
    pub fn set_family(&mut self, family: Family) {
        self.core.set_prefer(family);
    }

    /// Shuffles the free choices of `repair`.
    pub fn set_seed(&mut self, seed: u64) {
        self.core.settings.seed = Some(seed);
    }

    /// Limits the time of each question, each load, and each run of definitions between them.
    /// The limit is kept by a thread, so on a platform without threads a run under it is an error.
    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }

    /// Limits the rows of one relation, result, list of conflicts or priority, as `--max-rows` does.
    pub fn set_max_rows(&mut self, rows: usize) {
        self.core.set_max_rows(rows);
    }

    /// How many threads to use. 0, the default, shares all cores with the process's other engines. Answers do not depend on it.
    pub fn set_threads(&mut self, count: usize) {
        self.threads = Threads::new(count);
    }

    /// From now on, reads only below this folder of the disk, and writes nothing.
    pub fn set_sandbox(&mut self, folder: impl AsRef<Path>) {
        self.core.files.set_system(Box::new(Disk::sandboxed(&[folder.as_ref().into()])));
    }

    /// From now on, reads and writes these files, and never the disk.
    pub fn set_files(&mut self, files: impl FileStore + 'static) {
        self.core.files.set_system(Box::new(Supplied(files)));
    }

    /// Runs statements, and returns the answer to each question. Paths start from the working folder.
    ///
    /// # Errors
    /// The first statement that fails ends the run. It changes nothing, and those before it stand, but for
    /// the definitions and facts that the error is about: they are taken back, so that later runs work.
    pub fn run(&mut self, script: &str) -> Result<Vec<Answer>, Error> {
        self.gather(|engine, receive| engine.run_with(script, receive))
    }

    /// Like [`Engine::run`], but hands over each answer, note and warning as it comes, and keeps none.
    ///
    /// # Errors
    /// As for [`Engine::run`].
    pub fn run_with(&mut self, script: &str, mut receive: impl FnMut(Event)) -> Result<(), Error> {
        let source = self.core.sources.add("script", script, PathBuf::new());
        self.change(&mut receive, |core, sink| execute(core, source, sink))
    }

    /// Like [`Engine::run_with`], for a part of the program that may be given again, such as a cell of a notebook.
    /// It then replaces what it defined before, in its old place among the rest. Messages call it by its name.
    ///
    /// ```
    /// let mut engine = repairlog::Engine::new();
    /// engine.run_part("prices", "price(tea, 3).", drop)?;
    /// engine.run_part("prices", "price(tea, 4).", drop)?;
    /// assert_eq!(engine.run("raw price(tea, Amount).")?[0].rows(), [[4.into()]]);
    /// # Ok::<(), repairlog::Error>(())
    /// ```
    ///
    /// # Errors
    /// If one of its definitions fails, nothing changes. If a question fails, no further one is answered, and the
    /// definitions stand. So they do if only the rest of the program no longer fits them: every question
    /// then fails, until one or the other is put right.
    pub fn run_part(
        &mut self,
        name: &str,
        script: &str,
        mut receive: impl FnMut(Event),
    ) -> Result<(), Error> {
        self.core.library();
        let source = self.core.sources.add(name, script, PathBuf::new());
        self.limited(&mut receive, |core, parts, sink| parts.run(core, source, sink))
    }

    /// Runs a `.rules` file. Paths start from its folder.
    ///
    /// # Errors
    /// As for [`Engine::run`], and if the file cannot be read.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Answer>, Error> {
        let path = path.as_ref();
        let answers = self.gather(|engine, receive| {
            engine.change(receive, |core, sink| {
                let script = Script::read(path, &mut core.files)?;
                core.mark_included(script.identity);
                let source = core.sources.add(path.display().to_string(), script.text, script.folder);
                execute(core, source, sink)
            })
        });
        self.core.end_file();
        answers
    }

    /// Stores facts, as if a script had stated them. `columns` names the values of each row, in any order;
    /// if it is empty, they go by position. A new relation gets those columns.
    ///
    /// ```
    /// use repairlog::{Engine, Value};
    ///
    /// let mut engine = Engine::new();
    /// engine.add_facts("price", &["item", "amount"], [[Value::from("tea"), 3.into()], ["jam".into(), Value::Null]])?;
    /// assert_eq!(engine.run("raw price(item: tea, amount: A).")?[0].rows(), [[Value::from(3)]]);
    /// # Ok::<(), repairlog::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a row has the wrong length or a value the wrong type. No row is then stored.
    pub fn add_facts<R: IntoIterator<Item: Into<Value>>>(
        &mut self,
        relation: &str,
        columns: &[&str],
        rows: impl IntoIterator<Item = R>,
    ) -> Result<(), Error> {
        let mut rows = as_values(rows);
        self.quietly(|core, _, sink| {
            let before = core.snapshot();
            core.add_rows(relation, columns, &mut rows)?;
            core.finish(sink).inspect_err(|_| core.restore(before))
        })
    }

    /// Like [`Engine::add_facts`], but the rows take the place of all that were added to this relation before.
    ///
    /// # Errors
    /// As for [`Engine::add_facts`], and the old rows stay. But if only the rest of the program no longer fits the
    /// new ones, they stand, as a part does in [`Engine::run_part`].
    pub fn replace_facts<R: IntoIterator<Item: Into<Value>>>(
        &mut self,
        relation: &str,
        columns: &[&str],
        rows: impl IntoIterator<Item = R>,
    ) -> Result<(), Error> {
        let mut rows = as_values(rows);
        self.core.library();
        self.quietly(|core, parts, sink| parts.replace_rows(core, relation, columns, &mut rows, sink))
    }

    /// For the Python package. Not part of the stable interface.
    ///
    /// Whether a declaration gives this relation a column of numbers or dates.
    #[doc(hidden)]
    pub fn declares_types(&mut self, relation: &str) -> bool {
        self.core
            .declared_columns(relation)
            .iter()
            .any(|(_, kind)| kind.is_some_and(|kind| kind != Type::Text))
    }

    /// For the Python package. Not part of the stable interface.
    ///
    /// Reads the text in `rows` as a `load` with these options would, and by the types that are declared.
    #[doc(hidden)]
    pub fn read_text(
        &mut self,
        relation: &str,
        columns: &[&str],
        rows: &mut [Vec<Value>],
        options: &[(&str, &str)],
    ) -> Result<(), Error> {
        self.quietly(|core, _, sink| {
            let remarks = core.read_added_text(relation, columns, rows, options)?;
            remarks.iter().for_each(|remark| sink(engine::Event::Diagnostic(remark), &core.sources));
            Ok(())
        })
    }

    /// The rows of a relation that `repair` keeps. Of equal rows, that is the first.
    ///
    /// # Errors
    /// If it is unknown or derived, or as `repair` fails.
    pub fn repair(&mut self, relation: &str) -> Result<Repaired, Error> {
        self.table(|core| core.repaired(relation))
    }

    /// A relation as `mend` leaves it, with every row that was added and not retracted.
    ///
    /// # Errors
    /// As `mend` fails.
    pub fn mend(&mut self, relation: &str) -> Result<Repaired, Error> {
        self.table(|core| core.mended(relation))
    }

    /// The errors, warnings and notes of a script as it would run after the program so far, with no question
    /// answered. It goes on after an error, reads the files that are loaded, writes none, and changes nothing.
    pub fn check(&mut self, script: &str) -> Vec<Message> {
        self.core.library();
        let source = self.core.sources.add("script", script, PathBuf::new());
        self.signal.clear();
        let found = match Deadline::start(self.timeout, &self.signal) {
            Ok(_deadline) => self.threads.serve(|| self.core.review(source)),
            Err(failure) => failure.0,
        };
        let messages = found.iter().map(|found| Message::new(found, &self.core.sources)).collect();
        // An editor checks at every key.
        self.core.sources.truncate(source);
        messages
    }

    /// The notes and warnings since they were last taken.
    pub fn take_messages(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.messages)
    }

    /// The same, as the reports that the command prints.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.take_messages().into_iter().map(|message| message.report).collect()
    }

    /// A function that any thread may call to make the run under way fail soon.
    pub fn interrupter(&self) -> impl Fn() + Send + Sync + use<> {
        let signal = self.signal.clone();
        move || signal.raise(Stop::Interrupt)
    }

    fn gather(
        &mut self,
        run: impl FnOnce(&mut Engine, &mut dyn FnMut(Event)) -> Result<(), Error>,
    ) -> Result<Vec<Answer>, Error> {
        let mut answers = vec![];
        let mut messages = vec![];
        let done = run(self, &mut |event| match event {
            Event::Answer(answer) => answers.push(answer),
            Event::Message(message) => messages.push(message),
        });
        self.messages.append(&mut messages);
        match done {
            Ok(()) => Ok(answers),
            Err(error) => Err(Error { answers, ..error }),
        }
    }

    fn table(
        &mut self,
        make: impl FnOnce(&mut Core) -> diagnostic::Result<Repaired>,
    ) -> Result<Repaired, Error> {
        self.quietly(|core, _, sink| {
            let table = make(core);
            core.send_remarks(sink);
            table
        })
    }

    /// For work that answers no question, and takes back what it must by itself.
    fn quietly<T>(
        &mut self,
        work: impl FnOnce(&mut Core, &mut Parts, &mut Sink) -> diagnostic::Result<T>,
    ) -> Result<T, Error> {
        let mut messages = vec![];
        let done = self.limited(
            &mut |event| {
                messages.extend(if let Event::Message(message) = event { Some(message) } else { None })
            },
            work,
        );
        self.messages.append(&mut messages);
        done
    }

    /// Does some work under the limits, and leaves a program that has no new errors.
    fn change(
        &mut self,
        receive: &mut dyn FnMut(Event),
        work: impl FnOnce(&mut Core, &mut Sink) -> diagnostic::Result<()>,
    ) -> Result<(), Error> {
        let start = self.core.snapshot();
        self.limited(receive, |core, _, sink| work(core, sink)).inspect_err(|_| {
            self.signal.clear();
            let _deadline = Deadline::start(self.timeout, &self.signal);
            self.threads.serve(|| self.core.take_back_faults(start));
        })
    }

    fn limited<T>(
        &mut self,
        receive: &mut dyn FnMut(Event),
        work: impl FnOnce(&mut Core, &mut Parts, &mut Sink) -> diagnostic::Result<T>,
    ) -> Result<T, Error> {
        let Engine { core, parts, signal, timeout, threads, .. } = self;
        signal.clear();
        let done = Deadline::start(*timeout, signal).and_then(|deadline| {
            threads.serve(|| {
                work(core, parts, &mut |event, sources| deliver(event, sources, &deadline, receive))
            })
        });
        done.map_err(|Failure(errors)| Error {
            messages: errors.iter().map(|error| Message::new(error, &core.sources)).collect(),
            answers: vec![],
        })
    }
}

fn as_values<R: IntoIterator<Item: Into<Value>>>(
    rows: impl IntoIterator<Item = R>,
) -> impl Iterator<Item = Vec<Value>> {
    rows.into_iter().map(|row| row.into_iter().map(Into::into).collect())
}

fn deliver(event: engine::Event, sources: &Sources, deadline: &Deadline, receive: &mut dyn FnMut(Event)) {
    match event {
        engine::Event::Outcome(outcome, _) => {
            // The caller's time is its own.
            deadline.set_running(false);
            receive(Event::Answer(Answer(outcome)));
        }
        engine::Event::Diagnostic(remark) => receive(Event::Message(Message::new(remark, sources))),
        engine::Event::Started(statement) | engine::Event::Finished(statement, _) => {
            if statement.is_visible() {
                deadline.set_running(true);
            }
        }
    }
}

fn execute(core: &mut Core, source: SourceId, sink: &mut Sink) -> diagnostic::Result<()> {
    for statement in parse(source, &core.sources.get(source).text)? {
        core.control.check()?;
        core.execute(&statement, sink)?;
    }
    core.finish(sink)
}
