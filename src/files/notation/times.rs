//! Times of day, in the one spelling that sorts as text.

use jiff::SignedDuration;
use jiff::civil::Time;

use crate::store::time_of_day;

/// `7:16 p.m.` gives `19:16`.
pub fn read(cell: &str) -> Option<String> {
    match cell {
        "24:00" | "24:00:00" => Some("24:00".into()),
        _ => Some(spell(time_of_day(cell)?.duration_since(Time::midnight()))),
    }
}

/// `09:30`, with seconds and their fraction only where there are some.
pub fn spell(since_midnight: SignedDuration) -> String {
    let sign = if since_midnight.is_negative() { "-" } else { "" };
    let length = since_midnight.unsigned_abs();
    let minutes = format!("{sign}{:02}:{:02}", length.as_secs() / 3600, length.as_secs() / 60 % 60);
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
                .map(|cell| super::read(cell).unwrap());
        assert_eq!(spelt, ["00:05", "07:16", "09:30", "09:30:05", "09:30:05.25", "12:00", "13:05", "24:00"]);
        assert!(spelt.is_sorted());
        assert_eq!(["13:00 pm", "9:75", "930", "noon"].map(super::read), [None, None, None, None]);
    }
}
