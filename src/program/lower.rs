//! One statement's syntax tree to goals, with its types inferred on the way.

use super::ir::{Aggregation, Arg, Atom, Body, Clause, Expr, Goal, Program, Var};
use super::safety::{mark_shared, marked, unbound, variables};
use super::schema::{ColumnType, Names, place_arguments};
use super::scope::Scopes;
use super::types::{TypeVar, Types};
use crate::control::MAX_CONDITIONS;
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Span;
use crate::store::{Date, NULL, Pool, Type, Value};
use crate::syntax::ast::{self, Aggregate, Comparison, Formula, FormulaKind, Operator, Term, TermKind};

/// Quoted ISO constants, in order. Whether each is a date is known only when all types are, so a
/// program that has such dates is lowered twice.
#[derive(Default)]
pub struct IsoConstants {
    pub classes: Vec<TypeVar>,
    pub is_date: Vec<bool>,
}

/// What a `_` means where it stands.
#[derive(Clone, Copy, PartialEq)]
enum Wildcards {
    Existential,
    Counted,
    /// In an `or` inside an aggregate, it would be counted on one side only, so it is not counted.
    OneSided,
}

pub struct Lowering<'a> {
    pub program: &'a Program,
    pub names: &'a Names,
    pub types: &'a mut Types,
    pub pool: &'a mut Pool,
    pub iso: &'a mut IsoConstants,
    pub scopes: Scopes,
    /// Values that are put in order, to be checked once their types are known.
    pub ordered: Vec<(TypeVar, Span)>,
    wildcards: Wildcards,
    counted: Vec<Var>,
    one_sided: Option<Span>,
    conditions: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(
        program: &'a Program,
        names: &'a Names,
        types: &'a mut Types,
        pool: &'a mut Pool,
        iso: &'a mut IsoConstants,
    ) -> Self {
        let (scopes, wildcards) = (Scopes::default(), Wildcards::Existential);
        Lowering {
            program,
            names,
            types,
            pool,
            iso,
            scopes,
            ordered: vec![],
            wildcards,
            counted: vec![],
            one_sided: None,
            conditions: 0,
        }
    }

    /// Checks that every variable is bound.
    pub fn finish(&self, head: Vec<Arg>, mut body: Body, span: Span) -> Result<Clause> {
        let variables = self.scopes.variables.len();
        let wanted: Vec<Var> = head.iter().filter_map(Arg::var).collect();
        mark_shared(&mut body, &marked(variables, &wanted));
        match &unbound(&body, &vec![false; variables], &wanted)[..] {
            [] => Ok(Clause { head, body, variables }),
            missing => Err(self.scopes.unbound(missing, span).into()),
        }
    }

    pub fn formula(&mut self, formula: &Formula, body: &mut Body) -> Result<()> {
        self.conditions +=
            usize::from(matches!(formula.kind, FormulaKind::Atom(_) | FormulaKind::Compare(..)));
        if self.conditions > MAX_CONDITIONS {
            let error = Diagnostic::limit(format!("this formula has more than {MAX_CONDITIONS} conditions"));
            return Err(error
                .at(formula.span, "the limit is reached here")
                .help("put the cases in a relation")
                .into());
        }
        let goal = match &formula.kind {
            FormulaKind::Atom(atom) => Goal::Atom(self.atom(atom, false, body)?),
            FormulaKind::Compare(left, comparison, right) => {
                self.compare(left, *comparison, right, formula.span)?
            }
            FormulaKind::Aggregate { result, function, operand, body: inner } => {
                let (result, class) = self.term(result)?;
                let aggregation = self.aggregate(*function, operand.as_ref(), inner, formula.span)?;
                self.types.unify(class, self.scopes.variables[aggregation.result].class, formula.span)?;
                body.push(Goal::Compare(result, Comparison::Equal, Expr::Var(aggregation.result)));
                Goal::Aggregate(Box::new(aggregation))
            }
            FormulaKind::Not(inner) => self.negation(|this, body| this.formula(inner, body))?,
            FormulaKind::And(parts) => return parts.iter().try_for_each(|part| self.formula(part, body)),
            FormulaKind::Or(parts) => {
                self.disjunction(parts.len(), |this, at, body| this.formula(&parts[at], body))?
            }
            FormulaKind::Implies(condition, consequence) => {
                self.disjunction(2, |this, at, body| match at {
                    0 => {
                        this.negation(|this, body| this.formula(condition, body)).map(|goal| body.push(goal))
                    }
                    _ => this.formula(consequence, body),
                })?
            }
            FormulaKind::Exists(names, inner) => {
                return self.quantified(names, |this| this.formula(inner, body));
            }
            FormulaKind::Forall(names, inner) => {
                self.negation(|this, body| this.quantified(names, |this| this.opposite(inner, body)))?
            }
        };
        body.push(goal);
        Ok(())
    }

    /// Lowers `not F` with the negation pushed inwards, so that `forall` finds the atoms that bind it.
    fn opposite(&mut self, formula: &Formula, body: &mut Body) -> Result<()> {
        let goal = match &formula.kind {
            FormulaKind::Not(inner) => return self.formula(inner, body),
            FormulaKind::Implies(condition, consequence) => {
                self.formula(condition, body)?;
                return self.opposite(consequence, body);
            }
            FormulaKind::Or(parts) => return parts.iter().try_for_each(|part| self.opposite(part, body)),
            FormulaKind::Forall(names, inner) => {
                return self.quantified(names, |this| this.opposite(inner, body));
            }
            FormulaKind::And(parts) => {
                self.disjunction(parts.len(), |this, at, body| this.opposite(&parts[at], body))?
            }
            _ => self.negation(|this, body| this.formula(formula, body))?,
        };
        body.push(goal);
        Ok(())
    }

    fn with_wildcards<T>(&mut self, meaning: Wildcards, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.wildcards, meaning);
        let result = lower(self);
        self.wildcards = outer;
        result
    }

    fn quantified(&mut self, names: &[ast::Name], lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.scopes.quantify(names, self.types);
        self.with_wildcards(Wildcards::Existential, lower)?;
        self.scopes.close();
        Ok(())
    }

    fn negation(&mut self, lower: impl FnOnce(&mut Self, &mut Body) -> Result<()>) -> Result<Goal> {
        let (outer, mut body) = (self.scopes.variables.len(), vec![]);
        self.with_wildcards(Wildcards::Existential, |this| lower(this, &mut body))?;
        Ok(Goal::Not { needs: variables(&body, outer), body })
    }

    fn disjunction(
        &mut self,
        count: usize,
        lower: impl Fn(&mut Self, usize, &mut Body) -> Result<()>,
    ) -> Result<Goal> {
        let (outer, mut branches) = (self.scopes.variables.len(), vec![vec![]; count]);
        let meaning = if self.wildcards == Wildcards::Counted { Wildcards::OneSided } else { self.wildcards };
        for (at, branch) in branches.iter_mut().enumerate() {
            self.with_wildcards(meaning, |this| lower(this, at, branch))?;
        }
        Ok(Goal::Or { shared: variables(branches.iter().flatten(), outer), branches })
    }

    fn aggregate(
        &mut self,
        function: Aggregate,
        operand: Option<&Term>,
        inner: &Formula,
        span: Span,
    ) -> Result<Aggregation> {
        let outer = self.scopes.variables.len();
        let own = self.scopes.open(operand, Some(inner), self.types);
        let (enclosing, mut body) = (std::mem::replace(&mut self.counted, own), vec![]);
        let outer_one_sided = self.one_sided.take();
        self.with_wildcards(Wildcards::Counted, |this| this.formula(inner, &mut body))?;
        let mut counted = std::mem::replace(&mut self.counted, enclosing);
        if let Some(open) =
            std::mem::replace(&mut self.one_sided, outer_one_sided).filter(|_| counted.is_empty())
        {
            let error =
                Diagnostic::error("an aggregate cannot range over a column that only one side of `or` has");
            return Err(error
                .at(open, "this leaves a column open")
                .help("give it a variable that every side binds")
                .into());
        }
        counted.iter().for_each(|&var| self.scopes.variables[var].quantified = true);
        let repeats = body.iter().any(|goal| match goal {
            Goal::Atom(atom) => atom.args.iter().any(|arg| match *arg {
                Arg::Var(var) => var >= outer && !counted.contains(&var),
                other => other == Arg::Any,
            }),
            other => matches!(other, Goal::Or { .. }),
        });
        let class = match function {
            Aggregate::Min | Aggregate::Max => self.types.fresh(None),
            _ => self.types.fresh(Some(ColumnType::plain(Type::Number, span, "this gives a number"))),
        };
        let operand = operand.map(|term| {
            self.ordered.push((class, term.span));
            self.named(term, class, &mut body)
        });
        let operand = operand.transpose()?;
        counted.extend(operand.filter(|var| !counted.contains(var)));
        self.scopes.close();
        let mut needs = variables(&body, outer);
        needs.extend(operand.filter(|var| *var < outer && !needs.contains(var)));
        Ok(Aggregation {
            function,
            result: self.scopes.fresh(class),
            operand,
            counted,
            repeats,
            needs,
            body,
            span,
        })
    }

    /// A variable that has the term's value.
    fn named(&mut self, term: &Term, class: TypeVar, body: &mut Body) -> Result<Var> {
        let (value, own) = self.term(term)?;
        self.types.unify(class, own, term.span)?;
        Ok(self.name_value(value, class, body))
    }

    fn name_value(&mut self, value: Expr, class: TypeVar, body: &mut Body) -> Var {
        let Expr::Var(var) = value else {
            let var = self.scopes.fresh(class);
            body.push(Goal::Compare(Expr::Var(var), Comparison::Equal, value));
            return var;
        };
        var
    }

    /// Arithmetic in an argument becomes a goal of `body`.
    pub fn atom(&mut self, atom: &ast::Atom, is_head: bool, body: &mut Body) -> Result<Atom> {
        let (relation, schema) = self.program.resolve(self.names, &atom.relation)?;
        let mut args = vec![];
        for (column, term) in place_arguments(schema, atom, is_head)?.into_iter().enumerate() {
            let class = self.types.first_column[relation] + column;
            let Some(term) = term.filter(|term| is_head || !matches!(term.kind, TermKind::Wildcard)) else {
                args.push(self.wildcard(class, term.map_or(atom.span, |term| term.span)));
                continue;
            };
            let (value, own) = self.term(term)?;
            self.types.unify(class, own, term.span)?;
            args.push(match value {
                Expr::Constant(id) => Arg::Constant(id),
                value => Arg::Var(self.name_value(value, class, body)),
            });
        }
        Ok(Atom { relation, args, span: atom.span })
    }

    fn wildcard(&mut self, class: TypeVar, span: Span) -> Arg {
        match self.wildcards {
            Wildcards::Existential => Arg::Any,
            Wildcards::Counted => {
                let var = self.scopes.fresh(class);
                self.counted.push(var);
                Arg::Var(var)
            }
            Wildcards::OneSided => {
                self.one_sided = Some(span);
                Arg::Any
            }
        }
    }

    fn compare(&mut self, left: &Term, comparison: Comparison, right: &Term, span: Span) -> Result<Goal> {
        let ((left, left_class), (right, right_class)) = (self.term(left)?, self.term(right)?);
        self.types.unify(left_class, right_class, span)?;
        if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            self.ordered.push((left_class, span));
            return Ok(Goal::Compare(left, comparison, right));
        }
        Ok(match (left, right) {
            (value, Expr::Constant(NULL)) | (Expr::Constant(NULL), value) => {
                Goal::Null(value, comparison == Comparison::Equal)
            }
            (left, right) => Goal::Compare(left, comparison, right),
        })
    }

    fn term(&mut self, term: &Term) -> Result<(Expr, TypeVar)> {
        let (left, operator, right) = match &term.kind {
            TermKind::Variable(name) => {
                let var = self.scopes.mention(name, term.span);
                return Ok((Expr::Var(var), self.scopes.variables[var].class));
            }
            TermKind::Wildcard => {
                let error = Diagnostic::error("`_` has no value, so it cannot stand here");
                return Err(error.at(term.span, "only an atom in a body can leave a column open").into());
            }
            TermKind::Word(word) => return Ok(self.constant(Value::text(word), term.span)),
            TermKind::Literal(value) => return Ok(self.constant(value.clone(), term.span)),
            TermKind::Negate(inner) => (None, Operator::Subtract, inner),
            TermKind::Binary(left, operator, right) => (Some(left), *operator, right),
        };
        let number =
            self.types.fresh(Some(ColumnType::plain(Type::Number, term.span, "arithmetic is on numbers")));
        let zero = self.pool.intern(&Value::Number(0.into()));
        let mut operand = |term: &Term| -> Result<Expr> {
            let (value, class) = self.term(term)?;
            self.types.unify(class, number, term.span).map(|()| value)
        };
        let (left, right) = (left.map_or(Ok(Expr::Constant(zero)), |left| operand(left))?, operand(right)?);
        let divides = matches!(operator, Operator::Divide | Operator::Modulo);
        let risky = divides && !matches!(right, Expr::Constant(divisor) if divisor != zero);
        Ok((Expr::Binary(Box::new(left), operator, Box::new(right), term.span, risky), number))
    }

    fn constant(&mut self, value: Value, span: Span) -> (Expr, TypeVar) {
        let date = if let Value::Text(text) = &value { Date::parse(text) } else { None };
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
