//! One sentence for each step of a proof.

use super::names::{Names, joined};
use crate::diagnostic::counted;
use crate::proof::{Cause, Claim, Condition, Outranked, Proof, ProofStep, Reason, TotalValue};
use crate::record::{Citation, Fact, Pair};
use crate::render::words;
use crate::store::{Set, Value};
use crate::syntax::ast::Family;

const MOST_SENTENCES: usize = 60;
/// How many pairs, rules or parts one sentence spells out.
const MOST_ITEMS: usize = 8;

struct Speaker<'a> {
    names: &'a mut Names,
    /// What a preferred repair is called.
    repair: &'static str,
    /// Definitions that go by their own text, which is long, and so are spelt out once.
    cited: Set<Citation>,
}

pub fn worded(proof: &Proof, family: Family, names: &mut Names) -> Vec<Reason> {
    let mut speaker = Speaker { names, repair: words::repair(family), cited: Set::default() };
    let mut reasons = vec![];
    let mut steps = &proof.steps[..];
    while let [step, rest @ ..] = steps
        && reasons.len() < MOST_SENTENCES
    {
        let below = &rest[..rest.iter().take_while(|deeper| deeper.depth > step.depth).count()];
        let (text, said) = match speaker.in_one_sentence(&step.claim, below, proof.complete) {
            Some(text) => (text, below.len()),
            None => (speaker.sentence(&step.claim, !below.is_empty()), 0),
        };
        reasons.push(Reason { depth: step.depth, text });
        steps = &rest[said..];
    }
    let ending = match (proof.complete, steps.len()) {
        (true, 0) => return reasons,
        (true, more) => format!("and {}, which the JSON form has", counted(more, "more step")),
        (false, _) if reasons.is_empty() => {
            "the reason has too many cases to give; ask `why` of a part of the query, or of a row that it needs".into()
        }
        (false, _) => {
            "the whole reason is too long to give; ask `why` of a part of the query, or of a fact above"
                .into()
        }
    };
    reasons.push(Reason { depth: 0, text: ending });
    reasons
}

fn is(facts: &[Fact]) -> &'static str {
    if facts.len() == 1 { "is" } else { "are" }
}

fn it(facts: &[Fact]) -> &'static str {
    if facts.len() == 1 { "it" } else { "each" }
}

fn fate(kept: bool) -> &'static str {
    if kept { "kept" } else { "removed" }
}

fn is_plain(step: &ProofStep) -> bool {
    matches!(step.claim, Claim::Given { .. } | Claim::Fixed { .. } | Claim::Untouched { .. })
}

fn cut_short(mut items: Vec<String>, all: usize) -> Vec<String> {
    items.extend((all > items.len()).then(|| format!("{} more", all - items.len())));
    items
}

fn condition(Condition { condition, values, holds, outright }: &Condition) -> String {
    let values: Vec<String> =
        values.iter().map(|binding| format!("{} = {}", binding.variable, binding.value)).collect();
    let values = if values.is_empty() { String::new() } else { format!(" for {}", values.join(", ")) };
    let outright = if *outright { ", whichever facts are kept" } else { "" };
    format!("`{condition}` {}{values}{outright}", if *holds { "holds" } else { "fails" })
}

