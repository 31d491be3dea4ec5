//! Text that stands for a time or an amount, and that the order of text would put in the wrong place.

use super::column::Doubt;
use crate::diagnostic::excerpt;
use crate::files::notation::missing::{is_missing, is_placeholder};
use crate::files::notation::numbers::{self, Decimal};
use crate::files::read::{Input, Scan};
use crate::store::month_named;

/// With no space before them, other letters more likely make a name, such as the seat `12A`.
const UNITS: [&str; 20] = [
    "k", "K", "M", "mg", "g", "kg", "lb", "mm", "cm", "m", "km", "ml", "ms", "s", "min", "h", "KB", "MB",
    "GB", "°C",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// `9:30`, `7:16 a.m.`
    Clock,
    /// `9 kg`, `10k`
    Quantity,
    /// `Jan-24`, `24-Jan`
    PartialDate,
}

impl Measure {
    pub fn of(cell: &str) -> Option<Measure> {
        let is_pair = |text: &str| text.len() == 2 && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_small = |text: &str| text.len() <= 2 && text.parse::<u8>().is_ok();
        if cell.len() <= 12
            && let Some((one, other)) = cell.split_once(['-', ' ', '/'])
            && (is_small(other) && month_named(one).is_some()
                || is_small(one) && month_named(other).is_some())
        {
            return Some(Measure::PartialDate);
        }
        let unsigned = cell.strip_prefix('-').unwrap_or(cell);
        let (number, rest) = unsigned.split_at(unsigned.find(|c| !matches!(c, '0'..='9' | '.' | ','))?);
        if number.is_empty() {
            return None;
        }
        if let Some(minutes) = rest.strip_prefix(':') {
            return (number.len() <= 3 && minutes.get(..2).is_some_and(is_pair)).then_some(Measure::Clock);
        }
        let word = rest.trim_start();
        if is_small(number) && ["am", "pm", "a.m.", "p.m."].iter().any(|half| half.eq_ignore_ascii_case(word))
        {
            return Some(Measure::Clock);
        }
        let is_word = word.len() < rest.len() && word.chars().all(|c| c.is_alphabetic() || "°/".contains(c));
        let is_number = || Decimal::ALL.iter().any(|&decimal| numbers::read(number, decimal).is_some());
        ((is_word || UNITS.contains(&rest)) && is_number()).then_some(Measure::Quantity)
    }
}

/// One column of one file.
pub type Place<'a> = (&'a Input, &'a Scan, usize);

/// Why a column that mostly holds measures cannot be ordered. Times that are all like `09:30` can.
pub fn doubt(parts: &[Place]) -> Option<Doubt> {
    let find = |test: &dyn Fn(&str) -> bool| {
        parts.iter().find_map(|&(input, scan, column)| {
            let (row, cell) = scan.find(column, test).or_else(|| scan.find_integer(column, test))?;
            Some((format!("{}: `{}`", input.place(scan, row, column), excerpt(&cell)), cell))
        })
    };
    let (place, first) = find(&|cell| Measure::of(cell.trim()).is_some())?;
    let padded = "write every time with 24 hours and leading zeros, such as 09:30";
    let (note, fix) = match Measure::of(first.trim())? {
        Measure::Quantity => {
            (format!("{place} is a number with a unit"), "write the amounts as plain numbers".into())
        }
        Measure::PartialDate => {
            (format!("{place} is only part of a date"), "write whole dates, such as 2026-03-01".into())
        }
        Measure::Clock if first.find(':') != Some(2) || first.contains(['m', 'M', '+']) => {
            (format!("{place} is a time that does not sort as text"), padded.into())
        }
        Measure::Clock => {
            let (place, cell) = find(&|cell| !shape(cell).eq(shape(&first)))?;
            let fix = match is_placeholder(&cell) || is_missing(&cell) {
                true => format!("read it as missing with `(null: {:?})`", excerpt(&cell)),
                false => padded.into(),
            };
            (format!("{place} is not written like the time `{}`", excerpt(&first)), fix)
        }
    };
    Some(Doubt { note, help: format!("{fix}, or declare the column as `text`") })
}

fn shape(cell: &str) -> impl Iterator<Item = u8> {
    cell.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte })
}
