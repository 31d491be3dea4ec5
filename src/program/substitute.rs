//! Puts the arguments of one `apply` into the statements of its template.

use crate::diagnostic::{Diagnostic, Result};
use crate::store::{Map, Value};
use crate::syntax::ast::{
    Argument, Atom, Comparison, Formula, FormulaKind, Name, Statement, StatementKind, Template, Term,
    TermKind,
};

pub struct Substitution<'a> {
    arguments: Map<&'a str, &'a Term>,
    private: Vec<&'a str>,
    /// Makes a private name one that no script can spell.
    suffix: String,
}

/// The variables of one statement that stand under a list of columns, each with that list. They become one for each column.
type Tuples<'a> = Map<String, (&'a [Name], &'a Term)>;

impl<'a> Substitution<'a> {
    /// `number` tells this application from all others.
    pub fn new(template: &'a Template, arguments: &'a [Term], number: usize) -> Self {
        Substitution {
            arguments: template.parameters.iter().map(|name| name.text.as_str()).zip(arguments).collect(),
            private: template.body.iter().filter_map(defined_relation).collect(),
            suffix: format!("@{}{number}", template.name.text),
        }
    }

    pub fn statement(&self, statement: &mut Statement) -> Result<()> {
        match &mut statement.kind {
            StatementKind::Relation { name, columns } => {
                columns.iter_mut().try_for_each(|(column, _)| self.name(column)).and(self.relation(name))
            }
            StatementKind::Fact(atom) | StatementKind::Retract(atom) => self.clause(vec![atom], None),
            StatementKind::Fixed(names) => names.iter_mut().try_for_each(|name| self.relation(name)),
            StatementKind::Rule { head, body } | StatementKind::Store { head, body } => {
                self.clause(vec![head], Some(body))
            }
            StatementKind::Key { relation, columns } => self.columns(columns).and(self.relation(relation)),
            StatementKind::Fd { relation, left, right } => {
                self.columns(left).and(self.columns(right)).and(self.relation(relation))
            }
            StatementKind::Deny { body, .. } => self.clause(vec![], Some(body)),
            StatementKind::Priority { better, worse, body, .. } => {
                self.clause(vec![better, worse], body.as_mut())
            }
            StatementKind::Apply { arguments, .. } => {
                for argument in arguments {
                    match &mut argument.kind {
                        TermKind::Word(word) if self.is_private(word) => word.push_str(&self.suffix),
                        TermKind::Columns(names) => self.columns(names)?,
                        _ => self.term(argument, &Tuples::default())?,
                    }
                }
                Ok(())
            }
            _ => {
                let error = Diagnostic::error("this statement cannot stand inside a template");
                let help = "a template holds relations, facts, rules, constraints, priorities and `apply`";
                Err(error.at(statement.span, "move this out of the template").help(help).into())
            }
        }
    }

    fn clause(&self, atoms: Vec<&mut Atom>, body: Option<&mut Formula>) -> Result<()> {
        let mut tuples = Tuples::default();
        let inside = body.as_deref().map(atoms_in).unwrap_or_default();
        for argument in atoms.iter().map(|atom| &**atom).chain(inside).flat_map(|atom| &atom.arguments) {
            if let Some((list, given)) = argument.column.as_ref().and_then(|column| self.list(column))
                && let TermKind::Variable(variable) = &argument.term.kind
            {
                tuples.entry(variable.clone()).or_insert((list, given));
            }
        }
        atoms.into_iter().try_for_each(|atom| self.atom(atom, &tuples))?;
        body.into_iter().try_for_each(|body| self.formula(body, &tuples))
    }

    fn list(&self, parameter: &Name) -> Option<(&'a [Name], &'a Term)> {
        let given = *self.arguments.get(parameter.text.as_str())?;
        if let TermKind::Columns(names) = &given.kind { Some((names, given)) } else { None }
    }

