//! What an invented instance is to be like.

use std::fmt;
use std::ops::RangeInclusive;

use crate::diagnostic::{Diagnostic, Result};
use crate::syntax::ast::Family;

pub const FACTS: RangeInclusive<usize> = 3..=12;
/// Unless a number is asked for: enough to be a puzzle, and few enough to list.
const USUAL_REPAIRS: RangeInclusive<usize> = 2..=8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraints {
    Key,
    Fd,
    TwoFds,
}

impl Constraints {
    pub const ALL: [Constraints; 3] = [Constraints::Key, Constraints::Fd, Constraints::TwoFds];

    pub fn name(self) -> &'static str {
        ["key", "fd", "two-fds"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct Wishes {
    pub constraints: Constraints,
    pub facts: usize,
    /// Of all repairs, preferred or not.
    pub repairs: Option<usize>,
    /// Each of these is to have fewer repairs than the family before it.
    pub narrower: Vec<Family>,
    pub seed: u64,
}

impl Wishes {
    pub(super) fn repair_counts(&self) -> RangeInclusive<usize> {
        self.repairs.map_or(USUAL_REPAIRS, |count| count..=count)
    }

    /// Refuses what is known to be impossible, and says why.
    pub(super) fn check(&self) -> Result<()> {
        let refused = |message: String, help: &str| Err(Diagnostic::error(message).help(help).into());
        let narrowings = Family::ALL.iter().filter(|family| self.narrower.contains(family)).count();
        if !FACTS.contains(&self.facts) {
            refused(
                format!("an invented instance has {} to {} facts", FACTS.start(), FACTS.end()),
                "it is to be solved by hand",
            )
        } else if self.constraints == Constraints::Key
            && self.narrower.iter().any(|&family| family != Family::Pareto)
        {
            refused(
                "under one key, the three preferred families are always the same".into(),
                "ask for `fd` or `two-fds`",
            )
        } else if self.repairs.is_some_and(|count| count <= narrowings.max(1)) {
            let least = narrowings.max(1) + 1;
            refused(
                format!("such an instance has at least {least} repairs"),
                "it has conflicts, and no family is empty",
            )
        } else {
            Ok(())
        }
    }
}

/// As the flags that ask for it.
impl fmt::Display for Wishes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "--invent {} --facts {}", self.constraints.name(), self.facts)?;
        self.repairs.iter().try_for_each(|count| write!(out, " --repairs {count}"))?;
        let narrower: Vec<&str> = self.narrower.iter().map(|family| family.name()).collect();
        write!(out, " --differ {} --seed {}", narrower.join(","), self.seed)
    }
}
