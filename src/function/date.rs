//! Functions of dates.

use jiff::SignedDuration;

use super::context::Context;
use super::number::number_of;
use super::signature::{Applied, Refusal};
use crate::diagnostic::Diagnostic;
use crate::store::{Date, Number, Value};

const NANOSECONDS_A_DAY: i64 = 86_400_000_000_000;

fn date_of(value: &Value) -> jiff::civil::DateTime {
    let Value::Date(Date(date)) = value else { unreachable!("the checker has typed the argument") };
    *date
}

pub fn year(arguments: &[Value], _: &mut Context) -> Applied {
    Ok(Value::Number(i64::from(date_of(&arguments[0]).year()).into()))
}

pub fn month(arguments: &[Value], _: &mut Context) -> Applied {
    Ok(Value::Number(i64::from(date_of(&arguments[0]).month()).into()))
}

pub fn day(arguments: &[Value], _: &mut Context) -> Applied {
    Ok(Value::Number(i64::from(date_of(&arguments[0]).day()).into()))
}

pub fn days_between(arguments: &[Value], _: &mut Context) -> Applied {
    let span = date_of(&arguments[0]).duration_until(date_of(&arguments[1]));
    Ok(Value::Number(Number::ratio(span.as_nanos(), NANOSECONDS_A_DAY.into())))
}

/// To the nearest nanosecond, which is the finest that a date holds.
pub fn add_days(arguments: &[Value], _: &mut Context) -> Applied {
    let days = number_of(&arguments[1]);
    let part = days.plus(&days.floor().negated()).times(&NANOSECONDS_A_DAY.into()).rounded();
    let sum = days.floor().as_i64().zip(part.as_i64()).and_then(|(days, part)| {
        let span = SignedDuration::from_secs(days.checked_mul(86_400)?)
            .checked_add(SignedDuration::from_nanos(part))?;
        Date::new(date_of(&arguments[0]).checked_add(span).ok()?)
    });
    let message = || format!("{} and {days} days is past the limit of the years 0 to 9999", arguments[0]);
    sum.map(Value::Date).ok_or_else(|| Diagnostic::limit(message()).into())
}

pub fn to_date(arguments: &[Value], _: &mut Context) -> Applied {
    let date = match &arguments[0] {
        Value::Date(date) => Some(*date),
        Value::Text(text) => Date::parse(text.trim()),
        _ => None,
    };
    date.map(Value::Date).ok_or(Refusal::Unconvertible)
}
