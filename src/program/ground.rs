//! Atoms with no variables: facts, and the patterns that name stored ones.

use super::schema::{ColumnType, Schema, place_arguments};
use super::terms::columns_as_value;
use crate::diagnostic::{Diagnostic, Failure, Result, computed_at};
use crate::function::{Context, Function, Refusal, Slot};
use crate::source::Span;
use crate::store::{Date, Number, Pool, Table, Type, Value, ValueId};
use crate::syntax::ast::{Atom, Operator, Term, TermKind};

/// The atom's value for each column. A `whole` one gives them all; a pattern may leave some open.
/// A column with no type yet takes that of its value.
pub fn ground_row(
    schema: &mut Schema,
    atom: &Atom,
    whole: bool,
    pool: &mut Pool,
) -> Result<Vec<Option<ValueId>>> {
    let mut row = vec![];
    for (column, term) in place_arguments(schema, atom, whole)?.into_iter().enumerate() {
        let term = term.filter(|term| whole || !matches!(term.kind, TermKind::Wildcard));
        let value = term.map(|term| cell(schema, column, value(term)?, term.span)).transpose()?;
        row.push(value.map(|value| pool.intern(&value)));
    }
    Ok(row)
}

/// The same for many facts, whose columns are in the order of the atom's arguments.
pub fn ground_table(schema: &mut Schema, shape: &Atom, table: &Table, pool: &mut Pool) -> Result<Table> {
    let mut columns = vec![];
    for (column, term) in place_arguments(schema, shape, true)?.into_iter().enumerate() {
        let given = shape
            .arguments
            .iter()
            .position(|argument| term.is_some_and(|term| std::ptr::eq(term, &argument.term)));
        let mut ids = table.columns[given.expect("a fact gives every column")].clone();
        for (row, id) in ids.iter_mut().enumerate() {
            let known = schema.columns[column].kind.as_ref();
            if known.is_some_and(|known| !known.could_be_date && pool.type_of(*id) == Some(known.kind)) {
                continue;
            }
            let given = pool.value(*id);
            let value = cell(schema, column, given.clone(), shape.span).map_err(|Failure(errors)| {
                let note = format!("row {} has {given} for {}", row + 1, schema.describe(column));
                Failure(errors.into_iter().map(|error| error.note(&note)).collect())
            })?;
            if value.type_of() != given.type_of() {
                *id = pool.intern(&value);
            }
        }
        columns.push(ids);
    }
    Ok(Table::new(columns, table.len))
}

impl Operator {
    /// `None` for a zero divisor.
    pub fn apply(self, a: &Number, b: &Number) -> Option<Number> {
        match self {
            Operator::Add => Some(a.plus(b)),
            Operator::Subtract => Some(a.plus(&b.negated())),
            Operator::Multiply => Some(a.times(b)),
            Operator::Divide => a.divided_by(b),
            Operator::Modulo => a.modulo(b),
        }
    }
}

fn cell(schema: &mut Schema, column: usize, value: Value, span: Span) -> Result<Value> {
    let Some(kind) = value.type_of() else { return Ok(value) };
    let date = || if let Value::Text(text) = &value { Date::parse(text) } else { None };
    match &mut schema.columns[column].kind {
        None => {
            let known = ColumnType::plain(
                kind,
                span,
                format!("this makes {} {}", schema.describe(column), kind.phrase()),
            );
            schema.columns[column].kind =
                Some(ColumnType { could_be_date: date().is_some(), spellings: vec![value.clone()], ..known });
        }
        Some(known) if known.kind == kind => {
            known.could_be_date = known.could_be_date && date().is_some();
            if known.could_be_date && matches!(&known.spellings[..], [first] if !spelt_alike(first, &value)) {
                known.spellings.push(value.clone());
            }
        }
        Some(known) => {
            let found = || ColumnType::plain(kind, span, format!("this is {}", kind.phrase()));
            return date()
                .filter(|_| known.kind == Type::Date)
                .map(Value::Date)
                .ok_or_else(|| known.mismatch(&found(), span).into());
        }
    }
    Ok(value)
}

