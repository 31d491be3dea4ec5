//! Checks the proof of a `why` as a student would: each step against the definitions, and then that the steps are enough.

use std::cell::RefCell;
use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::Value as Json;

use crate::oracle::Oracle;
use crate::oracle::eval::Database;
use crate::oracle::families::{Definitions, Family};
use crate::oracle::hypergraph::{Set, members};
use crate::oracle::program::{Formula, Program, Relation};
use crate::session::{Verdict, items, require, row};

/// On how many sets of facts that the steps allow the query is evaluated.
const WORLDS: usize = 6;
/// The manual's limit. Negation over recursion can reach it on few facts, as each case derives its rows anew.
const MOST_STEPS: usize = 1_000;
/// Nobody can check that a cut proof suffices. So a test may meet this many queries that have one, and one more for
/// each `QUERIES_PER_CUT`. Queries are counted, and not proofs, as each is asked in every family and mode.
const FEW_CUTS: usize = 1;
const QUERIES_PER_CUT: usize = 200;

thread_local! {
    /// Each query that this test has had a proof of, and whether one was cut. Each test has a thread of its own.
    static TALLY: RefCell<BTreeMap<String, bool>> = RefCell::default();
}

/// A repair meets it by keeping one of the sets whole, or by lacking a part of `not_all`.
#[derive(Default)]
struct Clause {
    some: Vec<Set>,
    not_all: Option<Set>,
}

impl Clause {
    fn allows(&self, kept: Set) -> bool {
        self.some.iter().any(|set| set & !kept == 0) || self.not_all.is_some_and(|set| set & !kept != 0)
    }
}

/// The facts that a case keeps, and those that it removes.
type Case = [Set; 2];

fn is_in([keeps, removes]: Case, kept: Set) -> bool {
    kept & (keeps | removes) == keeps && keeps & removes == 0
}

struct Checker<'a> {
    oracle: &'a Oracle,
    family: Family,
    /// What `priorities.` lists.
    pairs: &'a [Json],
    clauses: Vec<Clause>,
    /// What the clauses must imply: for each, that one of its cases holds.
    goals: Vec<Vec<Case>>,
}

fn singles(set: Set) -> Vec<Set> {
    members(set).map(|fact| 1 << fact).collect()
}

