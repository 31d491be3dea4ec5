//! The grammar's actions: they make nodes, read literals and bound the nesting.

use std::borrow::Cow;

use lalrpop_util::ParseError;
use num_bigint::BigUint;
use unicode_normalization::UnicodeNormalization;

use super::ast::{
    Aggregate, Argument, Atom, Comparison, Family, Formula, FormulaKind, Name, Operator, Statement,
    StatementKind, Term, TermKind, Truth, World,
};
use super::lexer::Token;
use crate::control::{MAX_DIGITS, MAX_NESTING};
use crate::diagnostic::one_of;
use crate::diagnostic::{Diagnostic, nearest};
use crate::function::{FUNCTIONS, Function};
use crate::source::{SourceId, Span};
use crate::store::{Number, Type, Value};

pub type Fault = Box<Diagnostic>;
pub type Made<T> = Result<T, ParseError<usize, Token, Fault>>;
type DeepFormula = Deep<Box<Formula>>;

/// A node and the height of its tree. No tree that is too high is ever made, so none has to be dropped.
pub struct Deep<T> {
    pub node: T,
    pub depth: usize,
}

impl<T> Deep<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Deep<U> {
        Deep { node: change(self.node), depth: self.depth }
    }
}

pub fn append<T>(mut list: Vec<T>, item: T) -> Vec<T> {
    list.push(item);
    list
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::limit(format!("this is nested more than {MAX_NESTING} levels deep"))
        .at(span, "the limit is passed here")
        .help("split it into several rules; each operator of a long sum counts as a level")
}

fn refuse<T>(diagnostic: Diagnostic) -> Made<T> {
    Err(ParseError::User { error: Box::new(diagnostic) })
}

fn above<T>(depth: usize, span: Span, node: T) -> Made<Deep<T>> {
    match depth < MAX_NESTING {
        true => Ok(Deep { node, depth: depth + 1 }),
        false => refuse(too_deep(Span { end: span.start, ..span })),
    }
}

fn formula(depth: usize, span: Span, kind: FormulaKind) -> Made<DeepFormula> {
    above(depth, span, Box::new(Formula { kind, span }))
}

fn cover(first: Span, last: Span) -> Span {
    Span { end: last.end, ..first }
}

/// The one of `choices` that `name` spells.
fn choose<T: Copy>(name: &Name, what: &str, choices: &[T], spell: fn(T) -> &'static str) -> Made<T> {
    if let Some(&choice) = choices.iter().find(|&&choice| spell(choice) == name.text) {
        return Ok(choice);
    }
    let words: Vec<_> = choices.iter().map(|&choice| spell(choice)).collect();
    let synonym = match name.text.to_lowercase().as_str() {
        "string" | "str" | "symbol" | "varchar" | "char" => Some("text"),
        "int" | "integer" | "float" | "real" | "double" | "decimal" | "numeric" => Some("number"),
        "time" | "datetime" | "timestamp" => Some("date"),
        "unknown" | "maybe" => Some("undetermined"),
        "all" => Some("none"),
        _ => None,
    };
    let meant = synonym.filter(|word| words.contains(word)).or(nearest(&name.text, words.iter().copied()));
    let choices = one_of(words.iter().map(|word| format!("`{word}`")).collect());
    let error = Diagnostic::error(format!("`{}` is not {what}", name.text));
    let error = error.at(name.span, format!("expected {choices}"));
    refuse(match meant {
        Some(meant) => error.help(format!("did you mean `{meant}`?")),
        None => error,
    })
}

fn no_such_function(name: &Name) -> Diagnostic {
    let elsewhere = match name.text.as_str() {
        "lower" | "tolower" => "lowercase",
        "upper" | "toupper" => "uppercase",
        "len" | "strlen" => "length",
        "substr" => "substring",
        "strip" => "trim",
        "cat" => "concat",
        "power" => "pow",
        "ceiling" => "ceil",
        "levenshtein" => "distance",
        "ifnull" | "nvl" => "coalesce",
        "to_string" | "str" => "to_text",
        other => other,
    };
    Diagnostic::error(format!("there is no function `{}`", name.text))
        .at(name.span, "a value is expected here")
        .help("an atom gives no value: join two atoms on a variable, as in `p(Y), f(X, Y)`")
        .suggest(elsewhere, FUNCTIONS.iter().map(Function::name))
}

