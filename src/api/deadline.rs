//! The time limit of the library: a thread that lives as long as one run.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::control::{Signal, Stop};
use crate::diagnostic::{Diagnostic, Result};

/// Each message restarts the clock, or with `false` stops it.
#[derive(Default)]
pub struct Deadline(Option<(Sender<bool>, JoinHandle<()>)>);

impl Deadline {
    pub fn start(limit: Option<Duration>, signal: &Signal) -> Result<Deadline> {
        let Some(limit) = limit else { return Ok(Deadline(None)) };
        let (sender, receiver) = channel();
        let signal = signal.clone();
        let watch = move || {
            let mut is_running = true;
            loop {
                is_running = match receiver.recv_timeout(if is_running { limit } else { Duration::MAX }) {
                    Ok(restarts) => restarts,
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        signal.raise(Stop::Timeout);
                        false
                    }
                };
            }
        };
        let thread = thread::Builder::new()
            .spawn(watch)
            .map_err(|error| Diagnostic::error(format!("a time limit needs a thread: {error}")))?;
        Ok(Deadline(Some((sender, thread))))
    }

    pub fn set_running(&self, is_running: bool) {
        self.0.iter().for_each(|(sender, _)| _ = sender.send(is_running));
    }
}

/// Waits for the thread, so that it cannot stop a later run.
impl Drop for Deadline {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            _ = thread.join();
        }
    }
}
