//! What an editor asks while its text is typed. It answers no question, and writes no file.

use std::path::Path;

use serde::Serialize;

use super::desk::{Units, byte_offset, core_on};
use super::shown::Report;
use crate::api::files::FileStore;
use crate::assist::lesson::{lessons, model_answer};
use crate::assist::{self, FolderEntry, Inspection};
use crate::engine::{Core, Vocabulary};
use crate::render::rules::relation_name;
use crate::store::write_quoted;

pub struct Editing {
    core: Core,
    words: Vocabulary,
}

impl Editing {
    pub fn new(files: impl FileStore + 'static, max_rows: Option<usize>) -> Editing {
        let mut core = core_on(files, max_rows);
        let words = core.vocabulary();
        Editing { core, words }
    }

    /// The errors and warnings of a script. Its names are offered from then on.
    pub fn check(&mut self, text: &str) -> impl Serialize + use<> {
        let core = &mut self.core;
        let source = core.sources.add("script", text, Default::default());
        let Inspection { messages, words, .. } = Inspection::of(core, source, &self.words);
        let reports: Vec<Report> =
            messages.iter().map(|found| Report::new(found, &core.sources, Some(source))).collect();
        self.words = words;
        core.sources.truncate(source);
        reports
    }

    /// How many units at the end of `before` are to be replaced, and by what.
    pub fn complete(&self, before: &str, files: &[String]) -> impl Serialize + use<> {
        let list =
            |_: &str| files.iter().map(|name| FolderEntry { name: name.clone(), is_folder: false }).collect();
        let (bytes, mut candidates) = assist::complete(before, &self.words, &list);
        candidates.retain(|candidate| !crate::keywords::COMMANDS.contains(&candidate.replacement.as_str()));
        (before[before.len() - bytes..].encode_utf16().count(), candidates)
    }

    /// Where the word at this place starts and ends, and the help on it.
    pub fn hover(&self, text: &str, at: usize) -> impl Serialize + use<> {
        let mut units = Units::new(text);
        assist::hover(text, byte_offset(text, at), &self.words)
            .map(|(word, pieces)| (units.of(word.start), units.of(word.end), pieces))
    }
}

/// The start, end and class of each coloured stretch that ends after `from`.
pub fn colours(text: &str, from: usize) -> impl Serialize + use<> {
    let from = byte_offset(text, from);
    let mut units = Units::new(text);
    let stretches = assist::highlight(text).filter(|(range, _)| range.end > from);
    stretches.map(|(range, class)| (units.of(range.start), units.of(range.end), class)).collect::<Vec<_>>()
}

pub fn course() -> impl Serialize {
    #[derive(Serialize)]
    struct Lesson {
        file: &'static str,
        title: &'static str,
        text: &'static str,
        solution: String,
    }
    lessons()
        .enumerate()
        .map(|(index, [file, title, text])| Lesson { file, title, text, solution: model_answer(index) })
        .collect::<Vec<_>>()
}

/// The statement that reads a file of this name.
pub fn load_line(file: &str) -> String {
    let mut path = String::new();
    _ = write_quoted(&mut path, file);
    match Path::new(file).extension().is_some_and(|extension| extension == "rules") {
        true => format!("include {path}."),
        false => format!("load {} from {path}.", relation_name(file.split('.').next().unwrap_or(file))),
    }
}
