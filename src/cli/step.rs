//! `step` at the prompt.

use anstyle::Style;

use super::editor::Typed;
use super::output::{QUIET, STRONG};
use super::repl::Repl;
use crate::assist::{Progress, Walk};
use crate::diagnostic::Result;
use crate::engine::Vocabulary;
use crate::render;
use crate::render::text::page::Page;
use crate::render::text::repairs::decision;

impl Repl<'_> {
    pub fn step(&mut self) -> Result<()> {
        self.session.watchdog.start();
        let walk = Walk::start(&mut self.session.core);
        self.session.watchdog.stop();
        let mut walk = walk?;
        Walk::INTRODUCTION.iter().for_each(|line| self.session.output.say(QUIET, line));
        while let Some(choices) = walk.choices() {
            self.session.output.show(&choices);
            if !self.take_one(&mut walk) {
                self.session.output.say(QUIET, "left, with no repair built");
                return Ok(());
            }
        }
        self.session.output.say(STRONG, "\nNo fact is left. You built this:");
        self.session.output.talk(|look, out| render::text(&walk.repair(), look, out));
        Ok(())
    }

    /// Asks until an answer is understood, and says whether the walk goes on.
    fn take_one(&mut self, walk: &mut Walk) -> bool {
        loop {
            let typed = match self.entries.line() {
                _ if self.session.signal.raised().is_some() => Typed::Cancel,
                Some(pasted) => Typed::Line(pasted),
                None => self.editor.read("step> ", "", Walk::HINT, Vocabulary::default()),
            };
            let Typed::Line(line) = typed else { return false };
            match walk.answer(&line) {
                Progress::Left => return false,
                Progress::NotUnderstood(advice) => self.session.output.say(Style::new(), advice),
                Progress::Took(steps, more) => {
                    self.session.output.talk(|look, out| {
                        let mut page = Page::new(look, out);
                        steps.iter().try_for_each(|step| decision(&mut page, "", step))?;
                        page.finish()
                    });
                    more.into_iter().for_each(|more| self.session.output.say(QUIET, more));
                    return true;
                }
            }
        }
    }
}
