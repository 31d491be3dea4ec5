//! The preferred repair with the highest weighted sum, by cores (the OLL algorithm).
//!
//! Each set of wishes that cannot all be met lowers the bound, and gives way to the wish that only one of them fails.
//! A model that meets every wish reaches the bound, so the result is proved.

use std::collections::BTreeMap;

use rustsat::encodings::card::{BoundUpper, BoundUpperIncremental, Totalizer};

use super::claims::Claim;
use super::search::Search;
use super::solver::{Answer, Lit, from_rustsat, to_rustsat};
use super::space::Space;
use crate::conflict::Node;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Tag};
use crate::store::Number;

/// How often a core is solved again, to shrink it.
const TRIMS: usize = 3;

pub enum Optimised {
    /// Which of the terms hold, and facts that a preferred repair can keep to make it so.
    Best(Vec<bool>, Vec<Node>),
    Impossible,
    GaveUp,
}

struct Wish {
    weight: Number,
    /// The totalizer that it bounds, and how many of its inputs it allows.
    bounds: Option<(usize, usize)>,
}

struct Optimiser<'a> {
    search: Search<'a>,
    /// By the literal that meets each.
    wishes: BTreeMap<Lit, Wish>,
    totalizers: Vec<(Totalizer, usize)>,
}

/// `patience` is in the solver's decisions.
pub fn maximise(
    space: &Space,
    circuit: &Circuit,
    terms: &[(Tag, Number)],
    conditions: &[Tag],
    patience: u64,
    control: &Control,
) -> Result<Optimised> {
    let mut search = Search::new(space, circuit, control);
    let claims = &mut search.claims;
    claims.solver.limit(patience);
    for &condition in conditions {
        let holds = claims.literal(Claim::Holds(condition));
        claims.solver.add([holds]);
    }
    for &(tag, _) in terms {
        let either = [tag, !tag].map(|side| claims.literal(Claim::Holds(side)));
        claims.solver.add(either);
    }
    let (_, losses) = claims.losses(terms.iter().cloned());
    let wishes = losses.into_iter().map(|(lost, weight)| (!lost, Wish { weight, bounds: None })).collect();
    search.encode(4 * terms.len())?;
    let mut optimiser = Optimiser { search, wishes, totalizers: vec![] };
    Ok(match optimiser.run()? {
        Answer::Satisfiable => {
            let claims = &optimiser.search.claims;
            Optimised::Best(
                terms.iter().map(|&(tag, _)| claims.holds(Claim::Holds(tag))).collect(),
                claims.kept(),
            )
        }
        Answer::Unsatisfiable => Optimised::Impossible,
        Answer::OutOfPatience => Optimised::GaveUp,
    })
}

impl Optimiser<'_> {
    /// The heaviest wishes come first, and cores are relaxed only once no more are found beside them.
    fn run(&mut self) -> Result<Answer> {
        let mut level = self.next_level(None);
        let mut cores: Vec<(Vec<Lit>, Number)> = vec![];
        loop {
            let heavy: Vec<Lit> = self
                .wishes
                .iter()
                .filter(|(_, wish)| Some(&wish.weight) >= level.as_ref())
                .map(|(&literal, _)| literal)
                .collect();
            self.search.claims.solver.spend(heavy.len() / 4);
            match self.search.solve(&heavy)? {
                Answer::Satisfiable if !cores.is_empty() => {
                    std::mem::take(&mut cores).into_iter().for_each(|(core, weight)| self.relax(core, weight))
                }
                Answer::Satisfiable if heavy.len() < self.wishes.len() => level = self.next_level(level),
                Answer::Unsatisfiable => {
                    let core = self.trimmed(heavy)?;
                    let Some(weight) = core.iter().map(|literal| self.wishes[literal].weight.clone()).min()
                    else {
                        return Ok(Answer::Unsatisfiable);
                    };
                    core.iter().for_each(|&literal| self.pay(literal, &weight));
                    self.search.claims.solver.add(core.iter().map(|&literal| !literal));
                    cores.push((core, weight));
                }
                done => return Ok(done),
            }
        }
    }

    fn next_level(&self, above: Option<Number>) -> Option<Number> {
        let lighter = self
            .wishes
            .values()
            .map(|wish| &wish.weight)
            .filter(|&weight| above.as_ref().is_none_or(|above| weight < above));
        lighter.max()?.divided_by(&2.into())
    }

    fn trimmed(&mut self, mut core: Vec<Lit>) -> Result<Vec<Lit>> {
        for _ in 0..TRIMS {
            let before = core.len();
            core.retain(|&literal| self.search.claims.solver.blames(literal));
            core.reverse();
            if core.len() == before || core.len() < 3 || self.search.solve(&core)? != Answer::Unsatisfiable {
                break;
            }
        }
        Ok(core)
    }

    fn pay(&mut self, literal: Lit, weight: &Number) {
        let wish = self.wishes.remove(&literal).expect("a core holds wishes");
        if let Some((totalizer, allowed)) = wish.bounds {
            self.allow(totalizer, allowed + 1, weight.clone());
        }
        if wish.weight > *weight {
            self.wishes.insert(literal, Wish { weight: wish.weight.minus(weight), ..wish });
        }
    }

    fn relax(&mut self, core: Vec<Lit>, weight: Number) {
        self.totalizers.push((core.iter().map(|&literal| to_rustsat(!literal)).collect(), core.len()));
        self.allow(self.totalizers.len() - 1, 1, weight);
    }

    /// Adds the wish that at most so many of a totalizer's inputs are true.
    fn allow(&mut self, number: usize, allowed: usize, weight: Number) {
        let (totalizer, inputs) = &mut self.totalizers[number];
        if allowed < *inputs {
            let encoded = self.search.claims.solver.encode(|clauses, variables| {
                totalizer.encode_ub_change(allowed..=allowed, clauses, variables)
            });
            encoded.expect("the allocator's own limit comes first");
            let literal = from_rustsat(totalizer.enforce_ub(allowed).expect("that bound is encoded")[0]);
            let wish = self
                .wishes
                .entry(literal)
                .or_insert(Wish { weight: 0.into(), bounds: Some((number, allowed)) });
            wish.weight = wish.weight.plus(&weight);
        }
    }
}
