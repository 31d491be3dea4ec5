//! A CSV text as a table.

use std::sync::{Arc, Mutex};

use super::layout::{self, Layout};
use super::records::{BrokenQuote, comment_mark, line_from};
use super::remarks;
use super::scan::{Fault, Scanner};
use crate::control::{Control, lock};
use crate::diagnostic::{Diagnostic, Result, counted, excerpt};
use crate::files::read::cells::Scan;
use crate::files::read::content::{
    Content, Held, MAX_COLUMNS, Opened, Origin, Request, Shape, check_width, column_label,
};
use crate::files::read::decode::{Decoded, decode, line_at};
use crate::files::read::foreign::refuse_text;
use crate::files::read::options::LoadOptions;

struct CsvTable {
    name: String,
    text: String,
    layout: Layout,
    history: Mutex<History>,
}

/// Most files are scanned once, and keeping their cells would only cost memory. One that is asked
/// for again, as its relation gains a load or a declaration, keeps them from then on.
enum History {
    Unread,
    ReadOnce,
    Kept(Arc<Scan>),
}

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    let &Request { name, options, .. } = request;
    let Decoded { text, found } =
        decode(origin.into_bytes(), name, options.encoding, &request.control.signal)?;
    if options.delimiter.is_none()
        && options.quote.is_none()
        && let Some(refusal) = refuse_text(name, &text)
    {
        return Err(refusal.into());
    }

    let Some(layout) =
        layout::detect(&text, options).map_err(|broken| broken_quote(name, &text, &[], broken))?
    else {
        return match options.skip {
            _ if options.header == Some(false) => {
                Ok(Opened { content: Box::new(Held::default()), part: None, remarks: vec![] })
            }
            Some(lines) if !text.trim().is_empty() => {
                Err(Diagnostic::error(format!("nothing of {name} is left after `skip: {lines}`")).into())
            }
            _ => Err(Diagnostic::error(format!("{name} is empty: it has no header and no rows"))
                .help("if it never has a header, declare its columns with `relation` and add `(header: no)`")
                .into()),
        };
    };
    check_width(name, layout.headers.len())?;
    let remarks = remarks::on_layout(request, &text, found, &layout, "line");
    let table = CsvTable { name: name.into(), text, layout, history: Mutex::new(History::Unread) };
    Ok(Opened { content: Box::new(table), part: None, remarks })
}

impl Content for CsvTable {
    fn headers(&self) -> &[String] {
        &self.layout.headers
    }

    fn delimiter(&self) -> Option<u8> {
        Some(self.layout.dialect.delimiter)
    }

    fn shape(&self) -> Shape {
        Shape { has_header_row: true, ..Shape::default() }
    }

    fn scan(&self, options: &LoadOptions, control: &Control) -> Result<Arc<Scan>> {
        let CsvTable { name, text, layout, history } = self;
        if let History::Kept(scan) = &*lock(history) {
            return Ok(scan.clone());
        }
        let scan =
            Arc::new(Scanner::new(text, layout, options).scan(control).map_err(|fault| match fault {
                Fault::Stopped(failure) => failure,
                Fault::Quote(broken) => broken_quote(name, text, &layout.headers, broken).into(),
                Fault::Length { offset, cells } => wrong_length(name, text, layout, offset, cells).into(),
                Fault::Unquoted => unreachable!("the scanner starts over on an unquoted cell"),
            })?);
        let mut history = lock(history);
        *history =
            if matches!(*history, History::Unread) { History::ReadOnce } else { History::Kept(scan.clone()) };
        Ok(scan)
    }

    fn row_numbers(&self, scan: &Scan, options: &LoadOptions, control: &Control) -> Result<Vec<usize>> {
        let mut lines = vec![];
        let mut line = 1;
        let mut counted = 0;
        for block in &scan.blocks {
            control.check()?;
            for offset in Scanner::new(&self.text, &self.layout, options).offsets(scan, block) {
                line += line_at(&self.text.as_bytes()[counted..], offset - counted) - 1;
                counted = offset;
                lines.push(line);
            }
        }
        Ok(lines)
    }

    fn row_label(&self, scan: &Scan, row: usize, options: &LoadOptions) -> String {
        let (block, row) = scan.locate(row);
        let offset = Scanner::new(&self.text, &self.layout, options).offsets(scan, block)[row];
        format!("line {}", line_at(self.text.as_bytes(), offset))
    }
}

/// Finds the header of a sheet, given its first rows as CSV text, each on the line of its number. Gives that number, and the remarks.
#[cfg(feature = "read-workbooks")]
pub fn find_header(request: &Request, text: &str) -> Option<(usize, Vec<Diagnostic>)> {
    let LoadOptions { header, skip, .. } = *request.options;
    let options = LoadOptions { delimiter: Some(b','), header, skip, ..LoadOptions::default() };
    let layout = Layout { rival: None, comment_header: false, ..layout::detect(text, &options).ok()?? };
    let remarks = remarks::on_layout(&Request { options: &options, ..*request }, text, None, &layout, "row");
    Some((line_at(text.as_bytes(), layout.start), remarks))
}

fn broken_quote(name: &str, text: &str, headers: &[String], broken: BrokenQuote) -> Diagnostic {
    let line = line_at(text.as_bytes(), broken.offset);
    let problem = match broken.closed_at.map(|offset| line_at(text.as_bytes(), offset)) {
        None => "this quote is never closed".into(),
        Some(closed) if closed == line => "text follows the closing quote".into(),
        Some(closed) => format!("this quote is not closed, or text follows its end on line {closed}"),
    };
    Diagnostic::error(format!("{name}, line {line}, {}: {problem}", column_label(headers, broken.column)))
        .note(format!("the cell begins `{}`", excerpt(line_from(text, broken.offset))))
        .help(match line_from(text, broken.offset).contains("\\\"") {
true => r#"if a backslash escapes a quote here, add `(escape: "\\")`"#,
false => "close the quote, and double each quote inside a cell; if quotes are plain text here, add `(quote: no)`",
})
}

fn wrong_length(name: &str, text: &str, layout: &Layout, offset: usize, cells: usize) -> Diagnostic {
    let line = line_at(text.as_bytes(), offset);
    let width = layout.headers.len();
    let first = if layout.body == layout.start { "first row" } else { "header" };
    let first_line = line_at(text.as_bytes(), layout.start);
    let row = line_from(text, offset);
    let comment =
        comment_mark(row).map(|mark| format!("if such lines are comments, add `(comment: \"{mark}\")`"));
    let is_escaped = row.as_bytes().windows(2).any(|pair| pair == [b'\\', layout.dialect.delimiter]);
    let help = match cells > width {
        _ if let Some(comment) = &comment => comment,
        true if is_escaped => r#"if a backslash escapes the delimiter here, add `(escape: "\\")`"#,
        true if width == 1 => {
            "if this is one column, quote the cell or add `(delimiter: \";\")`; \
                               if lines stand above the header, add `(skip: N)`"
        }
        true => "quote a cell that holds the delimiter; if lines stand above the header, add `(skip: N)`",
        false => "give every row all of its cells, or add `(ragged: yes)` to fill short rows with nulls",
    };
    let column = column_label(&layout.headers, cells.min(width));
    let found =
        if cells > MAX_COLUMNS { format!("over {MAX_COLUMNS} cells") } else { counted(cells, "cell") };
    let sizes = format!("the row has {found}, but the {first} on line {first_line} has {width}");
    Diagnostic::error(format!("{name}, line {line}, {column}: {sizes}"))
        .note(format!("the row is `{}`", excerpt(line_from(text, offset))))
        .help(help)
}
