//! Verdicts, each with a reason that can be checked by hand.

use std::io::Result;

use super::page::Page;
use crate::diagnostic::counted;
use crate::proof::{Reason, Witness};
use crate::record::{Check, Choice, Fact, Swap};
use crate::render::{Tone, words};

/// Why a set of facts is no better than it is: sentences, each with the lines that bear it out.
pub fn evidence(check: &Check) -> Vec<(String, Vec<String>)> {
    let spelt = |facts: &[Fact]| facts.iter().map(Fact::to_string).collect();
    match check {
        Check::Inconsistent(conflict) => {
            let subject = if conflict.facts.len() == 1 {
                "this fact violates"
            } else {
                "together, these facts violate"
            };
            vec![(
                format!("Not consistent: {subject} {}:", words::listed(&conflict.constraints)),
                spelt(&conflict.facts),
            )]
        }
        Check::NotMaximal(fact) => {
            let claim = "Not a repair, as it is not maximal. This fact can be added with no conflict:";
            vec![(claim.into(), vec![fact.to_string()])]
        }
        Check::Lacking { conflict, lacks } => {
            let mut argument = vec![(
                format!(
                    "Not consistent: {} is violated, as this is left out:",
                    words::listed(&conflict.constraints)
                ),
                spelt(lacks),
            )];
            argument.extend(
                (!conflict.facts.is_empty()).then(|| ("And this is kept:".into(), spelt(&conflict.facts))),
            );
            argument
        }
        Check::Extensible { could_add, along_with } => {
            let claim =
                "Not a repair, as it is not maximal. These facts can be added together with no conflict:";
            vec![(claim.into(), [vec![could_add.to_string()], spelt(along_with)].concat())]
        }
        Check::Repair(swap) => {
            improvement("Not Pareto-optimal", "what comes in outranks all that goes out", swap)
        }
        Check::Pareto(swap) => improvement(
            "Not globally optimal",
            "each fact that goes out is outranked by one that comes in",
            swap,
        ),
        Check::Global { taken, stuck } => {
            let mut argument = vec![];
            let mut holds = "Not completion-optimal. From the start, the winnow holds only:";
            if !taken.is_empty() {
                let claim = "Not completion-optimal. Choosing from the winnow gets this far towards it:";
                argument.push((claim.into(), choices(taken)));
                holds = "Then it is stuck, as the winnow holds only:";
            }
            let last = "Nothing kept so far blocks these, so whichever is taken next is kept. But this repair removes them.";
            argument.extend([(holds.into(), spelt(stuck)), (last.into(), vec![])]);
            argument
        }
        Check::Completion(order) if order.is_empty() => {
            vec![("Optimal in every sense: no fact is in a conflict.".into(), vec![])]
        }
        Check::Completion(order) => {
            vec![(
                "Optimal in every sense. Taking facts from the winnow in this order builds it:".into(),
                choices(order),
            )]
        }
    }
}

fn improvement(verdict: &str, reason: &str, swap: &Swap) -> Vec<(String, Vec<String>)> {
    let out = swap.remove.iter().map(|fact| format!("out  {fact}"));
    let moves = out.chain(swap.add.iter().map(|fact| format!("in   {fact}"))).collect();
    vec![
        (format!("{verdict}. It stays consistent after this swap:"), moves),
        (format!("That is an improvement, as {reason}:"), swap.because.iter().map(words::outranks).collect()),
    ]
}

fn choices(order: &[Choice]) -> Vec<String> {
    order
        .iter()
        .map(|choice| format!("{} {}", if choice.kept { "keep" } else { "drop" }, choice.fact))
        .collect()
}

/// A repair by the few facts that matter, or failing those, whole.
pub fn witness(page: &mut Page, indent: usize, opening: &str, witness: &Witness) -> Result<()> {
    if witness.keeps.is_empty() && witness.removes.is_empty() {
        return whole(page, indent, opening, witness);
    }
    page.say(indent, format_args!("{opening} that"))?;
    let spelt =
        || [&witness.keeps, &witness.removes].map(|facts| facts.iter().map(Fact::to_string).collect());
    let lists: [Vec<String>; 2] = witness.short.clone().unwrap_or_else(spelt);
    for (lead, facts) in [(Tone::Good, "keeps    "), (Tone::Bad, "removes  ")].into_iter().zip(lists) {
        page.list(indent + 2, facts.len(), 1, |page, position| page.led(indent + 2, lead, &facts[position]))?;
    }
    Ok(())
}

pub fn outline(page: &mut Page, indent: usize, reasons: &[Reason]) -> Result<()> {
    reasons
        .iter()
        .try_for_each(|reason| page.led(indent + 2 * reason.depth.min(12), (Tone::Quiet, "• "), &reason.text))
}

pub fn whole(page: &mut Page, indent: usize, opening: &str, witness: &Witness) -> Result<()> {
    let repair = &witness.repair;
    let text = match &repair.kept {
        Some(kept) => format!("keeps {}", words::part_of_set(kept, kept.len())),
        None => format!(
            "removes {}: {}",
            counted(repair.removed.len(), "fact"),
            page.set(&repair.removed, repair.removed.len())
        ),
    };
    page.entry(indent, format_args!("{opening} that {text}"))
}
