//! Terms to expressions, with their types inferred on the way.

use super::ir::Expr;
use super::schema::ColumnType;
use super::scope::Scopes;
use super::types::{TypeVar, Types};
use super::usage::Ordering;
use crate::diagnostic::{Diagnostic, Result};
use crate::function::{Context, Function, Slot};
use crate::source::Span;
use crate::store::{Date, Pool, Type, Value};
use crate::syntax::ast::{Operator, Term, TermKind};

/// Quoted ISO constants, in order. Whether each is a date is known only when all types are, so a
/// program that has such dates is lowered twice.
#[derive(Default)]
pub struct IsoConstants {
    pub classes: Vec<TypeVar>,
    pub is_date: Vec<bool>,
}

pub struct Terms<'a> {
    pub types: &'a mut Types,
    pub pool: &'a mut Pool,
    pub iso: &'a mut IsoConstants,
    pub scopes: Scopes,
    pub ordered: Vec<Ordering>,
}

impl Terms<'_> {
    pub fn lower(&mut self, term: &Term) -> Result<(Expr, TypeVar)> {
        match &term.kind {
            TermKind::Variable(name) => {
                let var = self.scopes.mention(name, term.span);
                Ok((Expr::Var(var), self.scopes.variables[var].class))
            }
            TermKind::Wildcard => {
                let error = Diagnostic::error("`_` has no value, so it cannot stand here");
                Err(error.at(term.span, "only an atom in a body can leave a column open").into())
            }
            TermKind::Columns(_) => Err(columns_as_value(term.span).into()),
            TermKind::Word(word) => Ok(self.constant(Value::text(word), term.span)),
            TermKind::Literal(value) => Ok(self.constant(value.clone(), term.span)),
            TermKind::Negate(inner) => self.arithmetic(None, Operator::Subtract, inner, term.span),
            TermKind::Binary(left, operator, right) => {
                self.arithmetic(Some(left), *operator, right, term.span)
            }
            TermKind::Call(function, arguments) => self.call(function, arguments, term.span),
        }
    }

    /// Lowers a term that must be of this class.
    pub fn lower_as(&mut self, term: &Term, wanted: TypeVar) -> Result<Expr> {
        let (value, class) = self.lower(term)?;
        self.types.unify(class, wanted, term.span).map(|()| value)
    }

    pub fn class_of(&mut self, kind: Type, span: Span, origin: impl Into<String>) -> TypeVar {
        self.types.fresh(Some(ColumnType::plain(kind, span, origin)))
    }

    fn arithmetic(
        &mut self,
        left: Option<&Term>,
        operator: Operator,
        right: &Term,
        span: Span,
    ) -> Result<(Expr, TypeVar)> {
        let number = self.class_of(Type::Number, span, "arithmetic is on numbers");
        let zero = self.pool.intern(&Value::Number(0.into()));
        let left = left.map_or(Ok(Expr::Constant(zero)), |left| self.lower_as(left, number))?;
        let right = self.lower_as(right, number)?;
        let divides = matches!(operator, Operator::Divide | Operator::Modulo);
        let risky = divides && !matches!(right, Expr::Constant(divisor) if divisor != zero);
        Ok((Expr::Binary(Box::new(left), operator, Box::new(right), span, risky), number))
    }

    pub fn call<'t>(
        &mut self,
        function: &'static Function,
        arguments: impl IntoIterator<Item = &'t Term>,
        span: Span,
    ) -> Result<(Expr, TypeVar)> {
        let name = function.name();
        let shared = self.types.fresh(None);
        let mut lowered = vec![];
        for (position, argument) in arguments.into_iter().enumerate() {
            let slot = function.parameter(position);
            let wanted = match slot {
                Slot::Of(kind) => self.class_of(kind, span, format!("`{name}` takes {}", kind.phrase())),
                Slot::Pattern => self.class_of(Type::Text, span, "a pattern is text"),
                Slot::Same | Slot::Ordered => shared,
                Slot::Any | Slot::Condition => self.types.fresh(None),
            };
            if let (Slot::Pattern, TermKind::Literal(Value::Text(pattern))) = (slot, &argument.kind) {
                Context::default()
                    .pattern(pattern)
                    .map_err(|failure| failure.located(argument.span, "in this pattern"))?;
            }
            lowered.push(self.lower_as(argument, wanted)?);
        }
        if function.parameter(0) == Slot::Ordered {
            self.ordered.push(Ordering { class: shared, span, of_variables: false });
        }
        let result = match function.result {
            Slot::Of(kind) => self.class_of(kind, span, format!("`{name}` gives {}", kind.phrase())),
            _ => shared,
        };
        if function.result == Slot::Of(Type::Text) {
            self.types.computed.push(result);
        }
        Ok((Expr::Call(function, lowered, span), result))
    }

    fn constant(&mut self, value: Value, span: Span) -> (Expr, TypeVar) {
        let date = value.as_text().and_then(Date::parse);
        let known = value.type_of().map(|kind| ColumnType {
            could_be_date: date.is_some(),
            ..ColumnType::plain(kind, span, format!("this is {}", kind.phrase()))
        });
        let class = self.types.fresh(known);
        let date = date.filter(|_| {
            self.iso.classes.push(class);
            self.iso.is_date.get(self.iso.classes.len() - 1) == Some(&true)
        });
        (Expr::Constant(self.pool.intern(&date.map_or(value, Value::Date))), class)
    }
}

pub fn columns_as_value(span: Span) -> Diagnostic {
    Diagnostic::error("the template needs a value here").at(span, "this is a list of columns")
}
