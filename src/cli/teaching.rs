//! `--handout`, `--invent` and `--mark`.

use std::io;
use std::path::Path;
use std::process::Stdio;
use std::sync::Mutex;
use std::time::Duration;

use serde::Serialize;

use super::flags::{Flags, Format};
use super::output::STRONG;
use super::session::Session;
use super::status::Status;
use crate::control::{Stats, Stop, lock};
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::{Mark, Sheet, Wishes, invent};
use crate::files::{Disk, Script};
use crate::render::Outcome;
use crate::render::sheet::{Cell, Emit};
use crate::render::text::page::Page;
use crate::source::SourceId;
use crate::syntax::exercises::handout;

/// For each answer, unless flags say otherwise.
const TIME: Duration = Duration::from_secs(10);
const MEMORY: usize = 1 << 30;
/// How much longer than the sheet a student's file may be.
const MORE_BYTES: u64 = 4 << 20;

/// `None` if the flags ask for none of these.
pub fn run(session: &mut Session, flags: &Flags) -> Option<Result<Status>> {
    let print = |session: &Session, text: String| {
        session.output.write(|out| out.write_all(text.as_bytes()));
        Status::Done
    };
    Some(if let Some(path) = &flags.handout {
        read_sheet(session, path)
            .map(|(source, _)| print(session, handout(&session.core.sources.get(source).text)))
    } else if let Some(constraints) = flags.invent {
        let wishes = Wishes {
            constraints,
            facts: flags.facts,
            repairs: flags.repairs,
            narrower: flags.differ.clone(),
            seed: flags.seed.unwrap_or(1),
        };
        session.watchdog.start();
        let sheet = invent(&wishes, session.signal.clone());
        session.watchdog.stop();
        sheet.map(|sheet| print(session, sheet))
    } else if let Some(exercise) = &flags.mark_only {
        mark_one(session, flags.mark.as_ref()?, exercise, &flags.files[0])
    } else {
        mark_all(session, flags.mark.as_ref()?, flags)
    })
}

fn read(session: &mut Session, path: &Path) -> Result<SourceId> {
    let script = Script::read(path, &mut session.core.files)?;
    Ok(session.core.sources.add(path.display().to_string(), script.text, script.folder))
}

fn read_sheet(session: &mut Session, path: &Path) -> Result<(SourceId, Sheet)> {
    let source = read(session, path)?;
    Ok((source, Sheet::new(source, &session.core.sources)?))
}

/// What the process for one answer does.
fn mark_one(session: &mut Session, sheet: &Path, exercise: &str, file: &Path) -> Result<Status> {
    session.watchdog.start();
    let (_, sheet) = read_sheet(session, sheet)?;
    let file = read(session, file)?;
    let mark = session.core.mark(&sheet, exercise, file)?;
    session.watchdog.stop();
    session.output.outcome(&mark, &Stats::default());
    Ok(Status::Done)
}

/// In a process of its own, so that whatever it does, it fails alone.
fn mark_apart(sheet: &Path, exercise: &str, file: &Path, flags: &Flags) -> io::Result<Mark> {
    let wrong = |reason: String| Mark {
        file: file.display().to_string(),
        exercise: exercise.into(),
        ..Mark::wrong(reason)
    };
    let size = |path: &Path| path.metadata().map_or(0, |file| file.len());
    if size(file) > size(sheet) + MORE_BYTES {
        return Ok(wrong(format!("the file is more than {} MiB longer than the sheet", MORE_BYTES >> 20)));
    }
    let mut command = flags.relaunch()?;
    command.arg("--mark").arg(sheet).args([
        "--mark-only",
        exercise,
        "--format",
        "json",
        "--color",
        "never",
        "--threads",
        "1",
    ]);
    command.arg(format!("--timeout={}", flags.timeout.unwrap_or(TIME).as_secs_f64()));
    command.arg(format!("--max-memory={}M", flags.max_memory.unwrap_or(MEMORY) >> 20));
    command.arg(format!("--max-rows={}", flags.max_rows)).args(flags.sandbox.then_some("--sandbox"));
    let output = command.arg("--").arg(file).stdin(Stdio::null()).output()?;
    Ok(serde_json::from_slice(&output.stdout).unwrap_or_else(|_| {
        let said = String::from_utf8_lossy(&output.stderr);
        let error = said.lines().find_map(|line| line.strip_prefix("error: "));
        wrong(error.map_or_else(|| format!("marking it ended with {}", output.status), String::from))
    }))
}

