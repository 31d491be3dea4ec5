//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write, stderr, stdout};

use anstyle::{AnsiColor, Style};
use clap::ColorChoice;
use terminal_size::{Height, Width, terminal_size};

use super::console::{Stream, takes_escapes};
use super::flags::{Flags, Format};
use super::status::Status;
use crate::assist::{Class, Piece, highlight};
use crate::control::Stats;
use crate::diagnostic::{Diagnostic, counted};
use crate::render::{self, Look, Outcome};
use crate::source::Sources;

pub const STRONG: Style = Style::new().bold();
pub const QUIET: Style = Style::new().dimmed();

pub struct Output {
    format: Format,
    color: ColorChoice,
    guard: bool,
    pub stats: bool,
    /// Whether the next result needs an empty line to set it apart from the last.
    pub crowded: bool,
    pub failed_expects: usize,
}

impl Output {
    pub fn new(flags: &Flags) -> Output {
        let format = flags.format;
        let color = flags.color;
        let guard = !flags.no_guard;
        let stats = flags.stats;
        Output { format, color, guard, stats, crowded: false, failed_expects: 0 }
    }

    pub fn status(&self) -> Status {
        if self.failed_expects > 0 { Status::ExpectFailed } else { Status::Done }
    }

    pub fn look(&self, stream: impl Stream + IsTerminal) -> Look {
        let is_terminal = stream.is_terminal();
        // Asked in any case, as a Windows console needs it for `--color always` too.
        let shows_color = takes_escapes(&stream);
        let color = match self.color {
            ColorChoice::Auto => {
                let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
                shows_color && !refused
            }
            choice => choice == ColorChoice::Always,
        };
        let size = || terminal_size().map_or((80, 24), |(Width(w), Height(h))| (w.into(), h.into()));
        Look { color, terminal: is_terminal.then(size) }
    }

    pub fn outcome(&mut self, outcome: &dyn Outcome, stats: &Stats) {
        let passed = outcome.passed() == Some(true);
        self.failed_expects += usize::from(outcome.passed() == Some(false));
        let crowded = std::mem::replace(&mut self.crowded, true);
        let mut guarded = 0;
        self.write(|out| {
            if crowded && self.format != Format::Json && !(self.format == Format::Text && passed) {
                writeln!(out)?;
            }
            match self.format {
                Format::Text => render::text(outcome, &self.look(stdout()), out),
                Format::Json => render::json(outcome, self.stats.then_some(stats.solver_calls), out),
                Format::Markdown => render::markdown(outcome, out),
                Format::Latex => render::latex(outcome, out),
                Format::Csv => render::csv(outcome, b',', self.guard, out).map(|count| guarded = count),
            }
        });
        if guarded > 0 {
            let cells = counted(guarded, "cell");
            self.remark(format!("guarded {cells} that a spreadsheet would run; --no-guard turns that off"));
        }
    }

    /// Flushes at once, so that a result is seen before the next one is worked on.
    pub fn write(&self, print: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let mut out = BufWriter::with_capacity(1 << 16, stdout().lock());
        match print(&mut out).and_then(|()| out.flush()) {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.status().exit(),
            Err(error) => {
                let error = Diagnostic::error(format!("cannot write the results: {error}"));
                self.diagnostic(&error, &Sources::default());
                Status::Fault.exit()
            }
        }
    }

    /// What the prompt itself says. It stays out of JSON and CSV.
    pub fn talk(&self, print: impl FnOnce(&Look, &mut dyn Write) -> io::Result<()>) {
        match self.format {
            Format::Text => self.write(|out| print(&self.look(stdout()), out)),
            _ => drop(print(&self.look(stderr()), &mut stderr())),
        }
    }

    pub fn say(&self, style: Style, text: impl Display) {
        self.talk(|look, out| writeln!(out, "{}", paint(look.color, style, text)));
    }

    pub fn show(&self, pieces: &[Piece]) {
        self.talk(|look, out| {
            pieces.iter().try_for_each(|piece| match piece {
                Piece::Code(code) if look.color => out.write_all(coloured(code, 0).as_bytes()),
                Piece::Plain(text) | Piece::Code(text) => out.write_all(text.as_bytes()),
                Piece::Strong(text) => out.write_all(paint(look.color, STRONG, text).as_bytes()),
                Piece::Quiet(text) => out.write_all(paint(look.color, QUIET, text).as_bytes()),
            })
        });
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic, sources: &Sources) {
        let report = render::diagnostic_for(diagnostic, sources, &self.look(stderr()));
        stderr().write_all(report.as_bytes()).ok();
    }

    pub fn remark(&self, text: impl Into<String>) {
        self.diagnostic(&Diagnostic::remark(text), &Sources::default());
    }

    pub fn statistics(&self, place: &str, stats: &Stats) {
        let phases =
            stats.phases.iter().map(|(name, time)| format!("{name} {:.1} ms", time.as_secs_f64() * 1e3));
        let sizes = stats.sizes.iter().map(|(name, size)| format!("{name}: {size}"));
        let parts: Vec<_> =
            phases.chain(sizes).chain([format!("solver calls: {}", stats.solver_calls)]).collect();
        let line = format!("stats: {place}: {}", parts.join(", "));
        writeln!(stderr(), "{}", paint(self.look(stderr()).color, QUIET, line)).ok();
    }
}

pub fn paint(color: bool, style: Style, text: impl Display) -> String {
    if color { format!("{style}{text}{style:#}") } else { text.to_string() }
}

/// Colours statements. Whatever comes before `from` only gives the context.
pub fn coloured(text: &str, from: usize) -> String {
    let mut coloured = String::new();
    let mut done = from;
    for (range, class) in highlight(text).filter(|(range, _)| range.end > from) {
        let style = match class {
            Class::Keyword => AnsiColor::Magenta.on_default(),
            Class::Variable => AnsiColor::Cyan.on_default(),
            Class::Number => AnsiColor::Yellow.on_default(),
            Class::Text => AnsiColor::Green.on_default(),
            Class::Comment => QUIET,
            Class::Fault => AnsiColor::Red.on_default(),
        };
        let start = range.start.max(done);
        coloured += &text[done..start];
        coloured += &paint(true, style, &text[start..range.end]);
        done = range.end;
    }
    coloured + &text[done..]
}
