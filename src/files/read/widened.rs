//! A table with more columns than its file holds.

use std::sync::Arc;

use super::cells::{Cells, Scan, null_bit};
use super::content::{Content, Filling, Shape};
use super::options::LoadOptions;
use crate::control::Control;
use crate::diagnostic::Result;

pub struct Widened {
    inner: Arc<dyn Content>,
    headers: Vec<String>,
    /// For the columns after those of the file.
    fillings: Vec<Filling>,
}

impl Widened {
    pub fn new(inner: Arc<dyn Content>, columns: Vec<(String, Filling)>) -> Widened {
        let (added, fillings): (Vec<String>, _) = columns.into_iter().unzip();
        Widened { headers: [inner.headers(), &added].concat(), inner, fillings }
    }
}

impl Content for Widened {
    fn headers(&self) -> &[String] {
        &self.headers
    }

    /// The added cells are untyped, so they get their type as those of a CSV file do.
    fn scan(&self, options: &LoadOptions, control: &Control) -> Result<Arc<Scan>> {
        let mut scan = Arc::unwrap_or_clone(self.inner.scan(options, control)?);

        let mut first_row = 0;
        for block in &mut scan.blocks {
            for filling in &self.fillings {
                control.check()?;
                let mut cells = Cells::with_capacity(block.rows);
                for row in first_row..first_row + block.rows {
                    match filling {
                        Filling::Constant(None) => cells.push_null(),
                        Filling::Constant(Some(cell)) => {
                            match options.nulls.iter().position(|mark| mark == cell) {
                                Some(mark) => {
                                    block.nulls_met |= null_bit(mark);
                                    cells.push_marked(mark);
                                }
                                None => cells.push(cell),
                            }
                        }
                        &Filling::Count { start, step } => {
                            cells.push(
                                itoa::Buffer::new()
                                    .format(i128::from(start) + i128::from(step) * row as i128),
                            );
                        }
                    }
                }
                cells.finish();
                block.columns.push(cells);
            }
            first_row += block.rows;
        }
        Ok(Arc::new(scan))
    }

    fn row_numbers(&self, scan: &Scan, options: &LoadOptions, control: &Control) -> Result<Vec<usize>> {
        self.inner.row_numbers(scan, options, control)
    }

    fn row_label(&self, scan: &Scan, row: usize, options: &LoadOptions) -> String {
        self.inner.row_label(scan, row, options)
    }

    fn delimiter(&self) -> Option<u8> {
        self.inner.delimiter()
    }

    fn shape(&self) -> Shape {
        self.inner.shape()
    }
}
