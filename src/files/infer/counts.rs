//! Counts how many cells of a column can be read in each way.

use std::net::Ipv4Addr;

use super::measures::Measure;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::files::notation::dates::{self, Fields, Order};
use crate::files::notation::missing::{is_missing, is_missing_mark, is_placeholder};
use crate::files::notation::numbers::{self, Decimal};
use crate::files::notation::{amounts, times};
use crate::files::read::{Cells, Scan};
use crate::parallel;
use crate::store::{Date, Number, Type, Value};

/// One way to read the cells of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Text,
    /// Times of day or durations, as text that sorts.
    Time {
        hour_digits: usize,
    },
    /// Truth values, as text in lower case.
    Truth,
    Number(Decimal),
    Date(Order),
}

/// What a column admits beyond the spellings that prove a type.
#[derive(Clone, Copy)]
pub struct Lenience {
    pub declared: bool,
    pub amounts: bool,
}

impl Reading {
    /// Reads anything but plain text.
    pub fn read(self, cell: &str, Lenience { declared, amounts }: Lenience) -> Option<Value> {
        let cell = cell.trim();
        match self {
            Reading::Truth if is_missing_mark(cell) => Some(Value::text(cell)),
            Reading::Truth => Some(cell.to_ascii_lowercase().into()),
            _ if is_missing(cell) => Some(Value::Null),
            Reading::Text => None,
            Reading::Time { hour_digits } => {
                times::read(cell).map(|time| times::spell_padded(time, hour_digits).into())
            }
            Reading::Number(decimal) => numbers::read(cell, decimal)
                .or_else(|| declared.then(|| Number::parse_ratio(cell))?)
                .or_else(|| amounts.then(|| amounts::read(cell, decimal))?)
                .map(Value::Number),
            Reading::Date(order) => {
                dates::read(if declared { dates::without_weekday(cell) } else { cell }, order)
                    .or_else(|| declared.then(|| dates::read_compact(cell))?)
                    .map(Value::Date)
            }
        }
    }
}

/// The evidence for one type. Its readings are those of `Decimal::ALL` or of `Order::ALL`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// How many cells each reading accepts.
    pub accepted: [usize; 3],
    /// How many cells look like this type, readable or not.
    pub alike: usize,
    /// Whether the first two readings both accept some cell, and give it different values.
    pub differ: bool,
    /// Whether some cell is not in the plain form.
    pub unusual: bool,
}

impl Tally {
    fn count(&mut self, readings: &[Option<Value>], uses: usize) {
        for (accepted, reading) in self.accepted.iter_mut().zip(readings) {
            *accepted += if reading.is_some() { uses } else { 0 };
        }
        self.differ |= matches!(readings, [Some(one), Some(other), ..] if one != other);
    }

    fn count_plain(&mut self, uses: usize) {
        self.add(Tally { accepted: [uses; 3], alike: uses, ..Tally::default() });
    }

    fn add(&mut self, other: Tally) {
        self.accepted = std::array::from_fn(|reading| self.accepted[reading] + other.accepted[reading]);
        self.alike += other.alike;
        self.differ |= other.differ;
        self.unusual |= other.unusual;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// How many cells are neither null nor a mark such as `NA`.
    pub values: usize,
    pub marks: usize,
    /// How many of the values are like `-` or `?`, or are infinite.
    placeholders: usize,
    /// How many are like `9:30` or `9 kg`.
    measures: usize,
    /// How many are like `192.168.100.100`, which is also a number with points between thousands.
    addresses: usize,
    /// How many the file itself states to be text.
    pub texts: usize,
    /// Whether one of those is more than a row of digits.
    pub has_marked_text: bool,
    pub numbers: Tally,
    pub dates: Tally,
    pub has_code: bool,
    pub has_padding: bool,
    pub has_short_year: bool,
}

impl Counts {
    pub fn of_column(
        scan: &Scan,
        column: usize,
        declared: Option<Type>,
        amounts: bool,
        control: &Control,
    ) -> Result<Counts> {
        let mut total = Counts::default();
        if declared != Some(Type::Text) {
            for part in parallel::map(scan.column(column).collect(), |cells| {
                Counts::of_cells(cells, declared, amounts, control)
            }) {
                total.add(&part?);
            }
        }
        Ok(total)
    }

    pub fn of_constant(value: &Value) -> Counts {
        let mut counts = Counts { values: usize::from(*value != Value::Null), ..Counts::default() };
        match value {
            Value::Number(_) => counts.numbers.count_plain(1),
            Value::Date(_) => counts.dates.count_plain(1),
            Value::Text(text) if Date::parse(text).is_some() => counts.dates.count_plain(1),
            Value::Text(_) | Value::Null => {}
        }
        counts
    }