impl Speaker<'_> {
    fn cite(&mut self, citation: &Citation) -> String {
        let noun = match citation.name.split(' ').next() {
            Some("key") => "key",
            Some("fd") => "fd",
            Some("deny") => "constraint",
            _ => "rule",
        };
        let is_told_by_place = self.cited.iter().filter(|other| other.place == citation.place).count() == 1;
        match !self.cited.insert(citation.clone()) && is_told_by_place && citation.name.len() > 40 {
            true => format!("the {noun} at {}", citation.place),
            false => citation.to_string(),
        }
    }

    fn citations(&mut self, citations: &[Citation], conjunction: &str) -> String {
        joined(
            cut_short(
                citations.iter().take(MOST_ITEMS).map(|citation| self.cite(citation)).collect(),
                citations.len(),
            ),
            conjunction,
        )
    }

    fn all(&mut self, facts: &[Fact]) -> String {
        self.names.list(facts, "and")
    }

    /// A case that only lists facts, or cases that each name one fact, with all that stands below.
    fn in_one_sentence(&mut self, claim: &Claim, below: &[ProofStep], is_whole: bool) -> Option<String> {
        let repair = self.repair;
        match claim {
            Claim::Case if below.iter().all(is_plain) => Some(
                below.iter().map(|step| self.sentence(&step.claim, false)).collect::<Vec<_>>().join(", and "),
            ),
            Claim::Case
                if let [rule @ ProofStep { claim: Claim::Rule { .. }, .. }, grounds @ ..] = below
                    && grounds.iter().all(|ground| is_plain(ground) && ground.depth > rule.depth) =>
            {
                let start = self.sentence(&rule.claim, !grounds.is_empty());
                Some(format!("{start} {}", self.in_one_sentence(claim, grounds, is_whole)?).trim_end().into())
            }
            Claim::Cases if is_whole => {
                let mut sides = [vec![], vec![]];
                for case in below.chunks(2) {
                    let [
                        ProofStep { claim: Claim::Case, .. },
                        ProofStep { claim: Claim::Given { facts, kept }, .. },
                    ] = case
                    else {
                        return None;
                    };
                    let [fact] = &facts[..] else { return None };
                    sides[usize::from(*kept)].push(fact);
                }
                let [removed, kept] = sides.map(|mut facts| {
                    facts.sort();
                    facts
                });
                Some(match (removed.len(), kept.len()) {
                    (0, _) => format!("every {repair} keeps {}", self.names.list(kept, "or")),
                    (count, 0) => format!(
                        "no {repair} keeps {} {}",
                        if count == 2 { "both" } else { "all of" },
                        self.names.list(removed, "and")
                    ),
                    _ => format!(
                        "every {repair} that keeps {} also keeps {}",
                        self.names.list(removed, "and"),
                        self.names.list(kept, "or")
                    ),
                })
            }
            _ => None,
        }
    }

    fn sentence(&mut self, claim: &Claim, has_grounds: bool) -> String {
        let repair = self.repair;
        match claim {
            Claim::Rule { fact, rule, follows } => {
                let verb = if *follows { "follows" } else { "does not follow" };
                format!("{fact} {verb} by {}{}", self.cite(rule), if has_grounds { ", as" } else { "" })
            }
            Claim::Condition(stated) => condition(stated) + if has_grounds { ", as" } else { "" },
            Claim::Unmatched { condition, rules } if rules.is_empty() => {
                format!("nothing matches `{condition}`, whichever facts are kept")
            }
            Claim::Unmatched { condition, rules } => format!(
                "`{condition}` does not follow by {}, whichever facts are kept",
                self.citations(rules, "or")
            ),
            Claim::Total(TotalValue { aggregate, group, value }) => {
                let group =
                    if group.is_empty() { String::new() } else { format!(" for {}", words::listed(group)) };
                let value = if *value == Value::Null { "has no value".into() } else { format!("is {value}") };
                format!("`{aggregate}`{group} {value} in every repair")
            }
            Claim::Fixed { facts } => format!("{} {} fixed", self.all(facts), is(facts)),
            Claim::Untouched { facts } => {
                format!("{} {} in no conflict, and so always kept", self.all(facts), is(facts))
            }
            Claim::Witness => format!("one {repair} derives it like this"),
            Claim::Given { facts, kept } => format!("{} {} {}", self.all(facts), is(facts), fate(*kept)),
            Claim::Always { facts, kept, by_lemmas } => {
                format!(
                    "{} {} always {}{}",
                    self.all(facts),
                    is(facts),
                    fate(*kept),
                    if *by_lemmas { "" } else { ", as above" }
                )
            }
            Claim::Cases => format!("every {repair} is in one of these cases"),
            Claim::Case => "the case in which".into(),
            Claim::Lemmas => "this is so because".into(),
            Claim::Kept { facts, outranks, beyond } => self.kept(facts, outranks, beyond),
            Claim::Removed { facts, against, cause, outranked_by } => {
                self.removed(facts, against, cause, outranked_by.as_ref())
            }
            Claim::Conflict { facts, cause } => {
                let verb = if facts.len() == 1 { "violates" } else { "together violate" };
                format!("{} {verb} {}{}", self.all(facts), self.cite(&cause.constraint), self.behind(cause))
            }
            Claim::Cluster { parts, cause } => self.cluster(parts, cause),
            Claim::Removal { fact, in_favour_of, constraints, outranks } => {
                self.removal(fact, in_favour_of, constraints, outranks)
            }
            Claim::Swap { add, remove, because, lacking_all, unless } => {
                let lacking = match (add.len(), lacking_all) {
                    (1, _) => "lacks",
                    (_, true) => "keeps none of",
                    (_, false) => "lacks one of",
                };
                format!(
                    "a repair that {lacking} {}{} is not globally optimal: swapping {} in, for what it keeps of {}, improves it, as {}",
                    self.all(add),
                    if unless.is_empty() {
                        String::new()
                    } else {
                        format!(", and does not keep {},", self.names.sets(unless))
                    },
                    if add.len() == 1 { "that" } else { "those" },
                    self.all(remove),
                    self.pairs(because),
                )
            }
            Claim::Winnow { first, because, unless } => self.winnow(first, because, unless),
        }
    }

    /// `A by R, and B by S`: each fact stands with its own rule.
    fn outranked(&mut self, outranks: &[Outranked]) -> String {
        let each = outranks
            .iter()
            .take(MOST_ITEMS)
            .map(|Outranked { facts, rule }| format!("{} by {}", self.all(facts), self.cite(rule)));
        let mut items: Vec<String> = each.collect();
        let rest: usize = outranks.iter().skip(MOST_ITEMS).map(|outranked| outranked.facts.len()).sum();
        items.extend((rest > 0).then(|| format!("{rest} more")));
        items.join(", and ")
    }

    fn pairs(&mut self, pairs: &[Pair]) -> String {
        let runs: Vec<&[Pair]> =
            pairs.chunk_by(|a, b| (&a.better, &a.rule) == (&b.better, &b.rule)).collect();
        let mut items = vec![];
        for run in runs.iter().take(MOST_ITEMS) {
            let better = self.names.one(&run[0].better);
            let worse = self.names.list(run.iter().map(|pair| &pair.worse), "and");
            items.push(format!("{better} outranks {worse} by {}", self.cite(&run[0].rule)));
        }
        let rest: usize = runs.iter().skip(MOST_ITEMS).map(|run| run.len()).sum();
        items.extend((rest > 0).then(|| format!("so for {}", counted(rest, "more pair"))));
        items.join(", and ")
    }

    /// What a conflict needs beside its own facts.
    fn behind(&mut self, cause: &Cause) -> String {
        let mut parts = Vec::from_iter(
            (!cause.fixed.is_empty())
                .then(|| format!("{} {} fixed", self.all(&cause.fixed), is(&cause.fixed))),
        );
        parts.extend(
            cause
                .conditions
                .iter()
                .take(MOST_ITEMS)
                .map(|stated| condition(&Condition { outright: false, ..stated.clone() })),
        );
        if !cause.lacking.is_empty() {
            parts.push(format!("no repair keeps {}", self.names.list(&cause.lacking, "or")));
        }
        if parts.is_empty() { String::new() } else { format!(", given that {}", parts.join(", and ")) }
    }

    /// In a narrow fact, the columns are there to see.
    fn clash(&self, facts: &[Fact], cause: &Cause, is_plural: bool) -> String {
        let ending = if is_plural { "" } else { "s" };
        match facts.iter().any(|fact| self.names.is_short(fact)) && !cause.columns.is_empty() {
            true => format!("disagree{ending} in {}", joined(cause.columns.clone(), "or")),
            false => format!("conflict{ending}"),
        }
    }

    fn kept(&mut self, facts: &[Fact], outranks: &[Outranked], beyond: &[Fact]) -> String {
        let subject = format!("{} {} always kept", self.all(facts), is(facts));
        let it = it(facts);
        match (outranks.is_empty(), beyond.is_empty()) {
            (_, true) => format!(
                "{subject}: {it} outranks a fact in each of its conflicts: {}",
                self.outranked(outranks)
            ),
            (true, _) => format!(
                "{subject}: every conflict that {it} is in needs {}, always removed",
                self.names.list(beyond, "or")
            ),
            _ => format!(
                "{subject}: {it} outranks {}, and its other conflicts need {}, always removed",
                self.outranked(outranks),
                self.names.list(beyond, "or")
            ),
        }
    }

    fn removed(
        &mut self,
        facts: &[Fact],
        against: &[Fact],
        cause: &Cause,
        rule: Option<&Citation>,
    ) -> String {
        let subject = format!("{} {} always removed", self.all(facts), is(facts));
        let constraint = format!("{}{}", self.cite(&cause.constraint), self.behind(cause));
        let it = it(facts);
        let ranked = rule.map(|rule| format!(" outranks it by {} and", self.cite(rule))).unwrap_or_default();
        match against {
            [] => format!("{subject}: {it} violates {constraint}"),
            [winner] if cause.fixed.len() + cause.conditions.len() == 0 => {
                let clash = self.clash(against, cause, false);
                format!(
                    "{subject}: under {constraint} {it} {clash} with {}, which{ranked} is always kept",
                    self.names.one(winner)
                )
            }
            _ => {
                let others = self.all(against);
                format!(
                    "{subject}: together with {others}, which{ranked} {} always kept, {it} violates {constraint}",
                    is(against)
                )
            }
        }
    }

    fn cluster(&mut self, parts: &[Vec<Fact>], cause: &Cause) -> String {
        let are_single = parts.iter().all(|part| part.len() == 1);
        let clash = self.clash(&parts[0], cause, are_single);
        let sentence = match parts {
            [one, other] if are_single => format!("{} and {} {clash}", self.all(one), self.all(other)),
            _ if are_single => {
                format!("any two of {} {clash}", self.names.list(parts.iter().flatten(), "and"))
            }
            [one, other] => {
                let each = |facts: &[Fact]| if facts.len() == 1 { "" } else { "each of " };
                format!("{}{} {clash} with {}{}", each(one), self.all(one), each(other), self.all(other))
            }
            _ => {
                let sets =
                    parts.iter().take(MOST_ITEMS).map(|part| format!("{{{}}}", self.all(part))).collect();
                format!(
                    "each fact of one of the sets {} {clash} with each of another",
                    joined(cut_short(sets, parts.len()), "and")
                )
            }
        };
        format!("{sentence} under {}{}", self.cite(&cause.constraint), self.behind(cause))
    }

    fn removal(
        &mut self,
        fact: &Fact,
        in_favour_of: &[Vec<Fact>],
        constraints: &[Citation],
        outranks: &[Outranked],
    ) -> String {
        let repair = self.repair;
        let subject = self.names.one(fact);
        if in_favour_of.is_empty() {
            return format!(
                "{subject} is always kept: it outranks a fact in each of its conflicts: {}",
                self.outranked(outranks)
            );
        }
        let others = self.names.sets(in_favour_of);
        let constraints = self.citations(constraints, "and");
        match outranks {
            [] => format!(
                "every repair keeps {subject}, or else {others}: it conflicts with nothing else, under {constraints}"
            ),
            _ => format!(
                "every {repair} keeps {subject}, or else {others}: each of its other conflicts under {constraints} holds a fact that it outranks: {}",
                self.outranked(outranks)
            ),
        }
    }

    fn winnow(&mut self, first: &[Fact], because: &[Pair], unless: &[Vec<Fact>]) -> String {
        let mut later: Vec<&Fact> = because.iter().map(|pair| &pair.worse).collect();
        later.sort();
        let mut sentence = format!("the winnow loop must take {}", self.names.list(first, "or"));
        if !later.is_empty() {
            sentence +=
                &format!(" before any of {}, as {}", self.names.list(later, "and"), self.pairs(because));
        }
        let taken = if first.len() == 1 { "it" } else { "the one that comes first" };
        match unless {
            [] => format!("{sentence}; so {taken} completes no conflict, and is kept"),
            _ => format!("{sentence}; so {taken} is kept, or else {}", self.names.sets(unless)),
        }
    }
}
