//! Replays the evidence in a reply, as a student would by hand. A trace or an order of choices may
//! leave out the facts that are in no conflict.

use serde_json::Value as Json;

use crate::oracle::Oracle;
use crate::oracle::families::{Definitions, Family};
use crate::oracle::hypergraph::{Set, members};
use crate::session::{Verdict, items, require, same};

/// Applies a swap that must be an improvement of the given kind.
pub fn swapped(oracle: &Oracle, swap: &Json, from: Set, kind: Family) -> Verdict<Set> {
    let remove = oracle.read_set(&swap["remove"])?;
    let add = oracle.read_set(&swap["add"])?;
    let to = from & !remove | add;
    let definitions = Definitions::of(&oracle.graph);
    let applies = remove & !from == 0 && add & from == 0;
    let improves = definitions.is_consistent(to) && definitions.improves(kind, from, to);
    require(applies && improves, || format!("{swap} is no {kind} improvement of {}", oracle.print(from)))?;
    let mut explained = 0;
    for pair in items(&swap["because"]) {
        let better = oracle.read_fact(&pair["better"])?;
        let worse = oracle.read_fact(&pair["worse"])?;
        let holds = oracle.graph.priority.contains(&(better, worse)) && add >> better & 1 == 1;
        require(holds, || format!("{pair} is no reason for the swap"))?;
        explained |= 1 << worse;
    }
    oracle.same_sets("the removals that have a reason", &[remove], &[explained]).map(|()| to)
}

fn conflict_within(oracle: &Oracle, conflict: &Json, set: Set) -> Verdict {
    let facts = oracle.read_set(&conflict["facts"])?;
    let holds = oracle.graph.conflicts.contains(&facts) && facts & !set == 0;
    require(holds, || format!("{} is no conflict within {}", oracle.print(facts), oracle.print(set)))
}

/// The loop that takes facts one by one.
struct Loop<'a> {
    oracle: &'a Oracle,
    definitions: Definitions,
    in_no_conflict: Set,
    left: Set,
    kept: Set,
}

impl Loop<'_> {
    fn new(oracle: &Oracle) -> Loop<'_> {
        let all = oracle.graph.all();
        let definitions = Definitions::of(&oracle.graph);
        let in_no_conflict = oracle.graph.conflicts.iter().fold(all, |free, conflict| free & !conflict);
        Loop { oracle, definitions, in_no_conflict, left: all, kept: 0 }
    }

    fn take(&mut self, step: &Json, from_winnow: bool) -> Verdict {
        let fact = self.oracle.read_fact(&step["fact"])?;
        let choices = if from_winnow { self.definitions.winnow(self.left) } else { self.left };
        require(choices >> fact & 1 == 1, || format!("{step} takes none of {}", self.oracle.print(choices)))?;
        let keeps = !self.definitions.completes_conflict(self.kept, fact);
        same(&format!("whether {step} keeps its fact"), Some(keeps), step["kept"].as_bool())?;
        self.left &= !(1 << fact);
        self.kept |= Set::from(keeps) << fact;
        Ok(())
    }

    fn check_winnow(&self, step: &Json) -> Verdict {
        let (winnow, shown) = (self.definitions.winnow(self.left), self.oracle.read_set(&step["winnow"])?);
        let sizes = [winnow, winnow & !self.in_no_conflict].map(|set| Some(u64::from(set.count_ones())));
        let holds = shown != 0 && shown & !winnow == 0 && sizes.contains(&step["winnow_size"].as_u64());
        require(holds, || format!("the winnow is {} at {step}", self.oracle.print(winnow)))
    }

    fn ends_in(&self, repair: Set) -> Verdict {
        self.oracle.same_sets("where the steps end", &[repair], &[self.kept | self.in_no_conflict])
    }
}

pub fn replay(oracle: &Oracle, trace: &Json, family: Family) -> Verdict {
    let mut run = Loop::new(oracle);
    for step in items(&trace["steps"]) {
        if step["action"] == "restart" {
            swapped(oracle, step, run.kept, Family::Pareto)?;
            run = Loop::new(oracle);
        } else if step["action"] == "swap" {
            run.kept = swapped(oracle, step, run.kept, Family::Global)?;
            run.left = oracle.graph.all() & !run.kept;
        } else {
            let from_winnow = family == Family::Completion || !step["winnow"].is_null();
            if from_winnow {
                run.check_winnow(step)?;
            }
            run.take(step, from_winnow)?;
            if step["kept"] == false {
                conflict_within(oracle, &step["conflict"], run.kept | 1 << oracle.read_fact(&step["fact"])?)?;
            }
        }
    }
    run.ends_in(oracle.read_repair(trace)?)
}

/// The evidence of a `check` whose verdicts are right, other than an improvement.
pub fn evidence(oracle: &Oracle, check: &Json, set: Set) -> Verdict {
    let mut run = Loop::new(oracle);
    if check["consistent"] == false {
        conflict_within(oracle, &check["conflict"], set)
    } else if check["repair"] == false {
        let larger = set | 1 << oracle.read_fact(&check["could_add"])?;
        require(larger != set && run.definitions.is_consistent(larger), || {
            "`could_add` cannot be added".into()
        })
    } else if check["completion"] == true {
        items(&check["order"]).iter().try_for_each(|choice| run.take(choice, true))?;
        same("facts in conflict that the order leaves out", 0, run.left & !run.in_no_conflict)?;
        run.ends_in(set)
    } else if check["global"] == true {
        items(&check["taken"]).iter().try_for_each(|choice| run.take(choice, true))?;
        let winnow = run.definitions.winnow(run.left) & !run.in_no_conflict;
        let stuck = oracle.read_set(&check["stuck"])?;
        oracle.same_sets("the winnow that is stuck", &[winnow], &[stuck])?;
        let would_keep = |fact| !run.definitions.completes_conflict(run.kept, fact);
        let is_stuck = stuck != 0 && (run.kept & !set | stuck & set) == 0 && members(stuck).all(would_keep);
        require(is_stuck, || "the winnow is not stuck".into())
    } else {
        Ok(())
    }
}

/// A sentence of `why` that gives a fact one fate in every preferred repair must be true.
pub fn reason(oracle: &Oracle, reason: &Json, family: Family) -> Verdict {
    let text = reason["text"].as_str().unwrap_or_default();
    let fates = [("is always removed", 0), ("is always kept", 1), ("is in no conflict", 1)];
    for (position, fact) in oracle.facts.iter().enumerate() {
        for (_, kept) in fates.iter().filter(|(words, _)| text.starts_with(&format!("{fact} {words}"))) {
            let holds = oracle.repairs(family).iter().all(|repair| repair >> position & 1 == *kept);
            require(holds, || format!("this is false: {text}"))?;
        }
    }
    Ok(())
}
