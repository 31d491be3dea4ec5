//! A script that has run, and the prompt below it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::desk::core_on;
use super::overview::{overview, walk};
use super::shown::{Output, QuestionId, Report, Shown, lines};
use crate::api::files::FileStore;
use crate::assist::{self, Entries, help, lesson, query_for_row, with_period};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::engine::{Core, Event, Snapshot};
use crate::files::decode_script;
use crate::render::sheet::Cell;
use crate::render::{self, Outcome};
use crate::source::{SourceId, Sources};
use crate::store::{Map, Value};
use crate::syntax::ast::{Family, Question, Statement, StatementKind};
use crate::syntax::parse;

/// One entry shows no more answers and messages than this.
const MOST_OUTPUTS: usize = 500;

/// What changes a session. A front end can make a lost session again by replaying these, with no question answered.
#[derive(Deserialize)]
#[serde(tag = "entry", rename_all = "lowercase")]
pub enum Entry {
    /// `statements` ends a replay where the run itself ended.
    Script {
        name: String,
        text: String,
        statements: Option<usize>,
    },
    Typed {
        text: String,
    },
    Prefer {
        family: String,
    },
}

/// A question, with the program as it was then: a later `why` of one of its rows is about that program.
struct Asked {
    program: Snapshot,
    statement: Statement,
    outcome: Option<Arc<dyn Outcome>>,
}

pub struct Session {
    core: Core,
    asked: Map<QuestionId, Asked>,
    outcomes: Vec<Arc<dyn Outcome>>,
    undo: Vec<Snapshot>,
}

/// Where the outputs of one entry go.
struct Screen<'a> {
    show: &'a mut dyn FnMut(Output),
    /// The script in the editor, if its places are those of the text that runs.
    script: Option<SourceId>,
    shown: usize,
}

impl Screen<'_> {
    fn show(&mut self, output: impl FnOnce() -> Output) {
        self.shown += 1;
        if self.shown <= MOST_OUTPUTS {
            (self.show)(output());
        } else if self.shown == MOST_OUTPUTS + 1 {
            (self.show)(Output::Note {
                text: format!("Only the first {MOST_OUTPUTS} results are shown. The JSON has them all."),
            });
        }
    }

    fn fail(&mut self, failure: &Failure, sources: &Sources) {
        failure
            .0
            .iter()
            .for_each(|error| (self.show)(Output::Report(Report::new(error, sources, self.script))));
    }
}

#[derive(Serialize)]
struct Entered {
    family: Family,
    /// How many statements of a script ran without an error.
    statements: usize,
    failed: bool,
}

impl Session {
    pub fn new(files: impl FileStore + 'static, max_rows: Option<usize>) -> Session {
        Session { core: core_on(files, max_rows), asked: Map::default(), outcomes: vec![], undo: vec![] }
    }

    /// `number` tells this entry from the others.
    pub fn enter(
        &mut self,
        number: usize,
        entry: &Entry,
        is_replay: bool,
        show: &mut dyn FnMut(Output),
    ) -> impl Serialize + use<> {
        let mut screen = Screen { show, script: None, shown: 0 };
        let mut statements = 0;
        self.core.settings.answers = !is_replay;
        let done = match entry {
            Entry::Script { name, text, statements: most } => {
                self.script(number, (name, text), most.unwrap_or(usize::MAX), &mut statements, &mut screen)
            }
            Entry::Typed { text } => self.typed(number, text, &mut screen),
            Entry::Prefer { family } => {
                Family::ALL
                    .into_iter()
                    .filter(|known| known.name() == family)
                    .for_each(|family| self.core.set_prefer(family));
                Ok(())
            }
        };
        self.core.settings.answers = true;

        if let Err(failure) = &done {
            screen.fail(failure, &self.core.sources);
        }
        Entered { family: self.core.prefer(), statements, failed: done.is_err() }
    }

    fn script(
        &mut self,
        number: usize,
        (name, typed): (&str, &str),
        most: usize,
        done: &mut usize,
        screen: &mut Screen,
    ) -> Result<()> {
        let text = decode_script(typed.as_bytes(), name)?;
        let source = self.core.sources.add(name, text.as_str(), Default::default());
        screen.script = Some(source).filter(|_| text == typed);
        for (position, statement) in parse(source, &text)?.iter().enumerate().take(most) {
            self.execute(Some((number, position)), statement, screen)?;
            *done += 1;
        }
        self.core.end_file();
        let script = screen.script;
        self.core.finish(&mut |event, sources| {
            if let Event::Diagnostic(remark) = event {
                screen.show(|| Output::Report(Report::new(remark, sources, script)));
            }
        })
    }

    fn typed(&mut self, number: usize, typed: &str, screen: &mut Screen) -> Result<()> {
        let mut entries = Entries::default();
        entries.push(typed);
        if let Some(assist::Entry::Command(name, argument)) = entries.entry() {
            return self.command(name, argument, screen);
        }
        let text = decode_script(typed.as_bytes(), "prompt")?;
        let text = with_period(&text).unwrap_or(text);
        let source = self.core.sources.add("prompt", text.as_str(), Default::default());
        let statements = parse(source, &text).map_err(|failure| {
            let asked = assist::relation_asked_for(&text);
            assist::advise(
                failure,
                &text,
                self.core.vocabulary().relations.iter().any(|(name, _)| Some(name.as_str()) == asked),
            )
        })?;
        let before = self.core.snapshot();
        self.core.settings.interactive = true;
        let done = statements
            .iter()
            .enumerate()
            .try_for_each(|(position, statement)| self.execute(Some((number, position)), statement, screen));
        self.core.settings.interactive = false;
        if let Some(text) = self.core.describe_change(&before) {
            self.undo.push(before);
            screen.show(|| Output::Note { text });
        }
        done
    }

