//! Sentences and lists, wrapped and elided to fit the terminal.

use std::fmt::{Display, Write as _};
use std::io::{BufWriter, Result, Write};

use crate::record::Fact;
use crate::render::escape::{visible, width, wrap};
use crate::render::look::buffered;
use crate::render::words::part_of_set;
use crate::render::{Look, Tone};

/// A terminal shows about this many lines of a set.
const SET_LINES: usize = 3;

pub struct Page<'a> {
    pub out: BufWriter<&'a mut dyn Write>,
    pub look: Look,
    /// Whether anything was left out, so that the page must say how to see it all.
    pub elided: bool,
    /// A file that would hold it all.
    pub whole: &'static str,
    scratch: String,
}

impl<'a> Page<'a> {
    pub fn new(look: &Look, out: &'a mut dyn Write) -> Page<'a> {
        Page { out: buffered(out), look: *look, elided: false, whole: "all.csv", scratch: String::new() }
    }

    pub fn finish(mut self) -> Result<()> {
        if self.elided {
            self.quiet(0, format!("To see it all, end the question with `to \"{}\"`.", self.whole))?;
        }
        self.out.flush()
    }

    pub fn blank(&mut self) -> Result<()> {
        self.out.write_all(b"\n")
    }

    pub fn say(&mut self, indent: usize, text: impl Display) -> Result<()> {
        self.write(indent, (Tone::Plain, ""), 0, Tone::Plain, text)
    }

    pub fn quiet(&mut self, indent: usize, text: impl Display) -> Result<()> {
        self.write(indent, (Tone::Plain, ""), 0, Tone::Quiet, text)
    }

    pub fn heading(&mut self, text: impl Display) -> Result<()> {
        self.write(0, (Tone::Plain, ""), 0, Tone::Strong, text)
    }

    /// One entry of a list, whose further lines are indented a little more.
    pub fn entry(&mut self, indent: usize, text: impl Display) -> Result<()> {
        self.write(indent, (Tone::Plain, ""), 2, Tone::Plain, text)
    }

    /// Text that hangs beside a short `lead`.
    pub fn led(&mut self, indent: usize, lead: (Tone, &str), text: impl Display) -> Result<()> {
        self.write(indent, lead, 0, Tone::Plain, text)
    }

    pub fn toned(&mut self, indent: usize, lead: (Tone, &str), tone: Tone, text: impl Display) -> Result<()> {
        self.write(indent, lead, 0, tone, text)
    }

    /// A line of our own words that is left for the terminal to fold.
    pub fn unbroken(&mut self, lead: (Tone, &str), text: impl Display) -> Result<()> {
        writeln!(self.out, "{}{text}", self.look.paint(lead.0, lead.1))
    }

    fn write(
        &mut self,
        indent: usize,
        lead: (Tone, &str),
        hang: usize,
        tone: Tone,
        text: impl Display,
    ) -> Result<()> {
        self.scratch.clear();
        let _ = write!(self.scratch, "{text}");
        let text = visible(&self.scratch);
        pad(&mut self.out, indent)?;
        if !lead.1.is_empty() {
            write!(self.out, "{}", self.look.paint(lead.0, lead.1))?;
        }
        let margin = indent + width(lead.1);
        if width(&text) <= self.look.room(margin) {
            return writeln!(self.out, "{}", self.look.paint(tone, &text));
        }
        for (number, line) in wrap(&text, self.look.room(margin + hang)).into_iter().enumerate() {
            pad(&mut self.out, if number == 0 { 0 } else { margin + hang })?;
            writeln!(self.out, "{}", self.look.paint(tone, line))?;
        }
        Ok(())
    }

    /// About how many lines the text takes.
    pub fn lines(&self, indent: usize, text: impl Display) -> usize {
        wrap(&text.to_string(), self.look.room(indent)).len()
    }

    /// Shows each position below `len`, but for the middle of a list that is long for the terminal.
    pub fn list(
        &mut self,
        indent: usize,
        len: usize,
        lines_each: usize,
        mut show: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let Some((head, tail)) = self.look.elision(len, lines_each) else {
            return (0..len).try_for_each(|position| show(self, position));
        };
        self.elided = true;
        (0..head).try_for_each(|position| show(self, position))?;
        self.quiet(indent, format_args!("… {} more …", len - head - tail))?;
        (len - tail..len).try_for_each(|position| show(self, position))
    }

    /// One fact to a line.
    pub fn facts(&mut self, indent: usize, facts: &[impl Display]) -> Result<()> {
        let lines_each = facts.first().map_or(1, |fact| self.lines(indent, fact));
        self.list(indent, facts.len(), lines_each, |page, position| page.entry(indent, &facts[position]))
    }

    /// `{a, b}`, as `check` and `trying` read it. `facts` are the first of `size`.
    pub fn set<'f>(&mut self, facts: impl IntoIterator<Item = &'f Fact>, size: usize) -> String {
        let mut room = self.look.room(0).saturating_mul(SET_LINES);
        let mut is_first = true;
        let fits = |fact: &&Fact| {
            if self.look.terminal.is_some() {
                room = room.saturating_sub(width(&fact.to_string()) + 2);
            }
            let fits = std::mem::take(&mut is_first) || room > 0;
            self.elided |= !fits;
            fits
        };
        part_of_set(facts.into_iter().take_while(fits), size)
    }
}

pub fn pad(out: &mut impl Write, mut cells: usize) -> Result<()> {
    const SPACES: [u8; 64] = [b' '; 64];
    while cells > 0 {
        let step = cells.min(SPACES.len());
        out.write_all(&SPACES[..step])?;
        cells -= step;
    }
    Ok(())
}