fn mark_all(session: &mut Session, path: &Path, flags: &Flags) -> Result<Status> {
    let (source, sheet) = read_sheet(session, path)?;
    let exercises: Vec<&str> = sheet.exercises().map(|exercise| exercise.name.text.as_str()).collect();
    // A fault of the sheet must not be taken for the students'.
    for exercise in sheet.exercises() {
        session.watchdog.start();
        let own = session.core.mark(&sheet, &exercise.name.text, source)?;
        if !own.ok {
            let message = format!("the model answer cannot be marked: {}", own.reason);
            let is_limit = matches!(session.signal.raised(), Some(Stop::Timeout | Stop::Memory));
            let error = if is_limit { Diagnostic::limit(message) } else { Diagnostic::error(message) };
            return Err(error.at(exercise.name.span, "in this exercise").into());
        }
    }
    session.watchdog.stop();
    let jobs = Mutex::new(
        flags
            .files
            .iter()
            .flat_map(|file| exercises.iter().map(move |&exercise| (file, exercise)))
            .enumerate(),
    );
    let work = || {
        let next = || lock(&jobs).next();
        std::iter::from_fn(next)
            .map(|(number, (file, exercise))| (number, mark_apart(path, exercise, file, flags)))
            .collect::<Vec<_>>()
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut marks: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..flags.threads.filter(|&count| count > 0).map_or(cores, |count| count.min(cores)))
                .map(|_| scope.spawn(work))
                .collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().expect("a worker only waits for processes"))
            .collect()
    });
    marks.sort_by_key(|&(number, _)| number);
    let marks = marks.into_iter().map(|(_, mark)| mark).collect::<io::Result<Vec<Mark>>>();
    let marks =
        marks.map_err(|error| Diagnostic::error(format!("cannot start a process to mark in: {error}")))?;
    let right = marks.iter().filter(|mark| mark.ok).count();
    if matches!(flags.format, Format::Text | Format::Json) {
        for mark in &marks {
            session.output.crowded = false;
            session.output.outcome(mark, &Stats::default());
        }
    } else {
        let headings = ["file"]
            .into_iter()
            .chain(exercises.iter().copied())
            .chain(["total"])
            .map(String::from)
            .collect();
        session.output.outcome(&Marks { headings, marks: marks.clone() }, &Stats::default());
    }
    if flags.format == Format::Text {
        session.output.say(STRONG, format!("\n{right} of {} right", marks.len()));
    }
    Ok(if right == marks.len() { Status::Done } else { Status::ExpectFailed })
}

/// The sandbox of a marking run holds the sheet's folder, and those of the files.
pub fn sandbox(flags: &Flags) -> Option<Disk> {
    let sheet = flags.mark.as_ref().or(flags.handout.as_ref()).filter(|_| flags.sandbox)?;
    let folders: Vec<_> =
        flags.files.iter().chain([sheet]).filter_map(|path| Some(path.parent()?.to_path_buf())).collect();
    Some(Disk::sandboxed(&folders))
}

/// A row for each file, with 1 or 0 under each exercise.
#[derive(Debug, Serialize)]
struct Marks {
    headings: Vec<String>,
    marks: Vec<Mark>,
}

impl Outcome for Marks {
    fn kind(&self) -> &'static str {
        "marks"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        self.marks.iter().try_for_each(|mark| mark.text(page))
    }

    fn columns(&self) -> Vec<&str> {
        self.headings.iter().map(String::as_str).collect()
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.marks.chunks(self.headings.len() - 2).try_for_each(|marks| {
            let points = || marks.iter().map(|mark| usize::from(mark.ok));
            let counts = points().chain([points().sum()]).map(Cell::Count);
            emit(&[Cell::Text(&marks[0].file)].into_iter().chain(counts).collect::<Vec<_>>())
        })
    }
}
