//! Unpacks within bounds, since a small archive can stand for more than any memory holds.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::content::Request;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::system::MAX_FILE_BYTES;

pub const GZIP_HEADER: &[u8] = b"\x1f\x8b";
/// Real tables shrink to a twentieth at best, so one that is past both of these is refused before it fills the memory.
const MAX_RATIO: u64 = 200;
const ANY_RATIO_BYTES: u64 = 256 << 20;
const BLOCK: u64 = 8 << 20;

pub fn check_expansion(name: &str, packed: u64, unpacked: u64) -> Result<()> {
    let limit = match unpacked {
        _ if unpacked > MAX_FILE_BYTES => "16 GiB".into(),
        _ if unpacked > ANY_RATIO_BYTES.max(packed.saturating_mul(MAX_RATIO)) => {
            format!("{MAX_RATIO} times its size")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::limit(format!("{name} expands past the limit of {limit}"))
        .help("if it is a real table, unpack it or save it as CSV, and load that")
        .into())
}

pub fn gunzip(request: &Request, packed: &[u8]) -> Result<Vec<u8>> {
    let mut decoder = MultiGzDecoder::new(packed);
    let mut bytes = vec![];
    while (&mut decoder)
        .take(BLOCK)
        .read_to_end(&mut bytes)
        .map_err(|error| request.damaged("gzip file", error))?
        > 0
    {
        request.control.check()?;
        check_expansion(request.name, (packed.len() - decoder.get_ref().len()) as u64, bytes.len() as u64)?;
    }
    Ok(bytes)
}

/// The names in a zip archive, once it is known to unpack within bounds.
#[cfg(feature = "read-workbooks")]
pub fn check_zip(request: &Request, packed: &[u8]) -> Result<Vec<String>> {
    let damaged = |error: &dyn std::fmt::Display| request.damaged("workbook", error);
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(packed)).map_err(|error| damaged(&error))?;
    let mut stated: u64 = 0;
    for index in 0..archive.len() {
        stated = stated.saturating_add(archive.by_index_raw(index).map_err(|error| damaged(&error))?.size());
    }
    check_expansion(request.name, packed.len() as u64, stated)?;
    let mut names = vec![];
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(|error| damaged(&error))?;
        let mut left = entry.size();
        while !request.header_only
            && let read @ 1.. = std::io::copy(&mut (&mut entry).take(BLOCK), &mut std::io::sink())
                .map_err(|error| damaged(&error))?
        {
            request.control.check()?;
            left = left.checked_sub(read).ok_or_else(|| damaged(&"a part of it is larger than it says"))?;
        }
        names.push(String::from_utf8_lossy(entry.name_raw()).to_lowercase());
    }
    Ok(names)
}
