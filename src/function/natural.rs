//! The order in which people read labels: `v9` before `v10`, `Q4 2025` before `Q1 2026`.

use std::fmt::Write;

use crate::store::{Map, month_named, time_of_day};

const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const LEVELS: [&str; 3] = ["low", "medium", "high"];
/// After a number, these mark a version that comes before the one without them.
const PRERELEASES: [&str; 7] = ["dev", "snapshot", "alpha", "beta", "pre", "preview", "rc"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Piece {
    /// Digits, with no leading zero.
    Number(String),
    Word(String),
    Prerelease(usize),
}

/// The runs of a text, with the parts of a time or a period put in order of size.
fn pieces(text: &str) -> Vec<Piece> {
    if let Some(time) = time_of_day(text) {
        let parts = [time.hour(), time.minute(), time.second()].map(|part| Piece::Number(part.to_string()));
        return [Piece::Word("(time)".into())].into_iter().chain(parts).collect();
    }
    let runs = runs(text);
    period(&runs).or_else(|| step_of_scale(&runs)).unwrap_or(runs)
}

/// Runs of digits and of letters.
fn runs(text: &str) -> Vec<Piece> {
    let mut pieces = vec![];
    let lower = text.to_lowercase();
    let mut rest = lower.as_str();
    while let Some(start) = rest.find(char::is_alphanumeric) {
        rest = &rest[start..];
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
        let end = rest.find(|c: char| !c.is_alphanumeric() || c.is_ascii_digit() != is_number);
        let run;
        (run, rest) = rest.split_at(end.unwrap_or(rest.len()));
        let prerelease = PRERELEASES.iter().position(|&word| word == run);
        pieces.push(match (prerelease, pieces.last()) {
            _ if is_number => Piece::Number(run[run.find(|c| c != '0').unwrap_or(run.len() - 1)..].into()),
            (Some(stage), Some(Piece::Number(_))) => Piece::Prerelease(stage),
            _ => Piece::Word(run.into()),
        });
    }
    if matches!(&pieces[..], [Piece::Word(first), Piece::Number(_), ..] if first == "v") {
        pieces.remove(0);
    }
    pieces
}

/// `Q4 2025`, `4Q25`, `2025-W07`, `H1 FY26`, `03/2026` and `1 March 2026`, as the year and then its part.
fn period(pieces: &[Piece]) -> Option<Vec<Piece>> {
    use Piece::{Number, Word};
    let kept: Vec<&Piece> =
        pieces.iter().filter(|piece| !matches!(piece, Word(word) if word == "fy")).collect();
    let unit = |word: &str| match word {
        "q" | "qtr" | "quarter" => Some(("q", 4)),
        "h" | "half" => Some(("h", 2)),
        "w" | "wk" | "week" | "cw" | "kw" => Some(("w", 53)),
        _ => None,
    };
    let part = |word: &str, count: &str| {
        let (name, most) = unit(word)?;
        count.parse::<u8>().ok().filter(|count| (1..=most).contains(count)).map(|count| (name, count))
    };
    let month = |word: &str| month_named(word).map(|month| ("m", month as u8));
    let is_year = |digits: &str| digits.len() == 4 && matches!(&digits[..2], "19" | "20");
    if let [Word(word), Number(day), Number(year)] | [Number(day), Word(word), Number(year)] = kept[..]
        && let Some((name, month)) = month(word).filter(|_| is_year(year))
    {
        return Some(vec![
            Number(year.clone()),
            Word(name.into()),
            Number(month.to_string()),
            Number(day.clone()),
        ]);
    }
    let (year, (name, count)) = match kept[..] {
        [Number(count), Number(year)] if is_year(year) => {
            (year, ("m", count.parse().ok().filter(|count| (1..=12).contains(count))?))
        }
        [Word(word), Number(count), Number(year)] => {
            (year, part(word, count).filter(|_| matches!(year.len(), 2 | 4))?)
        }
        [Number(count), Word(word), Number(year)] if word == "q" && count.len() == 1 => {
            (year, part(word, count)?)
        }
        [Number(year), Word(word), Number(count)] if year.len() == 4 => (year, part(word, count)?),
        [Word(word), Number(year)] | [Number(year), Word(word)] if year.len() == 4 => (year, month(word)?),
        _ => return None,
    };
    let year = match year.parse::<u16>().ok()? {
        short @ ..69 => short + 2000,
        short @ ..100 => short + 1900,
        year => year,
    };
    Some(vec![Number(year.to_string()), Word(name.into()), Number(count.to_string())])
}

/// The name of a month, a weekday or a level.
fn step_of_scale(pieces: &[Piece]) -> Option<Vec<Piece>> {
    let [Piece::Word(word)] = pieces else { return None };
    let month = month_named(word).map(|month| ("month", month as usize));
    let weekday = WEEKDAYS.iter().position(|day| word.len() >= 3 && day.starts_with(word.as_str()));
    let level = LEVELS.iter().position(|level| level == word);
    let (scale, step) =
        month.or(weekday.map(|day| ("weekday", day))).or(level.map(|level| ("level", level)))?;
    Some(vec![Piece::Word(format!("({scale})")), Piece::Number(step.to_string())])
}

/// Text that sorts, by code point, as its argument does naturally.
pub fn natural_key(text: &str) -> String {
    key_of(&pieces(text))
}

/// The marks sort as `!` (a prerelease follows), `#` (the end), `.` (more follows).
fn key_of(pieces: &[Piece]) -> String {
    let mut key = String::new();
    for piece in pieces {
        let _ = match piece {
            Piece::Number(digits) => write!(key, ".{}{}{digits}", digits.len().ilog10(), digits.len()),
            Piece::Word(word) => write!(key, ".{word}"),
            Piece::Prerelease(stage) => write!(key, "!{stage}"),
        };
    }
    key + "#"
}

/// What labels of one series share: their words, with each run of numbers as one blank.
fn series(pieces: &[Piece]) -> String {
    let released = pieces.iter().take_while(|piece| !matches!(piece, Piece::Prerelease(_)));
    let mut words: Vec<&str> =
        released.map(|piece| if let Piece::Word(word) = piece { word } else { "" }).collect();
    words.dedup();
    words.join(" ")
}

/// Two labels of one series that the order of text puts the wrong way round: the naturally earlier first.
pub fn misordered_pair<'t>(texts: &[&'t str]) -> Option<(&'t str, &'t str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    // May and April are also names, so a scale counts only where nearly every value is on it.
    let on_scale =
        |text: &&&str| text.len() <= 9 && step_of_scale(&[Piece::Word(text.to_lowercase())]).is_some();
    let are_steps = texts.iter().filter(on_scale).count() * 4 > texts.len() * 3;
    let labels: Vec<&str> =
        texts.iter().copied().filter(|text| are_steps || text.contains(is_digit)).collect();
    if has_one_shape(&labels) {
        return None;
    }
    let mut by_series: Map<String, Vec<(&str, String)>> = Map::default();
    for label in labels {
        let pieces = pieces(label);
        by_series.entry(series(&pieces)).or_default().push((label, key_of(&pieces)));
    }
    let first_wrong = |mut labels: Vec<(&'t str, String)>| {
        labels.sort_unstable();
        labels.windows(2).find(|pair| pair[0].1 > pair[1].1).map(|pair| (pair[1].0, pair[0].0))
    };
    by_series.into_values().filter_map(first_wrong).min()
}

