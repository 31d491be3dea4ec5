//! `tutorial`: the lessons of examples/course, a page at a time.

use std::path::PathBuf;

use anstyle::Style;

use super::editor::highlight;
use super::output::{QUIET, STRONG};
use super::repl::Repl;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::Snapshot;
use crate::syntax::ast::{Question, Statement, StatementKind};
use crate::syntax::parse;

/// The file name, text and solution of each lesson, listed by build.rs.
const COURSE: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/course.rs"));

pub struct Lesson {
    index: usize,
    statements: Vec<Statement>,
    /// How much of the text has been shown.
    shown: usize,
    /// The `expect` statements that mark the exercise, once it is reached.
    exercise: Vec<Statement>,
    solved: bool,
    /// The program at the end of the last page: the student's experiments do not reach the next.
    program: Snapshot,
}

impl Lesson {
    pub fn hint(&self) -> &'static str {
        match (self.solved, self.exercise.is_empty()) {
            (true, _) => "(Enter starts the next lesson)",
            (_, true) => "(Enter goes on; or try a statement of your own)",
            _ => "(your answer; Enter checks it; `solution`; `next`)",
        }
    }

    fn text(&self) -> &'static str {
        COURSE[self.index].1
    }

    /// A page is some prose and the statements after it. The exercise is one page.
    fn page_end(&self) -> usize {
        let (mut end, mut has_code, mut after_gap) = (self.shown, false, false);
        for line in self.text()[self.shown..].split_inclusive('\n') {
            let inside =
                |statement: &Statement| (statement.span.start..statement.span.end).contains(&(end as u32));
            let is_exercise = is_exercise(line);
            if has_code
                && line.starts_with('%')
                && (after_gap || is_exercise)
                && !self.statements.iter().any(inside)
            {
                break;
            }
            if is_exercise {
                return self.text().len();
            }
            after_gap = line.trim().is_empty();
            has_code |= !after_gap && !line.starts_with('%');
            end += line.len();
        }
        end
    }
}

fn is_exercise(line: &str) -> bool {
    line.starts_with('%') && line.trim_start_matches(['%', ' ', '-']).to_lowercase().starts_with("exercise")
}

fn prose(line: &str) -> Option<&str> {
    line.strip_prefix('%').map(|line| line.strip_prefix(' ').unwrap_or(line))
}

fn title(index: usize) -> &'static str {
    COURSE[index].1.lines().next().and_then(prose).unwrap_or(COURSE[index].0)
}

