//! Splits a priority rule into what it asks of the better fact, and what of the worse.

use petgraph::unionfind::UnionFind;

use crate::program::ir::{Atom, Body, Clause, Expr, Goal, Var};
use crate::program::safety::{marked, unbound, variables};
use crate::syntax::ast::Comparison;

const MOST_CASES: usize = 8;

/// What one case of a rule asks of one fact. The other fact must have equal `keys`, and the better one the higher `score`.
pub struct Half<'a> {
    pub atom: &'a Atom,
    pub body: Body,
    pub keys: Vec<Expr>,
    pub score: Option<Expr>,
}

pub struct Shape<'a> {
    /// The better and the worse.
    pub halves: [Half<'a>; 2],
    pub lower_wins: bool,
}

/// The cases of the rule's disjunctions. `None` if one relates the two facts by more than equalities and one `<` or `>`.
pub fn shapes(clause: &Clause) -> Option<Vec<Shape<'_>>> {
    let [Goal::Atom(better), Goal::Atom(worse), rest @ ..] = &clause.body[..] else { return None };
    let mut pending = vec![rest.to_vec()];
    let mut found = vec![];
    while let Some(mut body) = pending.pop() {
        if let Some(shape) = shape([better, worse], &body, clause.variables) {
            found.push(shape);
            continue;
        }
        let at = body.iter().position(|goal| matches!(goal, Goal::Or { .. }))?;
        let Goal::Or { branches, .. } = body.remove(at) else { return None };
        pending.extend(branches.into_iter().rev().map(|branch| [branch, body.clone()].concat()));
        if found.len() + pending.len() > MOST_CASES {
            return None;
        }
    }
    Some(found)
}

/// Which variables hang together, apart from those that both atoms have.
struct Sides {
    sets: UnionFind<Var>,
    shared: Vec<Var>,
    /// Two more elements of `sets`, which stand for the two facts.
    facts: [Var; 2],
}

impl Sides {
    fn own(&self, mut vars: Vec<Var>) -> Vec<Var> {
        vars.retain(|var| !self.shared.contains(var));
        vars
    }

    fn join(&mut self, vars: Vec<Var>) {
        self.own(vars).windows(2).for_each(|pair| _ = self.sets.union(pair[0], pair[1]));
    }

    fn of(&self, vars: Vec<Var>) -> Option<usize> {
        let first = *self.own(vars).first()?;
        self.facts.iter().position(|&fact| self.sets.equiv(fact, first))
    }
}

fn vars_of(expr: &Expr) -> Vec<Var> {
    let mut vars = vec![];
    expr.each_var(&mut |var| vars.push(var));
    vars
}

fn sides(atoms: [&Atom; 2], body: &[Goal], count: usize) -> Option<Sides> {
    let [better, worse] = atoms.map(|atom| Vec::from_iter(atom.args.iter().filter_map(|arg| arg.var())));
    let shared = better.iter().copied().filter(|var| worse.contains(var)).collect();
    let mut sides = Sides { sets: UnionFind::new(count + 2), shared, facts: [count, count + 1] };
    sides.join([better, vec![count]].concat());
    sides.join([worse, vec![count + 1]].concat());
    let mut comparisons = vec![];
    for goal in body {
        match goal {
            Goal::Compare(left, comparison, right) => {
                comparisons.push((*comparison != Comparison::Equal, [left, right].map(vars_of)));
                [left, right].into_iter().for_each(|term| sides.join(vars_of(term)));
            }
            _ => sides.join(variables([goal], count)),
        }
    }
    // Equalities go first, as they may compute a score that another comparison then reads.
    comparisons.sort();
    let has_one_side = |sides: &Sides, terms: &[Vec<Var>; 2]| {
        terms.iter().filter_map(|vars| sides.of(vars.clone())).count() == 1
    };
    while let Some(at) = comparisons.iter().position(|(_, terms)| has_one_side(&sides, terms)) {
        sides.join(comparisons.remove(at).1.concat());
    }
    (!sides.sets.equiv(count, count + 1)).then_some(sides)
}

fn shape<'a>(atoms: [&'a Atom; 2], body: &[Goal], count: usize) -> Option<Shape<'a>> {
    let sides = sides(atoms, body, count)?;
    let keys: Vec<Expr> = sides.shared.iter().copied().map(Expr::Var).collect();
    let halves = atoms.map(|atom| Half { atom, body: vec![], keys: keys.clone(), score: None });
    let mut shape = Shape { halves, lower_wins: false };
    for goal in body {
        if let Goal::Compare(left, comparison, right) = goal
            && let [Some(first), Some(second)] = [left, right].map(|term| sides.of(vars_of(term)))
            && first != second
        {
            for (side, term) in [(first, left), (second, right)] {
                match comparison {
                    Comparison::Equal => shape.halves[side].keys.push(term.clone()),
                    Comparison::Less | Comparison::Greater if shape.halves[side].score.is_none() => {
                        shape.halves[side].score = Some(term.clone());
                        shape.lower_wins = (*comparison == Comparison::Less) == (first == 0);
                    }
                    _ => return None,
                }
            }
        } else {
            let own = sides.of(variables([goal], count));
            let halves =
                shape.halves.iter_mut().enumerate().filter(|&(side, _)| own.is_none_or(|own| own == side));
            halves.for_each(|(_, half)| half.body.push(goal.clone()));
        }
    }
    let stands_alone = |half: &Half| {
        let given = marked(count, &Vec::from_iter(half.atom.args.iter().filter_map(|arg| arg.var())));
        let wanted: Vec<Var> = half.keys.iter().chain(&half.score).flat_map(vars_of).collect();
        unbound(&half.body, &given, &wanted).is_empty()
    };
    shape.halves.iter().all(stands_alone).then_some(shape)
}
