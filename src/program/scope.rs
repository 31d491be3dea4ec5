//! The variables of one clause: which name means which, and what to say when one is misused.

use super::ir::Var;
use super::types::{TypeVar, Types};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::store::Map;
use crate::syntax::ast::{Formula, FormulaKind, Name, Term, TermKind};

pub struct Variable {
    /// Empty for one that stands for a term or a `_`.
    pub name: String,
    pub class: TypeVar,
    pub first_use: Option<Span>,
    pub uses: usize,
    pub quantified: bool,
}

#[derive(Default)]
pub struct Scopes {
    pub variables: Vec<Variable>,
    visible: Vec<Map<String, Var>>,
}

impl Scopes {
    pub fn fresh(&mut self, class: TypeVar) -> Var {
        self.variables.push(Variable {
            name: String::new(),
            class,
            first_use: None,
            uses: 0,
            quantified: false,
        });
        self.variables.len() - 1
    }

    fn find(&self, name: &str) -> Option<Var> {
        self.visible.iter().rev().find_map(|scope| scope.get(name).copied())
    }

    fn declare(&mut self, name: &str, quantified: bool, types: &mut Types) -> Var {
        let var = self.fresh(types.fresh(None));
        self.variables[var].name = name.to_string();
        self.variables[var].quantified = quantified;
        self.visible.last_mut().expect("a scope is open").insert(name.to_string(), var);
        var
    }

    /// Opens the scope of a clause or an aggregate. It owns the names used outside any inner
    /// aggregate, unless an outer scope has them.
    pub fn open<'a>(
        &mut self,
        terms: impl IntoIterator<Item = &'a Term>,
        formula: Option<&'a Formula>,
        types: &mut Types,
    ) -> Vec<Var> {
        let mut names = vec![];
        terms.into_iter().for_each(|term| names_in_term(term, &[], &mut names));
        formula.into_iter().for_each(|formula| names_in(formula, &mut vec![], &mut names));
        self.visible.push(Map::default());
        let new = |name| self.find(name).is_none().then(|| self.declare(name, false, types));
        names.into_iter().filter_map(new).collect()
    }

    pub fn quantify(&mut self, names: &[Name], types: &mut Types) {
        self.visible.push(Map::default());
        for name in names {
            self.declare(&name.text, true, types);
        }
    }

    pub fn close(&mut self) {
        self.visible.pop();
    }

    pub fn mention(&mut self, name: &str, span: Span) -> Var {
        let var = self.find(name).expect("`open` declares every name");
        // A named atom is lowered in the order of its columns, not of its text.
        let first_use = &mut self.variables[var].first_use;
        *first_use = Some(first_use.map_or(span, |first| first.min(span)));
        self.variables[var].uses += 1;
        var
    }

    /// The error for variables that nothing binds. It names one that the user wrote.
    pub fn unbound(&self, missing: &[Var], clause: Span) -> Diagnostic {
        let named =
            missing.iter().map(|&var| &self.variables[var]).filter(|variable| !variable.name.is_empty());
        // Of `X = Y + 1`, the one to blame is Y, which is used less.
        let Some(variable) = named.min_by_key(|variable| (variable.uses > 1, variable.first_use)) else {
            return Diagnostic::error("a value here is bound by nothing").at(clause, "in this statement");
        };
        let name = &variable.name;
        let mut help = format!("use `{name}` in a positive atom, or give it a value with `{name} = …`");
        if variable.uses == 1 && !name.starts_with('_') {
            help += &format!("; for any value write `_`, and for the text write \"{name}\"");
        }
        if variable.quantified {
            help += &format!("; a `forall` needs a range, as in `forall {name} (p({name}) -> …)`");
        }
        Diagnostic::error(format!("the variable `{name}` is bound by nothing"))
            .at(variable.first_use.unwrap_or(clause), "nothing gives this a value")
            .note("`not` and comparisons bind nothing, and an `or` binds only what all its sides bind")
            .help(help)
    }

    /// Warnings for variables that are used once, and so match anything.
    pub fn singletons(&self) -> impl Iterator<Item = Diagnostic> {
        let once = |variable: &&Variable| {
            variable.uses == 1 && !variable.quantified && !variable.name.starts_with('_')
        };
        self.variables.iter().filter(once).filter_map(|variable| {
            let name = &variable.name;
            let help = match looks_like_constant(name) {
                true => format!(
                    "a capital starts a variable: for the text write \"{name}\", and for any value `_`"
                ),
                false => format!("write `_` or `_{name}` if that is what you mean"),
            };
            let warning = Diagnostic::warning(format!("the variable `{name}` is used only once"));
            Some(warning.at(variable.first_use?, "this matches anything").help(help))
        })
    }
}

pub fn looks_like_constant(name: &str) -> bool {
    name.chars().count() > 1 && name.chars().all(char::is_alphabetic)
}

fn names_in<'a>(formula: &'a Formula, hidden: &mut Vec<&'a str>, names: &mut Vec<&'a str>) {
    match &formula.kind {
        FormulaKind::Atom(atom) => {
            atom.arguments.iter().for_each(|argument| names_in_term(&argument.term, hidden, names));
        }
        FormulaKind::Compare(left, _, right) => {
            names_in_term(left, hidden, names);
            names_in_term(right, hidden, names);
        }
        FormulaKind::Aggregate { result, .. } => names_in_term(result, hidden, names),
        FormulaKind::Range { value, low, high } => {
            [value, low, high].into_iter().for_each(|term| names_in_term(term, hidden, names));
        }
        FormulaKind::Not(inner) => names_in(inner, hidden, names),
        FormulaKind::Optional(bound, inner) => {
            names.extend(bound.iter().map(|name| name.text.as_str()).filter(|name| !hidden.contains(name)));
            names_in(inner, hidden, names);
        }
        FormulaKind::Whole(_) => {}
        FormulaKind::And(parts) | FormulaKind::Or(parts) => {
            parts.iter().for_each(|part| names_in(part, hidden, names))
        }
        FormulaKind::Implies(left, right) => {
            names_in(left, hidden, names);
            names_in(right, hidden, names);
        }
        FormulaKind::Exists(bound, inner) | FormulaKind::Forall(bound, inner) => {
            hidden.extend(bound.iter().map(|name| name.text.as_str()));
            names_in(inner, hidden, names);
            hidden.truncate(hidden.len() - bound.len());
        }
    }
}

fn names_in_term<'a>(term: &'a Term, hidden: &[&str], names: &mut Vec<&'a str>) {
    match &term.kind {
        TermKind::Variable(name) if !hidden.contains(&name.as_str()) => names.push(name),
        TermKind::Call(_, arguments) => arguments.iter().for_each(|term| names_in_term(term, hidden, names)),
        TermKind::Negate(inner) => names_in_term(inner, hidden, names),
        TermKind::Binary(left, _, right) => {
            names_in_term(left, hidden, names);
            names_in_term(right, hidden, names);
        }
        _ => {}
    }
}
