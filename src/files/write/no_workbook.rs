//! Stands in for `workbook.rs` in a build without that feature, and refuses.

use std::path::Path;

use super::table::TableWriter;
use crate::diagnostic::Result;
use crate::files::access::Files;
use crate::files::read::not_built_in;
use crate::syntax::ast::Name;

pub enum WorkbookWriter {}

impl WorkbookWriter {
    pub fn new() -> Result<WorkbookWriter> {
        Err(not_built_in("support for writing workbooks", "workbooks").into())
    }

    pub fn sheet(&mut self, _: &str) -> &mut dyn TableWriter {
        match *self {}
    }

    pub fn names(&self) -> Vec<String> {
        match *self {}
    }

    pub fn save(self, _: &Path, _: &Name, _: &Files) -> Result<()> {
        match self {}
    }
}
