//! Denial constraints in HoloClean's notation, one a line: `t1&t2&EQ(t1.Zip,t2.Zip)&IQ(t1.City,t2.City)`.

use crate::control::MAX_CONDITIONS;
use crate::diagnostic::{Diagnostic, Failure, Result, excerpt, listed};
use crate::files::notation::names::Finder;
use crate::files::notation::numbers;
use crate::source::{SourceId, Span};
use crate::store::{Number, Type, Value};
use crate::syntax::ast::{
    Argument, Atom, Comparison, Formula, FormulaKind, Name, Statement, StatementKind, Term, TermKind,
};

const OPERATORS: [(&str, Comparison); 6] = [
    ("EQ", Comparison::Equal),
    ("IQ", Comparison::NotEqual),
    ("LT", Comparison::Less),
    ("GT", Comparison::Greater),
    ("LTE", Comparison::LessOrEqual),
    ("GTE", Comparison::GreaterOrEqual),
];
const EXAMPLE: &str = "a line looks like t1&t2&EQ(t1.Zip,t2.Zip)&IQ(t1.City,t2.City)";
/// A file with this many faulty lines is probably something else.
const MOST_ERRORS: usize = 10;

/// One `fd` or `deny` for each line. The notation quotes numbers and text alike, so a constant
/// takes the type of the column that it is compared with.
pub fn constraints(
    relation: &Name,
    columns: &[(String, Option<Type>)],
    source: SourceId,
    text: &str,
) -> Result<Vec<Statement>> {
    let finder = Finder::new(columns.iter().map(|(name, _)| name.as_str()));
    let reader = Reader { relation, columns, finder, source, text };
    let mut statements = vec![];
    let mut errors = vec![];
    for line in text.lines().map(str::trim) {
        if !line.is_empty() && !["#", "%", "//"].iter().any(|comment| line.starts_with(comment)) {
            match reader.statement(line) {
                Ok(statement) => statements.push(statement),
                Err(failure) if errors.len() < MOST_ERRORS => errors.extend(failure.0),
                Err(_) => break,
            }
        }
    }
    if errors.is_empty() { Ok(statements) } else { Err(Failure(errors)) }
}

#[derive(Clone, Copy)]
enum Operand<'a> {
    Cell { tuple: usize, column: usize },
    Constant(&'a str),
}

struct Predicate<'a> {
    comparison: Comparison,
    operands: [(Operand<'a>, Span); 2],
    span: Span,
}

/// Every `&str` that its methods take is a slice of `text`, and so has a span.
struct Reader<'a> {
    relation: &'a Name,
    columns: &'a [(String, Option<Type>)],
    finder: Finder,
    source: SourceId,
    text: &'a str,
}

impl<'a> Reader<'a> {
    fn span(&self, piece: &str) -> Span {
        let start = piece.as_ptr() as usize - self.text.as_ptr() as usize;
        Span::new(self.source, start, start + piece.len())
    }

