//! Why a run ended early.

use std::fmt;

use super::answer::Answer;
use super::message::Message;
use crate::diagnostic::Severity;

/// Why a statement failed. `Display` gives the full report, with its source lines.
#[derive(Clone, Debug)]
pub struct Error {
    pub(super) messages: Vec<Message>,
    pub(super) answers: Vec<Answer>,
}

impl Error {
    /// Whether a time or size limit was reached, as opposed to a fault in the program or its data.
    pub fn is_limit(&self) -> bool {
        self.messages.iter().any(|message| message.severity == Severity::Limit)
    }

    /// Each fault as data. There is at least one.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// The answers that came before it. Those that a callback has received are not kept.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(
            self.messages.iter().map(|message| message.report.as_str()).collect::<String>().trim_end(),
        )
    }
}

impl std::error::Error for Error {}