/// Whether two ISO dates have the same separators and the same offset.
fn spelt_alike(a: &Value, b: &Value) -> bool {
    let form = |value: &Value| {
        let text = value.to_string();
        let (local, offset) =
            text.split_at(text[11..].find(['+', '-', 'Z', 'z']).map_or(text.len(), |at| 11 + at));
        (local.replace(|c: char| c.is_ascii_digit(), "0"), offset.to_string())
    };
    form(a) == form(b)
}

fn value(term: &Term) -> Result<Value> {
    let fail = |message: &str, label: &str, help: String| {
        Err(Diagnostic::error(message).at(term.span, label).help(help).into())
    };
    let (left, operator, right) = match &term.kind {
        TermKind::Word(word) => return Ok(Value::text(word)),
        TermKind::Literal(value) => return Ok(value.clone()),
        TermKind::Wildcard => {
            return fail(
                "a fact needs a value in every column",
                "`_` is no value",
                "write `null` for a missing value".into(),
            );
        }
        TermKind::Variable(name) => {
            let help = format!(
                "for the text write \"{name}\" or `{}`; to ask, start with `?-`",
                name.to_lowercase()
            );
            return fail(
                &format!("a fact cannot hold the variable `{name}`"),
                "a capital starts a variable",
                help,
            );
        }
        TermKind::Columns(_) => return Err(columns_as_value(term.span).into()),
        TermKind::Call(function, arguments) => return call(function, arguments, term.span),
        TermKind::Negate(inner) => (Value::Number(0.into()), Operator::Subtract, value(inner)?),
        TermKind::Binary(left, operator, right) => (value(left)?, *operator, value(right)?),
    };
    let (Value::Number(left), Value::Number(right)) = (left, right) else {
        return fail(
            "arithmetic is on numbers",
            "this has an operand that is none",
            "put text and dates in quotes".into(),
        );
    };
    match operator.apply(&left, &right) {
        Some(number) => Ok(Value::Number(computed_at(number.within_limit(), term.span)?)),
        None => {
            fail("this fact divides by zero", "it has no value", "write `null` for a missing value".into())
        }
    }
}

fn call(function: &Function, arguments: &[Term], span: Span) -> Result<Value> {
    let mut values = arguments.iter().map(value).collect::<Result<Vec<_>>>()?;
    let has_date = values.iter().any(|value| matches!(value, Value::Date(_)));
    let shared = if has_date { Some(Type::Date) } else { values.iter().find_map(Value::type_of) };
    for (position, (value, term)) in values.iter_mut().zip(arguments).enumerate() {
        let wanted = match function.parameter(position) {
            Slot::Of(kind) => Some(kind),
            Slot::Pattern => Some(Type::Text),
            Slot::Same | Slot::Ordered => shared,
            Slot::Any | Slot::Condition => None,
        };
        if let Some(date) = value.as_text().filter(|_| wanted == Some(Type::Date)).and_then(Date::parse) {
            *value = Value::Date(date);
        }
        if let Some((wanted, found)) = wanted.zip(value.type_of()).filter(|(wanted, found)| wanted != found) {
            let error = Diagnostic::error(format!("`{}` needs {} here", function.name(), wanted.phrase()));
            return Err(error.at(term.span, format!("this is {}", found.phrase())).into());
        }
    }
    function.apply(&values, &mut Context::default()).map_err(|refusal| {
        let message = match refusal {
            Refusal::Failed(failure) => return failure.located(span, "computed here"),
            Refusal::ZeroDivisor => "this fact divides by zero".into(),
            Refusal::Unconvertible => format!("`{}` cannot convert {}", function.name(), values[0]),
        };
        Diagnostic::error(message).at(span, "it has no value").help("write `null` for a missing value").into()
    })
}
