//! Dates as people spell them.

use jiff::civil::{self, Time};

use crate::store::{Date, month_named, time_of_day};

/// The order of day, month and year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Dmy,
    Mdy,
    Ymd,
}

impl Order {
    pub const ALL: [Order; 3] = [Order::Dmy, Order::Mdy, Order::Ymd];

    pub fn name(self) -> &'static str {
        ["dmy", "mdy", "ymd"][self as usize]
    }
}

/// Reads a date, with an optional time. A year in front or a month's name overrides `order`.
pub fn read(cell: &str, order: Order) -> Option<Date> {
    Date::parse(cell).or_else(|| Fields::split(cell)?.date(order))
}

/// `1. März 2026`, `Sunday, March 1st, 2026`, `03/2026`: a date in a form that is not read.
pub fn is_unread_form(cell: &str) -> bool {
    if !(6..=48).contains(&cell.len()) || cell.bytes().filter(u8::is_ascii_digit).count() < 4 {
        return false;
    }
    let is_number = |token: &str| token.bytes().all(|byte| byte.is_ascii_digit());
    let is_year = |token: &str| token.len() == 4 && is_number(token) && matches!(&token[..2], "19" | "20");
    let is_small = |token: &str| {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|end| token.strip_suffix(end)).unwrap_or(token);
        (1..=2).contains(&digits.len()) && is_number(digits)
    };
    let is_month = |token: &str| month_named(token).is_some();
    let tokens: Vec<&str> =
        cell.split([' ', ',', '.', '/', '-', '年', '月', '日']).filter(|token| !token.is_empty()).collect();
    match tokens[..] {
        [month, year] => is_year(year) && (is_month(month) || is_small(month) && cell.contains('/')),
        [day, month, year] if is_small(day) => is_year(year) && month.chars().all(char::is_alphabetic),
        [year, month, day] if is_year(year) => is_small(month) && is_small(day),
        _ => {
            let is_pair = |pair: &[&str]| {
                is_month(pair[0]) && is_small(pair[1]) || is_small(pair[0]) && is_month(pair[1])
            };
            tokens.iter().any(|token| is_year(token)) && tokens.windows(2).take(2).any(is_pair)
        }
    }
}

/// `2026-03-01 09:00-17:00`: a day, and two times of which the second is the later.
pub fn is_span_of_hours(cell: &str) -> bool {
    let hours = cell.rsplit_once([' ', 'T']).and_then(|(_, hours)| hours.split_once('-'));
    hours.is_some_and(|(from, to)| {
        from.len() <= 5 && time_of_day(from).zip(time_of_day(to)).is_some_and(|(from, to)| from < to)
    })
}

/// Reads `20260301`, which only a column that is declared to hold dates does.
pub fn read_compact(cell: &str) -> Option<Date> {
    let day: civil::Date = (cell.len() == 8).then(|| cell.parse().ok())??;
    Some(Date(day.into()))
}

/// A cell that is shaped like a date, as `31/02/2026` is too.
pub struct Fields<'a> {
    parts: [&'a str; 3],
    time: &'a str,
}

