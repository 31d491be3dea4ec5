//! The native part of the Python package. `repairlog/_native.pyi` describes it, and the package's own modules wrap it.

mod answer;
mod cells;
mod engine;
mod moments;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The command's `--max-memory` needs it. It limits nothing until the command runs.
#[global_allocator]
static ALLOCATOR: repairlog::MeteredAllocator = repairlog::MeteredAllocator;

#[pyfunction]
fn command(py: Python, launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    // Rust's own status for a panic, whose message has been printed.
    py.detach(|| std::panic::catch_unwind(|| repairlog::cli_hosted(launcher, arguments)).unwrap_or(101))
}

#[pyfunction]
fn open_databases_apart(launcher: Vec<OsString>) {
    repairlog::open_databases_apart(launcher);
}

#[pyfunction]
fn serve_databases(py: Python) -> PyResult<()> {
    Ok(py.detach(repairlog::serve_databases)?)
}

#[pyfunction]
fn column_names(headers: Vec<String>) -> Vec<String> {
    repairlog::column_names(headers.iter().map(String::as_str))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{answer::Answer, cells::Column, column_names, command, engine::Engine, worker::Fault};

    #[pymodule_export]
    use super::{open_databases_apart, serve_databases};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