    fn command(&mut self, name: &'static str, argument: String, screen: &mut Screen) -> Result<()> {
        let note = |text: &str| Output::Note { text: text.into() };
        let output = match name {
            "help" => Output::Help { pieces: help::page(&argument, &self.core.vocabulary().templates)? },
            "undo" => self.undo.pop().map_or(note("nothing has been changed at this prompt"), |before| {
                self.core.restore(before);
                note("undid the last change")
            }),
            "reset" => {
                self.undo.push(self.core.snapshot());
                self.core.reset();
                note("the program is empty; `undo` or Run brings it back")
            }
            "quit" | "exit" => note("there is nothing to leave: your text is kept in this browser"),
            _ => Output::Command { name, argument },
        };
        screen.show(|| output);
        Ok(())
    }

    fn execute(&mut self, id: Option<QuestionId>, statement: &Statement, screen: &mut Screen) -> Result<()> {
        let id = id.filter(|_| matches!(statement.kind, StatementKind::Question { .. }));
        if let Some(id) = id {
            self.asked.insert(
                id,
                Asked { program: self.core.snapshot(), statement: statement.clone(), outcome: None },
            );
        }
        let Session { core, asked, outcomes, .. } = self;
        let script = screen.script;
        let mut running = String::new();
        core.execute(statement, &mut |event, sources| match event {
            Event::Started(started) if started.is_visible() => running = sources.text(started.span).into(),
            Event::Outcome(outcome, _) => {
                screen.show(|| Output::Answer(Box::new(Shown::new(&*outcome, id, running.clone()))));
                id.and_then(|id| asked.get_mut(&id))
                    .into_iter()
                    .for_each(|asked| asked.outcome = Some(outcome.clone()));
                outcomes.push(outcome);
            }
            Event::Diagnostic(remark) => screen.show(|| Output::Report(Report::new(remark, sources, script))),
            Event::Started(_) | Event::Finished(..) => {}
        })
    }

    /// Asks `why` of a fact, or else of a row, in the program as it was at a question, or else as it is.
    pub fn why(
        &mut self,
        at: Option<QuestionId>,
        fact: Option<&str>,
        row: usize,
        show: &mut dyn FnMut(Output),
    ) {
        let mut screen = Screen { show, script: None, shown: 0 };
        let now = self.core.snapshot();
        let listed = self.outcomes.len();
        at.and_then(|at| self.asked.get(&at))
            .into_iter()
            .for_each(|asked| self.core.restore(asked.program.clone()));
        let query = fact.map_or_else(|| self.row_query(at, row), |fact| Ok(fact.into()));
        let done = query.and_then(|query| {
            let text = format!("why {query}.");
            let statements =
                parse(self.core.sources.add("prompt", text.as_str(), Default::default()), &text)?;
            self.execute(None, &statements[0], &mut screen)
        });
        self.outcomes.truncate(listed);
        self.core.restore(now);
        done.unwrap_or_else(|failure| screen.fail(&failure, &self.core.sources));
    }

    fn row_query(&mut self, at: Option<QuestionId>, row: usize) -> Result<String> {
        let gone =
            || Failure::from(Diagnostic::error("this row is no longer known").help("run the script again"));
        let Asked { statement, outcome, .. } = at.and_then(|at| self.asked.get_mut(&at)).ok_or_else(gone)?;
        let StatementKind::Question {
            question: Question::Query(_, formula) | Question::In(_, formula), ..
        } = &statement.kind
        else {
            return Err(gone());
        };
        if outcome.is_none() {
            self.core.execute(statement, &mut |event, _| {
                if let Event::Outcome(found, _) = event {
                    *outcome = Some(found);
                }
            })?;
        }
        let outcome = outcome.as_ref().ok_or_else(gone)?;
        let mut values: Option<Vec<Value>> = None;
        let mut position = 0;
        _ = outcome.rows(&mut |cells| {
            values = values.take().or((position == row).then(|| cells.iter().map(Cell::to_value).collect()));
            position += 1;
            Ok(())
        });
        Ok(query_for_row(formula, &outcome.columns()[..outcome.types().len()], &values.ok_or_else(gone)?))
    }

    /// What `--format json` would have printed so far.
    pub fn json(&self) -> Vec<u8> {
        let mut bytes = vec![];
        self.outcomes
            .iter()
            .for_each(|outcome| render::json(&**outcome, None, &mut bytes).expect("memory takes any write"));
        bytes
    }

    pub fn overview(&mut self) -> std::result::Result<impl Serialize + use<>, String> {
        overview(&mut self.core).map_err(first_message)
    }

    pub fn walk(&mut self, choices: &[usize]) -> std::result::Result<impl Serialize + use<>, String> {
        walk(&mut self.core, choices).map_err(first_message)
    }

    /// Whether a text answers the exercise of a lesson, and the lines that say so.
    pub fn mark(&mut self, lesson: usize, text: &str) -> std::result::Result<impl Serialize + use<>, String> {
        let mark = lesson::mark(lesson, text, &mut self.core).map_err(first_message)?;
        Ok((mark.ok, lines(|page| mark.text(page))))
    }
}

fn first_message(mut failure: Failure) -> String {
    failure.0.remove(0).message
}
