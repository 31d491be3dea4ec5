//! One opened `load`: the content of its file, and how to name places in it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::archive::{GZIP_HEADER, gunzip};
use super::cells::Scan;
use super::content::{Content, Held, Opened, Origin, Request, Shape, column_label};
use super::formats::{Format, SIGNATURE_BYTES};
use super::header::open_header;
use super::options::LoadOptions;
use super::paths;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::files::access::Files;
use crate::files::notation::names::{Finder, column_names};
use crate::files::setting::constant;
use crate::files::system::STANDARD_INPUT;
use crate::source::Span;
use crate::store::Value;
use crate::syntax::ast::{Load, Name};

#[derive(Clone)]
pub struct Input {
    /// The relation that it fills.
    relation: String,
    /// The path as the script spells it.
    pub name: String,
    /// Where the script does so.
    pub span: Span,
    /// The `with` columns.
    pub constants: Vec<(Name, Value)>,
    pub options: LoadOptions,
    /// What was detected on opening it.
    pub remarks: Vec<Diagnostic>,
    /// The file, however its path is spelt, and the table or sheet in it.
    identity: (PathBuf, Option<String>),
    content: Arc<dyn Content>,
    /// That of the content, with the columns that the file's folders imply.
    pub shape: Shape,
    /// Whether the script names a folder, and this is one of the files in it.
    pub is_part_of_folder: bool,
}

impl fmt::Debug for Input {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Input").field(&self.name).finish()
    }
}

impl Input {
    /// Reads the files of a `load` and keeps their content, so that later changes to them do not matter.
    pub fn open_all(
        load: &Load,
        folder: &Path,
        files: &mut Files,
        control: &Control,
    ) -> Result<Vec<Arc<Input>>> {
        let located = |failure: Failure| failure.located(load.path.span, "loaded here");
        let found = match load.path.text.as_str() {
            STANDARD_INPUT => paths::Found { names: vec![STANDARD_INPUT.into()], is_folder: false },
            spelt => paths::find(files, folder, spelt).map_err(located)?,
        };

        let mut inputs = vec![];
        for name in &found.names {
            let input = Input::open(load, folder, name, files, control).map_err(located)?;
            inputs.push(Input { is_part_of_folder: found.is_folder, ..input });
        }
        fill_only_gaps(&mut inputs);
        Ok(inputs.into_iter().map(Arc::new).collect())
    }

    fn open(load: &Load, folder: &Path, spelt: &str, files: &mut Files, control: &Control) -> Result<Input> {
        let options = LoadOptions::new(&load.options)?;
        let constants = load
            .with
            .iter()
            .map(|(name, term)| Ok((name.clone(), constant(term)?)))
            .collect::<Result<_>>()?;
        let path = (load.path.text != STANDARD_INPUT).then(|| folder.join(spelt));
        let name = if path.is_some() { spelt } else { "standard input" };
        let request =
            Request { load, name, options: &options, control, header_only: files.headers.is_some() };
        let Opened { content, part, remarks } = match &path {
            Some(path) if let Some(known) = files.headers.clone() => {
                open_header(&request, path, files, &known)?
            }
            Some(path) => open_file(&request, path, files)?,
            None if request.header_only => {
                Opened { content: Box::new(Held::default()), part: None, remarks: vec![] }
            }
            None => open_bytes(&request, files.read_standard_input(name)?)?,
        };

        let identity = (path.map(|path| files.identity(&path)).unwrap_or_default(), part);
        let mut input = Input::of_content(&load.relation.text, name, load.path.span, options, content.into());
        input.shape.implied.extend(paths::partitions(spelt));
        Ok(Input { constants, remarks, identity, ..input })
    }

    /// An input that comes from no file.
    pub(super) fn of_content(
        relation: &str,
        name: &str,
        span: Span,
        options: LoadOptions,
        content: Arc<dyn Content>,
    ) -> Input {
        Input {
            relation: relation.into(),
            name: name.into(),
            span,
            constants: vec![],
            options,
            remarks: vec![],
            identity: Default::default(),
            shape: content.shape(),
            content,
            is_part_of_folder: false,
        }
    }

    pub(super) fn content(&self) -> Arc<dyn Content> {
        self.content.clone()
    }

    /// The same load, with another view of its file.
    pub(super) fn with_content(&self, content: Arc<dyn Content>, remarks: Vec<Diagnostic>) -> Arc<Input> {
        Arc::new(Input { content, remarks, ..self.clone() })
    }

