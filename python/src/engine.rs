//! The engine. Python's side holds a lock around each call.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use repairlog::{Error, Event, Family, Message, Severity, workbench};

use crate::answer::Answer;
use crate::cells::{Column, to_columns};
use crate::worker::{detached, interruptible};

/// The lock is never taken: it only shows Python that the engine is not shared.
#[pyclass(module = "repairlog._native")]
pub struct Engine(Mutex<repairlog::Engine>);

#[derive(IntoPyObject)]
struct Said {
    severity: &'static str,
    text: String,
    /// The source, the line and column of the start, those of the end, and what is said of it.
    places: Vec<(String, usize, usize, usize, usize, String)>,
    notes: Vec<String>,
    help: Option<String>,
    report: String,
}

/// A result, if there is one; all messages, the errors last; and what a signal handler raised.
type Done<T> = (Option<T>, Vec<Said>, Option<PyErr>);

/// The fields of `repairlog::Repaired`, with `others` by column.
type Table<'py> = (Vec<String>, Vec<Vec<Bound<'py, PyAny>>>, Vec<usize>, Vec<(usize, usize, usize)>);

fn said(message: &Message) -> Said {
    let severity = match message.severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Limit => "limit",
        _ => "error",
    };
    let place = |label: &repairlog::Label| {
        (
            label.source.clone(),
            label.start.line,
            label.start.column,
            label.end.line,
            label.end.column,
            label.text.clone(),
        )
    };
    Said {
        severity,
        text: message.text.clone(),
        places: message.labels.iter().map(place).collect(),
        notes: message.notes.clone(),
        help: message.help.clone(),
        report: message.to_string(),
    }
}

impl Engine {
    fn inner(&mut self) -> &mut repairlog::Engine {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn work<T: Send>(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut repairlog::Engine) -> Result<T, Error> + Send,
    ) -> PyResult<Done<T>> {
        let engine = self.inner();
        let (result, raised) = interruptible(py, engine.interrupter(), || work(engine))?;
        let errors = result.as_ref().err().map_or(&[][..], Error::messages);
        let messages = engine.take_messages().iter().chain(errors).map(said).collect();
        Ok((result.ok(), messages, raised))
    }

    /// The answers come with an error too.
    fn gather(
        &mut self,
        py: Python,
        run: impl FnOnce(&mut repairlog::Engine, &mut dyn FnMut(Event)) -> Result<(), Error> + Send,
    ) -> PyResult<(Vec<Answer>, Done<()>)> {
        let mut answers = vec![];
        let mut remarks = vec![];
        let mut receive = |event| match event {
            Event::Answer(answer) => answers.push(Answer(answer)),
            Event::Message(message) => remarks.push(said(&message)),
            _ => {}
        };
        let (result, messages, raised) = self.work(py, |engine| run(engine, &mut receive))?;
        remarks.extend(messages);
        Ok((answers, (result, remarks, raised)))
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(
        threads: usize,
        seed: Option<u64>,
        timeout: Option<f64>,
        max_rows: Option<usize>,
        sandbox: Option<PathBuf>,
    ) -> PyResult<Engine> {
        let mut engine = repairlog::Engine::new();
        // The pool that engines share does not survive a fork, so each has its own.
        engine.set_threads(if threads > 0 {
            threads
        } else {
            std::thread::available_parallelism().map_or(1, usize::from)
        });
        let timeout = timeout.map(Duration::try_from_secs_f64).transpose();
        engine.set_timeout(timeout.map_err(|error| PyValueError::new_err(error.to_string()))?);
        seed.into_iter().for_each(|seed| engine.set_seed(seed));
        max_rows.into_iter().for_each(|rows| engine.set_max_rows(rows));
        sandbox.into_iter().for_each(|folder| engine.set_sandbox(folder));
        Ok(Engine(engine.into()))
    }

    fn family(&mut self) -> &'static str {
        self.inner().family().name()
    }

    fn set_family(&mut self, name: &str) -> PyResult<()> {
        let families = [Family::None, Family::Pareto, Family::Global, Family::Completion];
        let unknown = || {
            PyValueError::new_err(format!(
                "there is no family {name:?}; choose none, pareto, global or completion"
            ))
        };
        self.inner()
            .set_family(families.into_iter().find(|family| family.name() == name).ok_or_else(unknown)?);
        Ok(())
    }

    fn run(&mut self, py: Python, script: &str, part: Option<&str>) -> PyResult<(Vec<Answer>, Done<()>)> {
        self.gather(py, |engine, receive| match part {
            Some(name) => engine.run_part(name, script, receive),
            None => engine.run_with(script, receive),
        })
    }

    fn run_file(&mut self, py: Python, path: PathBuf) -> PyResult<(Vec<Answer>, Done<()>)> {
        self.gather(py, |engine, receive| {
            let done = engine.run_file(path);
            done.as_deref()
                .unwrap_or_else(Error::answers)
                .iter()
                .cloned()
                .map(Event::Answer)
                .for_each(receive);
            done.map(drop)
        })
    }

    /// Empties the columns. `options` are those of `load`.
    fn add(
        &mut self,
        py: Python,
        relation: &str,
        names: Vec<String>,
        columns: Vec<PyRefMut<Column>>,
        options: Vec<(String, String)>,
        replace: bool,
    ) -> PyResult<Done<bool>> {
        let mut columns: Vec<_> =
            columns.into_iter().map(|mut column| std::mem::take(&mut column.0).into_iter()).collect();
        self.work(py, move |engine| {
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            let count = columns.iter().map(ExactSizeIterator::len).min().unwrap_or(0);
            let mut rows =
                (0..count).map(|_| columns.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>());

            // Most tables need no reading, and are stored row by row with no second copy.
            let options: Vec<(&str, &str)> =
                options.iter().map(|(name, value)| (&**name, &**value)).collect();
            let mut read = vec![];
            if !options.is_empty() || engine.declares_types(relation) {
                read.extend(&mut rows);
                engine.read_text(relation, &names, &mut read, &options)?;
            }

            let rows = read.into_iter().chain(rows);
            if replace {
                engine.replace_facts(relation, &names, rows)
            } else {
                engine.add_facts(relation, &names, rows)
            }
            .map(|()| true)
        })
    }

    fn table<'py>(
        &mut self,
        relation: &str,
        mends: bool,
        read: &Bound<'py, PyAny>,
    ) -> PyResult<Done<Table<'py>>> {
        let (table, messages, raised) = self
            .work(read.py(), |engine| if mends { engine.mend(relation) } else { engine.repair(relation) })?;
        let Some(table) = table else { return Ok((None, messages, raised)) };
        let others = to_columns(&table.others, table.columns.len(), read)?;
        let copies = table.copies.iter().map(|copy| (copy.row, copy.column, copy.from)).collect();
        Ok((Some((table.columns, others, table.kept, copies)), messages, raised))
    }

    fn relations_of_part(&mut self, py: Python, name: &str, script: &str) -> PyResult<Vec<(String, bool)>> {
        let engine = self.inner();
        detached(py, || workbench::relations_of_part(engine, name, script))
    }
}
