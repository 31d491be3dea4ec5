//! One sheet of an .xlsx or .ods workbook, read as a spreadsheet program shows it.
//!
//! `xlsx` and `ods` each turn their format into rows of cells. `table` finds the header among those
//! rows and stores the rest, so that both formats give the same table.

mod cell;
mod choice;
mod number_format;
mod ods;
mod package;
mod survey;
mod table;
mod xlsx;
mod xml;

use super::content::{Opened, Origin, Request};
use crate::diagnostic::Result;
use package::{Kind, Package};
#[cfg(feature = "workbooks")]
pub use xlsx::sheet_names;

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    let bytes = origin.into_bytes();
    let mut package = Package::open(request, &bytes)?;

    request.guarded("workbook", || match package.kind()? {
        Kind::Xlsx { workbook } => xlsx::read(request, &mut package, &workbook),
        Kind::Ods => ods::read(request, &mut package),
    })
}
