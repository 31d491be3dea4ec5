//! Reads Python's own dates and datetimes with no text between.

use pyo3::intern;
use pyo3::prelude::*;

const MICROSECONDS_A_DAY: i128 = 86_400_000_000;

pub struct Moments<'py> {
    date: Bound<'py, PyAny>,
    datetime: Bound<'py, PyAny>,
    /// The start of 1970 as a date, as a datetime, and as one in UTC.
    epochs: [Bound<'py, PyAny>; 3],
    met: [bool; 3],
}

impl<'py> Moments<'py> {
    pub fn new(py: Python<'py>) -> PyResult<Self> {
        let module = py.import("datetime")?;
        let date = module.getattr("date")?;
        let datetime = module.getattr("datetime")?;
        let utc = module.getattr("timezone")?.getattr("utc")?;
        let epochs = [
            date.call1((1970, 1, 1))?,
            datetime.call1((1970, 1, 1))?,
            datetime.call1((1970, 1, 1, 0, 0, 0, 0, utc))?,
        ];
        Ok(Moments { date, datetime, epochs, met: [false; 3] })
    }

    /// Since 1970. `None` for any other type, and for the first of each form, which the speller must see to note that form.
    pub fn nanoseconds(&mut self, cell: &Bound<PyAny>) -> PyResult<Option<i128>> {
        let py = cell.py();
        let form = if cell.is_exact_instance(&self.datetime) {
            if cell.call_method0(intern!(py, "utcoffset"))?.is_none() { 1 } else { 2 }
        } else if cell.is_exact_instance(&self.date) {
            0
        } else {
            return Ok(None);
        };
        if !std::mem::replace(&mut self.met[form], true) {
            return Ok(None);
        }
        let since = cell.sub(&self.epochs[form])?;
        let part = |name| since.getattr(name)?.extract::<i64>().map(i128::from);
        let microseconds = part(intern!(py, "days"))? * MICROSECONDS_A_DAY
            + part(intern!(py, "seconds"))? * 1_000_000
            + part(intern!(py, "microseconds"))?;
        Ok(Some(microseconds * 1000))
    }
}
