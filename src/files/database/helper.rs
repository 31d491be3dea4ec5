//! The engine's side of the helper process: starting it, asking it, and ending it.

use std::cell::Cell;
use std::ffi::OsString;
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Mutex;

use rusqlite::ffi;
use rusqlite::types::ValueRef;

use super::local::other_error;
use super::wire::{self, GREETING, Kind};
use crate::control::{Signal, lock};

const BUFFER_BYTES: usize = 1 << 16;

/// The program and the arguments that start a helper. Locks belong to the process, so this setting does too.
static LAUNCHER: Mutex<Option<Vec<OsString>>> = Mutex::new(None);

thread_local! {
    /// A helper with nothing open. It serves the thread's next file, and ends with the thread.
    static IDLE: Cell<Option<Helper>> = const { Cell::new(None) };
}

/// Says that this process has another copy of SQLite, so that from now on databases are opened in a helper process.
///
/// `launcher` is a program, with its arguments, that calls `serve_databases`. If it is empty or does not
/// start, a database is opened here after all, unless this process has it open already: that is an error.
pub fn open_databases_apart(launcher: Vec<OsString>) {
    *lock(&LAUNCHER) = Some(launcher);
}

pub struct Helper {
    process: Child,
    requests: BufWriter<ChildStdin>,
    replies: BufReader<ChildStdout>,
    buffer: Vec<u8>,
    /// Whether a request was left before its last reply. The helper is then of no more use.
    is_out_of_step: bool,
}

impl Helper {
    /// The thread's idle helper, or else a new one. `None` if the host has not asked for helpers.
    pub fn take() -> Option<io::Result<Helper>> {
        let launcher = lock(&LAUNCHER).clone()?;
        Some(IDLE.take().map_or_else(|| Helper::start(&launcher), Ok))
    }

    /// Closes its database, which rolls back an open transaction, and keeps it for the next `take`.
    pub fn release(mut self) {
        if self.ask(Kind::Close, &[], None, |error| error, |_| Ok(())).is_ok() {
            IDLE.set(Some(self));
        }
    }

    fn start(launcher: &[OsString]) -> io::Result<Helper> {
        let (program, arguments) = launcher.split_first().ok_or(ErrorKind::NotFound)?;
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        // Ctrl-C is for the engine to act on, and must not end the helper in the middle of a transaction.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);

        let mut process = command.spawn()?;
        let mut helper = Helper {
            requests: BufWriter::with_capacity(BUFFER_BYTES, process.stdin.take().expect("it is piped")),
            replies: BufReader::with_capacity(BUFFER_BYTES, process.stdout.take().expect("it is piped")),
            process,
            buffer: vec![],
            is_out_of_step: false,
        };

        let mut greeting = [0; GREETING.len()];
        helper.replies.read_exact(&mut greeting)?;
        if greeting == GREETING { Ok(helper) } else { Err(ErrorKind::InvalidData.into()) }
    }

    /// Sends a request, and hands over each row of the answer. It gives up once `signal` is raised.
    pub fn ask<E>(
        &mut self,
        request: Kind,
        values: &[ValueRef],
        signal: Option<&Signal>,
        failed: impl Fn(rusqlite::Error) -> E,
        mut visit: impl FnMut(&[ValueRef]) -> Result<(), E>,
    ) -> Result<(), E> {
        let lost = || failed(other_error("the helper process that had it open has ended"));
        if std::mem::replace(&mut self.is_out_of_step, true) {
            return Err(lost());
        }
        wire::send(&mut self.requests, request, values)
            .and_then(|()| self.requests.flush())
            .map_err(|_| lost())?;

        loop {
            let (kind, values) = wire::receive(&mut self.replies, &mut self.buffer).map_err(|_| lost())?;
            self.is_out_of_step = !matches!(kind, Kind::Done | Kind::Failed);

            match (kind, &values[..]) {
                (Kind::Row, row) => visit(row)?,
                (Kind::Working, _) if signal.and_then(Signal::raised).is_none() => {}
                (Kind::Working, _) => return Err(failed(other_error("interrupted"))),
                (Kind::Done, _) => return Ok(()),
                (Kind::Failed, &[ValueRef::Integer(code), ValueRef::Text(message)]) => {
                    let message = String::from_utf8_lossy(message).into_owned();
                    return Err(failed(rusqlite::Error::SqliteFailure(
                        ffi::Error::new(code as _),
                        Some(message),
                    )));
                }
                _ => return Err(lost()),
            }
        }
    }
}

/// Closing its pipes would not be enough, as a fork of this process may hold them too.
impl Drop for Helper {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