    fn error(&self, piece: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span(piece), "here")
    }

    fn statement(&self, line: &'a str) -> Result<Statement> {
        let mut tuples = vec![];
        let mut predicates = vec![];
        for piece in split(line, '&') {
            let is_word = !piece.is_empty() && piece.chars().all(|c| c.is_alphanumeric() || c == '_');
            if tuples.len() + predicates.len() >= MAX_CONDITIONS {
                let message = format!("a constraint has more than the limit of {MAX_CONDITIONS} conditions");
                return Err(Diagnostic::limit(message)
                    .at(self.span(piece), "the limit is passed here")
                    .into());
            } else if !is_word || !predicates.is_empty() {
                predicates.push(self.predicate(piece, &tuples)?);
            } else if tuples.contains(&piece) {
                return Err(self
                    .error(piece, format!("the tuple `{}` is named twice", excerpt(piece)))
                    .into());
            } else {
                tuples.push(piece);
            }
        }
        if predicates.is_empty() {
            return Err(self.error(line, "this constraint has no comparison").help(EXAMPLE).into());
        }
        let span = self.span(line);
        let kind = match self.dependency(&predicates) {
            Some(dependency) => dependency,
            None => StatementKind::Deny { name: None, body: self.body(&tuples, &predicates, span)? },
        };
        Ok(Statement { kind, span })
    }

    fn predicate(&self, piece: &'a str, tuples: &[&str]) -> Result<Predicate<'a>> {
        let Some((operator, inside)) = piece.strip_suffix(')').and_then(|rest| rest.split_once('(')) else {
            return Err(self
                .error(piece, "a comparison such as EQ(t1.Zip,t2.Zip) is needed here")
                .help(EXAMPLE)
                .into());
        };
        let operator = operator.trim();
        let Some(&(_, comparison)) = OPERATORS.iter().find(|(name, _)| name.eq_ignore_ascii_case(operator))
        else {
            let error = self.error(operator, format!("there is no operator `{}`", excerpt(operator)));
            return Err(error.help("the operators are EQ, IQ (not equal), LT, GT, LTE and GTE").into());
        };
        let [left, right] = split(inside, ',')[..] else {
            return Err(self.error(piece, format!("{operator} takes two operands")).help(EXAMPLE).into());
        };
        let operands = [
            (self.operand(left, tuples)?, self.span(left)),
            (self.operand(right, tuples)?, self.span(right)),
        ];
        if operands.iter().all(|(operand, _)| matches!(operand, Operand::Constant(_))) {
            return Err(self.error(piece, "this comparison names no column").help(EXAMPLE).into());
        }
        Ok(Predicate { comparison, operands, span: self.span(piece) })
    }

    fn operand(&self, piece: &'a str, tuples: &[&str]) -> Result<Operand<'a>> {
        let unquoted = ['"', '\''].iter().find_map(|&quote| piece.strip_prefix(quote)?.strip_suffix(quote));
        if let Some(constant) = unquoted.or(Number::parse(piece).map(|_| piece)) {
            return Ok(Operand::Constant(constant));
        }
        let Some((tuple, name)) = piece.split_once('.') else {
            let error = self.error(piece, "a column or a constant is needed here");
            return Err(error.help("write a column as t1.City, and text in quotes, as \"Boston\"").into());
        };
        let Some(tuple) = tuples.iter().position(|known| *known == tuple.trim()) else {
            let error = self.error(tuple, format!("the line does not name a tuple `{}`", excerpt(tuple)));
            return Err(error.help(EXAMPLE).into());
        };
        match *self.finder.find(name) {
            [column] if !self.columns[column].0.is_empty() => Ok(Operand::Cell { tuple, column }),
            _ if self.columns.iter().all(|(name, _)| name.is_empty()) => {
                let relation = &self.relation.text;
                let error = self.error(name, format!("the columns of `{relation}` have no names"));
                Err(error.help(format!("name them, as in `relation {relation}(zip, city).`")).into())
            }
            _ => {
                let names: Vec<&str> = self.columns.iter().map(|(name, _)| name.as_str()).collect();
                let error =
                    self.error(name, format!("`{}` has no column `{}`", self.relation.text, excerpt(name)));
                Err(error.note(format!("its columns are {}", listed(&names))).suggest(name, names).into())
            }
        }
    }

    /// The FD that the line states, if it equates columns of two tuples and has one column differ.
    fn dependency(&self, predicates: &[Predicate]) -> Option<StatementKind> {
        let mut left = vec![];
        let mut right = vec![];
        let mut seen = vec![];
        let mut pair = None;
        for predicate in predicates {
            let [(Operand::Cell { tuple: a, column }, span), (Operand::Cell { tuple: b, column: other }, _)] =
                predicate.operands
            else {
                return None;
            };
            let tuples = (a.min(b), a.max(b));
            if a == b || column != other || *pair.get_or_insert(tuples) != tuples || seen.contains(&column) {
                return None;
            }
            seen.push(column);
            let name = Name { text: self.columns[column].0.clone(), span };
            match predicate.comparison {
                Comparison::Equal => left.push(name),
                Comparison::NotEqual => right.push(name),
                _ => return None,
            }
        }
        (!left.is_empty() && right.len() == 1).then(|| StatementKind::Fd {
            relation: self.relation.clone(),
            left,
            right,
        })
    }

    fn body(&self, tuples: &[&str], predicates: &[Predicate], span: Span) -> Result<Formula> {
        let mut arguments: Vec<Vec<Argument>> = vec![vec![]; tuples.len()];
        let mut comparisons = vec![];
        for predicate in predicates {
            let mut term = |side: usize| -> Result<Term> {
                let (operand, span) = predicate.operands[side];
                let (tuple, column) = match operand {
                    Operand::Cell { tuple, column } => (tuple, &self.columns[column].0),
                    Operand::Constant(text) => {
                        return Ok(Term {
                            kind: TermKind::Literal(self.constant(text, predicate.operands[1 - side].0)?),
                            span,
                        });
                    }
                };
                let term = Term { kind: TermKind::Variable(format!("T{}_{column}", tuple + 1)), span };
                if !arguments[tuple]
                    .iter()
                    .any(|known| known.column.as_ref().is_some_and(|name| name.text == *column))
                {
                    arguments[tuple].push(Argument {
                        column: Some(Name { text: column.clone(), span }),
                        term: term.clone(),
                    });
                }
                Ok(term)
            };
            let kind = FormulaKind::Compare(term(0)?, predicate.comparison, term(1)?);
            comparisons.push(Formula { kind, span: predicate.span });
        }
        // A tuple that nothing mentions would pull every other fact into each conflict.
        let mut parts = vec![];
        for (tuple, arguments) in tuples.iter().zip(arguments).filter(|(_, arguments)| !arguments.is_empty())
        {
            let span = self.span(tuple);
            parts.push(Formula {
                kind: FormulaKind::Atom(Atom { relation: self.relation.clone(), arguments, span }),
                span,
            });
        }
        parts.extend(comparisons);
        Ok(Formula { kind: FormulaKind::And(parts), span })
    }

    fn constant(&self, text: &str, against: Operand) -> Result<Value> {
        let Operand::Cell { column, .. } = against else { return Ok(Value::text(text)) };
        match (&self.columns[column], Number::parse(text.trim())) {
            ((_, Some(Type::Number)), Some(number)) => Ok(Value::Number(number)),
            ((_, None), Some(number)) if !numbers::is_code(text) => Ok(Value::Number(number)),
            ((name, Some(Type::Number)), None) => Err(self
                .error(text, format!("`{}` is not a number, but `{name}` holds numbers", excerpt(text)))
                .into()),
            _ => Ok(Value::text(text)),
        }
    }
}

/// Splits at the separator, but not inside a quoted constant or parentheses, and trims each piece.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut pieces = vec![];
    let mut start = 0;
    let mut depth = 0usize;
    let mut quote = None;
    let mut previous = ',';
    for (offset, c) in text.char_indices() {
        match c {
            // An apostrophe inside a word neither opens nor closes a constant.
            _ if quote == Some(c)
                && text[offset + 1..].trim_start().chars().next().is_none_or(|next| ",)".contains(next)) =>
            {
                quote = None
            }
            _ if quote.is_some() => {}
            '"' | '\'' if "(,".contains(previous) => quote = Some(c),
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ if c == separator && depth == 0 => {
                pieces.push(text[start..offset].trim());
                start = offset + 1;
            }
            _ => {}
        }
        previous = if c.is_whitespace() { previous } else { c };
    }
    pieces.push(text[start..].trim());
    pieces
}