    fn columns(&self, columns: &mut Vec<Name>) -> Result<()> {
        for mut column in std::mem::take(columns) {
            match self.list(&column) {
                Some((list, _)) => columns.extend_from_slice(list),
                None => self.name(&mut column).map(|()| columns.push(column))?,
            }
        }
        Ok(())
    }

    fn is_private(&self, name: &str) -> bool {
        self.private.contains(&name) && !self.arguments.contains_key(name)
    }

    fn relation(&self, name: &mut Name) -> Result<()> {
        if self.is_private(&name.text) {
            name.text.push_str(&self.suffix);
        }
        self.name(name)
    }

    fn name(&self, name: &mut Name) -> Result<()> {
        let Some(argument) = self.arguments.get(name.text.as_str()) else { return Ok(()) };
        let text = match &argument.kind {
            TermKind::Word(word) | TermKind::Variable(word) => word.clone(),
            TermKind::Literal(Value::Text(text)) => text.to_string(),
            _ => {
                let error =
                    Diagnostic::error(format!("`{}` must be the name of a relation or column", name.text));
                return Err(error.at(argument.span, "this is not a name").at(name.span, "used here").into());
            }
        };
        *name = Name { text, span: argument.span };
        Ok(())
    }

    fn atom(&self, atom: &mut Atom, tuples: &Tuples) -> Result<()> {
        for mut argument in std::mem::take(&mut atom.arguments) {
            let list = argument.column.as_ref().and_then(|column| self.list(column));
            match (list, spread(&argument.term, tuples)) {
                (None, Some(terms)) if argument.column.is_none() => {
                    atom.arguments.extend(terms.into_iter().map(|term| Argument { column: None, term }));
                }
                (None, _) => {
                    argument.column.iter_mut().try_for_each(|column| self.name(column))?;
                    self.term(&mut argument.term, tuples)?;
                    atom.arguments.push(argument);
                }
                (Some((list, _)), Some(terms)) if terms.len() == list.len() => {
                    atom.arguments.extend(
                        list.iter()
                            .zip(terms)
                            .map(|(column, term)| Argument { column: Some(column.clone()), term }),
                    );
                }
                (Some((_, given)), Some(_)) => {
                    return Err(Diagnostic::error(
                        "the template matches these columns with another number of them",
                    )
                    .at(given.span, "this list")
                    .at(argument.term.span, "matched here")
                    .into());
                }
                (Some(_), None) if matches!(argument.term.kind, TermKind::Wildcard) => {}
                (Some((_, given)), None) => return Err(needs_one_column(given, &argument.term).into()),
            }
        }
        self.relation(&mut atom.relation)
    }

    fn formula(&self, formula: &mut Formula, tuples: &Tuples) -> Result<()> {
        let span = formula.span;
        match &mut formula.kind {
            FormulaKind::Atom(atom) => self.atom(atom, tuples),
            FormulaKind::Compare(
                left,
                Comparison::NotEqual,
                null @ Term { kind: TermKind::Literal(Value::Null), .. },
            ) if let Some(terms) = spread(left, tuples) => {
                let has_value = |term| Formula {
                    kind: FormulaKind::Compare(term, Comparison::NotEqual, null.clone()),
                    span,
                };
                formula.kind = FormulaKind::And(terms.into_iter().map(has_value).collect());
                Ok(())
            }
            FormulaKind::Compare(left, _, right) => self.term(left, tuples).and(self.term(right, tuples)),
            FormulaKind::Aggregate { result, operand, body, .. } => {
                operand.iter_mut().chain([result]).try_for_each(|term| self.term(term, tuples))?;
                self.formula(body, tuples)
            }
            FormulaKind::Range { value, low, high } => {
                [value, low, high].into_iter().try_for_each(|term| self.term(term, tuples))
            }
            FormulaKind::Not(inner) => self.formula(inner, tuples),
            FormulaKind::Exists(names, inner)
            | FormulaKind::Forall(names, inner)
            | FormulaKind::Optional(names, inner) => {
                let each = |name: Name| match members(&name.text, tuples) {
                    Some(members) => members.map(|text| Name { text, span: name.span }).collect(),
                    None => vec![name],
                };
                *names = std::mem::take(names).into_iter().flat_map(each).collect();
                self.formula(inner, tuples)
            }
            FormulaKind::And(parts) | FormulaKind::Or(parts) => {
                parts.iter_mut().try_for_each(|part| self.formula(part, tuples))
            }
            FormulaKind::Implies(left, right) => self.formula(left, tuples).and(self.formula(right, tuples)),
            FormulaKind::Whole(_) => Ok(()),
        }
    }

