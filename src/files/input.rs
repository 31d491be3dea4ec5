//! One opened `load`: the content of its file, and how to find rows and cells in it.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::cells::Scan;
use super::decode::{decode, line_at};
use super::layout::{self, Layout};
use super::options::{LoadOptions, constant};
use super::records::{BrokenQuote, MAX_COLUMNS};
use super::scan::{Fault, Scanner};
use super::sqlite::Database;
use super::{remarks, unreadable};
use crate::control::{Control, Signal, lock};
use crate::diagnostic::{Diagnostic, Result, counted, nearest};
use crate::source::Span;
use crate::store::Value;
use crate::syntax::ast::{Load, Name};

pub struct Input {
    /// The path as the script spells it.
    pub name: String,
    /// Where the script does so.
    pub span: Span,
    /// The `with` columns.
    pub constants: Vec<(Name, Value)>,
    pub(super) options: LoadOptions,
    /// What was detected on opening it.
    pub(super) remarks: Vec<Diagnostic>,
    content: Content,
    history: Mutex<History>,
}

enum Content {
    Text { text: String, layout: Layout },
    Database { database: Mutex<Database>, table: String, headers: Vec<String> },
}

/// Most files are scanned once, and keeping their cells would only cost memory. One that is asked
/// for again, as its relation gains a load or a declaration, keeps them from then on.
enum History {
    Unread,
    ReadOnce,
    Kept(Arc<Scan>),
}

impl fmt::Debug for Input {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Input").field(&self.name).finish()
    }
}

impl Input {
    pub(super) fn text(load: &Load, options: LoadOptions, bytes: Vec<u8>, signal: &Signal) -> Result<Input> {
        let name = &load.path.text;
        if let Some(table) = &options.table {
            let error = Diagnostic::error(format!("{name} is not a SQLite database, so it has no tables"));
            return Err(error.at(table.span, "a table is named here").into());
        }
        let decoded = decode(bytes, name, options.encoding, signal)?;
        let text = decoded.text;
        let layout = layout::detect(&text, &options)
            .map_err(|broken| broken_quote(name, &text, &[], broken))?
            .ok_or_else(|| {
                Diagnostic::error(match options.skip {
                    Some(lines) if !text.trim().is_empty() => {
                        format!("nothing of {name} is left after `skip: {lines}`")
                    }
                    _ => format!("{name} is empty: it has no header and no rows"),
                })
            })?;
        if layout.headers.len() > MAX_COLUMNS {
            return Err(Diagnostic::limit(format!(
                "{name} has more than the limit of {MAX_COLUMNS} columns"
            ))
            .into());
        }
        let remarks = remarks::on_layout(&load.path, &text, decoded.found, &layout, &options);
        Input::new(load, options, remarks, Content::Text { text, layout })
    }

    pub(super) fn database(load: &Load, options: LoadOptions, bytes: Vec<u8>) -> Result<Input> {
        let name = &load.path.text;
        let for_text = ["delimiter", "header", "skip", "quote", "empty", "encoding", "guard"];
        if let Some((option, _)) =
            load.options.iter().find(|(option, _)| for_text.contains(&option.text.as_str()))
        {
            let error =
                Diagnostic::error(format!("`{}` does not apply to {name}, a SQLite database", option.text));
            return Err(error.at(option.span, "an option for text files").into());
        }
        let named = |failure| unreadable(failure, name);
        let database = Database::open(bytes).map_err(named)?;
        let table = choose_table(load, options.table.as_ref(), &database.tables().map_err(named)?)?;
        let headers = database.headers(&table).map_err(named)?;
        Input::new(
            load,
            options,
            vec![],
            Content::Database { database: Mutex::new(database), table, headers },
        )
    }

    fn new(load: &Load, options: LoadOptions, remarks: Vec<Diagnostic>, content: Content) -> Result<Input> {
        let constants = load.with.iter().map(|(name, term)| Ok((name.clone(), constant(term)?)));
        let (name, span) = (load.path.text.clone(), load.path.span);
        let history = Mutex::new(History::Unread);
        Ok(Input {
            name,
            span,
            constants: constants.collect::<Result<_>>()?,
            options,
            remarks,
            content,
            history,
        })
    }

    /// As the file spells them.
    pub fn headers(&self) -> &[String] {
        match &self.content {
            Content::Text { layout, .. } => &layout.headers,
            Content::Database { headers, .. } => headers,
        }
    }

    /// `None` for a database.
    pub fn delimiter(&self) -> Option<u8> {
        match &self.content {
            Content::Text { layout, .. } => Some(layout.dialect.delimiter),
            Content::Database { .. } => None,
        }
    }

