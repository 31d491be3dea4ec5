//! The mark for one exercise in one file.

use std::io;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::record::Fact;
use crate::render::sheet::Cell::{Flag, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::{Outcome, Tone};

/// It reads back from its JSON, as each answer is marked in a process of its own.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mark {
    pub file: String,
    pub exercise: String,
    pub ok: bool,
    pub reason: String,
    /// The facts of a database on which it goes wrong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counter_example: Option<Box<RawValue>>,
    /// The same as statements, and what the model answer and this one give there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub database: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub found: Option<String>,
}

impl Mark {
    pub fn right(reason: impl Into<String>) -> Mark {
        Mark { ok: true, ..Mark::wrong(reason) }
    }

    pub fn wrong(reason: impl Into<String>) -> Mark {
        Mark { reason: reason.into(), ..Mark::default() }
    }

    pub fn shown_by(facts: &[Fact], expected: String, found: String) -> Mark {
        let spelt: Vec<String> = facts.iter().map(Fact::to_string).collect();
        let place = if facts.is_empty() {
            "on the empty database".into()
        } else {
            format!("on {{{}}}", spelt.join(", "))
        };
        Mark {
            reason: format!("{place} it should give {expected}, and gives {found}"),
            counter_example: serde_json::value::to_raw_value(facts).ok(),
            database: Some(spelt.iter().map(|fact| format!("{fact}.")).collect::<Vec<_>>().join("  ")),
            expected: Some(expected),
            found: Some(found),
            ..Mark::default()
        }
    }
}

impl Outcome for Mark {
    fn kind(&self) -> &'static str {
        "mark"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let subject = if self.file.is_empty() {
            self.exercise.clone()
        } else {
            format!("{}: {}", self.file, self.exercise)
        };
        if self.ok {
            return page.led(0, (Tone::Good, "right  "), subject);
        }
        page.led(0, (Tone::Bad, "WRONG  "), subject)?;
        let (Some(database), Some(expected), Some(found)) = (&self.database, &self.expected, &self.found)
        else {
            return page.say(2, &self.reason);
        };
        let database = if database.is_empty() { "no facts at all" } else { database };
        for (lead, text) in [("on        ", database), ("expected  ", expected), ("found     ", found)] {
            page.led(2, (Tone::Quiet, lead), text)?;
        }
        Ok(())
    }

    fn columns(&self) -> Vec<&str> {
        vec!["file", "exercise", "ok", "reason"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        emit(&[Text(&self.file), Text(&self.exercise), Flag(self.ok), Text(&self.reason)])
    }

    fn passed(&self) -> Option<bool> {
        Some(self.ok)
    }
}
