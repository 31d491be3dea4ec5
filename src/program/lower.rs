//! One statement's syntax tree to goals, with its types inferred on the way.

use std::sync::Arc;

use super::ir::{Aggregation, Arg, Atom, Body, Clause, Expr, Goal, Program, Var, Written};
use super::safety::{mark_shared, marked, unbound, variables};
use super::schema::{Names, place_arguments};
use super::scope::Scopes;
use super::terms::{IsoConstants, Terms};
use super::types::{TypeVar, Types};
use super::usage::{Constant, Ordering, Role, Usage};
use crate::control::MAX_CONDITIONS;
use crate::diagnostic::{Diagnostic, Result};
use crate::function::Function;
use crate::source::Span;
use crate::store::{NULL, Pool, Type};
use crate::syntax::ast::{self, Aggregate, Comparison, Formula, FormulaKind, Term, TermKind};

const NEIGHBOUR_COUNTS: &str = "neighbour_counts";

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
    pub terms: Terms<'a>,
    constants: Vec<Constant>,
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
        Lowering {
            program,
            names,
            terms: Terms { types, pool, iso, scopes: Scopes::default(), ordered: vec![] },
            constants: vec![],
            wildcards: Wildcards::Existential,
            counted: vec![],
            one_sided: None,
            conditions: 0,
        }
    }

    pub fn usage(&self) -> Usage {
        Usage { ordered: self.terms.ordered.clone(), constants: self.constants.clone(), ..Usage::default() }
    }

    /// Checks that every variable is bound.
    pub fn finish(&self, head: Vec<Arg>, mut body: Body, span: Span) -> Result<Clause> {
        let variables = self.terms.scopes.variables.len();
        let wanted: Vec<Var> = head.iter().filter_map(Arg::var).collect();
        mark_shared(&mut body, &marked(variables, &wanted));
        match &unbound(&body, &vec![false; variables], &wanted)[..] {
            [] => Ok(Clause { head, body, variables }),
            missing => Err(self.terms.scopes.unbound(missing, span).into()),
        }
    }

    pub fn formula(&mut self, formula: &Formula, body: &mut Body) -> Result<()> {
        self.conditions += usize::from(matches!(
            formula.kind,
            FormulaKind::Atom(_) | FormulaKind::Compare(..) | FormulaKind::Range { .. }
        ));
        if self.conditions > MAX_CONDITIONS {
            let error = Diagnostic::limit(format!("this formula has more than {MAX_CONDITIONS} conditions"));
            return Err(error
                .at(formula.span, "the limit is reached here")
                .help("put the cases in a relation")
                .into());
        }
        let goal = match &formula.kind {
            FormulaKind::Atom(atom) if self.is_neighbour_counts(atom) => {
                return Err(misplaced_counts(atom.span).premature().into());
            }
            FormulaKind::Atom(atom) => match self.test_named(&atom.relation) {
                Some(test) => self.test(test, atom)?,
                None => Goal::Atom(self.atom(atom, false, body)?),
            },
            FormulaKind::Range { value, low, high } => {
                let number = self.terms.class_of(Type::Number, formula.span, "a range holds numbers");
                let mut end = |term| {
                    self.terms.lower_as(term, number).map(|end| match end.is_computed() {
                        true => Expr::Var(self.name_value(end, number, body)),
                        false => end,
                    })
                };
                let ends = [end(low)?, end(high)?];
                Goal::Range(self.named(value, number, body)?, ends)
            }
            FormulaKind::Compare(left, comparison, right) => {
                self.compare(left, *comparison, right, formula.span)?
            }
            FormulaKind::Aggregate { result, function, operand, body: inner } => {
                let (result, class) = self.terms.lower(result)?;
                let aggregation = self.aggregate(*function, operand.as_ref(), inner, formula.span)?;
                self.terms.types.unify(
                    class,
                    self.terms.scopes.variables[aggregation.result].class,
                    formula.span,
                )?;
                body.push(Goal::Compare(result, Comparison::Equal, Expr::Var(aggregation.result)));
                Goal::Aggregate(Box::new(aggregation))
            }
            FormulaKind::Not(inner) => {
                self.negation(formula, false, |this, body| this.formula(inner, body))?
            }
            FormulaKind::And(parts) => return parts.iter().try_for_each(|part| self.formula(part, body)),
            FormulaKind::Or(parts) => {
                self.disjunction(parts.len(), |this, at, body| this.formula(&parts[at], body))?
            }
            FormulaKind::Implies(condition, consequence) => {
                self.disjunction(2, |this, at, body| match at {
                    0 => this
                        .negation(condition, true, |this, body| this.formula(condition, body))
                        .map(|goal| body.push(goal)),
                    _ => this.formula(consequence, body),
                })?
            }
            FormulaKind::Exists(names, inner) => {
                return self.quantified(names, |this| this.formula(inner, body));
            }
            FormulaKind::Forall(names, inner) => self.negation(formula, false, |this, body| {
                this.quantified(names, |this| this.opposite(inner, body))
            })?,
            FormulaKind::Optional(names, inner) => {
                self.with_wildcards(Wildcards::Existential, |this| this.optional(names, inner))?
            }
            FormulaKind::Whole(_) => unreachable!("a name alone is a whole query"),
        };
        body.push(goal);
        Ok(())
    }

    /// `F or (not exists X (F), X is null)`.
    fn optional(&mut self, names: &[ast::Name], inner: &Formula) -> Result<Goal> {
        self.disjunction(2, |this, at, body| {
            if at == 0 {
                return this.formula(inner, body);
            }
            body.push(this.negation(inner, true, |this, body| {
                this.quantified(names, |this| this.formula(inner, body))
            })?);
            let vars = names.iter().map(|name| this.terms.scopes.mention(&name.text, name.span));
            body.extend(vars.map(|var| Goal::Let(var, Expr::Constant(NULL))));
            Ok(())
        })
    }

    /// `body` starts with the better and the worse atom, which `neighbour_counts(A, B)` gives one more argument each.
    pub fn priority_body(&mut self, formula: &Formula, body: &mut Body) -> Result<()> {
        match &formula.kind {
            FormulaKind::And(parts) => parts.iter().try_for_each(|part| self.priority_body(part, body)),
            FormulaKind::Atom(atom) if self.is_neighbour_counts(atom) => {
                let [ast::Argument { column: None, term: better }, ast::Argument { term: worse, .. }] =
                    &atom.arguments[..]
                else {
                    return Err(misplaced_counts(atom.span).into());
                };
                let number =
                    self.terms.class_of(Type::Number, atom.span, "neighbours are counted in numbers");
                for (side, term) in [better, worse]
                    .into_iter()
                    .enumerate()
                    .filter(|(_, term)| !matches!(term.kind, TermKind::Wildcard))
                {
                    let var = self.named(term, number, body)?;
                    let Goal::Atom(side) = &mut body[side] else {
                        unreachable!("a priority rule starts with its two atoms")
                    };
                    match side.args.get(self.program.relations[side.relation].arity()).and_then(Arg::var) {
                        Some(earlier) => {
                            body.push(Goal::Compare(Expr::Var(var), Comparison::Equal, Expr::Var(earlier)))
                        }
                        None => side.args.push(Arg::Var(var)),
                    }
                }
                Ok(())
            }
            _ => self.formula(formula, body),
        }
    }

    /// A relation of that name hides it.
    fn is_neighbour_counts(&self, atom: &ast::Atom) -> bool {
        atom.relation.text == NEIGHBOUR_COUNTS && self.program.resolve(self.names, &atom.relation).is_err()
    }

    /// A relation of the same name hides a test.
    fn test_named(&self, name: &ast::Name) -> Option<&'static Function> {
        Function::named(&name.text)
            .filter(|function| function.is_test() && self.program.resolve(self.names, name).is_err())
    }

    fn test(&mut self, test: &'static Function, atom: &ast::Atom) -> Result<Goal> {
        let is_atom = atom
            .arguments
            .iter()
            .any(|argument| argument.column.is_some() || matches!(argument.term.kind, TermKind::Wildcard));
        if is_atom {
            self.program.resolve(self.names, &atom.relation)?;
        }
        test.check_arity(atom.arguments.len()).map_err(|error| error.at(atom.span, "tested here"))?;
        let (call, _) =
            self.terms.call(test, atom.arguments.iter().map(|argument| &argument.term), atom.span)?;
        Ok(Goal::Null(call, false))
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
            _ => self.negation(formula, true, |this, body| this.formula(formula, body))?,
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
        self.terms.scopes.quantify(names, self.terms.types);
        self.with_wildcards(Wildcards::Existential, lower)?;
        self.terms.scopes.close();
        Ok(())
    }

    /// `is_opposite` says that it negates `written`, and does not stand for it.
    fn negation(
        &mut self,
        written: &Formula,
        is_opposite: bool,
        lower: impl FnOnce(&mut Self, &mut Body) -> Result<()>,
    ) -> Result<Goal> {
        let outer = self.terms.scopes.variables.len();
        let mut body = vec![];
        self.with_wildcards(Wildcards::Existential, |this| lower(this, &mut body))?;
        let needs = variables(&body, outer);
        let names = needs.iter().map(|&var| self.terms.scopes.variables[var].name.clone()).collect();
        Ok(Goal::Not { needs, body, written: Arc::new(Written { span: written.span, is_opposite, names }) })
    }

    fn disjunction(
        &mut self,
        count: usize,
        lower: impl Fn(&mut Self, usize, &mut Body) -> Result<()>,
    ) -> Result<Goal> {
        let outer = self.terms.scopes.variables.len();
        let mut branches = vec![vec![]; count];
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
        let outer = self.terms.scopes.variables.len();
        let own = self.terms.scopes.open(operand, Some(inner), self.terms.types);
        let enclosing = std::mem::replace(&mut self.counted, own);
        let mut body = vec![];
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
        counted.iter().for_each(|&var| self.terms.scopes.variables[var].quantified = true);
        let repeats = body.iter().any(|goal| match goal {
            Goal::Atom(atom) => atom.args.iter().any(|arg| match *arg {
                Arg::Var(var) => var >= outer && !counted.contains(&var),
                other => other == Arg::Any,
            }),
            other => matches!(other, Goal::Or { .. }),
        });
        let class = match function {
            Aggregate::Min | Aggregate::Max => self.terms.types.fresh(None),
            _ => self.terms.class_of(Type::Number, span, "this gives a number"),
        };
        let operand = operand.map(|term| {
            self.terms.ordered.push(Ordering { class, span: term.span, of_variables: false });
            self.named(term, class, &mut body)
        });
        let operand = operand.transpose()?;
        counted.extend(operand.filter(|var| !counted.contains(var)));
        self.terms.scopes.close();
        let mut needs = variables(&body, outer);
        needs.extend(operand.filter(|var| *var < outer && !needs.contains(var)));
        Ok(Aggregation {
            function,
            result: self.terms.scopes.fresh(class),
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
        let (value, own) = self.terms.lower(term)?;
        self.terms.types.unify(class, own, term.span)?;
        Ok(self.name_value(value, class, body))
    }

    fn name_value(&mut self, value: Expr, class: TypeVar, body: &mut Body) -> Var {
        let Expr::Var(var) = value else {
            let var = self.terms.scopes.fresh(class);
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
            let class = self.terms.types.first_column[relation] + column;
            let Some(term) = term.filter(|term| is_head || !matches!(term.kind, TermKind::Wildcard)) else {
                args.push(self.wildcard(class, term.map_or(atom.span, |term| term.span)));
                continue;
            };
            let (value, own) = self.terms.lower(term)?;
            self.terms.types.unify(class, own, term.span)?;
            self.note_constant(term, &value, class, if is_head { Role::Given } else { Role::Sought });
            args.push(match value {
                Expr::Constant(id) => Arg::Constant(id),
                Expr::Call(..) if is_head => {
                    let var = self.terms.scopes.fresh(class);
                    body.push(Goal::Let(var, value));
                    Arg::Var(var)
                }
                value => Arg::Var(self.name_value(value, class, body)),
            });
        }
        Ok(Atom { relation, args, span: atom.span })
    }

    fn note_constant(&mut self, term: &Term, value: &Expr, class: TypeVar, role: Role) {
        match (value, &term.kind) {
            (&Expr::Constant(value), kind) if self.terms.pool.text(value).is_some() => {
                let is_bare = matches!(kind, TermKind::Word(_));
                self.constants.push(Constant { value, class, span: term.span, role, is_bare });
            }
            // `coalesce(X, unknown)` supplies its constant.
            (Expr::Call(_, values, _), TermKind::Call(_, terms)) => {
                terms
                    .iter()
                    .zip(values)
                    .for_each(|(term, value)| self.note_constant(term, value, class, Role::Given));
            }
            _ => {}
        }
    }

    fn wildcard(&mut self, class: TypeVar, span: Span) -> Arg {
        match self.wildcards {
            Wildcards::Existential => Arg::Any,
            Wildcards::Counted => {
                let var = self.terms.scopes.fresh(class);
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
        let terms = [left, right];
        let (left, class) = self.terms.lower(left)?;
        let (right, right_class) = self.terms.lower(right)?;
        self.terms.types.unify(class, right_class, span)?;
        let is_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        for (term, value) in terms.into_iter().zip([&left, &right]) {
            self.note_constant(term, value, class, if is_order { Role::Threshold } else { Role::Equated });
        }
        if is_order {
            let of_variables = matches!((&left, &right), (Expr::Var(_), Expr::Var(_)));
            self.terms.ordered.push(Ordering { class, span, of_variables });
            return Ok(Goal::Compare(left, comparison, right));
        }
        Ok(match (left, right) {
            (value, Expr::Constant(NULL)) | (Expr::Constant(NULL), value) => {
                Goal::Null(value, comparison == Comparison::Equal)
            }
            (left, right) => Goal::Compare(left, comparison, right),
        })
    }
}

fn misplaced_counts(span: Span) -> Diagnostic {
    Diagnostic::error(format!(
        "`{NEIGHBOUR_COUNTS}` takes two values, and stands directly in the body of a priority rule"
    ))
    .at(span, "not like this")
    .help(format!("for example `priority r() > r() :- {NEIGHBOUR_COUNTS}(A, B), A < B.`"))
}
