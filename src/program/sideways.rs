//! Follows known values through a body, to find what each of its atoms is asked for.

use std::collections::BTreeSet;

use super::ir::{Arg, Atom, Body, Expr, Goal, Program, Var};
use super::safety::variables;
use crate::store::{Map, NULL};
use crate::syntax::ast::Comparison;

/// An atom of a derived relation. Only rows matter whose `columns` hold what some match of `prefix` gives them.
pub struct Call<'a> {
    pub atom: &'a Atom,
    pub columns: Vec<usize>,
    pub prefix: Body,
    /// Whether it stands under a negation or in an aggregate.
    pub is_negated: bool,
}

/// Goals by their place in `Flow::passed`.
type Steps = BTreeSet<usize>;

#[derive(Clone)]
struct Flow<'a> {
    program: &'a Program,
    /// The goals that pass values on, each with those that it needs, itself included.
    passed: Vec<(&'a Goal, Steps)>,
    /// The known variables, and the goal that gives each, if it is not given from the start.
    known: Map<Var, Option<usize>>,
    /// The first atom that holds each variable. Only such values are computed on, or a demand could grow without end.
    checked: Map<Var, usize>,
    tests: Vec<&'a Goal>,
    is_negated: bool,
}

pub fn calls<'a>(program: &'a Program, body: &'a [Goal], given: impl Iterator<Item = Var>) -> Vec<Call<'a>> {
    let known = given.map(|var| (var, None)).collect();
    let mut found = vec![];
    Flow { program, passed: vec![], known, checked: Map::default(), tests: vec![], is_negated: false }
        .follow(body, &mut found);
    found
}

fn is_harmless(term: &Expr) -> bool {
    !term.may_divide_by_zero() && !term.converts()
}

impl<'a> Flow<'a> {
    fn follow(mut self, body: &'a [Goal], found: &mut Vec<Call<'a>>) {
        self.tests.extend(
            body.iter().filter(|goal| {
                matches!(goal, Goal::Compare(..)) && goal.terms().into_iter().all(is_harmless)
            }),
        );
        let mut atoms: Vec<(&Goal, &Atom)> = body
            .iter()
            .filter_map(|goal| if let Goal::Atom(atom) = goal { Some((goal, atom)) } else { None })
            .collect();
        loop {
            while self.pass_an_equality() {}
            let is_derived = |atom: &Atom| !self.program.relations[atom.relation].rules.is_empty();
            let known_count = |atom: &Atom| atom.args.iter().filter(|arg| self.is_known(arg)).count();
            let ready = (0..atoms.len()).rev().filter(|&at| known_count(atoms[at].1) > 0);
            let Some(at) = ready.max_by_key(|&at| (!is_derived(atoms[at].1), known_count(atoms[at].1)))
            else {
                break;
            };
            let (goal, atom) = atoms.remove(at);
            let (columns, steps) = self.asked(atom);
            found.extend(is_derived(atom).then(|| Call {
                atom,
                columns,
                prefix: self.prefix(&steps),
                is_negated: self.is_negated,
            }));
            let step = self.pass(goal, steps);
            for var in atom.args.iter().filter_map(Arg::var) {
                self.known.entry(var).or_insert(Some(step));
                self.checked.entry(var).or_insert(step);
            }
        }
        found.extend(atoms.into_iter().map(|(_, atom)| Call {
            atom,
            columns: vec![],
            prefix: vec![],
            is_negated: self.is_negated,
        }));
        for goal in body {
            let negated = || Flow { is_negated: true, ..self.clone() };
            match goal {
                Goal::Not { body, .. } => negated().follow(body, found),
                Goal::Aggregate(inner) => negated().follow(&inner.body, found),
                Goal::Or { branches, .. } => {
                    branches.iter().for_each(|branch| self.clone().follow(branch, found))
                }
                _ => {}
            }
        }
    }

    fn is_known(&self, arg: &Arg) -> bool {
        match arg {
            Arg::Var(var) => self.known.contains_key(var),
            Arg::Constant(id) => *id != NULL,
            Arg::Any => false,
        }
    }

    fn pass(&mut self, goal: &'a Goal, mut steps: Steps) -> usize {
        steps.insert(self.passed.len());
        self.passed.push((goal, steps));
        self.passed.len() - 1
    }

    fn needs(&self, step: Option<usize>) -> impl Iterator<Item = usize> {
        step.into_iter().flat_map(|step| self.passed[step].1.iter().copied())
    }

    fn pass_an_equality(&mut self) -> bool {
        let binding = |&goal: &&'a Goal| {
            let Goal::Compare(left, Comparison::Equal, right) = goal else { return None };
            [(left, right), (right, left)].into_iter().find_map(|(target, value)| match (target, value) {
                (Expr::Var(var), _) if self.known.contains_key(var) => None,
                (Expr::Var(var), Expr::Var(other)) => {
                    Some((goal, *var, self.needs(*self.known.get(other)?).collect()))
                }
                (Expr::Var(var), _) if value.all_vars(|var| self.checked.contains_key(&var)) => {
                    let mut steps = Steps::new();
                    value.each_var(&mut |var| steps.extend(self.needs(Some(self.checked[&var]))));
                    Some((goal, *var, steps))
                }
                _ => None,
            })
        };
        let Some((goal, var, steps)) = self.tests.iter().find_map(binding) else { return false };
        let step = self.pass(goal, steps);
        self.known.insert(var, Some(step));
        true
    }

    /// The known columns, and the goals behind them. Values from separate atoms would multiply, so it takes those of one chain.
    fn asked(&self, atom: &Atom) -> (Vec<usize>, Steps) {
        let sources = || atom.args.iter().filter_map(|arg| *self.known.get(&arg.var()?)?);
        let is_atom = |step: &usize| matches!(self.passed[*step].0, Goal::Atom(_));
        let last_atom = |step: Option<usize>| self.needs(step).filter(is_atom).max();
        let chosen = sources().filter_map(|step| last_atom(Some(step))).max();
        let fits = |step: Option<usize>| last_atom(step).is_none_or(|last| Some(last) == chosen);
        let is_asked = |arg: &Arg| self.is_known(arg) && arg.var().is_none_or(|var| fits(self.known[&var]));
        let columns = (0..atom.args.len()).filter(|&column| is_asked(&atom.args[column])).collect();
        (
            columns,
            sources().filter(|&step| fits(Some(step))).flat_map(|step| self.needs(Some(step))).collect(),
        )
    }

    /// With the comparisons that narrow it.
    fn prefix(&self, steps: &Steps) -> Body {
        let goals = || steps.iter().map(|&step| self.passed[step].0);
        let bound = variables(goals(), usize::MAX);
        let is_bound = |var: Var| bound.contains(&var) || self.known.get(&var) == Some(&None);
        let narrows =
            |test: &&Goal| test.terms().iter().all(|term| !term.is_computed() && term.all_vars(is_bound));
        goals().chain(self.tests.iter().copied().filter(narrows)).cloned().collect()
    }
}