impl Checker<'_> {
    fn set(&self, json: &Json) -> Verdict<Set> {
        self.oracle.read_set(json)
    }

    fn sets(&self, json: &Json) -> Verdict<Vec<Set>> {
        items(json).iter().map(|set| self.set(set)).collect()
    }

    /// The conflicts of a fact, each without it.
    fn rests(&self, fact: usize) -> impl Iterator<Item = Set> {
        self.oracle
            .graph
            .conflicts
            .iter()
            .filter(move |conflict| *conflict >> fact & 1 == 1)
            .map(move |conflict| conflict & !(1 << fact))
    }

    fn ranks(&self, better: usize, worse: usize, rule: &Json) -> Verdict {
        let is_listed = |pair: &Json| {
            pair["rule"] == *rule
                && self.oracle.read_fact(&pair["better"]) == Ok(better)
                && self.oracle.read_fact(&pair["worse"]) == Ok(worse)
        };
        let holds = self.family != Family::None && self.oracle.graph.priority.contains(&(better, worse));
        require(holds && self.pairs.iter().any(is_listed), || "a pair is not ranked so".into())
    }

    fn outranked(&self, fact: usize, outranks: &Json) -> Verdict<Set> {
        items(outranks).iter().try_fold(0, |all, group| {
            let worse = self.set(&group["facts"])?;
            members(worse).try_for_each(|worse| self.ranks(fact, worse, &group["rule"])).map(|()| all | worse)
        })
    }

    fn pairs(&self, because: &Json) -> Verdict<Vec<(usize, usize)>> {
        let read = |pair: &Json| {
            let [better, worse] =
                [self.oracle.read_fact(&pair["better"])?, self.oracle.read_fact(&pair["worse"])?];
            self.ranks(better, worse, &pair["rule"]).map(|()| (better, worse))
        };
        items(because).iter().map(read).collect()
    }

    fn conflict(&mut self, facts: Set, step: &Json) -> Verdict {
        self.clauses.push(Clause { not_all: Some(facts), ..Clause::default() });
        let doomed = step.get("lacking").map_or(Ok(0), |facts| self.set(facts))?;
        let conflicts = &self.oracle.graph.conflicts;
        require(
            conflicts.contains(&facts) && singles(doomed).iter().all(|fact| conflicts.contains(fact)),
            || "that is no conflict".into(),
        )
    }

    fn always(&mut self, facts: Set, kept: bool) {
        self.goals.push(vec![if kept { [facts, 0] } else { [0, facts] }]);
    }

    fn step(&mut self, step: &Json) -> Verdict {
        match step["step"].as_str().unwrap() {
            "untouched" => {
                let facts = self.set(&step["facts"])?;
                require(members(facts).all(|fact| self.rests(fact).count() == 0), || {
                    "it is in a conflict".into()
                })?;
            }
            "fixed" => require(
                items(&step["facts"]).iter().all(|fact| fact["relation"].as_str().unwrap().starts_with('f')),
                || "it is not fixed".into(),
            )?,
            "always" => self.always(self.set(&step["facts"])?, step["kept"] == true),
            "kept" => {
                let [facts, beyond] = [self.set(&step["facts"])?, self.set(&step["beyond"])?];
                for fact in members(facts) {
                    let harmless = self.outranked(fact, &step["outranks"])? | beyond;
                    require(self.rests(fact).all(|rest| rest & harmless != 0), || {
                        "it leaves a conflict out".into()
                    })?;
                    self.clauses.push(Clause { some: singles(beyond | 1 << fact), not_all: None });
                }
                self.goals.push(vec![[facts, beyond]]);
            }
            "removed" => {
                let [facts, against] = [self.set(&step["facts"])?, self.set(&step["against"])?];
                for fact in members(facts) {
                    self.conflict(against | 1 << fact, step)?;
                    step.get("outranked_by")
                        .map_or(Ok(()), |rule| self.ranks(against.ilog2() as usize, fact, rule))?;
                }
                self.goals.push(vec![[against, facts]]);
            }
            "conflict" => self.conflict(self.set(&step["facts"])?, step)?,
            "cluster" => {
                let parts = self.sets(&step["parts"])?;
                for (position, &part) in parts.iter().enumerate() {
                    let earlier: Set = parts[..position].iter().sum();
                    members(part).try_for_each(|one| {
                        members(earlier).try_for_each(|other| self.conflict(1 << one | 1 << other, step))
                    })?;
                }
            }
            "removal" => {
                let fact = self.oracle.read_fact(&step["fact"])?;
                let outranked = self.outranked(fact, &step["outranks"])?;
                let sets = self.sets(&step["in_favour_of"])?;
                require(self.rests(fact).all(|rest| rest & outranked != 0 || sets.contains(&rest)), || {
                    "it leaves a conflict out".into()
                })?;
                self.clauses.push(Clause { some: [sets, vec![1 << fact]].concat(), not_all: None });
            }
            "swap" => self.swap(step)?,
            "winnow" => self.winnow(step)?,
            _ => {}
        }
        Ok(())
    }

    fn swap(&mut self, step: &Json) -> Verdict {
        let [add, remove] = [self.set(&step["add"])?, self.set(&step["remove"])?];
        let pairs = self.pairs(&step["because"])?;
        let explained = pairs
            .iter()
            .filter(|(better, _)| add >> better & 1 == 1)
            .fold(0, |all, (_, worse)| all | 1 << worse);
        require(explained == remove && self.family == Family::Global, || "it is not the whole swap".into())?;
        let had = if step["lacking_all"] == true { singles(add) } else { vec![add] };
        let clause = Clause { some: [had, self.sets(&step["unless"])?].concat(), not_all: None };
        let definitions = Definitions::of(&self.oracle.graph);
        for &repair in self.oracle.repairs(Family::None).iter().filter(|&&repair| !clause.allows(repair)) {
            let swapped = repair & !remove | add;
            require(
                definitions.is_consistent(swapped) && definitions.improves(Family::Global, repair, swapped),
                || format!("it does not improve {}", self.oracle.print(repair)),
            )?;
        }
        self.clauses.push(clause);
        Ok(())
    }

    fn winnow(&mut self, step: &Json) -> Verdict {
        let first = self.set(&step["first"])?;
        let pairs = self.pairs(&step["because"])?;
        let not_earlier = (0..pairs.len()).fold(first, |known, _| {
            pairs
                .iter()
                .filter(|(better, _)| known >> better & 1 == 1)
                .fold(known, |all, (_, worse)| all | 1 << worse)
        });
        require(
            self.family == Family::Completion && pairs.iter().all(|(_, worse)| not_earlier >> worse & 1 == 1),
            || "a fact may come earlier".into(),
        )?;
        let unless = self.sets(&step["unless"])?;
        for fact in members(first) {
            let waits = |rest: Set| {
                members(rest).any(|other| {
                    not_earlier >> other & 1 == 1 || self.oracle.graph.priority.contains(&(fact, other))
                })
            };
            require(self.rests(fact).all(|rest| waits(rest) || unless.contains(&rest)), || {
                "it leaves a conflict out".into()
            })?;
        }
        self.clauses.push(Clause { some: [singles(first), unless].concat(), not_all: None });
        Ok(())
    }

    fn case(&self, steps: &[Json]) -> Verdict<Case> {
        steps.iter().filter(|step| step["step"] == "given").try_fold([0, 0], |mut case, step| {
            case[usize::from(step["kept"] == false)] |= self.set(&step["facts"])?;
            Ok(case)
        })
    }
}

