//! Functions of text. Places count characters, from 1.

use std::borrow::Cow;
use std::sync::Arc;

use super::context::Context;
use super::natural::natural_key;
use super::signature::{Applied, Refusal};
use crate::diagnostic::Diagnostic;
use crate::store::{Value, composed};

/// The longest text that `concat` and `replace` make.
const MAX_TEXT_BYTES: usize = 16 << 20;
/// `distance` takes a step for each pair of characters.
const MAX_DISTANCE_STEPS: usize = 100_000_000;

fn text_of(value: &Value) -> &str {
    value.as_text().expect("the checker has typed the argument")
}

/// All text is composed, and joining two pieces can undo that.
fn made(text: &str) -> Applied {
    Ok(Value::text(&composed(text)))
}

fn holds(condition: bool) -> Applied {
    Ok(if condition { Value::Number(1.into()) } else { Value::Null })
}

fn check_size(bytes: usize) -> Result<(), Refusal> {
    if bytes <= MAX_TEXT_BYTES {
        return Ok(());
    }
    Err(Diagnostic::limit(format!("a text grew past the limit of {} MiB", MAX_TEXT_BYTES >> 20)).into())
}

/// A value as it stands in a table, with no quotes.
pub fn plain_text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Text(text) => Cow::Borrowed(text),
        Value::Date(date) => date.to_string().into(),
        other => other.to_string().into(),
    }
}

/// Puts the text in lower case, with no spaces at its ends and single ones inside.
pub fn write_folded(text: &str, out: &mut String) {
    out.clear();
    for word in text.split_whitespace() {
        out.extend((!out.is_empty()).then_some(' '));
        out.push_str(word);
    }
    if out.is_ascii() {
        out.make_ascii_lowercase();
    } else {
        *out = out.to_lowercase();
    }
}

pub fn same_when_folded(a: &str, b: &str) -> bool {
    let letters = |text| {
        str::split_whitespace(text).flat_map(|word| word.chars().chain([' '])).flat_map(char::to_lowercase)
    };
    letters(a).eq(letters(b))
}

pub fn lowercase(arguments: &[Value], _: &mut Context) -> Applied {
    made(&text_of(&arguments[0]).to_lowercase())
}

pub fn uppercase(arguments: &[Value], _: &mut Context) -> Applied {
    made(&text_of(&arguments[0]).to_uppercase())
}

pub fn trim(arguments: &[Value], _: &mut Context) -> Applied {
    let text = text_of(&arguments[0]);
    Ok(if text.trim().len() == text.len() { arguments[0].clone() } else { Value::text(text.trim()) })
}

pub fn length(arguments: &[Value], _: &mut Context) -> Applied {
    Ok(Value::Number((text_of(&arguments[0]).chars().count() as i64).into()))
}

pub fn concat(arguments: &[Value], _: &mut Context) -> Applied {
    let mut whole = String::new();
    for piece in arguments.iter().map(plain_text) {
        check_size(whole.len() + piece.len())?;
        whole += &piece;
    }
    made(&whole)
}

/// The characters at the places from `FROM` to before `FROM + COUNT`, as far as the text has them.
pub fn substring(arguments: &[Value], _: &mut Context) -> Applied {
    let from = super::number::whole(&arguments[1], "a place in a text")?;
    let count = super::number::whole(&arguments[2], "a count of characters")?;
    let before = |place: &crate::store::Number| match place.as_i64() {
        Some(place) => usize::try_from(place.saturating_sub(1).max(0)).unwrap_or(usize::MAX),
        None if *place < 0.into() => 0,
        None => usize::MAX,
    };
    let characters = text_of(&arguments[0]).chars().take(before(&from.plus(count))).skip(before(from));
    made(&characters.collect::<String>())
}

pub fn replace(arguments: &[Value], _: &mut Context) -> Applied {
    let [text, old, new] = [0, 1, 2].map(|position| text_of(&arguments[position]));
    if old.is_empty() {
        return Ok(arguments[0].clone());
    }
    if new.len() > old.len() {
        check_size(
            text.matches(old).count().saturating_mul(new.len() - old.len()).saturating_add(text.len()),
        )?;
    }
    made(&text.replace(old, new))
}

fn pattern_of(value: &Value) -> &Arc<str> {
    let Value::Text(text) = value else { unreachable!("the checker has typed the argument") };
    text
}

pub fn extract(arguments: &[Value], context: &mut Context) -> Applied {
    let text = text_of(&arguments[0]);
    let found = context.patterns.with(pattern_of(&arguments[1]), |pattern| pattern.extract(text))?;
    found.map_or(Ok(Value::Null), made)
}

pub fn distance(arguments: &[Value], _: &mut Context) -> Applied {
    let [a, b] = [0, 1].map(|position| text_of(&arguments[position]));
    if a.chars().count().saturating_mul(b.chars().count()) > MAX_DISTANCE_STEPS {
        let error =
            Diagnostic::limit("these texts are past the limit for `distance`: 10,000 characters each");
        return Err(error.help("compare their starts, with `substring`").into());
    }
    Ok(Value::Number((strsim::levenshtein(a, b) as i64).into()))
}

pub fn natural(arguments: &[Value], _: &mut Context) -> Applied {
    made(&natural_key(text_of(&arguments[0])))
}

pub fn contains(arguments: &[Value], _: &mut Context) -> Applied {
    holds(text_of(&arguments[0]).contains(text_of(&arguments[1])))
}

pub fn starts_with(arguments: &[Value], _: &mut Context) -> Applied {
    holds(text_of(&arguments[0]).starts_with(text_of(&arguments[1])))
}

pub fn ends_with(arguments: &[Value], _: &mut Context) -> Applied {
    holds(text_of(&arguments[0]).ends_with(text_of(&arguments[1])))
}

pub fn matches(arguments: &[Value], context: &mut Context) -> Applied {
    let text = text_of(&arguments[0]);
    holds(context.patterns.with(pattern_of(&arguments[1]), |pattern| pattern.is_match(text))?)
}
