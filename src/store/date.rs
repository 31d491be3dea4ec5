//! Days and instants, on one time line.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};
use jiff::fmt::temporal::Pieces;

/// No place on earth is further from UTC. `09:00-17:00` is a span of time.
const OFFSET_SECONDS: std::ops::RangeInclusive<i32> = -12 * 3600..=14 * 3600;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A day, or an instant in UTC. A day equals its midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Date(pub(crate) DateTime);

impl Date {
    /// `None` before the year 0, which has no four digits to print.
    pub(crate) fn new(time: DateTime) -> Option<Date> {
        (time.year() >= 0).then_some(Date(time))
    }

    /// Counts from the start of 1970 in UTC. `None` outside the years 0 to 9999.
    pub fn from_unix_nanoseconds(nanoseconds: i128) -> Option<Date> {
        const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
        Date::new(EPOCH.checked_add(SignedDuration::try_from_nanos_i128(nanoseconds)?).ok()?)
    }

    /// Reads `2026-03-01`, with an optional time and offset, and so all that `Display` writes.
    pub fn parse(text: &str) -> Option<Date> {
        let bytes = text.as_bytes();
        if bytes.len() < 10 || bytes[4] != b'-' || bytes[7] != b'-' || bytes.contains(&b'[') {
            return None;
        }
        let pieces = Pieces::parse(text).ok()?;
        let local = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
        let offset = pieces.to_numeric_offset().map_or(0, |offset| offset.seconds());
        if !OFFSET_SECONDS.contains(&offset) {
            return None;
        }
        Date::new(local.checked_sub(SignedDuration::from_secs(offset.into())).ok()?)
    }
}

/// The number of the month whose English name starts with this word, of three letters or more.
pub fn month_named(word: &str) -> Option<i8> {
    if word.len() < 3 {
        return None;
    }
    let begins = |month: &&str| month.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    MONTHS.iter().position(begins).map(|index| index as i8 + 1)
}

/// Reads `9:30`, `09:30:15.5`, `9:30 p.m.` or `9am`.
pub fn time_of_day(text: &str) -> Option<Time> {
    let (digits, suffix) =
        text.split_at(text.find(|c| !matches!(c, '0'..='9' | ':' | '.')).unwrap_or(text.len()));
    let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(suffix.trim()));
    let afternoon = is(&["pm", "p.m.", "p.m"]);
    let has_half = afternoon || is(&["am", "a.m.", "a.m"]);
    let time: Time = match digits.find(':') {
        _ if !has_half && !is(&[""]) => None,
        Some(1) => format!("0{digits}").parse().ok(),
        Some(_) => digits.parse().ok(),
        None => Time::new(digits.parse().ok().filter(|_| has_half)?, 0, 0, 0).ok(),
    }?;
    match time.hour() {
        _ if !has_half => Some(time),
        hour @ ..=12 => time.with().hour(hour % 12 + if afternoon { 12 } else { 0 }).build().ok(),
        _ => None,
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
