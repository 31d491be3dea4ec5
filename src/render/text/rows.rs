//! A table of values whose last columns a question has computed.

use std::io;

use serde::Serialize;
use serde::ser::SerializeStruct;

use super::page::Page;
use super::table::{Align, Table};
use crate::render::Tone;
use crate::render::outcome::Sequence;
use crate::render::sheet::{Cell, Emit};
use crate::store::{Type, Value};

#[derive(Debug)]
pub struct ValueRows {
    /// Never empty.
    pub columns: Vec<String>,
    pub types: Vec<Option<Type>>,
    /// Row after row.
    pub cells: Vec<Value>,
}

impl Serialize for ValueRows {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_struct("ValueRows", 2)?;
        fields.serialize_field("columns", &self.columns)?;
        fields.serialize_field("rows", &Sequence(self.cells.chunks(self.columns.len())))?;
        fields.end()
    }
}

impl ValueRows {
    pub fn len(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    pub fn headings(&self) -> Vec<&str> {
        self.columns.iter().map(String::as_str).collect()
    }

    pub fn emit(&self, emit: Emit) -> io::Result<()> {
        self.cells
            .chunks(self.columns.len())
            .try_for_each(|row| emit(&row.iter().map(Cell::Value).collect::<Vec<_>>()))
    }

    /// `last` writes the cells of the last column, which is aligned as text.
    pub fn write(&self, page: &mut Page, last: impl Fn(&Value, &mut String) -> Tone) -> io::Result<()> {
        let width = self.columns.len();
        let align = |column: usize| {
            if self.types[column] == Some(Type::Number) && column + 1 < width {
                Align::Number
            } else {
                Align::Left
            }
        };
        let columns = self.headings().into_iter().zip((0..width).map(align)).collect();
        let cell = |row: usize, column: usize, out: &mut String| match &self.cells[row * width + column] {
            value if column + 1 == width => last(value, out),
            value => super::values::write_value(value, out),
        };
        Table { columns, len: self.len(), cell: &cell }.write(page)
    }
}
