//! Numbers as people spell them.

use crate::store::Number;

/// The mark before the fraction. The other one may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub const ALL: [Decimal; 2] = [Decimal::Point, Decimal::Comma];

    pub fn symbol(self) -> &'static str {
        [".", ","][self as usize]
    }
}

const SIGNS: [char; 3] = ['-', '+', '−'];
/// These group digits under either decimal mark.
const GROUPERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

/// Reads `-1234.5`, `1,234.5`, `1 234,5` or `1.5e3`.
pub fn read(cell: &str, decimal: Decimal) -> Option<Number> {
    if !cell.is_ascii() && cell.contains(|c| matches!(c, '０'..='９')) {
        return read(&cell.chars().map(narrow).collect::<String>(), decimal);
    }
    let unsigned = cell.strip_prefix(SIGNS).unwrap_or(cell);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    if decimal == Decimal::Point
        && let Some(number) = Number::parse(cell)
    {
        return Some(number);
    }
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, rest) = unsigned.split_at(unsigned.find([mark, 'e', 'E']).unwrap_or(unsigned.len()));
    let grouper = whole.chars().find(|c| !c.is_ascii_digit());
    if rest.contains(other) || grouper.is_some_and(|c| c != other && !GROUPERS.contains(&c)) {
        return None;
    }
    if grouper.is_some_and(|grouper| !is_grouped(whole, grouper)) {
        return None;
    }
    let mut plain = String::from(if cell.starts_with(['-', '−']) { "-" } else { "" });
    plain.extend(whole.chars().filter(|&c| Some(c) != grouper));
    plain.extend(rest.chars().map(|c| if c == mark { '.' } else { c }));
    Number::parse(&plain)
}

/// The ASCII character that an East Asian full-width one stands for.
fn narrow(c: char) -> char {
    if matches!(c, '！'..='～') { char::from((c as u32 - '！' as u32) as u8 + b'!') } else { c }
}

/// Groups of three, or the Indian `12,34,567`.
fn is_grouped(whole: &str, grouper: char) -> bool {
    if whole.len() < 5 || !whole.as_bytes()[whole.len() - 3..].iter().all(u8::is_ascii_digit) {
        return false;
    }
    let lengths: Vec<usize> = whole.split(grouper).map(str::len).collect();
    let [first, middle @ .., 3] = &lengths[..] else { return false };
    let all = |size: usize| (1..=size).contains(first) && middle.iter().all(|&length| length == size);
    !whole.starts_with('0') && (all(3) || grouper == ',' && all(2))
}

/// Whether it holds a comma or groups its digits with anything but a point.
pub fn has_separator(cell: &str) -> bool {
    cell.chars().map(narrow).any(|c| !c.is_ascii_digit() && (c == ',' || GROUPERS.contains(&c)))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `0870` or the telephone number `+4930123456`: digits that would lose something as a number.
pub fn is_code(cell: &str) -> bool {
    match cell.strip_prefix('+') {
        Some(digits) => digits.len() >= 8 && is_digits(digits),
        None => is_padded(cell) && is_digits(cell),
    }
}

/// `inf` or `-Infinity`. It stands among numbers, and no fact can hold it as one.
pub fn is_infinity(cell: &str) -> bool {
    matches!(cell.strip_prefix(SIGNS).unwrap_or(cell), "inf" | "Inf" | "Infinity")
}

pub fn is_padded(cell: &str) -> bool {
    let mut digits = cell.strip_prefix(SIGNS).unwrap_or(cell).chars().map(narrow);
    digits.next() == Some('0') && digits.next().is_some_and(|c| c.is_ascii_digit())
}

/// `$1,200`, `12 %`, `(500)`, `500-`: an amount, though not one that is read.
pub fn is_decorated(cell: &str) -> bool {
    let decoration = |c: char| {
        c.is_whitespace()
            || matches!(c, '$' | '€' | '£' | '¥' | '₹' | '%' | '(' | ')' | '+' | '-' | '−' | '–')
    };
    let bare = cell.trim_matches(decoration);
    let bare = ["USD", "EUR", "GBP", "CHF"]
        .iter()
        .find_map(|currency| bare.strip_prefix(currency).or(bare.strip_suffix(currency)))
        .map_or(bare, |rest| rest.trim_matches(decoration));
    bare.len() < cell.len() && Decimal::ALL.iter().any(|&decimal| read(bare, decimal).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_readings() {
        for (cell, point, comma) in [
            ("1,234", Some("1234"), Some("1.234")),
            ("1.234", Some("1.234"), Some("1234")),
            ("0.234", Some("0.234"), None),
            ("1234,567", None, Some("1234.567")),
            ("−1.234.567,5", None, Some("-1234567.5")),
            ("12,34,567.5", Some("1234567.5"), None),
            ("1'234.5", Some("1234.5"), None),
            ("1\u{a0}234", Some("1234"), Some("1234")),
            ("1,5E+3", None, Some("1500")),
            ("１２．５", Some("12.5"), None),
            ("1,2,3", None, None),
            ("1,234 567", None, None),
            ("10.0.0.1", None, None),
            ("1x0", None, None),
            ("--1", None, None),
        ] {
            let reading = |decimal| read(cell, decimal).map(|number| number.to_string());
            assert_eq!(reading(Decimal::Point).as_deref(), point, "{cell}");
            assert_eq!(reading(Decimal::Comma).as_deref(), comma, "{cell}");
        }
    }
}