/// Labels that differ only in their digits are in order, unless a small unit comes first.
fn has_one_shape(labels: &[&str]) -> bool {
    let shape = |label| str::bytes(label).map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
    let Some(&first) = labels.first() else { return true };
    pieces(first) == runs(first) && labels.iter().all(|&label| shape(label).eq(shape(first)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_series_is_in_its_natural_order() {
        for series in [
            &["v2", "v9", "V10", "v010.1"][..],
            &["0.9", "1.0.0-alpha", "1.0.0-rc2", "1.0.0-rc10", "1.0.0", "1.9.0", "1.10.0", "v2"],
            &["Q4 '99", "Q3 2025", "4Q25", "Q1 2026", "2026-Q2", "Q3 FY26"],
            &["W52 2025", "W2 2026", "2026-W10"],
            &["Dec 2025", "February 2026", "2026 Mar", "2 March 2026", "March 10, 2026", "04/2026"],
            &["batch 9b", "Batch 10", "batch 10a", "batch 1000000000000"],
            &["9:30", "10:15 a.m.", "1:05 PM", "23:00"],
            &["Mon", "tuesday", "Fri"],
            &["low", "Medium", "high"],
        ] {
            assert!(series.is_sorted_by(|a, b| natural_key(a) < natural_key(b)), "{series:?}");
        }
    }

    #[test]
    fn only_a_series_that_text_misorders_is_reported() {
        assert_eq!(misordered_pair(&["v10", "v9"]), Some(("v9", "v10")));
        assert_eq!(misordered_pair(&["Q4 2025", "Q1 2026"]), Some(("Q4 2025", "Q1 2026")));
        assert_eq!(misordered_pair(&["high", "low"]), Some(("low", "high")));
        for fine in
            [&["v01", "v09", "v10"][..], &["a9", "b10"], &["April", "May", "Ada"], &["2025 Q4", "2026 Q1"]]
        {
            assert_eq!(misordered_pair(fine), None, "{fine:?}");
        }
    }
}
