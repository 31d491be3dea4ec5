//! Repairs, and the steps that build one.

use std::io::Result;

use super::page::Page;
use crate::diagnostic::counted;
use crate::record::{Fact, Repair, Step, Swap};
use crate::render::{Tone, words};
use crate::syntax::ast::Family;

pub fn write_repair(page: &mut Page, prefer: Family, repair: &Repair) -> Result<()> {
    introduced(page, &format!("This {}", words::repair(prefer)), repair)
}

/// A small repair by what it keeps, and a large one by what it removes.
pub fn introduced(page: &mut Page, subject: &str, repair: &Repair) -> Result<()> {
    let total = counted(repair.kept_count + repair.removed.len(), "fact");
    match &repair.kept {
        Some(kept) if !kept.is_empty() => {
            page.heading(format_args!("{subject} keeps {} of {total}:", kept.len()))?;
            page.facts(2, kept)
        }
        _ if repair.removed.is_empty() => {
            page.say(0, format_args!("{subject} removes nothing: there is no conflict."))
        }
        _ => {
            page.heading(format_args!("{subject} removes {} of {total}:", repair.removed.len()))?;
            page.facts(2, &repair.removed)
        }
    }
}

/// Several repairs as sets that can be told apart at a glance.
pub struct Listing<'a> {
    /// What each set is: the facts that the repair `keeps`, or those that it `removes`.
    pub verb: &'static str,
    /// Large repairs are given less the facts that all of them remove.
    common: Vec<&'a Fact>,
    pub sets: Vec<String>,
}

impl<'a> Listing<'a> {
    pub fn new(page: &mut Page, repairs: &[&'a Repair]) -> Listing<'a> {
        if let Some(kept) = repairs.iter().map(|repair| repair.kept.as_ref()).collect::<Option<Vec<_>>>() {
            let sets = kept.into_iter().map(|kept| words::part_of_set(kept, kept.len())).collect();
            return Listing { verb: "keeps", common: vec![], sets };
        }
        let in_all = |fact: &&Fact| repairs.iter().all(|repair| repair.removed.binary_search(fact).is_ok());
        let common: Vec<&Fact> = repairs[0].removed.iter().filter(in_all).collect();
        let own = |repair: &&'a Repair| {
            let own = repair.removed.iter().filter(|fact| common.binary_search(fact).is_err());
            page.set(own, repair.removed.len() - common.len())
        };
        let sets = repairs.iter().map(own).collect();
        Listing { verb: if common.is_empty() { "removes" } else { "also removes" }, common, sets }
    }

    pub fn write_common(&self, page: &mut Page) -> Result<()> {
        if self.common.is_empty() {
            return Ok(());
        }
        page.heading(format_args!("Each repair below removes {}:", counted(self.common.len(), "fact")))?;
        page.facts(2, &self.common)
    }
}

pub fn more_exist(page: &mut Page, question: &str, shown: usize) -> Result<()> {
    let more = shown.max(4) * 5;
    page.say(0, format_args!("There are more. `{question} {more}.` lists up to {more}."))
}

pub fn numbered(position: usize, len: usize) -> String {
    format!("{:>digits$}. ", position + 1, digits = len.max(1).ilog10() as usize + 1)
}

pub fn exchange(page: &mut Page, swap: &Swap) -> String {
    format!("{} for {}", page.set(&swap.remove, swap.remove.len()), page.set(&swap.add, swap.add.len()))
}

/// What one step does, and why.
pub fn decision(page: &mut Page, margin: &str, step: &Step) -> Result<()> {
    let lead = format!("{margin}{:8}", words::action(step));
    let swap = match step {
        Step::Keep(take) | Step::Drop(take) => {
            let fact = &take.choice.fact;
            let Some(conflict) = &take.conflict else { return page.led(0, (Tone::Good, &lead), fact) };
            return page.led(
                0,
                (Tone::Bad, &lead),
                format_args!("{fact}: {}", words::conflicts_with(fact, conflict)),
            );
        }
        Step::Swap(swap) => {
            let text = format!("{}, as", exchange(page, swap));
            page.led(0, (Tone::Open, &lead), text)?;
            swap
        }
        Step::Restart(swap) => {
            let text = format!("by winnow, as swapping {} would improve this repair:", exchange(page, swap));
            page.led(0, (Tone::Open, &lead), text)?;
            swap
        }
    };
    page.facts(lead.len(), &swap.because.iter().map(words::outranks).collect::<Vec<_>>())
}
