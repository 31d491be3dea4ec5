//! Exact rationals, with machine integers as the fast case.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::control::MAX_DIGITS;
use crate::diagnostic::{Diagnostic, Result};

/// An exact rational of any size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number(Form);

/// Each number has one form, so that equality and hashing can be derived.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    Integer(i64),
    /// Reduced, with a denominator above 1. Decimals in data take this form and allocate nothing.
    Fraction(i64, u32),
    Big(Reduced),
}

/// `BigRational` compares and hashes by long division, as it cannot know that it is in lowest terms.
#[derive(Clone, Debug, Eq)]
struct Reduced(Arc<BigRational>);

impl Reduced {
    fn terms(&self) -> (&BigInt, &BigInt) {
        (self.0.numer(), self.0.denom())
    }
}

impl PartialEq for Reduced {
    fn eq(&self, other: &Reduced) -> bool {
        self.terms() == other.terms()
    }
}

impl Hash for Reduced {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.terms().hash(state);
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Number {
        Number(Form::Integer(integer))
    }
}

impl Number {
    /// The number as a machine integer, if it is one.
    pub fn as_i64(&self) -> Option<i64> {
        match self.0 {
            Form::Integer(integer) => Some(integer),
            _ => None,
        }
    }

    /// The shortest decimal that gives this float. `None` for an infinity or NaN.
    pub fn from_f64(float: f64) -> Option<Number> {
        // No two decimals of up to 15 digits give the same float, so one that gives it is the shortest.
        for scale in [1, 100, 1_000_000] {
            let scaled = (float * f64::from(scale)).round();
            if scaled.abs() < 1e15 && scaled / f64::from(scale) == float {
                return Some(Number::ratio((scaled as i64).into(), scale.into()));
            }
        }
        Number::parse(&float.to_string())
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.big().to_f64().unwrap_or(f64::NAN)
    }

    /// Reads `-12.5`, `1.5e-3` or `1/3`, and so all that `Display` writes. `None` for anything else, and past the limit on digits.
    pub fn from_text(text: &str) -> Option<Number> {
        Number::parse(text).or_else(|| Number::parse_ratio(text))
    }

