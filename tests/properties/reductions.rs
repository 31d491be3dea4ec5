//! The hardness reductions, against the truth tables of their formulas, on graphs of 50 to 250 facts.

use fastrand::Rng;

use crate::generate::hypergraphs::Drawing;
use crate::generate::permutation;
use crate::harness::{assert_enough, check_script, modes, seeds};
use crate::oracle::families::{FAMILIES, Family};
use crate::session::same;

/// Literal `2v` says that variable `v` is false, and `2v + 1` that it is true.
type Clause = Vec<usize>;

fn literals(rng: &mut Rng, first: usize, variables: usize, count: usize) -> Clause {
    permutation(rng, variables)[..count]
        .iter()
        .map(|variable| 2 * (first + variable) + rng.usize(..2))
        .collect()
}

fn satisfies(valuation: usize, clauses: &[Clause]) -> bool {
    clauses.iter().all(|clause| clause.iter().any(|literal| valuation >> (literal / 2) & 1 == literal % 2))
}

impl Drawing {
    /// A fact for each literal, in conflict with its opposite.
    fn of_literals(variables: usize) -> Drawing {
        let conflicts = (0..variables).map(|variable| vec![2 * variable, 2 * variable + 1]).collect();
        Drawing { size: 2 * variables, conflicts, ranked: Vec::new() }
    }

    fn add_fact(&mut self) -> usize {
        self.size += 1;
        self.size - 1
    }

    fn add_arrow(&mut self, better: usize, worse: usize) {
        self.conflicts.push(vec![better, worse]);
        self.ranked.push((better, worse));
    }
}

/// A use of a literal falls to its opposite, a clause to any of its uses, and the goal to any clause.
/// So some preferred repair keeps the goal exactly if the formula is satisfiable.
fn from_sat(variables: usize, clauses: &[Clause]) -> (Drawing, usize) {
    let mut drawing = Drawing::of_literals(variables);
    let goal = drawing.add_fact();
    for literals in clauses {
        let clause = drawing.add_fact();
        drawing.add_arrow(clause, goal);
        for literal in literals {
            let usage = drawing.add_fact();
            drawing.add_arrow(literal ^ 1, usage);
            drawing.add_arrow(usage, clause);
        }
    }
    (drawing, goal)
}

/// One kind of repair picks the outer variables and keeps the clauses that those leave open. The other
/// keeps the goal and picks the inner ones, and improves on the first if it satisfies those clauses.
/// So the goal is certain under global exactly if the formula is valid.
fn from_qbf(outer: usize, inner: usize, clauses: &[Clause]) -> (Drawing, usize) {
    let mut drawing = Drawing::of_literals(outer + inner);
    let goal = drawing.add_fact();
    let rival = drawing.add_fact();
    let mut against: Vec<_> = (0..2 * outer).chain([rival]).collect();
    against.iter().for_each(|&fact| drawing.add_arrow(goal, fact));
    for literals in clauses {
        let clause = drawing.add_fact();
        literals.iter().for_each(|&literal| drawing.add_arrow(literal, clause));
        against.push(clause);
    }
    for fact in (2 * outer..2 * (outer + inner)).chain([goal]) {
        drawing.conflicts.extend(against.iter().map(|&other| vec![fact, other]));
    }
    (drawing, goal)
}

fn check_goal(seed: u64, (drawing, goal): (Drawing, usize), families: &[Family], expected: &str) {
    for mode in modes(seed) {
        check_script(seed, &mode, |session| {
            session.define(&drawing.program(true).print(&mut Rng::with_seed(seed)))?;
            families.iter().try_for_each(|&family| {
                session.prefer(family)?;
                same("answer", Some(expected), session.ask(&format!("?- r0({goal})."))?["answer"].as_str())
            })
        });
    }
}

#[test]
fn sat() {
    let mut satisfiable = 0;
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let variables = rng.usize(6..=11);
        let clauses: Vec<_> = (0..variables * 5).map(|_| literals(&mut rng, 0, variables, 3)).collect();
        let holds = (0..1 << variables).any(|valuation| satisfies(valuation, &clauses));
        satisfiable += usize::from(holds);
        // Some valuation falsifies a clause, so the goal is never certain.
        check_goal(
            seed,
            from_sat(variables, &clauses),
            &FAMILIES[1..],
            if holds { "undetermined" } else { "false" },
        );
    }
    let cases = seeds(10).count();
    assert_enough("satisfiable formulas", satisfiable, cases, 20);
    assert_enough("unsatisfiable formulas", cases - satisfiable, cases, 20);
}

#[test]
fn qbf() {
    let mut valid = 0;
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let outer = rng.usize(4..=7);
        let inner = rng.usize(5..=7);
        let clause = |_| [literals(&mut rng, 0, outer, 1), literals(&mut rng, outer, inner, 3)].concat();
        let clauses: Vec<_> = (0..inner * 6).map(clause).collect();
        let has_reply =
            |given: usize| (0..1 << inner).any(|reply| satisfies(given | reply << outer, &clauses));
        let holds = (0..1 << outer).all(has_reply);
        valid += usize::from(holds);
        check_goal(
            seed,
            from_qbf(outer, inner, &clauses),
            &[Family::Global],
            if holds { "true" } else { "undetermined" },
        );
    }
    let cases = seeds(10).count();
    assert_enough("valid formulas", valid, cases, 20);
    assert_enough("invalid formulas", cases - valid, cases, 20);
}
