//! `step`: the student is the winnow algorithm.

use super::piece::Piece;
use crate::diagnostic::{Result, counted};
use crate::engine::{Core, OneRepair, Stepper};
use crate::record::Step;
use crate::syntax::ast::Family;

const LISTED: usize = 15;

pub struct Walk {
    stepper: Stepper,
    prefer: Family,
}

/// What an answer led to.
pub enum Progress {
    /// These steps, and a line on those that were too many to show.
    Took(Vec<Step>, Option<String>),
    NotUnderstood(String),
    Left,
}

impl Walk {
    pub const INTRODUCTION: [&str; 2] = [
        "Choose a fact that nothing left outranks. It is kept unless it",
        "completes a conflict with the facts kept so far.",
    ];
    pub const HINT: &str = "(a number; Enter takes 1, `all` finishes, `quit` leaves)";

    pub fn start(core: &mut Core) -> Result<Walk> {
        let prefer = if core.prefer().criterion().heeds_priority { Family::Completion } else { Family::None };
        Ok(Walk { stepper: core.stepper()?, prefer })
    }

    /// The facts to choose from. `None` once no fact is left.
    pub fn choices(&self) -> Option<Vec<Piece>> {
        let winnow = Some(self.stepper.winnow()).filter(|winnow| !winnow.is_empty())?;
        let mut pieces = vec![Piece::Strong("\nwinnow set:".into()), Piece::line_end()];
        pieces.extend(
            (1..)
                .zip(&winnow)
                .take(LISTED)
                .map(|(number, fact)| Piece::Plain(format!("{number:>3}  {fact}\n"))),
        );
        if winnow.len() > LISTED {
            pieces.extend([
                Piece::Quiet(format!("     … and {} more", winnow.len() - LISTED)),
                Piece::line_end(),
            ]);
        }
        Some(pieces)
    }

    /// Takes a number, a fact, `all` or `quit`. An empty answer takes the first fact.
    pub fn answer(&mut self, typed: &str) -> Progress {
        let winnow = self.stepper.winnow();
        let compact = |text: &str| text.trim().trim_end_matches('.').replace(' ', "");
        let answer = compact(typed);
        let position = match (answer.as_str(), answer.parse::<usize>()) {
            ("all", _) => return self.take_the_rest(),
            ("quit" | "exit" | "q" | "stop", _) => return Progress::Left,
            ("", _) => Some(0),
            (_, Ok(number)) => number.checked_sub(1),
            _ => winnow.iter().position(|fact| compact(&fact.to_string()) == answer),
        };
        match position.filter(|&position| position < winnow.len()) {
            Some(position) => Progress::Took(vec![self.stepper.take(position)], None),
            None => {
                Progress::NotUnderstood(format!("Type a number from 1 to {}, `all` or `quit`.", winnow.len()))
            }
        }
    }

    fn take_the_rest(&mut self) -> Progress {
        let mut steps: Vec<Step> =
            std::iter::from_fn(|| (!self.stepper.winnow().is_empty()).then(|| self.stepper.take(0)))
                .collect();
        let more =
            (steps.len() > LISTED).then(|| format!("… and {}", counted(steps.len() - LISTED, "more step")));
        steps.truncate(LISTED);
        Progress::Took(steps, more)
    }

    pub fn repair(&self) -> OneRepair {
        OneRepair { prefer: self.prefer, repair: self.stepper.repair(), columns: vec![] }
    }
}
