//! `tutorial` at the prompt.

use super::output::{QUIET, STRONG};
use super::repl::Repl;
use crate::assist::lesson::{COURSE_END, Lesson, Part, Turn, contents, lesson_count};
use crate::control::Stats;
use crate::diagnostic::{Diagnostic, Result};

impl Repl<'_> {
    pub fn tutorial(&mut self, argument: &str) -> Result<()> {
        match (argument, argument.parse::<usize>()) {
            ("", _) => return self.start_lesson(0),
            (_, Ok(number @ 1..)) if number <= lesson_count() => return self.start_lesson(number - 1),
            ("list", _) => self.session.output.show(&contents()),
            ("stop" | "quit" | "off", _) => self.leave_tutorial(),
            _ => {
                let error = Diagnostic::error(format!("there is no lesson `{argument}`"));
                return Err(error
                    .help(format!("give a number from 1 to {}, `list` or `stop`", lesson_count()))
                    .into());
            }
        }
        Ok(())
    }

    fn start_lesson(&mut self, index: usize) -> Result<()> {
        if index >= lesson_count() {
            self.session.output.say(STRONG, COURSE_END);
            self.leave_tutorial();
            return Ok(());
        }
        if self.set_aside.is_none() {
            if !self.session.core.vocabulary().relations.is_empty() {
                self.session.output.say(QUIET, "Your program is set aside; `tutorial stop` brings it back.");
            }
            self.set_aside = Some((self.session.core.snapshot(), std::mem::take(&mut self.undo)));
        }
        let lesson = self.lesson.insert(Lesson::start(index, &mut self.session.core)?);
        self.session.output.say(STRONG, lesson.heading());
        self.turn_page()
    }

    fn leave_tutorial(&mut self) {
        self.lesson = None;
        if let Some((program, undo)) = self.set_aside.take() {
            self.session.core.restore(program);
            self.undo = undo;
            self.session.output.say(QUIET, "The program is as it was before the tutorial.");
        }
    }

    /// What an empty line does.
    pub fn turn_page(&mut self) -> Result<()> {
        let Some(lesson) = &mut self.lesson else { return Ok(()) };
        let parts = match lesson.turn(&mut self.session.core) {
            Turn::NextLesson => return self.next_lesson(),
            Turn::Mark => return self.mark(),
            Turn::Page(parts) => parts,
        };
        self.session.watchdog.start();
        self.undo.clear();
        for part in parts {
            self.session.output.crowded = false;
            match part {
                Part::Show(pieces) => self.session.output.show(&pieces),
                Part::Run(statement) => self.session.execute(&statement)?,
            }
        }
        lesson.end_page(&self.session.core);
        Ok(())
    }

    fn mark(&mut self) -> Result<()> {
        let Some(lesson) = &mut self.lesson else { return Ok(()) };
        self.session.watchdog.start();
        let (mark, verdict) = lesson.check(&mut self.session.core)?;
        self.session.watchdog.stop();
        if !mark.ok {
            self.session.output.outcome(&mark, &Stats::default());
        }
        self.session.output.say(STRONG, verdict);
        Ok(())
    }

    fn lesson(&self, command: &str) -> Result<&Lesson> {
        let error =
            || Diagnostic::error(format!("`{command}` works in a lesson")).help("start one with `tutorial`");
        Ok(self.lesson.as_ref().ok_or_else(error)?)
    }

    pub fn next_lesson(&mut self) -> Result<()> {
        self.start_lesson(self.lesson("next")?.next_index())
    }

    pub fn solution(&mut self) -> Result<()> {
        self.session.output.show(&self.lesson("solution")?.solution());
        Ok(())
    }
}
