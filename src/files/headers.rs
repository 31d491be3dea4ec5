//! The headers of data files, kept for as long as the files do not change.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use super::read::Shape;
use crate::control::lock;
use crate::diagnostic::Result;
use crate::store::Map;

#[derive(Clone)]
pub struct Header {
    pub names: Vec<String>,
    /// By column: whether any of the first rows has a cell there.
    pub filled: Vec<bool>,
    /// The table or sheet.
    pub part: Option<String>,
    pub shape: Shape,
}

/// A file's size and time of change.
type Stamp = Option<(u64, SystemTime)>;

/// A file, and the way in which it was read.
type Reading = (PathBuf, String);

/// Clones share what they know.
#[derive(Clone, Default)]
pub struct Headers(Arc<Mutex<Map<Reading, (Stamp, Header)>>>);

impl Headers {
    /// `reading` tells one way to read the file from another.
    pub fn get_or_read(
        &self,
        file: PathBuf,
        reading: String,
        read: impl FnOnce() -> Result<Header>,
    ) -> Result<Header> {
        let stamp = file.metadata().ok().and_then(|about| Some((about.len(), about.modified().ok()?)));
        let key = (file, reading);
        if let Some((_, header)) =
            lock(&self.0).get(&key).filter(|(known, _)| stamp.is_some() && *known == stamp)
        {
            return Ok(header.clone());
        }
        read().inspect(|header| _ = lock(&self.0).insert(key, (stamp, header.clone())))
    }
}
