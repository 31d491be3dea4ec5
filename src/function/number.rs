//! Functions of numbers. All are exact.

use super::context::Context;
use super::signature::{Applied, Refusal};
use crate::diagnostic::Diagnostic;
use crate::store::{Number, Value};

pub fn number_of(value: &Value) -> &Number {
    value.as_number().expect("the checker has typed the argument")
}

pub fn whole<'v>(value: &'v Value, role: &str) -> Result<&'v Number, Refusal> {
    let number = number_of(value);
    if number.floor() == *number {
        return Ok(number);
    }
    let error = Diagnostic::error(format!("{role} must be a whole number, but is {number}"));
    Err(error.help("make it one with `round` or `floor`").into())
}

fn within_limit(number: Number) -> Applied {
    Ok(Value::Number(number.within_limit()?))
}

pub fn abs(arguments: &[Value], _: &mut Context) -> Applied {
    let number = number_of(&arguments[0]);
    Ok(Value::Number(number.negated().max(number.clone())))
}

pub fn floor(arguments: &[Value], _: &mut Context) -> Applied {
    Ok(Value::Number(number_of(&arguments[0]).floor()))
}

pub fn ceil(arguments: &[Value], _: &mut Context) -> Applied {
    Ok(Value::Number(number_of(&arguments[0]).ceil()))
}

pub fn round(arguments: &[Value], _: &mut Context) -> Applied {
    let number = number_of(&arguments[0]);
    let Some(places) = arguments.get(1) else { return within_limit(number.rounded()) };
    let scale =
        Number::from(10).power(whole(places, "the number of places")?)?.ok_or(Refusal::ZeroDivisor)?;
    within_limit(number.times(&scale).rounded().divided_by(&scale).ok_or(Refusal::ZeroDivisor)?)
}

pub fn div(arguments: &[Value], _: &mut Context) -> Applied {
    let quotient = number_of(&arguments[0]).divided_by(number_of(&arguments[1]));
    within_limit(quotient.ok_or(Refusal::ZeroDivisor)?.floor())
}

pub fn pow(arguments: &[Value], _: &mut Context) -> Applied {
    let power = number_of(&arguments[0]).power(whole(&arguments[1], "an exponent")?)?;
    within_limit(power.ok_or(Refusal::ZeroDivisor)?)
}

/// Reads what `to_text` writes. `1,200` could be either of two numbers, so it is neither.
pub fn to_number(arguments: &[Value], _: &mut Context) -> Applied {
    let number = match &arguments[0] {
        Value::Number(number) => Some(number.clone()),
        Value::Text(text) => Number::from_text(text.trim()),
        _ => None,
    };
    number.map(Value::Number).ok_or(Refusal::Unconvertible)
}