    /// Reads `-12.5` or `1.5e-3`. Gives `None` for anything else, and past the limit on digits.
    pub(crate) fn parse(text: &str) -> Option<Number> {
        if let Ok(integer) = text.parse::<i64>() {
            return Some(integer.into());
        }
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i32>().ok()?)),
            None => (text, 0),
        };
        let sign = if mantissa.starts_with('-') { -1 } else { 1 };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        let length = whole.len() + fraction.len();
        let scale = exponent - fraction.len() as i64;
        let longest = (length as i64 + scale.max(0)).max(-scale);
        if length == 0 || longest > MAX_DIGITS as i64 || !digits().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        if length <= 18 && (-18..=0).contains(&scale) {
            let magnitude = digits().fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
            return Some(Number::ratio(sign * magnitude, 10i128.pow(-scale as u32)));
        }
        let numerator = BigInt::parse_bytes(&digits().collect::<Vec<_>>(), 10)? * sign;
        let power = BigInt::from(10).pow(scale.unsigned_abs() as u32);
        Some(Number::from_big(match scale < 0 {
            true => BigRational::new(numerator, power),
            false => BigRational::from(numerator * power),
        }))
    }

    /// Reads `1/3`, which is how a number with no decimal form is written.
    pub(crate) fn parse_ratio(text: &str) -> Option<Number> {
        let integer = |text: &str| {
            let digits = text.strip_prefix('-').unwrap_or(text);
            digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| Number::parse(text))?
        };
        let (top, bottom) = text.split_once('/')?;
        integer(top)?.divided_by(&integer(bottom)?)
    }

    /// The denominator must not be zero.
    pub(crate) fn ratio(numerator: i128, denominator: i128) -> Number {
        let (numerator, denominator) = match (numerator.to_i64(), denominator.to_i64()) {
            (_, Some(1)) => (numerator, 1),
            // Dividing 64-bit integers is several times faster.
            (Some(top), Some(bottom @ 1..)) => {
                let common = top.gcd(&bottom);
                ((top / common).into(), (bottom / common).into())
            }
            _ => {
                let common = numerator.gcd(&denominator) * denominator.signum();
                (numerator / common, denominator / common)
            }
        };
        Number::small(numerator.to_i64(), denominator.to_u32()).unwrap_or_else(|| {
            Number(Form::Big(Reduced(Arc::new(BigRational::new_raw(numerator.into(), denominator.into())))))
        })
    }

    fn from_big(big: BigRational) -> Number {
        Number::small(big.numer().to_i64(), big.denom().to_u32())
            .unwrap_or_else(|| Number(Form::Big(Reduced(Arc::new(big)))))
    }

    fn small(numerator: Option<i64>, denominator: Option<u32>) -> Option<Number> {
        Some(Number(match denominator? {
            1 => Form::Integer(numerator?),
            denominator => Form::Fraction(numerator?, denominator),
        }))
    }

    /// Numerator and denominator, with room for a cross product.
    fn parts(&self) -> Option<(i128, i128)> {
        match self.0 {
            Form::Integer(integer) => Some((integer.into(), 1)),
            Form::Fraction(numerator, denominator) => Some((numerator.into(), denominator.into())),
            Form::Big(_) => None,
        }
    }

    /// The same for a product of two alone. That takes in the decimals of most floats.
    fn wide_parts(&self) -> Option<(i128, i128)> {
        match &self.0 {
            Form::Big(Reduced(big)) => Some((big.numer().to_i64()?.into(), big.denom().to_i64()?.into())),
            _ => self.parts(),
        }
    }

    fn big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Form::Integer(integer) => Cow::Owned(BigInt::from(*integer).into()),
            Form::Fraction(top, bottom) => Cow::Owned(BigRational::new_raw((*top).into(), (*bottom).into())),
            Form::Big(Reduced(big)) => Cow::Borrowed(big),
        }
    }

    pub(crate) fn plus(&self, other: &Number) -> Number {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Number::ratio(a * d + c * b, b * d),
            _ => Number::from_big(&*self.big() + &*other.big()),
        }
    }

    pub(crate) fn minus(&self, other: &Number) -> Number {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Number::ratio(a * d - c * b, b * d),
            _ => Number::from_big(&*self.big() - &*other.big()),
        }
    }

    /// The greatest number of which both are whole multiples.
    pub(crate) fn common_unit(&self, other: &Number) -> Number {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Number::ratio(a.gcd(&c), b.lcm(&d)),
            _ => {
                let [one, other] = [self.big(), other.big()];
                Number::from_big(BigRational::new(
                    one.numer().gcd(other.numer()),
                    one.denom().lcm(other.denom()),
                ))
            }
        }
    }

    /// The denominator must not be zero.
    pub(crate) fn share(part: BigUint, whole: BigUint) -> Number {
        Number::from_big(BigRational::new(part.into(), whole.into()))
    }

    /// In lowest terms: `2/5`.
    pub(crate) fn as_ratio(&self) -> String {
        self.big().to_string()
    }

    pub(crate) fn negated(&self) -> Number {
        self.times(&(-1).into())
    }

    pub(crate) fn times(&self, other: &Number) -> Number {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => Number::ratio(a * c, b * d),
            _ => Number::from_big(&*self.big() * &*other.big()),
        }
    }

    /// `None` for a zero divisor.
    pub(crate) fn divided_by(&self, other: &Number) -> Option<Number> {
        match (self.parts(), other.parts()) {
            (_, Some((0, _))) => None,
            (Some((a, b)), Some((c, d))) => Some(Number::ratio(a * d, b * c)),
            _ => Some(Number::from_big(&*self.big() / &*other.big())),
        }
    }

    /// The floored remainder, or `None` for a zero divisor.
    pub(crate) fn modulo(&self, other: &Number) -> Option<Number> {
        match (self.parts(), other.parts()) {
            (_, Some((0, _))) => None,
            (Some((a, b)), Some((c, d))) => Some(Number::ratio((a * d).mod_floor(&(c * b)), b * d)),
            _ => {
                let a = self.big();
                let b = other.big();
                Some(Number::from_big(&*a - (&*a / &*b).floor() * &*b))
            }
        }
    }

    pub(crate) fn floor(&self) -> Number {
        match self.parts() {
            Some((top, bottom)) => Number::ratio(top.div_euclid(bottom), 1),
            None => Number::from_big(self.big().floor()),
        }
    }

    pub(crate) fn ceil(&self) -> Number {
        self.negated().floor().negated()
    }

    /// To the nearest whole number, with halves away from zero.
    pub(crate) fn rounded(&self) -> Number {
        match *self < 0.into() {
            true => self.plus(&Number::ratio(-1, 2)).ceil(),
            false => self.plus(&Number::ratio(1, 2)).floor(),
        }
    }

    /// For a whole exponent. `None` for zero to a negative one. It stops as soon as the limit is passed.
    pub(crate) fn power(&self, exponent: &Number) -> Result<Option<Number>> {
        let magnitude = exponent.big().numer().magnitude().clone();
        let mut result = Number::from(1);
        for bit in (0..magnitude.bits()).rev() {
            result = result.times(&result);
            if magnitude.bit(bit) {
                result = result.times(self);
            }
            result = result.within_limit()?;
        }
        Ok(if *exponent < 0.into() { Number::from(1).divided_by(&result) } else { Some(result) })
    }

    /// Refuses a result that has too many digits.
    pub(crate) fn within_limit(self) -> Result<Number> {
        if self.is_oversized() {
            let error = Diagnostic::limit(format!("a number grew past the limit of {MAX_DIGITS} digits"));
            return Err(error.help("keep it smaller with `round`, or with a bound such as `X < 100`").into());
        }
        Ok(self)
    }

    fn is_oversized(&self) -> bool {
        let max_bits = (MAX_DIGITS as f64 * std::f64::consts::LOG2_10) as u64 + 1;
        matches!(&self.0, Form::Big(Reduced(big)) if big.numer().bits().max(big.denom().bits()) > max_bits)
    }

    /// For a fraction with few decimal places: its magnitude times ten to their count, and the count.
    fn short_decimal(&self) -> Option<(u128, usize)> {
        let Form::Fraction(numerator, denominator) = self.0 else { return None };
        let places = (1..=9).find(|&places| 10u32.pow(places) % denominator == 0)?;
        Some((
            u128::from(numerator.unsigned_abs()) * u128::from(10u32.pow(places) / denominator),
            places as usize,
        ))
    }

    /// Whether it prints as a decimal, and not as `1/3`.
    pub(crate) fn is_decimal(&self) -> bool {
        self.as_i64().is_some()
            || self.short_decimal().is_some()
            || decimal_places(self.big().denom()).is_some()
    }
}

