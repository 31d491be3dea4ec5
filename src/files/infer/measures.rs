//! Text that stands for a time or an amount, and that the order of text would put in the wrong place.

use super::column::{Doubt, Obstacle};
use crate::diagnostic::excerpt;
use crate::files::notation::missing::{is_missing, is_placeholder};
use crate::files::notation::numbers::{self, Decimal};
use crate::files::notation::{amounts, times};
use crate::files::read::{Input, Scan};
use crate::store::month_named;

/// With no space before them, other letters more likely make a name, such as the seat `12A`.
const UNITS: [&str; 20] = [
    "k", "K", "M", "mg", "g", "kg", "lb", "mm", "cm", "m", "km", "ml", "ms", "s", "min", "h", "KB", "MB",
    "GB", "°C",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// `9:30`, `7:16 a.m.`, `120:05`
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
        if cell.contains(" day") && times::read(cell).is_some() {
            return Some(Measure::Clock);
        }
        let unsigned = cell.strip_prefix('-').unwrap_or(cell);
        let (number, rest) = unsigned.split_at(unsigned.find(|c| !matches!(c, '0'..='9' | '.' | ','))?);
        if number.is_empty() {
            return None;
        }
        if let Some(minutes) = rest.strip_prefix(':') {
            return (number.len() <= 6 && minutes.get(..2).is_some_and(is_pair)).then_some(Measure::Clock);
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
    let fix_for_time = |cell: &str| match times::read(cell.trim()) {
        Some(_) => "to read times in their order, add `(times: yes)` to the load".into(),
        None if is_placeholder(cell) || is_missing(cell) => {
            format!("read it as missing with `(null: {:?})`", excerpt(cell))
        }
        None => String::from("write the times as `9:30`, or as plain numbers"),
    };

    let (note, fix) = match Measure::of(first.trim())? {
        Measure::Quantity => {
            (format!("{place} is a number with a unit"), "write the amounts as plain numbers".into())
        }
        Measure::PartialDate => {
            (format!("{place} is only part of a date"), "write whole dates, such as 2026-03-01".into())
        }
        Measure::Clock
            if first.find(':').is_none_or(|hours| hours < 2)
                || first.starts_with('-')
                || first.contains(['m', 'M', '+'])
                || first.contains(" day") =>
        {
            (format!("{place} is a time that does not sort as text"), fix_for_time(&first))
        }
        Measure::Clock => {
            // Times in the one spelling that `times` gives also sort, with or without seconds.
            let hour_digits = first.find(':')?;
            let is_plain = |cell: &str| {
                cell.find(':') == Some(hour_digits)
                    && times::read(cell).is_some_and(|time| times::spell_padded(time, hour_digits) == cell)
            };
            find(&|cell| !is_plain(cell))?;

            let is_odd = |cell: &str| !shape(cell).eq(shape(&first));
            let (place, cell) = find(&|cell| is_odd(cell) && !is_plain(cell)).or_else(|| find(&is_odd))?;
            (format!("{place} is not written like the time `{}`", excerpt(&first)), fix_for_time(&cell))
        }
    };
    Some(Doubt { note, help: format!("{fix}, or declare the column as `text`") })
}

/// The first cell that keeps a column from being read as times of day, as its place and its text.
pub fn first_non_time((input, scan, column): Place) -> Option<(String, String)> {
    let is_other = |cell: &str| !is_missing(cell.trim()) && times::read(cell.trim()).is_none();
    let (row, cell) =
        scan.find(column, is_other).into_iter().chain(scan.find_integer(column, |_| true)).min()?;
    Some((input.place(scan, row, column), excerpt(&cell)))
}

/// Whether at least half of the cells, placeholders aside, are times of day.
pub fn is_mostly_times((_, scan, column): Place) -> bool {
    let cells = || {
        scan.column(column)
            .flat_map(|cells| cells.spellings())
            .filter(|(cell, _)| !is_missing(cell.trim()) && !is_placeholder(cell.trim()))
    };
    let all: usize =
        cells().map(|(_, uses)| uses).chain(scan.column(column).map(|cells| cells.integers)).sum();
    let times: usize =
        cells().filter(|(cell, _)| times::read(cell.trim()).is_some()).map(|(_, uses)| uses).sum();
    times > 0 && times * 2 >= all
}

/// Amounts in two currencies, or money beside percentages, are not numbers of one kind. Gives the part that has the second.
pub fn mixed_units(parts: &[Option<Place>]) -> Option<(usize, Obstacle)> {
    let find = |test: &dyn Fn(&str) -> bool| {
        parts.iter().enumerate().find_map(|(position, part)| {
            let (input, scan, column) = part.filter(|(input, ..)| input.options.amounts)?;
            let (row, cell) = scan.find(column, |cell| amounts::unit(cell.trim()).is_some_and(test))?;
            Some((position, input.place(scan, row, column), cell))
        })
    };
    let (.., first) = find(&|_| true)?;
    let (position, place, other) = find(&|unit| Some(unit) != amounts::unit(first.trim()))?;
    let sentence = format!("{place}: `{}` is not in the unit of `{}`", excerpt(&other), excerpt(&first));
    Some((
        position,
        Obstacle { sentence, fix: "convert them to one unit, or declare the column as `text`".into() },
    ))
}

/// The cell with every digit as 0.
pub fn shape(cell: &str) -> impl Iterator<Item = u8> {
    cell.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte })
}