    /// Other CSV text with a header, read as this input's numbers and dates are.
    pub fn reopened_on(&self, bytes: Vec<u8>, control: &Control) -> Result<Arc<Input>> {
        let LoadOptions { dates, decimal, amounts, .. } = self.options;
        let options = LoadOptions { dates, decimal, amounts, skip: Some(0), ..LoadOptions::default() };
        let name = Name { text: self.name.clone(), span: self.span };
        let load = Load { relation: name.clone(), path: name, options: vec![], with: vec![] };
        let request =
            Request { load: &load, name: &self.name, options: &options, control, header_only: false };
        let Opened { content, remarks, .. } = super::csv::open(&request, Origin::Bytes(bytes))?;
        let input = Input::of_content(&self.relation, &self.name, self.span, options, content.into());
        Ok(Arc::new(Input { remarks, ..input }))
    }

    /// Whether both read the same rows, though perhaps with other options.
    pub fn is_same_source(&self, other: &Input) -> bool {
        let has = |(name, value): &(Name, Value)| {
            other.constants.iter().any(|known| known.0.text == name.text && known.1 == *value)
        };
        self.identity == other.identity
            && self.constants.len() == other.constants.len()
            && self.constants.iter().all(has)
    }

    pub fn headers(&self) -> &[String] {
        self.content.headers()
    }

    /// The names of its columns where none are declared, those of `with` included.
    pub fn column_names(&self) -> Vec<String> {
        let own = column_names(self.headers().iter().map(String::as_str)).into_iter().map(|(name, _)| name);
        own.chain(self.constants.iter().map(|(name, _)| name.text.clone())).collect()
    }

    /// The statement that gives its relation these columns.
    pub fn declaration(&self, columns: impl Iterator<Item = String>) -> String {
        let columns: Vec<String> = columns.map(|name| Value::text(&name).to_string()).collect();
        format!("relation {}({}).", self.relation, columns.join(", "))
    }

    /// `None` unless it is delimited text.
    pub fn delimiter(&self) -> Option<u8> {
        self.content.delimiter()
    }

    /// Its cells, as they are spelled.
    pub fn scan(&self, control: &Control) -> Result<Arc<Scan>> {
        self.content.scan(&self.options, control).map_err(|failure| failure.located(self.span, "loaded here"))
    }

    pub fn is_headless(&self) -> bool {
        self.options.header == Some(false)
    }

    /// The line on which each row begins, or the row's number.
    pub fn row_numbers(&self, scan: &Scan, control: &Control) -> Result<Vec<usize>> {
        self.content.row_numbers(scan, &self.options, control)
    }

    /// `emp.csv, line 3`.
    pub fn row_place(&self, scan: &Scan, row: usize) -> String {
        format!("{}, {}", self.name, self.content.row_label(scan, row, &self.options))
    }

    /// `emp.csv, line 3, column 2 (Salary)`.
    pub fn place(&self, scan: &Scan, row: usize, column: usize) -> String {
        format!("{}, {}", self.row_place(scan, row), column_label(self.headers(), column))
    }

    pub fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.span, "loaded here")
    }

    pub fn warning(&self, message: String) -> Diagnostic {
        Diagnostic::warning(message).at(self.span, "loaded here")
    }
}

/// `with note = null` fills a gap. So where only some files of a pattern lack the column, the others keep their own.
fn fill_only_gaps(inputs: &mut [Input]) {
    let has = |input: &Input, name: &Name| {
        let own = column_names(input.headers().iter().map(String::as_str));
        !Finder::new(own.iter().map(|(name, _)| name.as_str())).find(&name.text).is_empty()
    };

    let constants = inputs.first().map(|first| first.constants.clone()).unwrap_or_default();
    for (name, _) in constants.iter().filter(|(_, value)| *value == Value::Null) {
        if inputs.iter().all(|input| has(input, name)) {
            continue;
        }
        for input in inputs.iter_mut().filter(|input| has(input, name)) {
            input.constants.retain(|(other, _)| other.text != name.text);
        }
    }
}

fn open_file(request: &Request, path: &Path, files: &mut Files) -> Result<Opened> {
    if let Some((real, start)) = files.peek(path, request.name, SIGNATURE_BYTES)?
        && let format = Format::of(&start, request.name)
        && format.reads_in_place
    {
        return format.open(request, Origin::InPlace { path: &real, may_lock: files.is_unrestricted() });
    }
    open_bytes(request, files.read(path, request.name)?)
}

fn open_bytes(request: &Request, mut bytes: Vec<u8>) -> Result<Opened> {
    if bytes.starts_with(GZIP_HEADER) {
        bytes = gunzip(request, &bytes)?;
    }
    Format::of(&bytes, request.name).open(request, Origin::Bytes(bytes))
}