#[derive(Clone, Copy)]
pub struct Actions<'a> {
    pub source: SourceId,
    pub text: &'a str,
}

impl Actions<'_> {
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.source, start, end)
    }

    pub fn statement(&self, start: usize, kind: StatementKind, end: usize) -> Box<Statement> {
        Box::new(Statement { kind, span: self.span(start, end) })
    }

    pub fn template_body(&self, body: impl IntoIterator<Item = Box<Statement>>) -> Made<Vec<Statement>> {
        self.definitions(body, "a template", "move it out of the template, to after the `apply`")
    }

    pub fn exercise_body(&self, body: impl IntoIterator<Item = Box<Statement>>) -> Made<Vec<Statement>> {
        self.definitions(body, "an exercise", "move it to after the closing brace")
    }

    fn definitions(
        &self,
        body: impl IntoIterator<Item = Box<Statement>>,
        holder: &str,
        help: &str,
    ) -> Made<Vec<Statement>> {
        let definition = |statement: Box<Statement>| match statement.kind {
            StatementKind::Question { .. } | StatementKind::Prefer(_) | StatementKind::Exercise(_) => refuse(
                Diagnostic::error(format!("{holder} holds definitions only"))
                    .at(statement.span, "this is not a definition")
                    .help(help),
            ),
            _ => Ok(*statement),
        };
        body.into_iter().map(definition).collect()
    }

    pub fn name(&self, start: usize, end: usize) -> Name {
        Name { text: self.text[start..end].to_owned(), span: self.span(start, end) }
    }

    pub fn quoted_name(&self, start: usize, end: usize) -> Made<Name> {
        Ok(Name { text: self.unquote(start, end)?.into_owned(), span: self.span(start, end) })
    }

    pub fn family(&self, name: Name) -> Made<Family> {
        choose(&name, "a family of repairs", &Family::ALL, Family::name)
    }

    pub fn column_type(&self, name: Name) -> Made<Type> {
        choose(&name, "a type", &[Type::Text, Type::Number, Type::Date], Type::name)
    }

    pub fn truth(&self, name: Name) -> Made<Truth> {
        choose(&name, "an answer", &[Truth::True, Truth::False, Truth::Undetermined], Truth::name)
    }

    pub fn world(&self, name: Name) -> Made<World> {
        let position =
            choose(&name, "a set of facts to ask in", &[0, 1, 2], |at| ["core", "grounded", "repair"][at])?;
        Ok([World::Core, World::Grounded, World::Repair][position].clone())
    }

    pub fn whole(&self, start: usize, end: usize) -> Made<BigUint> {
        self.text[start..end].parse().or_else(|_| {
            let error = Diagnostic::error("repairs are counted in whole numbers");
            refuse(error.at(self.span(start, end), "expected only digits"))
        })
    }

    /// In `encoding: utf-8`, the value is a word and no subtraction.
    pub fn option_value(&self, term: Term) -> Term {
        let written = &self.text[term.span.start as usize..term.span.end as usize];
        let hyphenated = matches!(term.kind, TermKind::Binary(..))
            && written.starts_with(char::is_alphabetic)
            && written.chars().all(|c| c.is_alphanumeric() || c == '-');
        if hyphenated { Term { kind: TermKind::Literal(Value::text(written)), ..term } } else { term }
    }

    pub fn atom(&self, name: Name, arguments: Option<Deep<Vec<Argument>>>, end: usize) -> Made<Deep<Atom>> {
        let Deep { node: arguments, depth } = arguments.unwrap_or(Deep { node: vec![], depth: 0 });
        if let Some(named) = arguments.iter().find_map(|argument| argument.column.as_ref())
            && let Some(positional) = arguments.iter().find(|argument| argument.column.is_none())
        {
            return refuse(
                Diagnostic::error("an atom names all of its columns, or none")
                    .at(positional.term.span, "this has no column name")
                    .at(named.span, "this has one")
                    .help("put `column:` before each value; columns that you leave out match anything"),
            );
        }
        let span = self.span(name.span.start as usize, end);
        above(depth, span, Atom { relation: name, arguments, span })
    }

    pub fn holds(&self, atom: Deep<Atom>) -> DeepFormula {
        atom.map(|atom| Box::new(Formula { span: atom.span, kind: FormulaKind::Atom(atom) }))
    }

    pub fn implies(&self, premise: DeepFormula, conclusion: DeepFormula) -> Made<DeepFormula> {
        let span = cover(premise.node.span, conclusion.node.span);
        let depth = premise.depth.max(conclusion.depth);
        formula(depth, span, FormulaKind::Implies(premise.node, conclusion.node))
    }

    pub fn junction(
        &self,
        mut parts: Vec<DeepFormula>,
        kind: fn(Vec<Formula>) -> FormulaKind,
    ) -> Made<DeepFormula> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let span = cover(parts[0].node.span, parts[parts.len() - 1].node.span);
        let depth = parts.iter().map(|part| part.depth).max().unwrap_or(0);
        formula(depth, span, kind(parts.into_iter().map(|part| *part.node).collect()))
    }

    pub fn around(
        &self,
        start: usize,
        inner: DeepFormula,
        end: usize,
        kind: impl FnOnce(Box<Formula>) -> FormulaKind,
    ) -> Made<DeepFormula> {
        formula(inner.depth, self.span(start, end), kind(inner.node))
    }

    pub fn compare(&self, left: Deep<Term>, comparison: Comparison, right: Deep<Term>) -> Made<DeepFormula> {
        let span = cover(left.node.span, right.node.span);
        formula(left.depth.max(right.depth), span, FormulaKind::Compare(left.node, comparison, right.node))
    }

    pub fn range(&self, value: Deep<Term>, low: Deep<Term>, high: Deep<Term>) -> Made<DeepFormula> {
        let span = cover(value.node.span, high.node.span);
        let depth = value.depth.max(low.depth).max(high.depth);
        formula(depth, span, FormulaKind::Range { value: value.node, low: low.node, high: high.node })
    }

    /// What was read as an atom, and turned out to stand where a value does.
    pub fn call(&self, start: usize, group: DeepFormula, end: usize) -> Made<Deep<Term>> {
        let span = self.span(start, end);
        let FormulaKind::Atom(Atom { relation: name, arguments, .. }) = group.node.kind else {
            let error = Diagnostic::error("a condition cannot stand where a value is expected");
            return refuse(error.at(span, "this is true or false"));
        };
        let Some(function) = Function::named(&name.text) else {
            return refuse(no_such_function(&name));
        };
        if function.is_test() {
            let error = Diagnostic::error(format!("`{}` is a test, and gives no value", name.text));
            let help = format!("use it as a condition: `{0}` or `not {0}`", function.usage);
            return refuse(error.at(span, "a value is expected here").help(help));
        }
        if let Some(column) = arguments.iter().find_map(|argument| argument.column.as_ref()) {
            let error = Diagnostic::error("the arguments of a function have no names");
            return refuse(error.at(column.span, "named here").help(format!("write `{}`", function.usage)));
        }
        function.check_arity(arguments.len()).or_else(|error| refuse(error.at(span, "called here")))?;
        let kind = TermKind::Call(function, arguments.into_iter().map(|argument| argument.term).collect());
        Ok(Deep { node: Term { kind, span }, depth: group.depth })
    }

    pub fn aggregate(
        &self,
        result: Deep<Term>,
        function: Aggregate,
        operand: Option<Deep<Term>>,
        body: DeepFormula,
        end: usize,
    ) -> Made<DeepFormula> {
        let span = self.span(result.node.span.start as usize, end);
        let depth = result.depth.max(body.depth).max(operand.as_ref().map_or(0, |term| term.depth));
        let result = result.node;
        let operand = operand.map(|term| term.node);
        let body = body.node;
        formula(depth, span, FormulaKind::Aggregate { result, function, operand, body })
    }

    pub fn binary(&self, left: Deep<Term>, operator: Operator, right: Deep<Term>) -> Made<Deep<Term>> {
        let span = cover(left.node.span, right.node.span);
        let last = right.node.span;
        let kind = TermKind::Binary(Box::new(left.node), operator, Box::new(right.node));
        above(left.depth.max(right.depth), last, Term { kind, span })
    }

    pub fn negate(&self, start: usize, inner: Deep<Term>, end: usize) -> Made<Deep<Term>> {
        if let TermKind::Literal(Value::Number(number)) = &inner.node.kind {
            return Ok(self.leaf(start, TermKind::Literal(Value::Number(number.negated())), end));
        }
        let span = self.span(start, end);
        above(inner.depth, span, Term { kind: TermKind::Negate(Box::new(inner.node)), span })
    }

    pub fn columns(&self, start: usize, first: Name, rest: Vec<Name>, end: usize) -> Term {
        Term { kind: TermKind::Columns([vec![first], rest].concat()), span: self.span(start, end) }
    }

    pub fn parenthesized(&self, start: usize, inner: Deep<Term>, end: usize) -> Deep<Term> {
        inner.map(|term| Term { span: self.span(start, end), ..term })
    }

    pub fn leaf(&self, start: usize, kind: TermKind, end: usize) -> Deep<Term> {
        Deep { node: Term { kind, span: self.span(start, end) }, depth: 0 }
    }

    pub fn word(&self, start: usize, end: usize) -> Deep<Term> {
        self.leaf(start, TermKind::Word(self.text[start..end].to_owned()), end)
    }

    pub fn variable(&self, start: usize, end: usize) -> Deep<Term> {
        self.leaf(start, TermKind::Variable(self.text[start..end].to_owned()), end)
    }

    pub fn number(&self, start: usize, end: usize) -> Made<Deep<Term>> {
        let written = &self.text[start..end];
        match Number::parse(written).or_else(|| Number::parse(&written.replace('_', ""))) {
            Some(number) => Ok(self.leaf(start, TermKind::Literal(Value::Number(number)), end)),
            None => refuse(
                Diagnostic::limit(format!("this number has more than {MAX_DIGITS} digits"))
                    .at(self.span(start, start + 1), "it starts here")
                    .help("if it is a code and not a quantity, put it in quotes"),
            ),
        }
    }

    pub fn text(&self, start: usize, end: usize) -> Made<Deep<Term>> {
        Ok(self.leaf(start, TermKind::Literal(Value::text(&self.unquote(start, end)?)), end))
    }

    fn unquote(&self, start: usize, end: usize) -> Made<Cow<'_, str>> {
        let mut rest = &self.text[start + 1..end - 1];
        if !rest.contains('\\') {
            return Ok(rest.into());
        }
        let mut text = String::new();
        while let Some((plain, escaped)) = rest.split_once('\\') {
            let Some((meant, length)) = unescape(escaped) else {
                let at = end - 1 - escaped.len();
                let letter = escaped.chars().next().map_or(0, char::len_utf8);
                return refuse(
                    Diagnostic::error("this backslash starts no known escape")
                        .at(self.span(at - 1, at + letter), r#"expected \n, \r, \t, \", \' or \u{e9}"#)
                        .help(r"write `\\` for a backslash; in a path, `/` works on every system"),
                );
            };
            text.push_str(plain);
            text.push(meant);
            rest = &escaped[length..];
        }
        // Escapes may spell a decomposed letter, and all other text is composed.
        Ok((text + rest).nfc().collect::<String>().into())
    }
}

/// The character that the text after a backslash stands for, and how many bytes spell it.
fn unescape(escaped: &str) -> Option<(char, usize)> {
    match escaped.chars().next()? {
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        't' => Some(('\t', 1)),
        same @ ('"' | '\'' | '\\') => Some((same, 1)),
        _ => {
            let (digits, _) = escaped.strip_prefix("u{")?.split_once('}')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 3))
        }
    }
}
