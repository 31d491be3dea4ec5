//! Prints a tree as text that parses to the same tree.

use std::fmt::{self, Display, Formatter};

use super::ast::{
    Aggregate, Argument, Atom, Comparison, Formula, FormulaKind, Name, Operator, Statement, StatementKind,
    Term, TermKind,
};
use super::lexer::is_word;
use crate::keywords::Keyword;
use crate::store::{Value, write_quoted};

fn joined<T: Display>(items: impl IntoIterator<Item = T> + Clone, separator: &str) -> impl Display {
    fmt::from_fn(move |out| {
        for (index, item) in items.clone().into_iter().enumerate() {
            out.write_str(if index == 0 { "" } else { separator })?;
            item.fmt(out)?;
        }
        Ok(())
    })
}

fn list<T: Display>(items: &[T]) -> impl Display {
    joined(items, ", ")
}

fn pairs(pairs: &[(Name, Term)], between: &str) -> String {
    list(&pairs.iter().map(|(name, term)| format!("{name}{between}{term}")).collect::<Vec<_>>()).to_string()
}

fn quoted(name: &Name) -> impl Display {
    fmt::from_fn(|out| write_quoted(out, &name.text))
}

fn options(out: &mut Formatter, options: &[(Name, Term)]) -> fmt::Result {
    if options.is_empty() { Ok(()) } else { write!(out, " ({})", pairs(options, ": ")) }
}

fn label(name: &Option<Name>) -> String {
    name.as_ref().map_or(String::new(), |name| format!("{name}: "))
}

fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

fn grouped(out: &mut Formatter, inner: &impl Display, parentheses: bool) -> fmt::Result {
    out.write_str(when(parentheses, "("))?;
    inner.fmt(out)?;
    out.write_str(when(parentheses, ")"))
}

/// Trees are printed by recursion, on whatever stack the caller has.
fn with_room(print: impl FnOnce() -> fmt::Result) -> fmt::Result {
    stacker::maybe_grow(64 << 10, 1 << 20, print)
}

/// The rest of a statement whose brace is open.
fn block(out: &mut Formatter, body: &[Statement]) -> fmt::Result {
    for statement in body {
        with_room(|| statement.to_string().lines().try_for_each(|line| writeln!(out, "  {line}")))?;
    }
    out.write_str("}")
}

impl Display for Name {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let bare = is_word(&self.text) && self.text != "_";
        if bare { out.write_str(&self.text) } else { write_quoted(out, &self.text) }
    }
}

impl Display for Statement {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.kind {
            StatementKind::Relation { name, columns } => {
                let columns = columns.iter().map(|(name, kind)| match kind {
                    Some(kind) => format!("{name}: {}", kind.name()),
                    None => name.to_string(),
                });
                write!(out, "relation {name}({})", joined(columns, ", "))
            }
            StatementKind::Fact(atom) => atom.fmt(out),
            StatementKind::Fixed(names) => write!(out, "fixed {}", list(names)),
            StatementKind::Rule { head, body } => write!(out, "{head} :- {body}"),
            StatementKind::Store { head, body } => write!(out, "store {head} :- {body}"),
            StatementKind::Key { relation, columns } => write!(out, "key {relation}({})", list(columns)),
            StatementKind::Fd { relation, left, right } => {
                write!(out, "fd {relation}: {} -> {}", list(left), list(right))
            }
            StatementKind::Deny { name, body } => write!(out, "deny {}{body}", label(name)),
            StatementKind::DenyFrom { relation, path } => {
                write!(out, "deny {relation} from {}", quoted(path))
            }
            StatementKind::Priority { otherwise, name, better, worse, body } => {
                write!(out, "{}priority {}{better} > {worse}", when(*otherwise, "otherwise "), label(name))?;
                body.iter().try_for_each(|body| write!(out, " :- {body}"))
            }
            StatementKind::Retract(atom) => write!(out, "retract {atom}"),
            StatementKind::Drop(name) => write!(out, "drop {name}"),
            StatementKind::Include(path) => write!(out, "include {}", quoted(path)),
            StatementKind::Load(load) => {
                write!(out, "load {} from {}", load.relation, quoted(&load.path))?;
                options(out, &load.options)?;
                write!(out, "{}{}", when(!load.with.is_empty(), " with "), pairs(&load.with, " = "))
            }
            StatementKind::Template(template) => {
                writeln!(out, "template {}({}) {{", template.name, list(&template.parameters))?;
                return block(out, &template.body);
            }
            StatementKind::Exercise(exercise) => {
                let question = exercise.question.as_ref().map(|question| format!("{} ", quoted(question)));
                writeln!(out, "exercise {} {}{{", exercise.name, question.unwrap_or_default())?;
                return block(out, &exercise.body);
            }
            StatementKind::Apply { otherwise, template, arguments } => {
                write!(out, "{}apply {template}({})", when(*otherwise, "otherwise "), list(arguments))
            }
            StatementKind::Prefer(family) => write!(out, "prefer {}", family.name()),
            StatementKind::Question { question, to: None } => question.fmt(out),
            StatementKind::Question { question, to: Some(to) } => {
                write!(out, "{question} to {}", quoted(&to.path))?;
                options(out, &to.options)
            }
        }?;
        out.write_str(".")
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}({})", self.relation, list(&self.arguments))
    }
}

