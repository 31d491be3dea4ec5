//! The closed query that says that one row is an answer.

use crate::store::Value;
use crate::syntax::ast::{Formula, FormulaKind, TermKind};
use crate::syntax::lexer::{Token, lex};

/// Whether a value can simply be written in the place of a variable.
fn is_plain(formula: &Formula) -> bool {
    match &formula.kind {
        FormulaKind::Atom(atom) => atom.arguments.iter().all(|argument| {
            matches!(
                argument.term.kind,
                TermKind::Variable(_) | TermKind::Wildcard | TermKind::Word(_) | TermKind::Literal(_)
            )
        }),
        FormulaKind::And(parts) => parts.iter().all(is_plain),
        _ => false,
    }
}

/// `row` may be longer than `columns`, which are the query's own.
pub fn query_for_row(formula: &Formula, columns: &[&str], row: &[Value]) -> String {
    let row = &row[..columns.len()];
    let text = formula.to_string();
    if let FormulaKind::Whole(_) = formula.kind {
        return format!("{text}({})", row.iter().map(Value::to_string).collect::<Vec<_>>().join(", "));
    }
    // A null is no value to write: it joins with nothing.
    if !is_plain(formula) || row.contains(&Value::Null) {
        let equalities: String =
            columns.iter().zip(row).map(|(column, value)| format!(", {column} = {value}")).collect();
        return format!("exists {} (({text}){equalities})", columns.join(", "));
    }
    let mut closed = String::new();
    let mut done = 0;
    for (start, token, end) in lex(&text, 0) {
        let position = columns.iter().position(|column| *column == &text[start..end]);
        if let Some(position) = position.filter(|_| token == Token::Variable && !text[end..].starts_with(':'))
        {
            closed = closed + &text[done..start] + &row[position].to_string();
            done = end;
        }
    }
    closed + &text[done..]
}
