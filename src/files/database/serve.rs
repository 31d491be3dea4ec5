//! The helper process's side: it does what each request on standard input asks.

use std::io::{self, BufWriter, ErrorKind, Stdout, Write};
use std::sync::{Arc, Mutex};

use rusqlite::types::ValueRef::{self, Blob, Integer, Text};
use rusqlite::{Connection, ffi};

use super::local::{self, PROGRESS_STEPS, other_error};
use super::wire::{self, GREETING, Kind};
use crate::control::lock;

const BUFFER_BYTES: usize = 1 << 16;

/// Standard output. A progress handler writes to it too.
#[derive(Clone)]
struct Replies(Arc<Mutex<BufWriter<Stdout>>>);

impl Replies {
    /// Rows gather in the buffer, and anything else is sent at once.
    fn send(&self, kind: Kind, values: &[ValueRef]) -> io::Result<()> {
        let mut out = lock(&self.0);
        wire::send(&mut *out, kind, values)?;
        if kind == Kind::Row { Ok(()) } else { out.flush() }
    }
}

/// Serves the engine that started this process, until that goes away. An open transaction is then rolled back.
///
/// # Errors
/// If standard input or output fails, or holds something other than requests.
pub fn serve_databases() -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
    out.write_all(GREETING)?;
    out.flush()?;

    let replies = Replies(Arc::new(Mutex::new(out)));
    let mut requests = io::stdin().lock();
    let mut buffer = vec![];
    let mut connection = None;

    loop {
        let (kind, values) = match wire::receive(&mut requests, &mut buffer) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(()),
            request => request?,
        };

        match obey(kind, &values, &mut connection, &replies) {
            Ok(()) => replies.send(Kind::Done, &[])?,
            Err(error) => {
                let code = error.sqlite_error().map_or(ffi::SQLITE_ERROR, |error| error.extended_code.get());
                replies.send(Kind::Failed, &[Integer(code.into()), Text(error.to_string().as_bytes())])?;
            }
        }
    }
}

fn obey(
    kind: Kind,
    values: &[ValueRef],
    connection: &mut Option<Connection>,
    replies: &Replies,
) -> rusqlite::Result<()> {
    let send_row =
        |row: &[ValueRef]| replies.send(Kind::Row, row).map_err(|error| other_error(error.to_string()));
    let text = String::from_utf8_lossy;

    match (kind, values, &*connection) {
        (Kind::FirstBytes, &[Text(uri), Integer(count)], _) => {
            send_row(&[Blob(&local::first_bytes(&text(uri), count as usize)?)])
        }
        (Kind::Open, &[Text(uri), Integer(reports_progress)], None) => {
            let mut opened = local::connect(&text(uri))?;
            if reports_progress != 0 {
                let replies = replies.clone();
                let is_abandoned = move || replies.send(Kind::Working, &[]).is_err();
                opened.progress_handler(PROGRESS_STEPS, Some(is_abandoned))?;
            }
            *connection = Some(opened);
            Ok(())
        }
        (Kind::Query, &[Text(sql)], Some(open)) => {
            local::for_each_row(open, &text(sql), |error| error, send_row)
        }
        (Kind::ExecuteMany, [Text(sql), cells @ ..], Some(open)) => {
            local::execute_many(open, &text(sql), cells)
        }
        (Kind::Close, [], _) => {
            *connection = None;
            Ok(())
        }
        _ => Err(other_error("the helper process got a request that it does not know")),
    }
}