impl Display for Argument {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.column.iter().try_for_each(|column| write!(out, "{column}: "))?;
        self.term.fmt(out)
    }
}

impl Formula {
    fn tightness(&self) -> u8 {
        match self.kind {
            FormulaKind::Implies(..) => 0,
            FormulaKind::Or(_) => 1,
            FormulaKind::And(_) => 2,
            _ => 3,
        }
    }

    /// This formula, in parentheses unless it binds tighter than `outer`.
    fn within(&self, outer: u8) -> impl Display {
        fmt::from_fn(move |out| grouped(out, self, self.tightness() <= outer))
    }
}

impl Display for Formula {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        with_room(|| match &self.kind {
            FormulaKind::Atom(atom) => atom.fmt(out),
            FormulaKind::Compare(left, comparison, right) => write!(out, "{left} {comparison} {right}"),
            FormulaKind::Aggregate { result, function, operand, body } => {
                write!(out, "{result} = {function} ")?;
                if let Some(operand) = operand {
                    grouped(out, operand, !operand.starts_plainly())?;
                    out.write_str(" ")?;
                }
                write!(out, "{{ {body} }}")
            }
            FormulaKind::Range { value, low, high } => write!(out, "{value} in {low}..{high}"),
            FormulaKind::Not(inner) => write!(out, "not {}", inner.within(2)),
            FormulaKind::And(parts) => joined(parts.iter().map(|part| part.within(2)), ", ").fmt(out),
            FormulaKind::Or(parts) => joined(parts.iter().map(|part| part.within(1)), " or ").fmt(out),
            FormulaKind::Implies(premise, conclusion) => write!(out, "{} -> {conclusion}", premise.within(0)),
            FormulaKind::Exists(names, inner) => write!(out, "exists {} ({inner})", list(names)),
            FormulaKind::Optional(names, inner) => write!(out, "optional {} ({inner})", list(names)),
            FormulaKind::Whole(relation) => relation.fmt(out),
            FormulaKind::Forall(names, inner) => write!(out, "forall {} ({inner})", list(names)),
        })
    }
}

impl Term {
    fn tightness(&self) -> u8 {
        match &self.kind {
            TermKind::Binary(_, Operator::Add | Operator::Subtract, _) => 0,
            TermKind::Binary(..) => 1,
            TermKind::Literal(Value::Number(number)) if !number.is_decimal() => 1,
            _ => 2,
        }
    }

    /// Whether it can follow `sum` with no parentheses: `sum - X` would be a subtraction.
    fn starts_plainly(&self) -> bool {
        match &self.kind {
            TermKind::Binary(left, ..) => left.starts_plainly(),
            TermKind::Negate(_) => false,
            TermKind::Literal(Value::Number(number)) => *number >= 0.into(),
            TermKind::Word(word) => Keyword::of(word).is_none(),
            _ => true,
        }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.kind {
            TermKind::Variable(word) | TermKind::Word(word) => out.write_str(word),
            TermKind::Wildcard => out.write_str("_"),
            TermKind::Columns(names) => write!(out, "({})", list(names)),
            // Always quoted, as a bare word could be taken for a template's parameter.
            TermKind::Literal(Value::Text(text)) => write_quoted(out, text),
            TermKind::Literal(value) => value.fmt(out),
            TermKind::Call(function, arguments) => {
                with_room(|| write!(out, "{}({})", function.name(), list(arguments)))
            }
            TermKind::Negate(inner) => with_room(|| {
                out.write_str("-")?;
                grouped(out, inner, inner.tightness() < 2)
            }),
            TermKind::Binary(left, operator, right) => with_room(|| {
                grouped(out, left, left.tightness() < self.tightness())?;
                write!(out, " {operator} ")?;
                grouped(out, right, right.tightness() <= self.tightness())
            }),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(["=", "!=", "<", "<=", ">", ">="][*self as usize])
    }
}

impl Display for Operator {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(["+", "-", "*", "/", "mod"][*self as usize])
    }
}

impl Display for Aggregate {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(["count", "sum", "min", "max", "mean"][*self as usize])
    }
}
