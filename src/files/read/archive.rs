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
/// How much is unpacked between two looks at the limits.
pub const BLOCK: u64 = 8 << 20;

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
