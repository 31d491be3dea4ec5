//! Every function and test. The parser, the checker, help and completion all read this table.

use super::signature::{Function, Slot};
use super::{date, number, text};
use crate::store::{Type, Value};

const TEXT: Slot = Slot::Of(Type::Text);
const NUMBER: Slot = Slot::Of(Type::Number);
const DATE: Slot = Slot::Of(Type::Date);
const TWO_OR_MORE: (usize, usize) = (2, usize::MAX);

pub static FUNCTIONS: &[Function] = &[
    Function::new("lowercase(T)", "The text in lower case.", &[TEXT], TEXT, text::lowercase),
    Function::new("uppercase(T)", "The text in capitals.", &[TEXT], TEXT, text::uppercase),
    Function::new("trim(T)", "The text with no white space at its ends.", &[TEXT], TEXT, text::trim),
    Function::new("length(T)", "How many characters the text has.", &[TEXT], NUMBER, text::length),
    Function {
        arity: (1, usize::MAX),
        ..Function::new(
            "concat(A, B, …)",
            "The values, of any types, as one text.",
            &[Slot::Any],
            TEXT,
            text::concat,
        )
    },
    Function::new(
        "substring(T, FROM, COUNT)",
        "COUNT characters from the place FROM on, as far as there are any. Places count from 1.",
        &[TEXT, NUMBER, NUMBER],
        TEXT,
        text::substring,
    ),
    Function::new(
        "replace(T, OLD, NEW)",
        "The text with NEW for every OLD.",
        &[TEXT, TEXT, TEXT],
        TEXT,
        text::replace,
    ),
    Function::new(
        "extract(T, PATTERN)",
        "The first group of the first match, or with no group the match. Null if there is none.",
        &[TEXT, Slot::Pattern],
        TEXT,
        text::extract,
    ),
    Function::new(
        "distance(A, B)",
        "The fewest characters to insert, delete or change to turn A into B (Levenshtein).",
        &[TEXT, TEXT],
        NUMBER,
        text::distance,
    ),
    Function::new(
        "natural(T)",
        "A key that sorts as people read labels: v9 before v10, Q4 2025 before Q1 2026.",
        &[TEXT],
        TEXT,
        text::natural,
    ),
    Function::new(
        "contains(T, PART)",
        "Holds if PART stands anywhere in the text.",
        &[TEXT, TEXT],
        Slot::Condition,
        text::contains,
    ),
    Function::new(
        "starts_with(T, PART)",
        "Holds if the text starts with PART.",
        &[TEXT, TEXT],
        Slot::Condition,
        text::starts_with,
    ),
    Function::new(
        "ends_with(T, PART)",
        "Holds if the text ends with PART.",
        &[TEXT, TEXT],
        Slot::Condition,
        text::ends_with,
    ),
    Function::new(
        "matches(T, PATTERN)",
        "Holds if the regular expression matches anywhere in the text.",
        &[TEXT, Slot::Pattern],
        Slot::Condition,
        text::matches,
    ),
    Function::new("abs(X)", "The number without its sign.", &[NUMBER], NUMBER, number::abs),
    Function::new(
        "floor(X)",
        "The nearest whole number that is not above it.",
        &[NUMBER],
        NUMBER,
        number::floor,
    ),
    Function::new(
        "ceil(X)",
        "The nearest whole number that is not below it.",
        &[NUMBER],
        NUMBER,
        number::ceil,
    ),
    Function {
        arity: (1, 2),
        ..Function::new(
            "round(X, PLACES)",
            "The number to PLACES decimals, or to none if that is left out. Halves go away from zero.",
            &[NUMBER],
            NUMBER,
            number::round,
        )
    },
    Function {
        divides: true,
        ..Function::new("div(A, B)", "A divided by B, rounded down.", &[NUMBER, NUMBER], NUMBER, number::div)
    },
    Function {
        divides: true,
        ..Function::new(
            "pow(X, WHOLE)",
            "X to a whole power, which may be negative.",
            &[NUMBER, NUMBER],
            NUMBER,
            number::pow,
        )
    },
    Function::new("year(D)", "The year of a date.", &[DATE], NUMBER, date::year),
    Function::new("month(D)", "The month of a date, from 1 to 12.", &[DATE], NUMBER, date::month),
    Function::new("day(D)", "The day of its month.", &[DATE], NUMBER, date::day),
    Function::new(
        "days_between(FROM, TO)",
        "The days from one date to another, with a fraction for hours.",
        &[DATE, DATE],
        NUMBER,
        date::days_between,
    ),
    Function::new(
        "add_days(D, N)",
        "The date N days later. N may be negative, or a fraction.",
        &[DATE, NUMBER],
        DATE,
        date::add_days,
    ),
    Function {
        arity: TWO_OR_MORE,
        ..Function::new(
            "least(A, B, …)",
            "The lowest of some values of one type.",
            &[Slot::Ordered],
            Slot::Same,
            |all, _| Ok(or_null(all.iter().min())),
        )
    },
    Function {
        arity: TWO_OR_MORE,
        ..Function::new(
            "greatest(A, B, …)",
            "The highest of some values of one type.",
            &[Slot::Ordered],
            Slot::Same,
            |all, _| Ok(or_null(all.iter().max())),
        )
    },
    Function {
        arity: TWO_OR_MORE,
        takes_null: true,
        ..Function::new(
            "coalesce(A, B, …)",
            "The first value that is not null.",
            &[Slot::Same],
            Slot::Same,
            |all, _| Ok(or_null(all.iter().find(|value| **value != Value::Null))),
        )
    },
    Function::new("to_text(X)", "The value as text.", &[Slot::Any], TEXT, text::concat),
    Function {
        converts: true,
        ..Function::new(
            "to_number(X)",
            "Reads text such as -1.5, 2e6 or 1/3. Null, with a warning, for anything else.",
            &[Slot::Any],
            NUMBER,
            number::to_number,
        )
    },
    Function {
        converts: true,
        ..Function::new(
            "to_date(X)",
            "Reads ISO text such as 2026-03-01 14:30. Null, with a warning, for anything else.",
            &[Slot::Any],
            DATE,
            date::to_date,
        )
    },
];

fn or_null(value: Option<&Value>) -> Value {
    value.cloned().unwrap_or(Value::Null)
}

impl Function {
    pub fn named(name: &str) -> Option<&'static Function> {
        FUNCTIONS.iter().find(|function| function.name() == name)
    }
}
