//! Times of day and durations, in the one spelling that sorts as text.

use jiff::SignedDuration;
use jiff::civil::Time;

use crate::store::time_of_day;

/// The hours of a time have at least this many digits.
pub const HOUR_DIGITS: usize = 2;

/// Reads a time of day such as `7:16 p.m.`, or a duration such as `120:05` or pandas' `5 days 00:05:00`.
pub fn read(cell: &str) -> Option<SignedDuration> {
    let since_midnight = |text: &str| Some(time_of_day(text)?.duration_since(Time::midnight()));
    let hours = |digits: &str, each: i64| {
        let count: u32 = digits.parse().ok().filter(|_| !digits.starts_with('+'))?;
        Some(SignedDuration::from_hours(i64::from(count) * each))
    };

    if let Some((days, time)) = cell.split_once(" day") {
        return Some(hours(days, 24)? + since_midnight(time.trim_start_matches(['s', ',', ' ']))?);
    }
    since_midnight(cell).or_else(|| {
        let (whole, rest) = cell.split_once(':').filter(|_| cell.ends_with(|c: char| c.is_ascii_digit()))?;
        Some(hours(whole, 1)? + since_midnight(&format!("00:{rest}"))?)
    })
}

pub fn hour_digits(time: SignedDuration) -> usize {
    time.as_hours().unsigned_abs().checked_ilog10().map_or(1, |power| power as usize + 1)
}

/// `09:30`, with seconds and their fraction only where there are some.
pub fn spell(time: SignedDuration) -> String {
    spell_padded(time, HOUR_DIGITS)
}

/// Like `spell`, with hours of this many digits: `099:00` sorts before `120:05`.
pub fn spell_padded(time: SignedDuration, hour_digits: usize) -> String {
    let sign = if time.is_negative() { "-" } else { "" };
    let length = time.unsigned_abs();
    let minutes =
        format!("{sign}{:0hour_digits$}:{:02}", length.as_secs() / 3600, length.as_secs() / 60 % 60);

    match (length.as_secs() % 60, length.subsec_nanos()) {
        (0, 0) => minutes,
        (seconds, 0) => format!("{minutes}:{seconds:02}"),
        (seconds, nanos) => format!("{minutes}:{seconds:02}.{nanos:09}").trim_end_matches('0').into(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn spellings_sort_as_their_times_do() {
        let spelt =
            ["12:05 a.m.", "7:16 AM", "9:30", "09:30:05", "9:30:05.25", "12 pm", "1:05 p.m.", "24:00"]
                .map(|cell| super::spell(super::read(cell).unwrap()));
        assert_eq!(spelt, ["00:05", "07:16", "09:30", "09:30:05", "09:30:05.25", "12:00", "13:05", "24:00"]);
        assert!(spelt.is_sorted());
        assert_eq!(["13:00 pm", "9:75", "930", "noon"].map(super::read), [None, None, None, None]);
    }

    #[test]
    fn durations_sort_once_their_hours_are_padded() {
        let spelt = ["1:30:00", "1 day, 1:00:00", "99:00", "5 days 00:05:00.500000", "120:06"]
            .map(|cell| super::spell_padded(super::read(cell).unwrap(), 3));
        assert_eq!(spelt, ["001:30", "025:00", "099:00", "120:05:00.5", "120:06"]);
        assert_eq!(["120:75", "-1:30", "30:00 pm", "3 days"].map(super::read), [None; 4]);
    }
}
