//! Runs Rust code so that Python's other threads go on, Ctrl-C is heard, and a panic is an ordinary exception.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(repairlog._native, Fault, PyException, "A panic.");

const SIGNAL_PERIOD: Duration = Duration::from_millis(25);
/// Work that starts after an interruption does not see it, so it is repeated.
const INTERRUPT_PERIOD: Duration = Duration::from_millis(500);

fn fault(panic: Box<dyn Any + Send>) -> PyErr {
    let said = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Fault::new_err(said.unwrap_or("no reason is known").to_owned())
}

/// For work that is soon done.
pub fn detached<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).map_err(fault)
}

/// Only Python's main thread runs signal handlers, so this one waits and asks, while another works.
/// Gives the result, and what a handler raised meanwhile.
pub fn interruptible<T: Send>(
    py: Python,
    interrupt: impl Fn() + Sync,
    work: impl FnOnce() -> T + Send,
) -> PyResult<(T, Option<PyErr>)> {
    py.detach(|| {
        thread::scope(|scope| {
            let (alive, ended) = channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _alive = alive;
                work()
            })?;
            let mut raised = None;
            while ended.recv_timeout(if raised.is_some() { INTERRUPT_PERIOD } else { SIGNAL_PERIOD })
                == Err(RecvTimeoutError::Timeout)
            {
                raised = raised.or_else(|| Python::attach(|py| py.check_signals()).err());
                raised.iter().for_each(|_| interrupt());
            }
            Ok((worker.join().map_err(fault)?, raised))
        })
    })
}
