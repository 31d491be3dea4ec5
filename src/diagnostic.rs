//! Errors, warnings and notes, as data. `render` turns them into reports.

use crate::source::Span;

/// How grave a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Something that was detected or done.
    Note,
    /// Legal, and probably not what was meant.
    Warning,
    /// A fault in the program, its data or the call.
    Error,
    /// A time or size limit was reached.
    Limit,
    /// The caller's stop signal was raised.
    Interrupted,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    /// One plain sentence, in lower case and with no final period.
    pub message: String,
    /// The first label is the place that the report is about.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// The fix, where one exists.
    pub help: Option<String>,
    /// A later definition could mend this error, so a prompt lets the statement wait.
    pub premature: bool,
    /// It rests on what no fact holds, so it is unfounded where the rows of a file were left unread.
    pub from_absence: bool,
}

/// One or more errors that stopped a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure(pub Vec<Diagnostic>);

pub type Result<T> = std::result::Result<T, Failure>;

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic {
            severity,
            message,
            labels: vec![],
            notes: vec![],
            help: None,
            premature: false,
            from_absence: false,
        }
    }

    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub fn limit(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Limit, message)
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    pub fn remark(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Note, message)
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.labels.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    pub fn of_absence(mut self) -> Diagnostic {
        self.from_absence = true;
        self
    }

    pub fn premature(mut self) -> Diagnostic {
        self.premature = true;
        self
    }

    /// Offers the candidate nearest to a misspelt word as the fix, if one is near.
    pub fn suggest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match nearest(word, candidates) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }
}

impl Failure {
    /// Whether it is only a limit that was reached, so that another method might still succeed.
    pub fn is_limit(&self) -> bool {
        self.0.iter().all(|error| error.severity == Severity::Limit)
    }

    /// Gives a place to the errors that have none. An interruption needs none.
    pub fn located(mut self, span: Span, label: &str) -> Failure {
        for error in self
            .0
            .iter_mut()
            .filter(|error| error.labels.is_empty() && error.severity != Severity::Interrupted)
        {
            error.labels.push((span, label.into()));
        }
        self
    }
}

/// Says where a value was being computed, if the error has no place yet.
pub fn computed_at<T>(result: Result<T>, span: Span) -> Result<T> {
    result.map_err(|failure| failure.located(span, "computed here"))
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure(vec![diagnostic])
    }
}

pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    let tolerance = (length / 3).max(1).min(length.saturating_sub(1));
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `1 fact`, `2 facts`.
pub fn counted<N: std::fmt::Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// The start of a text from a file, safe to print.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown = String::new();
    for (count, c) in text.chars().enumerate() {
        match c {
            _ if count == LONGEST => return shown + "…",
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}

/// `` `a`, `b` ``, cut short if there are many.
pub fn listed(names: &[impl AsRef<str>]) -> String {
    const MOST: usize = 25;
    let shown: Vec<String> =
        names.iter().take(MOST).map(|name| format!("`{}`", excerpt(name.as_ref()))).collect();
    let rest = if names.len() > MOST { format!(" and {} more", names.len() - MOST) } else { String::new() };
    shown.join(", ") + &rest
}

/// `a, b or c`.
pub fn one_of(mut choices: Vec<String>) -> String {
    let last = choices.pop().unwrap_or_default();
    if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
}
