//! The command line.

use std::ffi::OsString;
use std::io::{IsTerminal, stdin};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use crate::engine::Constraints;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, ColorChoice, Parser, ValueEnum};

use crate::control::DEFAULT_MAX_ROWS;
use crate::syntax::ast::Family;

const EXAMPLES: &str = "\
Examples:
  repairlog                               open the prompt; then type `tutorial`
  repairlog staff.rules                   run a script
  repairlog staff.rules -e 'conflicts.'   run it, and ask one more question
  repairlog staff.rules -i                run it, and stay at the prompt
  repairlog --prefer global --format json < staff.rules
  repairlog --mark sheet.rules answers/*.rules --format csv

Exit status:
  0 done   1 an `expect` failed, or an answer is wrong
  2 a fault in the program, its data or the call   3 a time or size limit was reached";

/// Certain answers from data that contradicts itself.
#[derive(Parser)]
#[command(name = "repairlog", version, after_help = EXAMPLES, args_override_self = true)]
#[command(group = ArgGroup::new("task").conflicts_with_all(["execute", "interactive"]))]
pub struct Flags {
    /// Scripts to run, in order; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Run these statements after the files
    #[arg(short, long, value_name = "STATEMENTS")]
    pub execute: Vec<String>,

    /// Stay at the prompt afterwards
    #[arg(short, long)]
    pub interactive: bool,

    /// The family of repairs in force at the start
    #[arg(long, value_name = "FAMILY", default_value = "pareto", value_parser = family(0))]
    pub prefer: Family,

    /// How results are printed
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,

    /// With CSV, leave text that a spreadsheet would run as a formula unguarded
    #[arg(long)]
    pub no_guard: bool,

    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, value_name = "WHEN", value_enum, default_value_t = ColorChoice::Auto)]
    pub color: ColorChoice,

    /// Shuffle the free choices of `repair`, or choose what --invent invents
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,

    /// Print time per phase, sizes and solver calls on standard error
    #[arg(long)]
    pub stats: bool,

    /// Serve an editor, by the Language Server Protocol on standard input and output
    #[arg(long, group = "task", conflicts_with = "files")]
    pub lsp: bool,
    /// Clients of that protocol add it by themselves
    #[arg(long, requires = "lsp", hide = true)]
    pub stdio: bool,
    /// Print an exercise sheet without its model answers
    #[arg(long, value_name = "SHEET", group = "task", conflicts_with = "files", help_heading = "Teaching")]
    pub handout: Option<PathBuf>,
    /// Mark the exercises in each FILE against this sheet
    #[arg(long, value_name = "SHEET", group = "task", requires = "files", help_heading = "Teaching")]
    pub mark: Option<PathBuf>,
    /// Mark one exercise of one file in this very process
    #[arg(long, requires = "mark", hide = true)]
    pub mark_only: Option<String>,
    /// Print a new exercise sheet, for a small table under these constraints
    #[arg(long, value_name = "CONSTRAINTS", value_parser = constraints(), group = "task", conflicts_with = "files", help_heading = "Teaching")]
    pub invent: Option<Constraints>,
    /// How many facts to invent
    #[arg(long, value_name = "N", default_value_t = 6, requires = "invent", help_heading = "Teaching")]
    pub facts: usize,
    /// How many repairs they are to have [default: 2 to 8]
    #[arg(long, value_name = "N", requires = "invent", help_heading = "Teaching")]
    pub repairs: Option<usize>,
    /// The families that are to have fewer repairs than the next wider one
    #[arg(long, value_name = "FAMILIES", value_delimiter = ',', default_value = "pareto", value_parser = family(1), requires = "invent", help_heading = "Teaching")]
    pub differ: Vec<Family>,

    /// Stop any one question or load after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,

    /// The most rows in one relation or result
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_ROWS, value_parser = rows, help_heading = "Limits")]
    pub max_rows: usize,

    /// The most memory, such as 500M or 8G [default: 3/4 of what the system allows]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_memory: Option<usize>,

    /// How many threads to use; 0 means all cores
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub threads: Option<usize>,

    /// Read only below the script's folder, and write nothing
    #[arg(long, help_heading = "Limits")]
    pub sandbox: bool,
    /// Empty where the running program is the command itself.
    #[arg(skip)]
    pub launcher: Vec<OsString>,
}

impl Flags {
    /// The command once more, with no arguments yet.
    pub fn relaunch(&self) -> std::io::Result<Command> {
        let mut command = Command::new(match self.launcher.first() {
            Some(program) => program.into(),
            None => std::env::current_exe()?,
        });
        command.args(self.launcher.iter().skip(1));
        Ok(command)
    }

    pub fn names_scripts(&self) -> bool {
        !self.files.is_empty() || !self.execute.is_empty() || self.handout.is_some() || self.invent.is_some()
    }

    pub fn opens_prompt(&self) -> bool {
        self.interactive || !self.names_scripts() && stdin().is_terminal()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
    Markdown,
    Latex,
}

fn constraints() -> impl TypedValueParser<Value = Constraints> {
    PossibleValuesParser::new(Constraints::ALL.map(Constraints::name))
        .map(|word| Constraints::ALL.into_iter().find(|kind| kind.name() == word).unwrap_or(Constraints::Key))
}

/// The families from this position on, the widest first.
fn family(first: usize) -> impl TypedValueParser<Value = Family> {
    PossibleValuesParser::new(Family::ALL[first..].iter().map(|family| family.name()))
        .map(|word| Family::ALL.into_iter().find(|family| family.name() == word).unwrap_or_default())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("give a number of seconds above 0, such as 30 or 0.5")
}

fn rows(text: &str) -> Result<usize, &'static str> {
    text.replace('_', "").parse().ok().filter(|&rows| rows > 0).ok_or("give a whole number above 0")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_lowercase().as_str() {
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let bytes = shift.zip(number.trim().parse::<f64>().ok()).map(|(shift, n)| n * (1u64 << shift) as f64);
    let bytes = bytes.map(|bytes| bytes as usize).filter(|&bytes| bytes >= 1 << 20);
    bytes.ok_or("give a size with a unit, such as 500M or 8G")
}
