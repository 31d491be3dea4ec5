//! The prompt.

use std::collections::VecDeque;
use std::io::{IsTerminal, stdin, stdout};
use std::path::PathBuf;

use anstyle::Style;
use heck::ToUpperCamelCase;

use super::complete::Words;
use super::editor::{Editor, Typed};
use super::flags::Flags;
use super::help;
use super::input::{COMMANDS, Entry, Input};
use super::output::{QUIET, STRONG};
use super::session::Session;
use super::status::Status;
use super::tutorial::Lesson;
use crate::control::Stop;
use crate::diagnostic::{Diagnostic, Failure, Result, nearest};
use crate::engine::Snapshot;
use crate::files::decode_script;
use crate::keywords::Keyword;
use crate::render::wrap;
use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::parse;

const UNDO_DEPTH: usize = 100;

/// The program before each change, with the text of the change.
type Undo = VecDeque<(Snapshot, String)>;

pub struct Repl<'a> {
    pub session: &'a mut Session,
    pub editor: Editor,
    pub input: Input,
    pub lesson: Option<Lesson>,
    pub undo: Undo,
    /// The user's own work, while the tutorial runs.
    pub set_aside: Option<(Snapshot, Undo)>,
    /// The program before the changes that have not yet been summed up.
    unreported: Option<Snapshot>,
    /// Facts that have been read, and are stored once their run ends.
    facts: Vec<Statement>,
    entries: usize,
}

pub fn run(session: &mut Session, flags: &Flags) -> Status {
    let editor = match Editor::new(session.output.look(stdout()).color, !flags.sandbox) {
        Ok(editor) => editor,
        Err(error) => {
            session.report(&Diagnostic::error(format!("cannot use the terminal: {error}")).into());
            return Status::Fault;
        }
    };
    session.core.settings.interactive = true;
    if stdin().is_terminal() {
        let version = env!("CARGO_PKG_VERSION");
        session
            .output
            .say(STRONG, format!("repairlog {version}: certain answers from data that contradicts itself"));
        session
            .output
            .say(Style::new(), "Type `tutorial` to learn it, `help` to look things up, `quit` to leave.");
    }
    let input = Input::default();
    let repl = Repl {
        session,
        editor,
        input,
        lesson: None,
        undo: Undo::new(),
        set_aside: None,
        unreported: None,
        facts: vec![],
        entries: 0,
    };
    Box::leak(Box::new(repl)).converse();
    Status::Done
}