impl Repl<'_> {
    pub fn tutorial(&mut self, argument: &str) -> Result<()> {
        match (argument, argument.parse::<usize>()) {
            ("", _) => return self.start_lesson(0),
            (_, Ok(number @ 1..)) if number <= COURSE.len() => return self.start_lesson(number - 1),
            ("list", _) => {
                for index in 0..COURSE.len() {
                    self.session.output.say(Style::new(), format!("{:>2}  {}", index + 1, title(index)));
                }
            }
            ("stop" | "quit" | "off", _) => self.leave_tutorial(),
            _ => {
                let error = Diagnostic::error(format!("there is no lesson `{argument}`"));
                return Err(error
                    .help(format!("give a number from 1 to {}, `list` or `stop`", COURSE.len()))
                    .into());
            }
        }
        Ok(())
    }

    fn start_lesson(&mut self, index: usize) -> Result<()> {
        let Some(&(name, text, _)) = COURSE.get(index) else {
            self.session
                .output
                .say(STRONG, "That was the last lesson. `help load` shows how to bring your own data.");
            self.leave_tutorial();
            return Ok(());
        };
        if self.set_aside.is_none() {
            if !self.session.core.vocabulary().relations.is_empty() {
                self.session.output.say(QUIET, "Your program is set aside; `tutorial stop` brings it back.");
            }
            self.set_aside = Some((self.session.core.snapshot(), std::mem::take(&mut self.undo)));
        }
        self.session.core.reset();
        let source = self.session.core.sources.add(name, text, PathBuf::new());
        let shown = text.find('\n').map_or(0, |end| end + 1);
        let (statements, program) = (parse(source, text)?, self.session.core.snapshot());
        self.lesson = Some(Lesson { index, statements, shown, exercise: vec![], solved: false, program });
        self.session.output.say(STRONG, format!("[{}/{}] {}", index + 1, COURSE.len(), title(index)));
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
        let (text, start, end) = (lesson.text(), lesson.shown, lesson.page_end());
        if lesson.solved || start == end && lesson.exercise.is_empty() {
            return self.next_lesson();
        } else if start == end {
            return self.mark_exercise();
        }
        lesson.shown = end;
        self.session.watchdog.start();
        self.undo.clear();
        self.session.core.restore(lesson.program.clone());
        let on_page = lesson.statements.iter().filter(|it| (start..end).contains(&(it.span.start as usize)));
        let has_exercise = text[start..end].lines().any(is_exercise);
        let (exercise, statements): (Vec<_>, Vec<_>) =
            on_page.cloned().partition(|it| has_exercise && is_expect(it));
        lesson.exercise = exercise;
        if !text[start..].starts_with('\n') {
            self.print_lesson("\n");
        }
        let mut shown = start;
        for statement in &statements {
            let after = statement.span.end as usize;
            let line_end = text[after..].find('\n').map_or(text.len(), |length| after + length + 1);
            self.print_lesson(&text[shown.min(line_end)..line_end]);
            shown = line_end;
            self.session.output.crowded = false;
            self.session.execute(statement)?;
        }
        self.print_lesson(text[shown..end].trim_end());
        if let Some(lesson) = &mut self.lesson {
            lesson.program = self.session.core.snapshot();
        }
        Ok(())
    }

    fn print_lesson(&self, text: &str) {
        self.session.output.talk(|look, out| {
            text.lines().try_for_each(|line| match prose(line) {
                Some("Your answer:") => {
                    writeln!(out, "Type your answer, and then an empty line to check this:")
                }
                Some(prose) => writeln!(out, "{prose}"),
                None if line.trim().is_empty() => writeln!(out),
                None if look.color => writeln!(out, "  {}", highlight(line, 0)),
                None => writeln!(out, "  {line}"),
            })
        });
    }

    fn mark_exercise(&mut self) -> Result<()> {
        let Some(lesson) = &mut self.lesson else { return Ok(()) };
        let failed = self.session.output.failed_expects;
        for statement in &lesson.exercise {
            self.session.execute(statement)?;
            if self.session.output.failed_expects > failed {
                self.session
                    .output
                    .say(STRONG, "Not yet. `undo` takes a statement back, and `solution` shows one way.");
                return Ok(());
            }
        }
        lesson.solved = true;
        self.session.output.say(STRONG, "Solved.");
        Ok(())
    }

    fn lesson(&self, command: &str) -> Result<&Lesson> {
        let error =
            || Diagnostic::error(format!("`{command}` works in a lesson")).help("start one with `tutorial`");
        Ok(self.lesson.as_ref().ok_or_else(error)?)
    }

    pub fn next_lesson(&mut self) -> Result<()> {
        self.start_lesson(self.lesson("next")?.index + 1)
    }

    pub fn solution(&mut self) -> Result<()> {
        let (_, text, solution) = COURSE[self.lesson("solution")?.index];
        let mut given = text.lines().peekable();
        let added = solution.lines().filter(|line| given.next_if_eq(line).is_none());
        self.print_lesson(added.collect::<Vec<_>>().join("\n").trim());
        Ok(())
    }
}

fn is_expect(statement: &Statement) -> bool {
    use Question::{ExpectRepairs, ExpectTruth};
    matches!(statement.kind, StatementKind::Question { question: ExpectTruth(..) | ExpectRepairs(_), .. })
}