fn decimal_places(denominator: &BigInt) -> Option<usize> {
    let twos = denominator.trailing_zeros().unwrap_or(0) as usize;
    let mut rest = denominator >> twos;
    let mut fives = 0;
    while (&rest % 5u8).is_zero() {
        rest /= 5u8;
        fives += 1;
    }
    rest.is_one().then_some(twos.max(fives))
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        match (self.wide_parts(), other.wide_parts()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => {
                let [one, other] = [self.big(), other.big()];
                (one.numer() * other.denom()).cmp(&(other.numer() * one.denom()))
            }
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(integer) = self.as_i64() {
            return out.write_str(itoa::Buffer::new().format(integer));
        }
        let (digits, places) = match self.short_decimal() {
            Some((digits, places)) => (digits.to_string(), places),
            None => {
                let big = self.big();
                let Some(places @ 1..) = decimal_places(big.denom()) else { return write!(out, "{big}") };
                ((big.numer().abs() * BigInt::from(10).pow(places as u32) / big.denom()).to_string(), places)
            }
        };
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        write!(out, "{}{whole}.{fraction}", if *self < 0.into() { "-" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn each_value_has_one_form() {
        assert_eq!(number("0.1").plus(&number("0.2")), number("0.3"));
        assert_eq!(number("1.000000000000000000000"), 1.into());
        assert_eq!(number("9223372036854775808").plus(&number("-1")), i64::MAX.into());
        assert_eq!(number("15e-1"), number("1.5"));
    }

    #[test]
    fn a_float_is_its_shortest_decimal_and_keeps_its_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut last = 0.0;
        for _ in 0..50_000 {
            let digits = rng.i64(..) >> rng.u32(..64);
            let float: f64 = format!("{digits}e{}", rng.i32(-25..5)).parse().unwrap();
            for float in [float, float.next_up()].into_iter().filter(|float| float.is_normal()) {
                assert_eq!(Number::from_f64(float), Number::parse(&float.to_string()), "{float}");
                assert_eq!(
                    Some(Number::from_f64(float).cmp(&Number::from_f64(last))),
                    float.partial_cmp(&last),
                    "{float}, {last}"
                );
                last = float;
            }
        }
        assert_eq!([f64::NAN, f64::INFINITY, -0.0].map(Number::from_f64), [None, None, Some(0.into())]);
    }

    #[test]
    fn long_fractions_are_equal_however_they_were_made() {
        let third = number("1e-30").divided_by(&number("-3")).unwrap();
        let made =
            [number("-2").divided_by(&number("6e30")).unwrap(), third.plus(&third).minus(&third), third];
        assert_eq!(std::collections::HashSet::from(made).len(), 1);
    }

    #[test]
    fn prints_exactly() {
        for text in ["-0.05", "12.5", "9223372036854775808", "0.00000000000000000001"] {
            assert_eq!(number(text).to_string(), text);
        }
        assert_eq!(number("1").divided_by(&number("-3")).unwrap().to_string(), "-1/3");
    }

    #[test]
    fn modulo_is_floored() {
        assert_eq!(number("-7").modulo(&number("3")), Some(2.into()));
        assert_eq!(number("7").modulo(&number("-3")), Some((-2).into()));
        assert_eq!(number("5.5").modulo(&number("2")), Some(number("1.5")));
        assert_eq!(number("1").modulo(&number("0")), None);
    }
}
