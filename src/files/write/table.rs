//! What a table is written to, cell by cell.

use std::io;

use crate::store::Value;

pub trait TableWriter {
    fn null(&mut self);

    fn text(&mut self, text: &str);

    fn value(&mut self, value: &Value);

    /// A number or a date as its input spelt it. A format with types takes the value.
    fn spelt(&mut self, spelling: &str, value: &Value);

    fn end_row(&mut self) -> io::Result<()>;

    /// A header or the like, where empty text is simply left out.
    fn label(&mut self, label: &str) {
        if label.is_empty() { self.null() } else { self.text(label) }
    }
}