impl<'a> Fields<'a> {
    pub fn split(cell: &'a str) -> Option<Fields<'a>> {
        if !(6..=48).contains(&cell.len()) {
            return None;
        }
        let mut parts = [""; 3];
        let mut gaps = [""; 3];
        let mut rest = cell;
        for (part, gap) in parts.iter_mut().zip(&mut gaps) {
            let word = is_word(rest);
            let ends = |c: char| if word { !c.is_ascii_alphabetic() } else { !c.is_ascii_digit() };
            (*part, rest) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
            if part.is_empty() || word && month_named(part).is_none() {
                return None;
            }
            (*gap, rest) =
                rest.split_at(rest.len() - rest.trim_start_matches(['/', '-', '.', ',', ' ']).len());
        }
        let shaped = match parts.map(|part| if is_word(part) { 0 } else { part.len() }) {
            [0, 1 | 2, 2 | 4] | [1 | 2, 0, 2 | 4] | [4, 0, 1 | 2] => true,
            // `1.2.10` is more likely a version.
            [1, 1 | 2, 2] | [2, 1, 2] => gaps[0] == "/" && gaps[1] == "/",
            [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4] | [2, 2, 2] => {
                gaps[0] == gaps[1] && ["/", "-", ".", ". "].contains(&gaps[0])
            }
            _ => false,
        };
        let time = rest.strip_prefix('T').unwrap_or(rest);
        let timed = time.starts_with(|c: char| c.is_ascii_digit()) && time.contains(':');
        (shaped && (timed || rest.is_empty() && gaps[2].is_empty())).then_some(Fields { parts, time })
    }

    /// Whether reading it takes a guess at the century.
    pub fn has_short_year(&self) -> bool {
        self.parts.iter().all(|part| part.len() != 4 || is_word(part))
    }

    pub fn date(&self, order: Order) -> Option<Date> {
        let [a, b, c] = self.parts;
        let (year, month, day) = match order {
            _ if is_word(a) => (c, a, b),
            _ if a.len() == 4 => (a, b, c),
            Order::Ymd if c.len() != 4 => (a, b, c),
            _ if is_word(b) => (c, b, a),
            Order::Dmy => (c, b, a),
            Order::Mdy => (c, a, b),
            Order::Ymd => return None,
        };
        let year = match (year.len(), year.parse::<i16>().ok()?) {
            (4, year) => year,
            // The rule of POSIX `strptime`.
            (2, year) => year + if year < 69 { 2000 } else { 1900 },
            _ => return None,
        };
        let day =
            civil::Date::new(year, month_named(month).or(month.parse().ok())?, day.parse().ok()?).ok()?;
        if self.time.is_empty() {
            return Some(Date(day.into()));
        }
        let (time, offset) = clock(self.time)?;
        if offset.is_empty() {
            Some(Date(day.to_datetime(time)))
        } else {
            Date::parse(&format!("{day}T{time}{offset}"))
        }
    }
}

/// Mail and web services start a date with its weekday: `Mon, 02 Mar 2026 10:00:00 GMT`.
/// Only a column that is declared to hold dates is read past it.
pub fn without_weekday(cell: &str) -> &str {
    const WEEKDAYS: [&str; 7] =
        ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let Some((word, rest)) = cell.split_once([',', ' ']).filter(|(word, _)| word.len() >= 3) else {
        return cell;
    };

    let begins =
        |weekday: &&str| weekday.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    if WEEKDAYS.iter().any(begins) { rest.trim_start() } else { cell }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
}

/// Reads `9:30`, `09:30:15.5 UTC`, `9:30 +01:00` or `9:30 p.m.` into a time and its offset.
fn clock(text: &str) -> Option<(Time, &str)> {
    if let Some(time) = time_of_day(text) {
        return Some((time, ""));
    }
    let (digits, suffix) = text.split_at(text.find(|c| !matches!(c, '0'..='9' | ':' | '.'))?);
    let time = time_of_day(digits)?;
    let suffix = suffix.trim();
    if ["Z", "UTC", "GMT"].iter().any(|word| word.eq_ignore_ascii_case(suffix)) {
        Some((time, ""))
    } else {
        suffix.starts_with(['+', '-']).then_some((time, suffix))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_readings() {
        let same = |date| (Some(date), Some(date));
        for (cell, (day_first, month_first)) in [
            ("01/03/2026", (Some("2026-03-01"), Some("2026-01-03"))),
            ("13.3.2026 9:05", (Some("2026-03-13T09:05:00"), None)),
            ("3/13/99 12:30 AM", (None, Some("1999-03-13T00:30:00"))),
            ("2026/3/1", same("2026-03-01")),
            ("1-Mar-2026", same("2026-03-01")),
            ("March 1, 2026 2:30 p.m.", same("2026-03-01T14:30:00")),
            ("2026-03-01 00:30:00 +0100", same("2026-02-28T23:30:00")),
            ("2026-03-01 10:00 EST", (None, None)),
            ("31/02/2026", (None, None)),
            ("1.2.10", (None, None)),
        ] {
            let reading = |order| read(cell, order).map(|date| date.to_string());
            assert_eq!(reading(Order::Dmy).as_deref(), day_first, "{cell}");
            assert_eq!(reading(Order::Mdy).as_deref(), month_first, "{cell}");
        }
    }
}
