//! An open script, and what is known of it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use serde_json::{Value, json};

use super::buffers::Buffers;
use super::places::Text;
use super::uri::{path_of, uri_of};
use crate::api::deadline::Deadline;
use crate::assist::Inspection;
use crate::control::Signal;
use crate::engine::{Core, Settings, Vocabulary};
use crate::files::{Files, Headers};
use crate::source::{SourceId, Sources, Span};
use crate::store::Map;

/// A `store` rule runs when it is checked, and a half-typed one may never end.
const PATIENCE: Duration = Duration::from_secs(2);
const MOST_ROWS: usize = 1_000_000;

pub struct Document {
    pub uri: String,
    pub text: Rc<Text>,
    pub version: Option<i64>,
    /// `None` if it has never been saved.
    pub path: Option<PathBuf>,
    /// It is out of date while `is_stale`.
    pub known: Option<Known>,
    pub is_stale: bool,
}

type UriAndText = (String, Rc<Text>);

pub struct Known {
    pub inspection: Inspection,
    pub source: SourceId,
    sources: Sources,
    /// Of each source that has been asked for.
    places: RefCell<Map<SourceId, Option<UriAndText>>>,
}

impl Document {
    pub fn new(uri: String, text: Text, version: Option<i64>) -> Document {
        Document { path: path_of(&uri), uri, text: Rc::new(text), version, known: None, is_stale: true }
    }

    pub fn folder(&self) -> &Path {
        self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    /// Checks the text anew. The check ends early if `signal` is raised meanwhile.
    pub fn inspect(&mut self, buffers: Buffers, headers: &Headers, signal: &Signal) {
        self.is_stale = false;
        let earlier = self.known.take().map_or_else(Vocabulary::default, |known| known.inspection.words);
        signal.clear();
        let mut files = Files::new(Box::new(buffers));
        files.headers = Some(headers.clone());
        let mut core =
            Core::new(Settings { max_rows: MOST_ROWS, ..Settings::default() }, files, signal.clone());
        if let Some(path) = &self.path {
            core.mark_included(core.files.identity(path));
        }
        let source = core.sources.add(self.uri.as_str(), self.text.read.clone(), self.folder().into());
        let _deadline = Deadline::start(Some(PATIENCE), signal);
        let inspection = Inspection::of(&mut core, source, &earlier);
        let places = Map::from_iter([(source, Some((self.uri.clone(), self.text.clone())))]);
        self.known = Some(Known { inspection, source, sources: core.sources, places: places.into() });
    }
}

impl Known {
    /// `None` in the standard library, which is no file.
    pub fn location(&self, span: Span) -> Option<Value> {
        let mut places = self.places.borrow_mut();
        let (uri, text) = places
            .entry(span.source)
            .or_insert_with(|| {
                let source = self.sources.get(span.source);
                let path = Path::new(&source.name);
                let is_file = source.folder != Path::new("") || path.is_file();
                is_file.then(|| (uri_of(path), Rc::new(Text::new(source.text.clone()))))
            })
            .as_ref()?;
        Some(json!({ "uri": uri, "range": text.span(span) }))
    }

    /// `other.rules:3`.
    pub fn place(&self, span: Span) -> String {
        let name = Path::new(&self.sources.get(span.source).name).file_name().unwrap_or_default();
        format!("{}:{}", name.display(), self.sources.line(span))
    }
}
