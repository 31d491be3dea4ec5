//! Sums of money and percentages, as people and accountants spell them.

use super::numbers::{self, Decimal};
use crate::store::Number;

/// The longer ones first, as `$` ends some of them.
const UNITS: [&str; 22] = [
    "US$", "CA$", "AU$", "R$", "USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "INR", "CNY", "$", "€", "£",
    "¥", "₹", "₩", "₽", "₺", "%",
];
const MINUS: [&str; 3] = ["-", "−", "–"];

struct Parts<'a> {
    digits: &'a str,
    unit: Option<&'static str>,
    is_negative: bool,
}

fn at_either_end<'a>(text: &'a str, marks: &[&'static str]) -> Option<(&'static str, &'a str)> {
    marks.iter().find_map(|&mark| Some((mark, text.strip_prefix(mark).or(text.strip_suffix(mark))?.trim())))
}

/// At most one unit and one sign, in any order around the digits.
fn split(cell: &str) -> Option<Parts<'_>> {
    let mut parts = Parts { digits: cell, unit: None, is_negative: false };
    let mut has_sign = false;
    loop {
        let bracketed = parts.digits.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).map(str::trim);
        let negative = bracketed.or(at_either_end(parts.digits, &MINUS).map(|(_, rest)| rest));
        if let Some(rest) = negative.or(parts.digits.strip_prefix('+')) {
            if std::mem::replace(&mut has_sign, true) {
                return None;
            }
            parts = Parts { digits: rest, is_negative: negative.is_some(), ..parts };
        } else if let Some((unit, rest)) =
            at_either_end(parts.digits, &UNITS).filter(|_| parts.unit.is_none())
        {
            parts = Parts { digits: rest, unit: Some(unit), ..parts };
        } else {
            return (has_sign || parts.unit.is_some()).then_some(parts);
        }
    }
}

/// `$1,200` is 1200, `12%` is 0.12, and `(500)` and `500-` are -500.
pub fn read(cell: &str, decimal: Decimal) -> Option<Number> {
    let parts = split(cell)?;
    let factor =
        Number::ratio(if parts.is_negative { -1 } else { 1 }, if parts.unit == Some("%") { 100 } else { 1 });
    Some(numbers::read(parts.digits, decimal)?.times(&factor))
}

/// Its currency or `%`, in one spelling.
pub fn unit(cell: &str) -> Option<&'static str> {
    Some(match split(cell)?.unit? {
        "USD" | "US$" => "$",
        "EUR" => "€",
        "GBP" => "£",
        "INR" => "₹",
        "CA$" => "CAD",
        "AU$" => "AUD",
        other => other,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_value() {
        let value = |cell| read(cell, Decimal::Point).map(|number| number.to_string());
        for (cell, number) in [
            ("$1,200", "1200"),
            ("12.5 %", "0.125"),
            ("(500)", "-500"),
            ("($1,200.50)", "-1200.5"),
            ("$(3)", "-3"),
            ("-$3", "-3"),
            ("$-3", "-3"),
            ("500-", "-500"),
            ("7 EUR", "7"),
        ] {
            assert_eq!(value(cell).as_deref(), Some(number), "{cell}");
        }
        for cell in ["(-5)", "--5", "$5%", "$", "(5", "5-6", "$5 each"] {
            assert_eq!(value(cell), None, "{cell}");
        }
    }
}
