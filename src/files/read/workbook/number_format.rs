//! Number formats that make a code of a whole number, as `00000` does of the postcode 2134.
//!
//! Every other format only dresses a number up, and the cell is that number.

/// A format of digits and the punctuation between them: `00000`, `00000-0000`, `(000) 000-0000`.
pub struct CodeFormat {
    /// `0` is a digit that is always shown, and `#` one that is shown if the number has it.
    picture: String,
}

impl CodeFormat {
    /// Reads the format of an .xlsx cell. `None` if it makes no codes.
    pub fn parse(format: &str) -> Option<CodeFormat> {
        // The later sections are for negative numbers, zero and text. A prefix such as `[$-409]` names a language.
        let section = format.split(';').next()?;
        let section = match section.strip_prefix("[$-") {
            Some(rest) => rest.split_once(']')?.1,
            None => section,
        };

        let picture: String = section.chars().filter(|c| !matches!(c, '\\' | '"')).collect();
        let picture = picture.trim();
        let is_code = picture.chars().all(|c| c == '0' || c == '#' || is_punctuation(c))
            && picture.matches('0').count() > 1
            // `# ##00` groups thousands with a space.
            && !(picture.starts_with('#') && picture.contains(' '));
        is_code.then(|| CodeFormat { picture: picture.into() })
    }

    /// What the sheet shows for a number, unless that is just the number.
    pub fn show(&self, number: f64) -> Option<String> {
        let plain = whole_digits(number)?;
        let first_place = self.picture.find(['0', '#'])?;

        // From the right. The first place takes all the digits that are left.
        let mut digits = plain.chars().rev();
        let mut reversed = vec![];
        for (place, mark) in self.picture.char_indices().rev() {
            match mark {
                '0' => reversed.push(digits.next().unwrap_or('0')),
                '#' => reversed.extend(digits.next()),
                punctuation => reversed.push(punctuation),
            }
            if place == first_place {
                reversed.extend(&mut digits);
            }
        }

        Some(reversed.into_iter().rev().collect()).filter(|shown| *shown != plain)
    }
}

/// Whether `shown` is this number in the form of a code. An .ods file stores what each cell shows.
pub fn is_shown_as_code(number: f64, shown: &str) -> bool {
    let is_padded = shown.len() > 1 && shown.starts_with('0');
    let has_dash = shown.trim_matches('-').contains('-');
    if !(is_padded || has_dash) || !shown.chars().all(|c| c.is_ascii_digit() || is_punctuation(c)) {
        return false;
    }

    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    whole_digits(number).is_some_and(|plain| plain.trim_start_matches('0') == digits.trim_start_matches('0'))
}

fn whole_digits(number: f64) -> Option<String> {
    (number.is_sign_positive() && number.fract() == 0.0).then(|| number.to_string())
}

fn is_punctuation(c: char) -> bool {
    matches!(c, '-' | ' ' | '(' | ')')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_of_digits_shows_a_code() {
        for (format, number, shown) in [
            ("00000", 2134.0, Some("02134")),
            ("00000", 0.0, Some("00000")),
            ("00000", 123_456.0, None),
            ("00000", 21.5, None),
            ("00000", -7.0, None),
            ("[$-409]000;@", 7.0, Some("007")),
            (r"00000\-0000", 21_341_234.0, Some("02134-1234")),
            (r#"\(000") "000\-0000"#, 15_551_234_567.0, Some("(1555) 123-4567")),
            ("0", 7.0, None),
            ("#,##0", 7.0, None),
            ("00.00", 7.0, None),
            ("00%", 7.0, None),
            ("General", 7.0, None),
        ] {
            let found = CodeFormat::parse(format).and_then(|format| format.show(number));
            assert_eq!(found.as_deref(), shown, "{format}");
            assert!(shown.is_none_or(|shown| is_shown_as_code(number, shown)), "{format}");
        }
        for (number, shown) in [(0.0, "0"), (0.5, "01"), (-7.0, "-7"), (10_001.0, "10 001"), (0.0, "0.00")] {
            assert!(!is_shown_as_code(number, shown), "{shown}");
        }
    }
}
