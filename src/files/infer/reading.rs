//! Chooses how one file's column of numbers or dates is read, or finds the cell that prevents it.

use super::column::Obstacle;
use super::counts::{Counts, Lenience, Reading};
use crate::control::MAX_DIGITS;
use crate::diagnostic::excerpt;
use crate::files::notation::amounts;
use crate::files::notation::dates::{self, Fields, Order};
use crate::files::notation::missing::is_missing;
use crate::files::notation::numbers::{self, Decimal};
use crate::files::read::{Input, Scan};
use crate::lint::{as_seen, is_unseen, with_escapes};
use crate::store::{Date, Type};

/// One column of one file.
pub struct Part<'a> {
    pub input: &'a Input,
    pub scan: &'a Scan,
    pub cell: usize,
    pub counts: &'a Counts,
    pub kind: Type,
    pub declared: bool,
}

impl Part<'_> {
    /// The one reading that this column proves its file to use, if it proves one.
    pub fn evidence(&self) -> Option<Reading> {
        match self.fitting()[..] {
            [reading] => Some(reading),
            _ => None,
        }
    }

    /// Whether the file states some cell to be text, and no option asks to read it. Rows of digits
    /// alone are more likely ids, so an option for numbers leaves a column of those as it is.
    pub fn believes_text(&self) -> bool {
        let Part { counts, input, .. } = self;
        let is_ids = counts.texts == counts.values && !counts.has_marked_text;
        let is_asked = match self.kind {
            Type::Date => input.options.dates.is_some(),
            _ => (input.options.decimal.is_some() || input.options.amounts) && !is_ids,
        };
        counts.texts > 0 && !is_asked
    }

    /// `evidence` is that of all the file's columns.
    pub fn reading(&self, evidence: &[Reading]) -> Result<Reading, Obstacle> {
        if self.believes_text() {
            let (row, cell) = self
                .scan
                .find_stated(self.cell, |cell, stated| stated == Some(Type::Text) && !is_missing(cell.trim()))
                .expect("counting met such a cell");
            let kind = self.kind.name();
            return Err(Obstacle {
                sentence: format!(
                    "{}: `{}` is text in this file, and not a {kind}",
                    self.input.place(self.scan, row, self.cell),
                    excerpt(&cell)
                ),
                fix: format!(
                    "declare the column as `{kind}` to read such text too, or as `text`; or read the cell as missing with `(null: {:?})`",
                    excerpt(&cell)
                ),
            });
        }
        self.reading_of_text(evidence)
    }

    /// The reading that the same cells would have in a CSV file.
    pub fn reading_of_text(&self, evidence: &[Reading]) -> Result<Reading, Obstacle> {
        if self.kind == Type::Date && self.counts.has_short_year && self.input.options.dates.is_none() {
            let fix = "give the order with `(dates: dmy)`, `mdy` or `ymd`; years 69 to 99 are then 19xx, and others 20xx";
            let is_short = |cell: &str| Fields::split(cell).is_some_and(|fields| fields.has_short_year());
            return Err(self.obstacle(is_short, |_| ("has no century".into(), fix.into())));
        }
        if self.kind == Type::Number && self.counts.has_padding && !self.declared {
            let fix = "declare the column as `number` or as `text`, with `relation`";
            return Err(
                self.obstacle(numbers::is_padded, |_| ("has a leading zero, as codes do".into(), fix.into()))
            );
        }
        if self.counts.is_all_addresses() && !self.declared && self.input.options.decimal.is_none() {
            let fix = "declare the column as `text`, or add `(decimal: \",\")` to the load";
            let is_address = |cell: &str| cell.parse::<std::net::Ipv4Addr>().is_ok();
            return Err(self.obstacle(is_address, |_| ("could be an IP address".into(), fix.into())));
        }
        match self.fitting()[..] {
            [] => Err(self.unreadable()),
            [one, other] if self.counts.tally(self.kind).differ => {
                let proved = match (evidence.contains(&one), evidence.contains(&other)) {
                    (true, false) => Some(one),
                    (false, true) => Some(other),
                    _ => None,
                };
                self.break_tie(proved).ok_or_else(|| self.ambiguous(one, other))
            }
            [reading, ..] => Ok(reading),
        }
    }

    /// What to say of a reading that was guessed and is not the plain one.
    pub fn detected(&self, reading: Reading) -> Option<String> {
        let options = &self.input.options;
        let unusual = self.counts.tally(self.kind).unusual;
        match reading {
            Reading::Number(_) if options.decimal.is_some() => None,
            Reading::Number(Decimal::Comma) => {
                Some("decimal commas, or points between thousands (decimal: \",\")".into())
            }
            Reading::Number(_) if unusual => Some("thousands separators (decimal: \".\")".into()),
            Reading::Date(_) if options.dates.is_some() || !unusual => None,
            Reading::Date(_) if self.fitting().len() > 1 && !self.counts.dates.differ => {
                Some("dates that are not in ISO form".into())
            }
            Reading::Date(Order::Dmy) => Some("day-first dates (dates: dmy)".into()),
            Reading::Date(_) => Some("month-first dates (dates: mdy)".into()),
            _ => None,
        }
    }

    fn lenience(&self) -> Lenience {
        Lenience { declared: self.declared, amounts: self.input.options.amounts }
    }

    /// The readings that the options allow, each with how many cells it accepts.
    fn candidates(&self) -> Vec<(Reading, usize)> {
        let options = &self.input.options;
        let accepted = self.counts.tally(self.kind).accepted;
        match self.kind {
            Type::Date => {
                let orders = options.dates.map_or(vec![Order::Dmy, Order::Mdy], |order| vec![order]);
                orders.into_iter().map(|order| (Reading::Date(order), accepted[order as usize])).collect()
            }
            _ => {
                let marks = options.decimal.map_or(Decimal::ALL.into(), |decimal| vec![decimal]);
                marks
                    .into_iter()
                    .map(|decimal| (Reading::Number(decimal), accepted[decimal as usize]))
                    .collect()
            }
        }
    }

    fn fitting(&self) -> Vec<Reading> {
        let fits = |(reading, accepted)| (accepted == self.counts.values).then_some(reading);
        self.candidates().into_iter().filter_map(fits).collect()
    }

    /// Decides `1.234` and `01/02/2026`, from the file's other columns or else from its delimiter.
    fn break_tie(&self, proved: Option<Reading>) -> Option<Reading> {
        let point = Reading::Number(Decimal::Point);
        let plain = !self.counts.numbers.unusual;
        match self.input.delimiter() {
            _ if self.kind == Type::Date => proved,
            None if plain => Some(point),
            // A plain number in a plain file is never turned into another one.
            Some(b',') if plain => proved.is_none_or(|proved| proved == point).then_some(point),
            Some(b',') => proved.or(Some(point)),
            Some(b';') => proved,
            _ => proved.or(plain.then_some(point)),
        }
    }

    fn ambiguous(&self, one: Reading, other: Reading) -> Obstacle {
        let both = |cell: &str| one.read(cell, self.lenience()).zip(other.read(cell, self.lenience()));
        let differs = |cell: &str| both(cell).is_some_and(|(one, other)| one != other);
        let problem = |cell: &str| {
            let readings = both(cell).map(|(one, other)| format!("could be {one} or {other}"));
            readings.unwrap_or_default().replace('"', "")
        };
        let fix = match self.kind {
            Type::Date => "add `(dates: dmy)` or `(dates: mdy)` to the load",
            _ => "add `(decimal: \".\")` or `(decimal: \",\")` to the load",
        };
        self.obstacle(differs, |cell| (problem(cell), fix.into()))
    }

    fn unreadable(&self) -> Obstacle {
        let candidates = self.candidates();
        let best = candidates
            .iter()
            .rev()
            .max_by_key(|&&(_, accepted)| accepted)
            .map_or(Reading::Text, |best| best.0);
        let all: Vec<Reading> = match self.kind {
            Type::Date => Order::ALL[..2].iter().map(|&order| Reading::Date(order)).collect(),
            _ => Decimal::ALL.map(Reading::Number).into(),
        };
        let problem = |cell: &str| match best {
            _ if all.iter().all(|reading| reading.read(cell, self.lenience()).is_none()) => match self.kind {
                kind if cell.contains(is_unseen) && best.read(&as_seen(cell), self.lenience()).is_some() => {
                    format!("is not a {}, as it holds a character that cannot be seen", kind.name())
                }
                Type::Date if dates::is_span_of_hours(cell) => {
                    "is a span of hours, as no time zone is so far from UTC".into()
                }
                Type::Date if cell.contains(':') && cell.get(..10).and_then(Date::parse).is_some() => {
                    "has a time or zone that cannot be read".into()
                }
                Type::Number if cell.len() > MAX_DIGITS => {
                    format!("is past the limit of {MAX_DIGITS} digits")
                }
                Type::Date if dates::is_unread_form(cell) => {
                    "is not a date in a form that is read, such as 2026-03-01".into()
                }
                kind => format!("is not a {}", kind.name()),
            },
            Reading::Date(order) => {
                format!("is not a date under `dates: {}`, as the column is read", order.name())
            }
            Reading::Number(decimal) => {
                format!("is not a number under `decimal: \"{}\"`, as the column is read", decimal.symbol())
            }
            Reading::Text | Reading::Time { .. } | Reading::Truth => String::new(),
        };
        let fails = |cell: &str| best.read(cell, self.lenience()).is_none();
        let is_amount = |cell: &str| {
            let is_read = |&decimal: &Decimal| {
                numbers::read(cell, decimal).is_none() && amounts::read(cell, decimal).is_some()
            };
            numbers::is_decorated(cell) && Decimal::ALL.iter().any(is_read)
        };
        let has_weekday = |cell: &str| {
            let rest = dates::without_weekday(cell);
            rest != cell && Order::ALL.iter().any(|&order| dates::read(rest, order).is_some())
        };
        let fix = |cell: &str| {
            if !self.input.options.amounts && is_amount(cell) {
                "to read amounts as numbers, add `(amounts: yes)` to the load; or declare the column as `text`".into()
            } else if self.kind == Type::Date && !self.declared && has_weekday(cell) {
                "to read dates that start with their weekday, declare the column as `date`; or else as `text`"
                    .into()
            } else {
                format!(
                    "mend the cell, read it as missing with `(null: {:?})`, or declare the column as `text`",
                    excerpt(cell)
                )
            }
        };
        self.obstacle(fails, |cell| (problem(cell), fix(cell)))
    }

    /// `describe` gives what is wrong with the first cell that passes `test`, and the fix.
    fn obstacle(&self, test: impl Fn(&str) -> bool, describe: impl Fn(&str) -> (String, String)) -> Obstacle {
        let test = |cell: &str| test(cell.trim());
        let integer = if self.kind == Type::Date { self.scan.find_integer(self.cell, test) } else { None };
        let (row, cell) = self
            .scan
            .find_stated(self.cell, |cell, stated| stated != Some(self.kind) && test(cell))
            .into_iter()
            .chain(integer)
            .min()
            .expect("counting met such a cell");
        let (problem, fix) = describe(cell.trim());
        Obstacle {
            sentence: format!(
                "{}: `{}` {problem}",
                self.input.place(self.scan, row, self.cell),
                with_escapes(&excerpt(&cell))
            ),
            fix,
        }
    }
}
