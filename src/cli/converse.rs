//! The loop of the prompt: reads entries, and runs commands.

use crate::assist::Entry;
use std::io::IsTerminal;
use std::io::{stdin, stdout};

use anstyle::Style;

use super::editor::{Editor, Typed};
use super::flags::Flags;
use super::output::{QUIET, STRONG};
use super::repl::{Repl, Undo};
use super::session::Session;
use super::status::Status;
use crate::assist::lesson::Lesson;
use crate::assist::{Entries, help};
use crate::control::Stop;
use crate::diagnostic::{Diagnostic, Result};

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
    let entries = Entries::default();
    let repl = Repl {
        session,
        editor,
        entries,
        lesson: None,
        undo: Undo::new(),
        set_aside: None,
        unreported: None,
        facts: vec![],
        entry_count: 0,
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
                self.entries = Entries::default();
            }
        }
    }

    /// `None` at the end of the input.
    fn next_entry(&mut self) -> Option<Entry> {
        // What was typed for this entry, to be recalled as a whole.
        let mut typed = String::new();
        loop {
            self.session.signal.clear();
            if let Some(entry) = self.entries.entry() {
                self.editor.remember(&typed);
                return Some(entry);
            }
            self.end_changes();
            let mut prompt = format!("repairlog {}> ", self.session.core.prefer().name());
            let mut hint = self.lesson.as_ref().map_or("", Lesson::hint);
            if !self.entries.pending.is_empty() {
                prompt = format!("{:>1$}", "...> ", prompt.len());
                hint = "(end with a period; Ctrl-C cancels)";
            }
            let words = self.words();
            match self.editor.read(&prompt, &self.entries.pending, hint, words) {
                Typed::Line(line) => {
                    self.entries.push(&line);
                    typed = typed + "\n" + &line;
                }
                Typed::Cancel => (self.entries, typed) = Default::default(),
                Typed::End if self.entries.pending.is_empty() => return None,
                Typed::End => return Some(Entry::Statements(std::mem::take(&mut self.entries.pending))),
            }
        }
    }

    fn command(&mut self, name: &str, argument: &str) -> Result<()> {
        match name {
            "help" => {
                let page = help::page(argument, &self.session.core.vocabulary().templates)?;
                self.session.output.show(&page);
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
}
