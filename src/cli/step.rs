//! `step`: the student is the winnow algorithm.

use anstyle::Style;

use super::complete::Words;
use super::editor::Typed;
use super::output::{QUIET, STRONG};
use super::repl::Repl;
use crate::diagnostic::{Result, counted};
use crate::engine::OneRepair;
use crate::record::Fact;
use crate::render;
use crate::render::text::page::Page;
use crate::render::text::repairs::decision;
use crate::syntax::ast::Family;

const LISTED: usize = 15;

enum Choice {
    Fact(usize),
    TheRest,
    Leave,
}

impl Repl<'_> {
    pub fn step(&mut self) -> Result<()> {
        self.session.watchdog.start();
        let stepper = self.session.core.stepper();
        self.session.watchdog.stop();
        let mut stepper = stepper?;
        self.session.output.say(QUIET, "Choose a fact that nothing left outranks. It is kept unless it");
        self.session.output.say(QUIET, "completes a conflict with the facts kept so far.");
        let (mut asking, mut told) = (true, 0);
        loop {
            let winnow = stepper.winnow();
            let choice = match winnow.is_empty() {
                true => break,
                false if self.session.signal.raised().is_some() => Choice::Leave,
                false if asking => self.choose(&winnow),
                false => Choice::TheRest,
            };
            let step = match choice {
                Choice::Fact(position) => stepper.take(position),
                Choice::TheRest => {
                    (asking, told) = (false, told + 1);
                    stepper.take(0)
                }
                Choice::Leave => {
                    self.session.output.say(QUIET, "left, with no repair built");
                    return Ok(());
                }
            };
            if told <= LISTED {
                self.session.output.talk(|look, out| {
                    let mut page = Page::new(look, out);
                    decision(&mut page, "", &step)?;
                    page.finish()
                });
            }
        }
        if told > LISTED {
            self.session.output.say(QUIET, format!("… and {}", counted(told - LISTED, "more step")));
        }
        let prefer =
            if self.session.core.prefer() == Family::None { Family::None } else { Family::Completion };
        let outcome = OneRepair { prefer, repair: stepper.repair(), columns: vec![] };
        self.session.output.say(STRONG, "\nNo fact is left. You built this:");
        self.session.output.talk(|look, out| render::text(&outcome, look, out));
        Ok(())
    }

    fn choose(&mut self, winnow: &[Fact]) -> Choice {
        let output = &self.session.output;
        output.say(STRONG, "\nwinnow set:");
        for (position, fact) in winnow.iter().enumerate().take(LISTED) {
            output.say(Style::new(), format!("{:>3}  {fact}", position + 1));
        }
        if winnow.len() > LISTED {
            output.say(QUIET, format!("     … and {} more", winnow.len() - LISTED));
        }
        let compact = |text: &str| text.trim().trim_end_matches('.').replace(' ', "");
        loop {
            let hint = "(a number; Enter takes 1, `all` finishes, `quit` leaves)";
            let typed = match self.input.line() {
                Some(pasted) => Typed::Line(pasted),
                None => self.editor.read("step> ", "", hint, Words::default()),
            };
            let Typed::Line(line) = typed else { return Choice::Leave };
            let answer = compact(&line);
            let position = match answer.as_str() {
                "" => Some(0),
                "all" => return Choice::TheRest,
                "quit" | "exit" | "q" | "stop" => return Choice::Leave,
                _ => match answer.parse::<usize>() {
                    Ok(number) => number.checked_sub(1).filter(|&position| position < winnow.len()),
                    Err(_) => winnow.iter().position(|fact| compact(&fact.to_string()) == answer),
                },
            };
            match position {
                Some(position) => return Choice::Fact(position),
                None => {
                    let advice = format!("Type a number from 1 to {}, `all` or `quit`.", winnow.len());
                    self.session.output.say(Style::new(), advice);
                }
            }
        }
    }
}
