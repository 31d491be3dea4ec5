//! Searches for a preferred repair in which a lineage holds, encoding only what the search reaches.
//!
//! Each call assumes that no claim on the frontier is made. A model is then a witness. A refutation
//! that blames no such assumption is final; any other says where to encode more.

use super::claims::{Claim, Claims, Premise};
use super::criterion::Lemmas;
use super::global::{HardSearch, Steering};
use super::solver::{Answer, Lit};
use super::space::Space;
use crate::conflict::Node;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Tag, Valuation};
use crate::shortcuts::Shortcut;

/// The least number of claims to encode between two calls.
const FIRST_STEP: usize = 12;
/// A search that has met this many improvements is a hard one, and works on each lemma.
const PLAIN_LEMMAS: usize = 6;
/// What a look for an improvement costs, in decisions for each claim.
const LEMMA_COST: usize = 4;
const MOST_ASSUMPTIONS: usize = 2_000;
/// What a call costs apart from its decisions, counted in decisions.
const CALL_COST: usize = 100;
/// How many premises an explanation tries to do without, and what all those tries may cost.
const SHRINK_ATTEMPTS: usize = 300;
const SHRINK_DECISIONS: u64 = 3_000_000;

pub struct Search<'a> {
    pub(super) claims: Claims<'a>,
    control: &'a Control,
    encoded: usize,
    improvements: usize,
    steering: Steering,
    hard: Option<HardSearch<'a>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(space: &'a Space, circuit: &'a Circuit, control: &'a Control) -> Self {
        Search {
            claims: Claims::new(space, circuit, control),
            control,
            encoded: 0,
            improvements: 0,
            steering: Steering::default(),
            hard: None,
        }
    }

    fn for_lineage(mut self, tag: Tag) -> Self {
        let goal = self.claims.literal(Claim::Holds(tag));
        self.claims.solver.add([goal]);
        self
    }

    /// Facts that a preferred repair can keep, and that make the lineage true in it.
    pub fn witness(
        space: &Space,
        circuit: &Circuit,
        tag: Tag,
        control: &Control,
    ) -> Result<Option<Vec<Node>>> {
        Search::witness_within(space, circuit, None, tag, control)
    }

    /// As `witness`, in no more than `patience` steps. The outer `None` says that those were too few.
    pub fn witness_soon(
        space: &Space,
        circuit: &Circuit,
        tag: Tag,
        patience: usize,
        control: &Control,
    ) -> Result<Option<Option<Vec<Node>>>> {
        let mut search = Search::new(space, circuit, control).for_lineage(tag);
        search.claims.solver.limit(patience as u64);
        Ok(match search.solve(&[])? {
            Answer::Satisfiable => Some(Some(search.claims.kept())),
            Answer::Unsatisfiable => Some(None),
            Answer::OutOfPatience => None,
        })
    }

    /// `best` is the circuit's best case, less what is known to hold in no preferred repair.
    pub fn witness_within(
        space: &Space,
        circuit: &Circuit,
        best: Option<&Valuation>,
        tag: Tag,
        control: &Control,
    ) -> Result<Option<Vec<Node>>> {
        let start = || {
            let mut search = Search::new(space, circuit, control);
            search.claims.best = best;
            search.for_lineage(tag)
        };
        if !circuit.recursions.is_empty() && space.shortcuts.take(Shortcut::DirectDerivations, control) {
            let mut search = start();
            let direct = search.claims.solver.fresh();
            search.claims.direct = Some((direct, best.map_or_else(|| circuit.best_case(control), Ok)?));
            match search.solve(&[direct])? {
                Answer::Satisfiable => return Ok(Some(search.claims.kept())),
                _ if !search.claims.solver.blames(direct) => return Ok(None),
                _ => {}
            }
        }
        let mut search = start();
        Ok((search.solve(&[])? == Answer::Satisfiable).then(|| search.claims.kept()))
    }

    /// For lineages that no preferred repair makes all true: a small set of premises that shows it.
    pub fn refutation(
        space: &Space,
        circuit: &Circuit,
        tags: &[Tag],
        control: &Control,
    ) -> Result<Vec<Premise>> {
        let mut search = tags.iter().copied().fold(Search::new(space, circuit, control), Search::for_lineage);
        search.claims.premises = Some(vec![]);
        search.solve(&[])?;
        let mut premises = search.claims.premises.unwrap_or_default();
        let solver = &mut search.claims.solver;
        premises.retain(|&(_, switch)| solver.blames(switch));
        let mut needed = 0;
        solver.limit(SHRINK_DECISIONS);
        for _ in 0..SHRINK_ATTEMPTS {
            let Some(&(_, spared)) = premises.get(needed) else { break };
            let switches: Vec<Lit> =
                premises.iter().map(|&(_, switch)| switch).filter(|&switch| switch != spared).collect();
            match solver.solve(&switches)? {
                Answer::Unsatisfiable => premises.retain(|&(_, switch)| solver.blames(switch)),
                Answer::Satisfiable => needed += 1,
                Answer::OutOfPatience => break,
            }
        }
        Ok(premises.into_iter().map(|(premise, _)| premise).collect())
    }

    /// Encodes up to `count` claims, nearest first.
    pub(super) fn encode(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            let Some((claim, literal)) = self.claims.frontier.pop_front() else { break };
            self.claims.solver.check_turn()?;
            let circuit = self.claims.circuit;
            match claim {
                _ if self.claims.solver.is_refuted(literal) => {}
                Claim::Holds(tag) if let Gate::Threshold(threshold) = circuit.gate(tag) => {
                    self.claims.reach(&threshold.negated_unless(!tag.is_negated()), literal)?
                }
                _ => self.claims.expand(claim, literal),
            }
            self.encoded += 1;
        }
        Ok(())
    }

    pub(super) fn solve(&mut self, given: &[Lit]) -> Result<Answer> {
        if self.encoded == 0 {
            self.encode(FIRST_STEP)?;
        }
        loop {
            let Claims { space, frontier, solver, premises, .. } = &mut self.claims;
            frontier.retain(|&(_, literal)| !solver.is_refuted(literal));
            let mut unmade: Vec<Lit> = frontier.iter().map(|&(_, literal)| !literal).collect();
            // Each assumption is made anew after each conflict, so very many go in as one.
            let as_one = (unmade.len() > MOST_ASSUMPTIONS).then(|| solver.all(&std::mem::take(&mut unmade)));
            let switches = premises.iter().flatten().map(|&(_, switch)| switch);
            let mut assumptions: Vec<Lit> = given.iter().copied().chain(as_one).chain(unmade).collect();
            // With the premises first, a refutation is seen before a whole ladder is encoded.
            let at = if space.priority.has_ladders() { 0 } else { assumptions.len() };
            assumptions.splice(at..at, switches);
            solver.spend(CALL_COST + self.encoded / 2);
            let answer = solver.solve(&assumptions)?;
            let is_blamed = |literal: Lit| answer == Answer::Unsatisfiable && solver.blames(literal);
            if as_one.is_some_and(is_blamed) {
                let step = frontier.len().min(self.encoded).max(self.encoded / 2);
                self.encode(step)?;
            } else if frontier.iter().any(|&(_, literal)| is_blamed(literal)) {
                self.widen()?;
            } else if answer != Answer::Satisfiable || !(self.steer(assumptions)? || self.learn()?) {
                return Ok(answer);
            }
        }
    }

    /// Encodes the blamed claims, what they lead to, and then the oldest. The encoding grows by a
    /// fixed share each time, so that there are few calls however far the search must reach.
    fn widen(&mut self) -> Result<()> {
        let Claims { frontier, solver, .. } = &mut self.claims;
        let (blamed, mut others) = frontier.drain(..).partition(|&(_, literal)| solver.blames(literal));
        *frontier = blamed;
        let step = frontier.len().max(FIRST_STEP).max(self.encoded / 2);
        let goal = self.encoded + step;
        self.encode(step)?;
        others.append(&mut self.claims.frontier);
        self.claims.frontier = others;
        self.encode(goal - self.encoded)
    }

    fn is_hard(&self) -> bool {
        let plain = if self.claims.space.shortcuts.has(Shortcut::PlainLemmas) { PLAIN_LEMMAS } else { 1 };
        Shortcut::PlainLemmas.report_if((1..plain).contains(&self.improvements), self.control);
        self.improvements >= plain && self.claims.space.shortcuts.take(Shortcut::HardSearches, self.control)
    }

    /// Whether the model was given up for another.
    fn steer(&mut self, assumptions: Vec<Lit>) -> Result<bool> {
        Ok(self.is_hard() && self.steering.steer(&mut self.claims, assumptions, self.improvements)?)
    }

    fn learn_improvement(&mut self) -> Result<bool> {
        let space = self.claims.space;
        if self.is_hard() {
            self.hard.get_or_insert_with(|| HardSearch::new(space, self.control));
        }
        self.claims.solver.spend(LEMMA_COST * self.encoded);
        let learnt = self.claims.learn_improvement(self.hard.as_mut(), self.control)?;
        self.improvements += usize::from(learnt);
        Ok(learnt)
    }

    /// Whether the model broke a lazy condition.
    fn learn(&mut self) -> Result<bool> {
        let space = self.claims.space;
        Ok(self.claims.learn_loops()
            || match space.criterion().lemmas {
                Lemmas::Cycles => !space.priority.is_empty() && self.claims.learn_cycles(),
                Lemmas::Improvements => self.learn_improvement()?,
                Lemmas::None => false,
            })
    }
}
