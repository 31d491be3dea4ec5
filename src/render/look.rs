//! Where text is going: its colours and its room.

use std::fmt;
use std::io::{BufWriter, Write};

use anstyle::{AnsiColor, Style};

#[derive(Clone, Copy, Debug, Default)]
pub struct Look {
    pub color: bool,
    /// Columns and lines. `None` for a pipe or a file, where nothing is wrapped or elided.
    pub terminal: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Strong,
    Quiet,
    Good,
    /// Neither good nor bad: possible, undetermined, a warning.
    Open,
    Bad,
}

impl Look {
    pub fn style(&self, tone: Tone) -> Style {
        match tone {
            _ if !self.color => Style::new(),
            Tone::Plain => Style::new(),
            Tone::Strong => Style::new().bold(),
            Tone::Quiet => Style::new().dimmed(),
            Tone::Good => AnsiColor::Green.on_default().bold(),
            Tone::Open => AnsiColor::Yellow.on_default().bold(),
            Tone::Bad => AnsiColor::Red.on_default().bold(),
        }
    }

    pub fn paint(&self, tone: Tone, text: impl fmt::Display) -> impl fmt::Display {
        let style = self.style(tone);
        fmt::from_fn(move |out| write!(out, "{style}{text}{style:#}"))
    }

    /// How many cells of a line are left after `used`. A terminal that reports no size has 80.
    pub fn room(&self, used: usize) -> usize {
        match self.terminal {
            None => usize::MAX,
            Some((0, _)) => 80usize.saturating_sub(used).max(8),
            Some((columns, _)) => columns.saturating_sub(used).max(8),
        }
    }

    /// How many of `len` items to show before and after an elided middle; `None` if all are shown.
    pub fn elision(&self, len: usize, lines_each: usize) -> Option<(usize, usize)> {
        const FRAME: usize = 10;
        const ALWAYS_WHOLE: usize = 20;
        let lines = self.terminal?.1.saturating_sub(FRAME).max(10);
        let shown = (lines / lines_each.max(1)).max(2);
        (len > shown + 1 && len * lines_each > ALWAYS_WHOLE).then_some((shown - shown / 2, shown / 2))
    }
}

/// Gathers the many small writes of a table, so that none of them is a dynamic call.
pub fn buffered(out: &mut dyn Write) -> BufWriter<&mut dyn Write> {
    BufWriter::with_capacity(1 << 16, out)
}
