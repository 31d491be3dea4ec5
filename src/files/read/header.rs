//! Opens a data file for its header alone, as a table with no rows.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;

use super::archive::GZIP_HEADER;
use super::cells::Scan;
use super::content::{Held, Opened, Origin, Request};
use super::formats::{Format, HeaderPlace, SIGNATURE_BYTES};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::access::{Files, reason};
use crate::files::disk::beside;
use crate::files::headers::{Header, Headers};

/// A text's header and its dialect are looked for in this much of it.
const START_BYTES: u64 = 1 << 20;
/// For what must be read whole.
const MOST_BYTES: u64 = 1 << 30;

pub fn open_header(request: &Request, path: &Path, files: &mut Files, known: &Headers) -> Result<Opened> {
    let (real, start) =
        files.peek(path, request.name, SIGNATURE_BYTES)?.expect("an editor's files are on a disk");
    let options = request.load.options.iter().map(|(name, value)| format!("{name}: {value}"));
    let reading =
        [request.load.relation.text.clone()].into_iter().chain(options).collect::<Vec<_>>().join(", ");
    let Header { names, filled, part, shape } = known.get_or_read(real.clone(), reading, || {
        let Opened { content, part, .. } = open_start(request, &real, &start)?;
        let names = content.headers().to_vec();
        // A fault in a row is for a run to report.
        let scan = content.scan(request.options, request.control).ok().filter(|scan| scan.rows() > 0);
        let filled =
            (0..names.len()).map(|column| scan.as_ref().is_some_and(|scan| !scan.is_blank(column))).collect();
        Ok(Header { names, filled, part, shape: content.shape() })
    })?;
    let content = Held {
        headers: names,
        scan: Arc::new(Scan { unread: filled, ..Scan::default() }),
        shape,
        ..Held::default()
    };
    Ok(Opened { content: Box::new(content), part, remarks: vec![] })
}

fn open_start(request: &Request, path: &Path, start: &[u8]) -> Result<Opened> {
    let unreadable =
        |error: io::Error| Diagnostic::error(format!("cannot read {}: {}", request.name, reason(&error)));
    let file = File::open(path).map_err(unreadable)?;
    let is_packed = start.starts_with(GZIP_HEADER);
    let mut stream: Box<dyn Read> =
        if is_packed { Box::new(MultiGzDecoder::new(&file)) } else { Box::new(&file) };
    let mut bytes = vec![];
    let is_cut =
        (&mut stream).take(START_BYTES).read_to_end(&mut bytes).map_err(unreadable)? as u64 == START_BYTES;
    let format = Format::of(&bytes, request.name);
    match format.header {
        // Where another program has the database open, its lock file is there already.
        _ if format.reads_in_place && !is_packed => {
            return format.open(request, Origin::InPlace { path, may_lock: beside(path, "-shm").exists() });
        }
        _ if !is_cut => {}
        HeaderPlace::FirstLines => bytes.truncate(whole_lines(&bytes)),
        HeaderPlace::FirstObjects if close_objects(&mut bytes) => {}
        HeaderPlace::Footer if !is_packed => append_footer(&file, &mut bytes).map_err(unreadable)?,
        _ => _ = stream.take(MOST_BYTES).read_to_end(&mut bytes).map_err(unreadable)?,
    }
    format.open(request, Origin::Bytes(bytes))
}

/// The length up to the last line end that no quote spans, or else to the last of all.
fn whole_lines(bytes: &[u8]) -> usize {
    let mut is_quoted = false;
    let mut last = bytes.len();
    let mut last_unquoted = None;
    for at in memchr::memchr3_iter(b'"', b'\n', b'\r', bytes) {
        is_quoted ^= bytes[at] == b'"';
        if bytes[at] != b'"' {
            last = at + 1;
            last_unquoted = (!is_quoted).then_some(last).or(last_unquoted);
        }
    }
    let end = last_unquoted.unwrap_or(last);
    // In UTF-16 and UTF-32, a line end has zero bytes beside it.
    if bytes[..end].contains(&0) {
        end.next_multiple_of(if bytes.starts_with(b"\xff\xfe\0\0") { 4 } else { 2 })
    } else {
        end
    }
}

/// Cuts JSON after its last whole row, and says whether it could. An object that wraps the table must be read whole.
fn close_objects(bytes: &mut Vec<u8>) -> bool {
    let is_array = bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'[');
    let mut depth = 0usize;
    let mut in_string = false;
    let mut is_escaped = false;
    let mut end = None;
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = true,
            b'"' => in_string = !in_string,
            b'{' if !in_string => depth += 1,
            b'}' if !in_string => {
                depth = depth.saturating_sub(1);
                end = (depth == 0).then_some(at + 1).or(end);
            }
            _ => {}
        }
    }

    let Some(end) = end else { return false };
    bytes.truncate(end);
    bytes.extend(is_array.then_some(b']'));
    true
}

/// A Parquet file ends with its schema, the length of that, and four letters.
fn append_footer(mut file: &File, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut length = [0; 4];
    file.seek(SeekFrom::End(-8))?;
    file.read_exact(&mut length)?;
    file.seek(SeekFrom::End(-8 - i64::from(u32::from_le_bytes(length))))?;
    file.take(MOST_BYTES).read_to_end(bytes).map(drop)
}