    /// Its cells, as they are spelled.
    pub fn scan(&self, control: &Control) -> Result<Arc<Scan>> {
        if let History::Kept(scan) = &*lock(&self.history) {
            return Ok(scan.clone());
        }
        let scan = match &self.content {
            Content::Text { text, layout } => {
                Scanner::new(text, layout, &self.options).scan(control).map_err(|fault| match fault {
                    Fault::Stopped(failure) => failure,
                    Fault::Quote(broken) => broken_quote(&self.name, text, &layout.headers, broken).into(),
                    Fault::Length { offset, cells } => {
                        wrong_length(&self.name, text, layout, offset, cells).into()
                    }
                    Fault::Unquoted => unreachable!("the scanner starts over on an unquoted cell"),
                })
            }
            Content::Database { database, table, headers } => lock(database)
                .scan(table, headers, &self.options.nulls, control)
                .map_err(|failure| unreadable(failure, &self.name)),
        };
        let scan = Arc::new(scan.map_err(|failure| failure.located(self.span, "loaded here"))?);
        let mut history = lock(&self.history);
        *history =
            if matches!(*history, History::Unread) { History::ReadOnce } else { History::Kept(scan.clone()) };
        Ok(scan)
    }

    pub fn is_headless(&self) -> bool {
        self.options.header == Some(false)
    }

    /// The line on which each row begins; in a database, the row's number.
    pub fn lines(&self, scan: &Scan, control: &Control) -> Result<Vec<usize>> {
        let Content::Text { text, layout } = &self.content else { return Ok((1..=scan.rows()).collect()) };
        let (mut lines, mut line, mut counted) = (vec![], 1, 0);
        for block in &scan.blocks {
            control.check()?;
            for offset in Scanner::new(text, layout, &self.options).offsets(scan, block) {
                line += line_at(&text.as_bytes()[counted..], offset - counted) - 1;
                counted = offset;
                lines.push(line);
            }
        }
        Ok(lines)
    }

    /// `emp.csv, line 3, column 2 (Salary)`.
    pub(super) fn place(&self, scan: &Scan, row: usize, column: usize) -> String {
        let column = column_label(self.headers(), column);
        let Content::Text { text, layout } = &self.content else {
            return format!("{}, row {}, {column}", self.name, row + 1);
        };
        let (block, row) = scan.locate(row);
        let offset = Scanner::new(text, layout, &self.options).offsets(scan, block)[row];
        format!("{}, line {}, {column}", self.name, line_at(text.as_bytes(), offset))
    }

    pub(super) fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.span, "loaded here")
    }
}

fn column_label(headers: &[String], column: usize) -> String {
    match headers.get(column).filter(|header| !header.is_empty()) {
        Some(header) => format!("column {} ({})", column + 1, remarks::excerpt(header)),
        None => format!("column {}", column + 1),
    }
}

fn choose_table(load: &Load, given: Option<&Name>, tables: &[String]) -> Result<String> {
    let wanted = given.unwrap_or(&load.relation);
    match (tables.iter().find(|table| table.eq_ignore_ascii_case(&wanted.text)), given, tables) {
        (Some(table), ..) | (None, None, [table]) => Ok(table.clone()),
        (None, _, []) => Err(Diagnostic::error(format!("{} has no tables", load.path.text)).into()),
        (None, _, [first, ..]) => {
            let meant = nearest(&wanted.text, tables.iter().map(String::as_str)).unwrap_or(first);
            Err(Diagnostic::error(format!("{} has no table `{}`", load.path.text, wanted.text))
                .at(wanted.span, "no such table")
                .note(format!("its tables are {}", remarks::listed(tables)))
                .help(format!("name one, as in `(table: {})`", Value::text(meant)))
                .into())
        }
    }
}

fn broken_quote(name: &str, text: &str, headers: &[String], broken: BrokenQuote) -> Diagnostic {
    let line = line_at(text.as_bytes(), broken.offset);
    let problem = match broken.closed_at.map(|offset| line_at(text.as_bytes(), offset)) {
        None => "this quote is never closed".into(),
        Some(closed) if closed == line => "text follows the closing quote".into(),
        Some(closed) => format!("this quote is not closed, or text follows its end on line {closed}"),
    };
    Diagnostic::error(format!("{name}, line {line}, {}: {problem}", column_label(headers, broken.column)))
        .note(format!("the cell begins `{}`", remarks::excerpt(remarks::line_from(text, broken.offset))))
        .help("close the quote, and double each quote inside a cell; if quotes are plain text here, add `(quote: no)`")
}

fn wrong_length(name: &str, text: &str, layout: &Layout, offset: usize, cells: usize) -> Diagnostic {
    let (line, width) = (line_at(text.as_bytes(), offset), layout.headers.len());
    let (first, first_line) = (
        if layout.body == layout.start { "first row" } else { "header" },
        line_at(text.as_bytes(), layout.start),
    );
    let help = match cells > width {
        true if width == 1 => {
            "if this is one column, quote the cell or add `(delimiter: \";\")`; \
                               if lines stand above the header, add `(skip: N)`"
        }
        true => "quote a cell that holds the delimiter; if lines stand above the header, add `(skip: N)`",
        false => "give every row all of its cells, with nothing between two delimiters for a missing value",
    };
    let column = column_label(&layout.headers, cells.min(width));
    let found =
        if cells > MAX_COLUMNS { format!("over {MAX_COLUMNS} cells") } else { counted(cells, "cell") };
    let sizes = format!("the row has {found}, but the {first} on line {first_line} has {width}");
    Diagnostic::error(format!("{name}, line {line}, {column}: {sizes}"))
        .note(format!("the row is `{}`", remarks::excerpt(remarks::line_from(text, offset))))
        .help(help)
}