fn below(steps: &[Json], at: usize) -> &[Json] {
    let rest = &steps[at + 1..];
    &rest[..rest.iter().take_while(|step| step["depth"].as_u64() > steps[at]["depth"].as_u64()).count()]
}

/// It panics, where a wrong step gives a verdict: no single case is at fault, so there is none to shrink.
fn count_proof(program: &Program, query: &Formula, is_cut: bool) {
    TALLY.with_borrow_mut(|tally| {
        *tally.entry(format!("{:?} {query:?}", program.facts)).or_default() |= is_cut;

        let cut = tally.values().filter(|&&is_cut| is_cut).count();
        let allowed = FEW_CUTS + tally.len() / QUERIES_PER_CUT;
        assert!(cut <= allowed, "{cut} of {} queries have a proof that is cut", tally.len());
    });
}

/// Whether a formula, itself or through rules, has an aggregate over facts that a repair may remove.
/// The manual promises a proof for every other query.
fn has_varying_total(program: &Program, formula: &Formula) -> bool {
    // Each formula comes with whether an aggregate encloses it.
    let mut pending = vec![(formula, false)];
    let mut seen: Vec<(&Relation, bool)> = vec![];

    while let Some((formula, is_inside)) = pending.pop() {
        match formula {
            Formula::Atom(atom) if seen.contains(&(&atom.relation, is_inside)) => {}
            Formula::Atom(atom) => {
                let relation = &atom.relation;
                seen.push((relation, is_inside));

                let rules = program.strata.iter().flatten().filter(|rule| rule.head.relation == *relation);
                let is_stored =
                    rules.clone().count() == 0 || program.facts.iter().any(|fact| fact.relation == *relation);
                if is_inside && is_stored && !relation.fixed {
                    return true;
                }
                pending.extend(rules.map(|rule| (&rule.body, is_inside)));
            }
            Formula::Aggregate { body, .. } => pending.push((body, true)),
            Formula::Not(part) | Formula::Exists(_, part) | Formula::Optional(_, part) => {
                pending.push((part, is_inside))
            }
            Formula::And(parts) | Formula::Or(parts) => {
                pending.extend(parts.iter().map(|part| (part, is_inside)))
            }
            Formula::Implies(left, right) | Formula::Forall(_, left, right) => {
                pending.extend([(&**left, is_inside), (&**right, is_inside)]);
            }
            Formula::Compare(..) | Formula::Range(..) | Formula::NeighbourCounts(..) => {}
        }
    }
    false
}

