//! The line editor: history, colours and hints.

use std::borrow::Cow;
use std::io::{IsTerminal, stdin};
use std::path::{Path, PathBuf};

use directories::ProjectDirs;
use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Context, Helper};

use super::output::{QUIET, STRONG, coloured, paint};
use crate::assist::{Candidate, FolderEntry, complete};
use crate::engine::Vocabulary;

const HISTORY_ENTRIES: usize = 2_000;
/// A longer paste is data, which nobody wants to recall or to see recoloured at each key.
const LONGEST_ENTRY: usize = 20_000;

pub enum Typed {
    Line(String),
    Cancel,
    End,
}

pub struct Editor {
    inner: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(color: bool, keep_history: bool) -> rustyline::Result<Editor> {
        let is_terminal = stdin().is_terminal();
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .color_mode(if color { ColorMode::Forced } else { ColorMode::Disabled })
            .behavior(if is_terminal { Behavior::PreferTerm } else { Behavior::Stdio });
        let mut inner = rustyline::Editor::with_config(config.build())?;
        inner.set_helper(Some(Assistant::default()));
        let history = history_file().filter(|_| keep_history && is_terminal);
        if let Some(path) = &history {
            // There is none on the first run.
            inner.load_history(path).ok();
        }
        Ok(Editor { inner, history })
    }

    /// `earlier` is the start of the statement, and `hint` is shown while the line is empty.
    pub fn read(&mut self, prompt: &str, earlier: &str, hint: &'static str, words: Vocabulary) -> Typed {
        let earlier = if earlier.is_empty() { String::new() } else { format!("{earlier}\n") };
        self.inner.set_helper(Some(Assistant { words, earlier, hint }));
        let prompt = if stdin().is_terminal() { prompt } else { "" };
        loop {
            return match self.inner.readline(&(prompt, paint(true, STRONG, prompt).as_str())) {
                Ok(line) => Typed::Line(line),
                Err(ReadlineError::Interrupted) => Typed::Cancel,
                Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                    eprintln!("error: that line is not UTF-8, and was left out");
                    continue;
                }
                Err(_) => Typed::End,
            };
        }
    }

    /// Saves at once, so that nothing is lost however the process ends. History is never worth an error.
    pub fn remember(&mut self, entry: &str) {
        if entry.len() <= LONGEST_ENTRY
            && self.inner.add_history_entry(entry.trim()).unwrap_or(false)
            && let Some(path) = &self.history
        {
            path.parent().map(std::fs::create_dir_all);
            self.inner.append_history(path).ok();
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let folders = ProjectDirs::from("", "", "repairlog")?;
    Some(folders.state_dir().unwrap_or(folders.data_local_dir()).join("history"))
}

#[derive(Default)]
struct Assistant {
    words: Vocabulary,
    earlier: String,
    hint: &'static str,
}

impl Helper for Assistant {}
impl Validator for Assistant {}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (typed, candidates) =
            complete(&format!("{}{}", self.earlier, &line[..cursor]), &self.words, &|folder| {
                list_folder(Path::new(folder))
            });
        let pair = |Candidate { display, replacement }| Pair { display, replacement };
        Ok((cursor.saturating_sub(typed), candidates.into_iter().map(pair).collect()))
    }
}

pub fn list_folder(folder: &Path) -> Vec<FolderEntry> {
    let entry = |entry: std::fs::DirEntry| {
        Some(FolderEntry { name: entry.file_name().into_string().ok()?, is_folder: entry.path().is_dir() })
    };
    std::fs::read_dir(folder).into_iter().flatten().flatten().filter_map(entry).collect()
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        match self.earlier.len() + line.len() <= LONGEST_ENTRY {
            true => coloured(&format!("{}{line}", self.earlier), self.earlier.len()).into(),
            false => line.into(),
        }
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        paint(true, QUIET, hint).into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && line.len() <= LONGEST_ENTRY
    }
}

/// A hint that the right arrow does not copy into the line.
struct Advice(&'static str);

impl Hint for Advice {
    fn display(&self) -> &str {
        self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Assistant {
    type Hint = Advice;

    fn hint(&self, line: &str, _: usize, _: &Context) -> Option<Advice> {
        (line.is_empty() && !self.hint.is_empty()).then_some(Advice(self.hint))
    }
}
