//! The result of a question.

use pyo3::prelude::*;
use repairlog::workbench;

use crate::cells::to_columns;
use crate::worker::detached;

#[pyclass(module = "repairlog._native", frozen)]
pub struct Answer(pub repairlog::Answer);

#[pymethods]
impl Answer {
    fn kind(&self) -> &'static str {
        self.0.kind()
    }

    fn columns(&self) -> Vec<String> {
        self.0.columns()
    }

    fn truth(&self) -> Option<&'static str> {
        self.0.truth().map(repairlog::Truth::name)
    }

    fn passed(&self) -> Option<bool> {
        self.0.passed()
    }

    fn cells<'py>(&self, read: &Bound<'py, PyAny>) -> PyResult<(usize, Vec<Vec<Bound<'py, PyAny>>>)> {
        let rows = detached(read.py(), || self.0.rows())?;
        Ok((rows.len(), to_columns(&rows, self.0.columns().len(), read)?))
    }

    fn json(&self, py: Python) -> PyResult<String> {
        detached(py, || self.0.to_json())
    }

    fn text(&self, py: Python) -> PyResult<String> {
        detached(py, || self.0.to_string())
    }

    fn brief_text(&self, py: Python) -> PyResult<String> {
        detached(py, || workbench::brief_text(&self.0))
    }

    fn brief_html(&self, py: Python) -> PyResult<Option<String>> {
        detached(py, || workbench::brief_html(&self.0))
    }

    fn svg(&self, py: Python) -> PyResult<Option<String>> {
        detached(py, || workbench::svg(&self.0))
    }
}