impl Repl<'_> {
    fn converse(&mut self) {
        while let Some(entry) = self.next_entry() {
            self.session.output.crowded = false;
            if !matches!(entry, Entry::Statements(_)) {
                self.end_changes();
            }
            let result = match entry {
                Entry::Command("quit" | "exit", _) => return,
                Entry::Command(name, argument) => self.command(name, &argument),
                Entry::Statements(text) => self.statements(&text),
                Entry::Empty => self.turn_page(),
            };
            if let Err(failure) = result {
                self.session.report(&failure);
            }
            self.session.watchdog.stop();
            if self.session.signal.raised() == Some(Stop::Interrupt) {
                self.input = Input::default();
            }
        }
    }

    /// `None` at the end of the input.
    fn next_entry(&mut self) -> Option<Entry> {
        // What was typed for this entry, to be recalled as a whole.
        let mut typed = String::new();
        loop {
            self.session.signal.clear();
            if let Some(entry) = self.input.entry() {
                self.editor.remember(&typed);
                return Some(entry);
            }
            self.end_changes();
            let mut prompt = format!("repairlog {}> ", self.session.core.prefer().name());
            let mut hint = self.lesson.as_ref().map_or("", Lesson::hint);
            if !self.input.pending.is_empty() {
                prompt = format!("{:>1$}", "...> ", prompt.len());
                hint = "(end with a period; Ctrl-C cancels)";
            }
            let words = self.words();
            match self.editor.read(&prompt, &self.input.pending, hint, words) {
                Typed::Line(line) => {
                    self.input.push(&line);
                    typed = typed + "\n" + &line;
                }
                Typed::Cancel => (self.input, typed) = Default::default(),
                Typed::End if self.input.pending.is_empty() => return None,
                Typed::End => return Some(Entry::Statements(std::mem::take(&mut self.input.pending))),
            }
        }
    }

    fn words(&mut self) -> Words {
        self.session.signal.clear();
        self.session.watchdog.start();
        let vocabulary = self.session.core.vocabulary();
        self.session.watchdog.stop();
        let templates = vocabulary.templates.into_iter().map(|template| template.name).collect();
        Words { relations: vocabulary.relations, named: vocabulary.named, templates }
    }

    fn command(&mut self, name: &str, argument: &str) -> Result<()> {
        match name {
            "help" => {
                return help::show(&self.session.output, argument, &self.session.core.vocabulary().templates);
            }
            "tutorial" => return self.tutorial(argument),
            _ if !argument.is_empty() => {
                let error = Diagnostic::error(format!("`{name}` stands alone"));
                return Err(error.help(format!("see `help {name}`")).into());
            }
            "step" => return self.step(),
            "next" => return self.next_lesson(),
            "solution" => return self.solution(),
            "reset" => {
                self.keep_for_undo(self.session.core.snapshot(), "reset");
                self.session.core.reset();
                self.session.output.say(QUIET, "the program is empty; `undo` brings it back");
            }
            _ => match self.undo.pop_back() {
                Some((snapshot, change)) => {
                    self.session.core.restore(snapshot);
                    self.session.output.say(QUIET, format!("undid `{change}`"));
                }
                None => self.session.output.say(QUIET, "there is nothing to undo"),
            },
        }
        Ok(())
    }

    fn keep_for_undo(&mut self, before: Snapshot, change: &str) {
        let mut shown: String = change.chars().take_while(|c| !c.is_control()).take(60).collect();
        if shown.len() < change.len() {
            shown.push('…');
        }
        if self.undo.len() == UNDO_DEPTH {
            self.undo.pop_front();
        }
        self.undo.push_back((before, shown));
    }

    fn statements(&mut self, text: &str) -> Result<()> {
        self.entries += 1;
        let name = format!("input {}", self.entries);
        let text = decode_script(text.as_bytes(), &name)?;
        let source = self.session.core.sources.add(name, text.as_str(), PathBuf::new());
        for statement in parse(source, &text).map_err(|failure| self.advise(failure, &text))? {
            if matches!(statement.kind, StatementKind::Fact(_)) {
                self.facts.push(statement);
            } else {
                self.store_facts()?;
                self.attempt(&statement)?;
            }
        }
        Ok(())
    }

    /// `emp`, `show emp` and `select * from emp` ask to see a relation, whose columns the parser cannot know.
    fn advise(&mut self, mut failure: Failure, text: &str) -> Failure {
        let words: Vec<&str> = text.trim_end_matches(['.', ';', ' ']).split_whitespace().collect();
        let ([name] | ["show", name] | ["select" | "SELECT", .., name]) = words[..] else {
            return offer_commands(failure, text);
        };
        self.end_changes();
        match (self.words().relations.iter().find(|(relation, _)| relation == name), &mut failure.0[..]) {
            (Some((_, columns)), [error]) => {
                let variable = |(position, column): (usize, &String)| match column.to_upper_camel_case() {
                    variable if variable.starts_with(char::is_uppercase) => variable,
                    _ => format!("X{}", position + 1),
                };
                let variables: Vec<String> = columns.iter().enumerate().map(variable).collect();
                error.help = Some(format!("`raw {name}({}).` lists its facts", variables.join(", ")));
                failure
            }
            _ => offer_commands(failure, text),
        }
    }

    /// Reports a failure and goes on, unless it is Ctrl-C.
    fn attempt(&mut self, statement: &Statement) -> Result<()> {
        match self.statement(statement) {
            Err(failure) if self.session.signal.raised() != Some(Stop::Interrupt) => {
                self.session.report(&failure);
                self.session.signal.clear();
                Ok(())
            }
            result => result,
        }
    }

    fn store_facts(&mut self) -> Result<()> {
        let facts = std::mem::take(&mut self.facts);
        self.store_together(&facts)
    }

    /// Checking the program after each of thousands of pasted facts would take quadratic time. So a long
    /// run is one change with one check, and is halved only to find the facts at fault.
    fn store_together(&mut self, facts: &[Statement]) -> Result<()> {
        if facts.len() <= UNDO_DEPTH {
            return facts.iter().try_for_each(|fact| self.attempt(fact));
        }
        let before = self.session.core.snapshot();
        self.session.watchdog.start();
        self.session.core.settings.interactive = false;
        let stored = facts.iter().try_for_each(|fact| self.session.execute(fact));
        self.session.core.settings.interactive = true;
        if let Err(failure) = stored.and_then(|()| self.session.finish()) {
            self.session.core.restore(before);
            if self.session.signal.raised().is_some() {
                return Err(failure);
            }
            return facts.chunks(facts.len().div_ceil(2)).try_for_each(|half| self.store_together(half));
        }
        self.unreported.get_or_insert_with(|| before.clone());
        self.keep_for_undo(before, &format!("{} facts, from {}", facts.len(), facts[0]));
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        if matches!(statement.kind, StatementKind::Question { .. }) {
            self.report_change();
            return self.session.execute(statement);
        }
        let before = self.session.core.snapshot();
        self.session.watchdog.start();
        self.session.execute(statement)?;
        self.unreported.get_or_insert_with(|| before.clone());
        let change = self.session.core.sources.text(statement.span).to_owned();
        self.keep_for_undo(before, &change);
        Ok(())
    }

    /// Ends a run of changes.
    fn end_changes(&mut self) {
        if let Err(failure) = self.store_facts() {
            self.session.report(&failure);
        }
        self.report_change();
    }

    /// One line for a run of changes, so that a pasted block is not answered fact by fact.
    fn report_change(&mut self) {
        let Some(before) = self.unreported.take() else { return };
        self.session.watchdog.start();
        let change = self.session.core.describe_change(&before);
        self.session.watchdog.stop();
        if let Some(change) = change {
            let room =
                self.session.output.look(stdout()).terminal.map_or(change.len(), |(columns, _)| columns);
            self.session.output.say(QUIET, wrap(&change, room.max(20)).join("\n"));
        }
    }
}

/// The parser knows nothing of the prompt's commands, which a stray word may have been meant for.
fn offer_commands(mut failure: Failure, text: &str) -> Failure {
    let is_prose = text.chars().all(|c| c.is_alphanumeric() || " .*;".contains(c));
    let first = text.split([' ', '.', ';']).find(|word| !word.is_empty()).unwrap_or_default();
    if let [error] = &mut failure.0[..]
        && is_prose
        && Keyword::of(first).is_none()
        && !error
            .help
            .as_ref()
            .is_some_and(|help| help.starts_with("did you mean") || help.starts_with("`raw "))
    {
        error.help = Some(match nearest(first, COMMANDS) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`help` lists what you can type".into(),
        });
    }
    failure
}
