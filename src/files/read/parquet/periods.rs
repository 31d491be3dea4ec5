//! The periods of pandas, such as months and quarters. A file holds each as a count from 1970.

use crate::store::Date;

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
const WEEKDAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];
/// The first day of 1970 is this many days after a Monday.
const THURSDAY: i128 = 3;
/// The first Sunday of 1970, in days. Week 1 ends on it, or on one of the six days that follow.
const FIRST_SUNDAY: i128 = 3;

#[derive(Clone, Copy)]
pub enum Period {
    Year,
    Quarter,
    Month,
    /// With its last day, counted from Sunday.
    Week(i128),
    BusinessDay,
    /// A day or less, in nanoseconds.
    Fixed(i128),
}

impl Period {
    /// Reads a frequency such as `M`, `Q-DEC` or `15min`. A multiple is counted in the single unit.
    pub fn named(frequency: &str) -> Option<Period> {
        let frequency = frequency.trim_start_matches(|c: char| c.is_ascii_digit());
        let (unit, end) = frequency.split_once('-').unwrap_or((frequency, "SUN"));

        Some(match unit {
            "Y" | "A" | "YE" => Period::Year,
            "Q" | "QE" => Period::Quarter,
            "M" | "ME" => Period::Month,
            "W" => Period::Week(WEEKDAYS.iter().position(|&day| day == end)? as i128),
            "B" => Period::BusinessDay,
            "D" => Period::Fixed(DAY),
            "h" | "H" => Period::Fixed(3600 * SECOND),
            "min" | "T" => Period::Fixed(60 * SECOND),
            "s" | "S" => Period::Fixed(SECOND),
            "ms" | "L" => Period::Fixed(1_000_000),
            "us" | "U" => Period::Fixed(1_000),
            "ns" | "N" => Period::Fixed(1),
            _ => return None,
        })
    }

    /// As pandas writes it to a CSV file. `None` outside the years 0 to 9999.
    pub fn spell(self, count: i128) -> Option<String> {
        let day = |days: i128| Date::from_unix_nanoseconds(days * DAY);
        let in_year = |parts: i128| {
            let year = Some(1970 + count.div_euclid(parts)).filter(|year| (0..=9999).contains(year))?;
            Some((year, count.rem_euclid(parts) + 1))
        };

        match self {
            Period::Year => in_year(1).map(|(year, _)| year.to_string()),
            Period::Quarter => in_year(4).map(|(year, quarter)| format!("{year:04}Q{quarter}")),
            Period::Month => in_year(12).map(|(year, month)| format!("{year:04}-{month:02}")),
            Period::Week(last_day) => {
                let last = FIRST_SUNDAY + last_day + (count - 1) * 7;
                Some(format!("{}/{}", day(last - 6)?, day(last)?))
            }
            Period::BusinessDay => {
                let since_monday = count + THURSDAY;
                Some(day(since_monday.div_euclid(5) * 7 + since_monday.rem_euclid(5) - THURSDAY)?.to_string())
            }
            Period::Fixed(unit) => Some(Date::from_unix_nanoseconds(count * unit)?.to_string()),
        }
    }
}