    fn term(&self, term: &mut Term, tuples: &Tuples) -> Result<()> {
        match &mut term.kind {
            TermKind::Variable(name) if let Some((_, given)) = tuples.get(name) => {
                return Err(needs_one_column(given, term).into());
            }
            TermKind::Word(word) | TermKind::Variable(word) => {
                if let Some(&argument) = self.arguments.get(word.as_str()) {
                    *term = argument.clone();
                    // An argument is never a variable: it must not capture the template's own.
                    if let TermKind::Variable(name) = &term.kind {
                        term.kind = TermKind::Word(name.clone());
                    }
                }
            }
            TermKind::Negate(inner) => self.term(inner, tuples)?,
            TermKind::Call(_, arguments) => {
                arguments.iter_mut().try_for_each(|argument| self.term(argument, tuples))?
            }
            TermKind::Binary(left, _, right) => self.term(left, tuples).and(self.term(right, tuples))?,
            TermKind::Wildcard | TermKind::Literal(_) | TermKind::Columns(_) => {}
        }
        Ok(())
    }
}

fn members(variable: &str, tuples: &Tuples) -> Option<impl Iterator<Item = String> + use<>> {
    let names: Vec<String> =
        (1..=tuples.get(variable)?.0.len()).map(|place| format!("{variable}.{place}")).collect();
    Some(names.into_iter())
}

fn spread(term: &Term, tuples: &Tuples) -> Option<Vec<Term>> {
    let TermKind::Variable(variable) = &term.kind else { return None };
    Some(
        members(variable, tuples)?
            .map(|name| Term { kind: TermKind::Variable(name), span: term.span })
            .collect(),
    )
}

fn needs_one_column(given: &Term, used: &Term) -> Diagnostic {
    Diagnostic::error("the template takes one column here, and not a list")
        .at(given.span, "a list of columns")
        .at(used.span, "used as one value here")
}

fn atoms_in(formula: &Formula) -> Vec<&Atom> {
    let mut atoms = vec![];
    let mut pending = vec![formula];
    while let Some(formula) = pending.pop() {
        match &formula.kind {
            FormulaKind::Atom(atom) => atoms.push(atom),
            FormulaKind::Aggregate { body: inner, .. }
            | FormulaKind::Not(inner)
            | FormulaKind::Exists(_, inner)
            | FormulaKind::Forall(_, inner)
            | FormulaKind::Optional(_, inner) => pending.push(inner),
            FormulaKind::And(parts) | FormulaKind::Or(parts) => pending.extend(parts.iter().rev()),
            FormulaKind::Implies(left, right) => pending.extend([&**right, left]),
            FormulaKind::Compare(..) | FormulaKind::Range { .. } | FormulaKind::Whole(_) => {}
        }
    }
    atoms
}

fn defined_relation(statement: &Statement) -> Option<&str> {
    match &statement.kind {
        StatementKind::Relation { name, .. } => Some(&name.text),
        StatementKind::Fact(atom)
        | StatementKind::Rule { head: atom, .. }
        | StatementKind::Store { head: atom, .. } => Some(&atom.relation.text),
        _ => None,
    }
}
