//! Repairs: one, many, their number, and the steps that build one.

use std::io::Result;

use num_bigint::BigUint;

use super::page::Page;
use super::table::{Align, Table};
use crate::diagnostic::counted;
use crate::outcome::{Check, Fact, Repair, Step, Swap};
use crate::render::escape::visible;
use crate::render::{Tone, words};
use crate::syntax::ast::Family;

/// A count with more digits is also given as a power of ten.
const READABLE_DIGITS: usize = 15;

pub fn one(page: &mut Page, prefer: Family, repair: &Repair) -> Result<()> {
    introduced(page, &format!("This {}", words::repair(prefer)), repair)
}

/// A small repair by what it keeps, and a large one by what it removes.
fn introduced(page: &mut Page, subject: &str, repair: &Repair) -> Result<()> {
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
struct Listing<'a> {
    /// What each set is: the facts that the repair `keeps`, or those that it `removes`.
    verb: &'static str,
    /// Large repairs are given less the facts that all of them remove.
    common: Vec<&'a Fact>,
    sets: Vec<String>,
}

impl<'a> Listing<'a> {
    fn new(page: &mut Page, repairs: &[&'a Repair]) -> Listing<'a> {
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

    fn write_common(&self, page: &mut Page) -> Result<()> {
        if self.common.is_empty() {
            return Ok(());
        }
        page.heading(format_args!("Each repair below removes {}:", counted(self.common.len(), "fact")))?;
        page.facts(2, &self.common)
    }
}

pub fn many(page: &mut Page, prefer: Family, repairs: &[Repair], complete: bool) -> Result<()> {
    let noun = words::repair(prefer);
    if let [only] = repairs {
        introduced(page, &format!("The {} {noun}", if complete { "only" } else { "first" }), only)?;
    } else if !repairs.is_empty() {
        let listing = Listing::new(page, &repairs.iter().collect::<Vec<_>>());
        listing.write_common(page)?;
        let first = if complete { "" } else { "The first " };
        page.heading(format_args!(
            "{first}{}, by what each {}:",
            counted(repairs.len(), noun),
            listing.verb
        ))?;
        for (position, set) in listing.sets.iter().enumerate() {
            page.led(2, (Tone::Quiet, &numbered(position, repairs.len())), set)?;
        }
    }
    if complete { Ok(()) } else { more_exist(page, "repairs", repairs.len()) }
}

fn more_exist(page: &mut Page, question: &str, shown: usize) -> Result<()> {
    let more = shown.max(4) * 5;
    page.say(0, format_args!("There are more. `{question} {more}.` lists up to {more}."))
}

fn numbered(position: usize, len: usize) -> String {
    format!("{:>digits$}. ", position + 1, digits = len.max(1).ilog10() as usize + 1)
}

pub fn count(page: &mut Page, prefer: Family, count: &BigUint, exact: bool) -> Result<()> {
    let digits = count.to_string();
    let noun = format!("{}{}", words::repair(prefer), if digits == "1" { "" } else { "s" });
    let bound = if exact { "" } else { "at least " };
    // The digits are never wrapped, so that they can be copied.
    let lead = format!("{bound}{digits} ");
    match digits.len() > READABLE_DIGITS {
        false => page.led(0, (Tone::Strong, &lead), noun)?,
        true => {
            let size = format!("(about {}.{}e{})", &digits[..1], &digits[1..3], digits.len() - 1);
            page.unbroken((Tone::Strong, &lead), format_args!("{noun}  {size}"))?;
        }
    }
    if exact {
        Ok(())
    } else {
        page.say(0, "This is a lower bound: part of the data is too tangled to count.")
    }
}

pub fn compare(page: &mut Page, repairs: &[(Repair, Check)], complete: bool) -> Result<()> {
    if repairs.is_empty() {
        return more_exist(page, "compare", 0);
    }
    let listing = Listing::new(page, &repairs.iter().map(|(repair, _)| repair).collect::<Vec<_>>());
    listing.write_common(page)?;
    let belongs = |row: usize, family: usize| words::belongs(&repairs[row].1, family);
    let cell = |row: usize, column: usize, out: &mut String| {
        let (text, tone) = match column {
            0 => ((row + 1).to_string(), Tone::Plain),
            1 => (visible(&listing.sets[row]).into_owned(), Tone::Plain),
            _ if belongs(row, column - 2) => ("yes".into(), Tone::Good),
            _ => ("no".into(), Tone::Quiet),
        };
        *out += &text;
        tone
    };
    let mut columns = vec![("#", Align::Number), (listing.verb, Align::Wrapped)];
    columns.extend(words::VERDICTS[words::FIRST_FAMILY..].iter().map(|&family| (family, Align::Left)));
    Table { columns, len: repairs.len(), cell: &cell }.write(page)?;
    page.say(0, words::comparison(repairs, complete))?;
    for (position, (_, check)) in repairs.iter().enumerate() {
        let shortfall = match check {
            Check::Repair(swap) => format!("Not Pareto-optimal: swap {}.", exchange(page, swap)),
            Check::Pareto(swap) => format!("Not globally optimal: swap {}.", exchange(page, swap)),
            Check::Global { stuck, .. } => {
                let stuck = page.set(stuck, stuck.len());
                format!(
                    "Not completion-optimal: the winnow comes down to {stuck}, and one of these must be kept."
                )
            }
            _ => continue,
        };
        page.led(2, (Tone::Quiet, &numbered(position, repairs.len())), shortfall)?;
    }
    if complete { Ok(()) } else { more_exist(page, "compare", repairs.len()) }
}

pub fn trace(page: &mut Page, prefer: Family, steps: &[Step], repair: &Repair) -> Result<()> {
    // A lesson's trace is longer than the screen and is read whole.
    let lines_each = if steps.len() > 50 { 3 } else { 0 };
    page.list(0, steps.len(), lines_each, |page, position| {
        let number = numbered(position, steps.len());
        match &steps[position] {
            Step::Take { winnow: Some((facts, size)), .. } => {
                let winnow = page.set(facts, *size);
                page.toned(0, (Tone::Quiet, &format!("{number}winnow  ")), Tone::Quiet, winnow)?;
                decision(page, &" ".repeat(number.len()), &steps[position])
            }
            step => decision(page, &number, step),
        }
    })?;
    if !steps.is_empty() {
        page.blank()?;
    }
    one(page, prefer, repair)
}

fn exchange(page: &mut Page, swap: &Swap) -> String {
    format!("{} for {}", page.set(&swap.remove, swap.remove.len()), page.set(&swap.add, swap.add.len()))
}

/// What one step does, and why.
pub fn decision(page: &mut Page, margin: &str, step: &Step) -> Result<()> {
    let lead = format!("{margin}{:8}", words::action(step));
    let swap = match step {
        Step::Take { fact, dropped_by: None, .. } => return page.led(0, (Tone::Good, &lead), fact),
        Step::Take { fact, dropped_by: Some(conflict), .. } => {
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