    fn of_cells(cells: &Cells, declared: Option<Type>, amounts: bool, control: &Control) -> Result<Counts> {
        let mut counts = Counts::default();
        if declared == Some(Type::Date) {
            for (_, integer) in cells.codes.iter().filter_map(|code| code.integer()) {
                counts.count(itoa::Buffer::new().format(integer), 1, declared, amounts);
            }
        } else {
            counts.values = cells.integers;
            counts.numbers.count_plain(cells.integers);
        }
        for (cell, stated, uses) in cells.stated_spellings() {
            control.check()?;
            if stated == Some(Type::Number) && declared != Some(Type::Date) {
                counts.values += uses;
                counts.numbers.count_plain(uses);
            } else {
                let cell = cell.trim();
                if stated == Some(Type::Text) && declared.is_none() && !is_missing(cell) {
                    counts.texts += uses;
                    counts.has_marked_text |= !cell.bytes().all(|byte| byte.is_ascii_digit());
                }
                counts.count(cell, uses, declared, amounts);
            }
        }
        Ok(counts)
    }

    fn count(&mut self, cell: &str, uses: usize, declared: Option<Type>, amounts: bool) {
        if is_missing(cell) {
            self.marks += uses;
            return;
        }
        self.values += uses;
        self.addresses += if cell.parse::<Ipv4Addr>().is_ok() { uses } else { 0 };
        if declared != Some(Type::Date)
            && self.count_number(cell, uses, Lenience { declared: declared.is_some(), amounts })
        {
            return;
        }
        let whole = cell;
        let cell = if declared == Some(Type::Date) { dates::without_weekday(cell) } else { cell };
        self.dates.unusual |= cell != whole;

        if Date::parse(cell).is_some() {
            self.dates.count_plain(uses);
        } else if dates::is_span_of_hours(cell)
            && Order::ALL.iter().all(|&order| dates::read(cell, order).is_none())
        {
            // No offset is so large, so it is plain text.
        } else if let Some(fields) = Fields::split(cell) {
            self.dates.count(&Order::ALL.map(|order| fields.date(order).map(Value::Date)), uses);
            self.dates.alike += uses;
            self.dates.unusual = true;
            self.has_short_year |= fields.has_short_year();
        } else if declared.is_some() && dates::read_compact(cell).is_some() {
            self.dates.count_plain(uses);
            self.dates.unusual = true;
        } else if dates::is_unread_form(cell) {
            self.dates.alike += uses;
        } else if is_placeholder(cell) || numbers::is_infinity(cell) {
            self.placeholders += uses;
        } else if Measure::of(cell).is_some() {
            self.measures += uses;
        }
    }

    /// Whether the cell looks like a number.
    fn count_number(&mut self, cell: &str, uses: usize, lenience: Lenience) -> bool {
        let readings = Decimal::ALL.map(|decimal| Reading::Number(decimal).read(cell, lenience));
        let alike = readings.iter().any(Option::is_some) || numbers::is_decorated(cell);
        if alike {
            self.numbers.count(&readings, uses);
            self.numbers.alike += uses;
            self.numbers.unusual |= numbers::has_separator(if lenience.amounts {
                cell.trim_matches(|c: char| !c.is_ascii_digit())
            } else {
                cell
            });
            self.has_code |= numbers::is_code(cell);
            self.has_padding |= numbers::is_padded(cell);
        }
        alike
    }

    pub fn add(&mut self, other: &Counts) {
        self.values += other.values;
        self.marks += other.marks;
        self.placeholders += other.placeholders;
        self.measures += other.measures;
        self.texts += other.texts;
        self.has_marked_text |= other.has_marked_text;
        self.addresses += other.addresses;
        self.numbers.add(other.numbers);
        self.dates.add(other.dates);
        self.has_code |= other.has_code;
        self.has_padding |= other.has_padding;
        self.has_short_year |= other.has_short_year;
    }

    /// The type that at least half of the cells look like, placeholders aside.
    pub fn likely(&self) -> Option<Type> {
        let most = self.numbers.alike.max(self.dates.alike);
        match self.values {
            0 if self.marks == 0 => None,
            values if most == 0 || most * 2 < values - self.placeholders => Some(Type::Text),
            _ if self.is_all_addresses() && most < self.addresses => Some(Type::Text),
            _ if most == self.dates.alike => Some(Type::Date),
            _ => Some(if self.has_code { Type::Text } else { Type::Number }),
        }
    }

    pub fn is_all_addresses(&self) -> bool {
        self.addresses > 0 && self.addresses == self.values - self.placeholders
    }

    /// Whether at least half of the cells are times or amounts, though the column is text.
    pub fn is_mostly_measures(&self) -> bool {
        let alike = self.measures + self.numbers.alike + self.dates.alike;
        self.measures > 0 && !self.has_code && alike * 2 >= self.values - self.placeholders
    }

    /// Whether it would hold numbers, but for a code among them.
    pub fn is_codes(&self) -> bool {
        self.has_code && self.numbers.alike * 2 >= self.values - self.placeholders
    }

    pub fn tally(&self, kind: Type) -> &Tally {
        if kind == Type::Date { &self.dates } else { &self.numbers }
    }
}
