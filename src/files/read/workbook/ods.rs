//! The rows of an .ods sheet.
//!
//! The format says "this cell 1,000 times" and "this row a million times" in a few bytes. calamine
//! expands that for every sheet of a file before it gives any, so the XML is read here. Only the
//! chosen sheet is expanded, and each repeat is held against the limit on unpacking before it is made.

use jiff::{Span, SpanRelativeTo};

use super::cell::{Cell, Merge, Row};
use super::choice::{Tab, choose_sheet};
use super::number_format::is_shown_as_code;
use super::package::Package;
use super::table::SheetTable;
use super::xml::{Attributes, Next, Node};
use crate::diagnostic::Result;
use crate::files::read::content::{Opened, Request, check_width};
use crate::store::Set;

const CONTENT: &str = "content.xml";

pub fn read(request: &Request, package: &mut Package) -> Result<Opened> {
    let choice = choose_sheet(request, &tabs(package)?)?;
    let mut sheets_before = choice.position;
    let mut reader = SheetReader {
        request,
        table: SheetTable::new(request, choice, package.packed_size()),
        row: Row { number: 1, ..Row::default() },
        row_repeats: 1,
        column: 0,
        cell: None,
    };

    let mut is_inside = false;
    package.walk(CONTENT, |node| match node {
        node if is_inside => reader.visit(node),
        Node::Open("table", _) if sheets_before > 0 => {
            sheets_before -= 1;
            Ok(Next::Skip)
        }
        Node::Open(name, _) => {
            is_inside = name == "table";
            Ok(Next::Continue)
        }
        _ => Ok(Next::Continue),
    })?;
    reader.table.finish()
}

/// A sheet is hidden by its style, and the styles come first.
fn tabs(package: &mut Package) -> Result<Vec<Tab>> {
    let mut style = None;
    let mut hidden_styles = Set::default();
    let mut tabs = vec![];

    package.walk(CONTENT, |node| {
        match node {
            Node::Open("style", about) => style = about.get("name"),
            Node::Open("table-properties", about) if about.get("display").as_deref() == Some("false") => {
                hidden_styles.extend(style.take());
            }
            Node::Open("table", about) => {
                let is_visible = about.get("style-name").is_none_or(|style| !hidden_styles.contains(&style));
                tabs.push(Tab { name: about.get("name").unwrap_or_default(), is_visible });
                return Ok(Next::Skip);
            }
            // It holds copies of tables from other files.
            Node::Open("dde-links", _) => return Ok(Next::Stop),
            _ => {}
        }
        Ok(Next::Continue)
    })?;
    Ok(tabs)
}

struct SheetReader<'a> {
    request: &'a Request<'a>,
    table: SheetTable<'a>,
    row: Row,
    row_repeats: usize,
    /// Where the next cell of the row goes.
    column: usize,
    cell: Option<OpenCell>,
}

/// A cell whose end has not come yet.
struct OpenCell {
    /// What its attributes state.
    value: Option<Cell>,
    is_error: bool,
    is_text: bool,
    is_formula: bool,
    repeats: usize,
    /// The text that it shows.
    shown: String,
    paragraphs: usize,
    in_paragraph: bool,
}

