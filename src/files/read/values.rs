//! A table that a program hands over, such as a Python frame, as the cells of a file with stated types.

use std::sync::Arc;

use super::builder::ScanBuilder;
use super::content::Held;
use super::input::Input;
use super::options::LoadOptions;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::store::Value;
use crate::syntax::ast::{Name, Term};

/// `headers` are empty where the columns go by position, and `options` are those of `load`.
/// `cell` gives the value at a row and a column.
pub fn input_of_values(
    relation: &Name,
    headers: Vec<String>,
    rows: usize,
    cell: impl Fn(usize, usize) -> Value,
    options: &[(Name, Term)],
    control: &Control,
) -> Result<Arc<Input>> {
    let options = LoadOptions { header: Some(false), ..LoadOptions::new(options)? };

    let mut builder = ScanBuilder::new(headers.len(), &options);
    for row in 0..rows {
        for column in 0..headers.len() {
            match cell(row, column) {
                Value::Null => builder.null(column),
                Value::Text(text) => builder.text(column, &text),
                Value::Date(date) => builder.untyped(column, &date.to_string()),
                Value::Number(number) if number.is_decimal() => builder.number(column, &number.to_string()),
                Value::Number(ratio) => builder.untyped(column, &ratio.to_string()),
            }
        }
        builder.end_row(control)?;
    }

    let table = Held { headers, scan: builder.finish().into(), ..Held::default() };
    let name = format!("`{}`", relation.text);
    Ok(Arc::new(Input::of_content(&relation.text, &name, relation.span, options, Arc::new(table))))
}
