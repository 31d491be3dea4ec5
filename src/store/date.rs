//! Days and instants, on one time line.

use std::fmt;

use jiff::civil::{DateTime, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

/// A day, or an instant in UTC. A day equals its midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Date(pub(crate) DateTime);

impl Date {
    /// Reads `2026-03-01`, with an optional time and offset.
    pub(crate) fn parse(text: &str) -> Option<Date> {
        let bytes = text.as_bytes();
        if bytes.len() < 10 || bytes[4] != b'-' || bytes[7] != b'-' || bytes.contains(&b'[') {
            return None;
        }
        let pieces = Pieces::parse(text).ok()?;
        let local = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
        Some(Date(match pieces.to_numeric_offset() {
            Some(offset) => Offset::UTC.to_datetime(offset.to_timestamp(local).ok()?),
            None => local,
        }))
    }
}

/// Prints the ISO form, with no time at midnight.
impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.0.time() == Time::midnight() {
            true => write!(out, "{}", self.0.date()),
            false => write!(out, "{}", self.0),
        }
    }
}
