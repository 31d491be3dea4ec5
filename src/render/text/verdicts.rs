//! Verdicts, each with a reason that can be checked by hand.

use std::io::Result;

use super::answers;
use super::page::Page;
use crate::diagnostic::counted;
use crate::outcome::{Check, Choice, Expect, Fact, Swap, Why, Witness};
use crate::render::{Tone, words};
use crate::syntax::ast::Mode;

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

pub fn check(page: &mut Page, check: &Check) -> Result<()> {
    const QUESTIONS: [&str; 5] =
        ["consistent", "a repair", "Pareto-optimal", "globally optimal", "completion-optimal"];
    for (level, question) in QUESTIONS.iter().enumerate() {
        let yes = level < words::passed(check);
        let tone = if yes { Tone::Good } else { Tone::Bad };
        page.toned(0, (Tone::Plain, &format!("{question:20}")), tone, words::yes_or_no(yes))?;
    }
    page.blank()?;
    for (claim, lines) in evidence(check) {
        page.say(0, claim)?;
        page.facts(2, &lines)?;
    }
    Ok(())
}

pub fn why(page: &mut Page, why: &Why) -> Result<()> {
    answers::closed(page, why.prefer, Mode::Ask, why.answer)?;
    for reason in &why.reasons {
        page.led(2 * reason.depth.min(12), (Tone::Quiet, "• "), &reason.text)?;
    }
    // One witness alone proves nothing about every repair, so it stands in only for want of reasons.
    if why.reasons.is_empty() || (why.holds_in.is_some() && why.fails_in.is_some()) {
        for (verb, found) in [("holds", &why.holds_in), ("fails", &why.fails_in)] {
            if let Some(found) = found {
                witness(page, 0, &format!("It {verb} in a {}", words::repair(why.prefer)), found)?;
            }
        }
    }
    Ok(())
}

/// A repair by the few facts that matter, or failing those, whole.
fn witness(page: &mut Page, indent: usize, opening: &str, witness: &Witness) -> Result<()> {
    if witness.keeps.is_empty() && witness.removes.is_empty() {
        return whole(page, indent, opening, witness);
    }
    page.say(indent, format_args!("{opening} that"))?;
    for (lead, facts) in
        [((Tone::Good, "keeps    "), &witness.keeps), ((Tone::Bad, "removes  "), &witness.removes)]
    {
        page.list(indent + 2, facts.len(), 1, |page, position| page.led(indent + 2, lead, &facts[position]))?;
    }
    Ok(())
}

fn whole(page: &mut Page, indent: usize, opening: &str, witness: &Witness) -> Result<()> {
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

pub fn expect(page: &mut Page, expect: &Expect) -> Result<()> {
    if expect.ok {
        return page.toned(0, (Tone::Good, "ok  "), Tone::Quiet, &expect.statement.name);
    }
    page.led(0, (Tone::Bad, "FAILED  "), &expect.statement)?;
    let family = expect.prefer.name();
    page.say(2, format_args!("Expected {}, but found {}  (prefer {family})", expect.expected, expect.found))?;
    let Some((found, holds)) = &expect.counter_example else { return Ok(()) };
    let repair = words::repair(expect.prefer);
    let opening = match holds {
        Some(true) => format!("It holds in a {repair}"),
        Some(false) => format!("It fails in a {repair}"),
        None => format!("There is a {repair}"),
    };
    match found.repair.kept {
        Some(_) => whole(page, 2, &opening, found),
        None => witness(page, 2, &opening, found),
    }
}