impl SheetReader<'_> {
    /// Takes the nodes inside the sheet's element.
    fn visit(&mut self, node: Node) -> Result<Next> {
        match (node, &mut self.cell) {
            (Node::Close("table-cell" | "covered-table-cell"), _) => self.end_cell()?,

            (Node::Open("p" | "h", _), Some(cell)) => {
                cell.shown.extend((cell.paragraphs > 0).then_some('\n'));
                cell.paragraphs += 1;
                cell.in_paragraph = true;
            }
            (Node::Close("p" | "h"), Some(cell)) => cell.in_paragraph = false,
            (Node::Text(text), Some(cell)) if cell.in_paragraph => cell.shown.push_str(text),
            (Node::Open("s", about), Some(cell)) => {
                let spaces = about.count("c");
                self.table.charge(spaces as u64)?;
                cell.shown.extend(std::iter::repeat_n(' ', spaces));
            }
            (Node::Open("tab", _), Some(cell)) => cell.shown.push('\t'),
            (Node::Open("line-break", _), Some(cell)) => cell.shown.push('\n'),
            // Pictures, shapes and comments have paragraphs of their own, which are no part of the cell.
            (Node::Open("annotation" | "frame" | "custom-shape" | "ruby-text", _), _) => {
                return Ok(Next::Skip);
            }
            (Node::Open(..), Some(cell)) if !cell.in_paragraph => return Ok(Next::Skip),
            (_, Some(_)) => {}

            (Node::Open("table-cell" | "covered-table-cell", about), None) => self.start_cell(about)?,
            (Node::Open("table-row", about), None) => {
                self.row_repeats = about.count("number-rows-repeated");
                self.row.is_hidden = about.get("visibility").is_some_and(|state| state != "visible");
                self.column = 0;
            }
            (Node::Close("table-row"), None) => {
                let next = Row { number: self.row.number.saturating_add(self.row_repeats), ..Row::default() };
                self.table.add(std::mem::replace(&mut self.row, next), self.row_repeats)?;
            }
            (Node::Open("shapes", _), None) => return Ok(Next::Skip),
            (Node::Close("table"), None) => return Ok(Next::Stop),
            (_, None) => {}
        }
        Ok(if self.table.wants_rows() { Next::Continue } else { Next::Stop })
    }

    fn start_cell(&mut self, about: Attributes) -> Result<()> {
        let (width, height) = (about.count("number-columns-spanned"), about.count("number-rows-spanned"));
        if width > 1 || height > 1 {
            self.row.merges.push(Merge { column: self.column, width, height });
        }

        // LibreOffice states the type twice, and marks an error only in its own namespace.
        let kinds: Vec<String> = about.all("value-type").collect();
        self.cell = Some(OpenCell {
            value: self.stated_value(about)?,
            is_error: kinds.iter().any(|kind| kind == "error"),
            is_text: kinds.iter().any(|kind| kind == "string"),
            is_formula: about.get("formula").is_some(),
            repeats: about.count("number-columns-repeated"),
            shown: String::new(),
            paragraphs: 0,
            in_paragraph: false,
        });
        Ok(())
    }

    fn stated_value(&self, about: Attributes) -> Result<Option<Cell>> {
        Ok(if let Some(number) = about.get("value") {
            let damaged = |_| self.request.damaged("workbook", format!("`{number}` is no number"));
            Some(Cell::number(number.trim().parse().map_err(damaged)?))
        } else if let Some(date) = about.get("date-value") {
            Some(Cell::iso_date(&date))
        } else if let Some(time) = about.get("time-value") {
            let length =
                time.parse::<Span>().and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()));
            Some(length.map_or(Cell::Text(time), Cell::Time))
        } else if about.get("boolean-value").is_some() {
            Some(Cell::truth(about.is_true("boolean-value")))
        } else {
            about.get("string-value").and_then(|text| Cell::text(&text))
        })
    }

    fn end_cell(&mut self) -> Result<()> {
        let Some(open) = self.cell.take() else { return Ok(()) };
        let columns = self.column..self.column.saturating_add(open.repeats);
        self.column = columns.end;
        let Some(cell) = open.into_cell() else { return Ok(()) };

        check_width(self.request.name, columns.end)?;
        self.table.charge_copies(&cell, columns.len().saturating_sub(1))?;
        self.row.cells.extend(columns.map(|column| (column, cell.clone())));
        Ok(())
    }
}

impl OpenCell {
    /// `None` for an empty cell.
    fn into_cell(self) -> Option<Cell> {
        match self.value {
            _ if self.is_error && !self.shown.is_empty() => Some(Cell::Error(self.shown)),
            Some(Cell::Number(number)) if is_shown_as_code(number, &self.shown) => {
                Some(Cell::Code(self.shown))
            }
            // LibreOffice saves the truth values of a converted .xlsx file as numbers.
            Some(Cell::Number(1.0)) if self.shown == "TRUE" => Some(Cell::truth(true)),
            Some(Cell::Number(0.0)) if self.shown == "FALSE" => Some(Cell::truth(false)),
            Some(cell) => Some(cell),
            None if self.is_text => Cell::text(&self.shown),
            // A formula whose result is the empty text has no type, but it has a paragraph.
            None if self.is_formula && self.paragraphs == 0 => Some(Cell::Unsaved),
            None => Cell::text(&self.shown),
        }
    }
}