/// Checks the proof that `query` is true, or that it is false. `proof` is null if none was given.
///
/// `verdict_in` says whether the query has its verdict in some set of facts, unless that is beyond the oracle.
pub fn check_proof(
    oracle: &Oracle,
    family: Family,
    query: &Formula,
    proof: &Json,
    pairs: &[Json],
    verdict_in: impl Fn(&Database) -> Option<bool>,
) -> Verdict {
    if proof.is_null() {
        return require(has_varying_total(&oracle.program, query), || "there is no proof".into());
    }

    let mut checker = Checker { oracle, family, pairs, clauses: vec![], goals: vec![] };
    let world = |kept: Set| Database::keeping(&oracle.program, kept, oracle.program.strata.len()).ok();
    let steps = items(&proof["steps"]);
    let is_cut = proof["complete"] != true;
    require(!is_cut || steps.len() >= MOST_STEPS, || "the proof is cut before its limit".into())?;
    count_proof(&oracle.program, query, is_cut);

    // The case that the steps up to some position lie in.
    let mut within = (0, [0, 0]);
    for (at, step) in steps.iter().enumerate() {
        checker.step(step).map_err(|fault| format!("{fault}: {step}"))?;
        if step["step"] == "cases" {
            let cases = below(steps, at);
            let starts = (0..cases.len()).filter(|&start| cases[start]["step"] == "case");
            checker
                .goals
                .push(starts.map(|start| checker.case(below(cases, start))).collect::<Verdict<_>>()?);
        } else if step["step"] == "case" {
            within = (at + below(steps, at).len(), checker.case(below(steps, at))?);
        } else if step["step"] == "rule" && step["follows"] == true {
            // What marks out the last case may be cut off.
            if is_cut && within.0 + 1 == steps.len() {
                continue;
            }
            let relation = oracle
                .program
                .relations
                .iter()
                .find(|relation| step["fact"]["relation"] == relation.name)
                .unwrap();
            let values = row(items(&step["fact"]["values"]));
            let repair =
                oracle.repairs(family).iter().find(|&&repair| at > within.0 || is_in(within.1, repair));
            let follows = repair
                .and_then(|&repair| world(repair))
                .is_none_or(|world| world.rows_of(relation).any(|(row, _)| *row == values));
            require(follows, || format!("it does not follow: {step}"))?;
        }
    }
    if is_cut {
        return Ok(());
    }
    let Checker { clauses, goals, .. } = checker;
    let in_clauses = clauses.iter().flat_map(|clause| clause.some.iter().chain(&clause.not_all));
    let cited = in_clauses.chain(goals.iter().flatten().flatten()).fold(0, |all, set| all | set);
    let subsets =
        std::iter::successors(Some(cited), |&set: &Set| set.checked_sub(1).map(|less| less & cited));
    let allowed: Vec<Set> =
        subsets.filter(|&kept| clauses.iter().all(|clause| clause.allows(kept))).collect();
    for &kept in &allowed {
        let are_met = goals.iter().all(|cases| cases.iter().any(|&case| is_in(case, kept)));
        require(are_met, || format!("the steps leave {} open, against what they claim", oracle.print(kept)))?;
    }
    require(oracle.repairs(family).iter().all(|repair| allowed.contains(&(repair & cited))), || {
        "a step fails in a preferred repair".into()
    })?;
    let in_conflict = oracle.graph.conflicts.iter().fold(0, |all, conflict| all | conflict);
    let mut rng = Rng::with_seed(cited.into());
    for others in [0, Set::MAX].into_iter().chain((2..WORLDS).map(|_| rng.u32(..))).collect::<Vec<_>>() {
        let kept =
            oracle.graph.all() & (allowed[rng.usize(..allowed.len())] | others & !cited | !in_conflict);
        let suffices = world(kept).and_then(|world| verdict_in(&world)) != Some(false);
        require(suffices, || {
            format!("the steps allow {}, where the verdict is another", oracle.print(kept))
        })?;
    }
    Ok(())
}
