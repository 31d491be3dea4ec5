//! The proof that a lineage holds in every preferred repair.

use std::cell::OnceCell;

use super::draft::Writer;
use super::fates::Fates;
use super::justify::{Ground, Grounds, justify_further};
use super::lemmas::Lemma;
use super::prover::Prover;
use crate::conflict::{Fate, Node, Settled};
use crate::diagnostic::Result;
use crate::eval::{Gate, Tag, Valuation};
use crate::proof::Claim;
use crate::repair::Space;
use crate::shortcuts::Shortcut;
use crate::store::{Key, Set};

/// A stretch of the outline, or a choice between cases at some depth.
enum Part<'a> {
    Sure(Grounds<'a>),
    Choice(usize, Tag),
}

pub fn prove(writer: &mut Writer, space: &Space, tag: Tag) -> Result<()> {
    let control = writer.reporter.control;
    let circuit = &writer.lineage.circuit;
    let settled = Settled::new(&space.graph, &space.priority, control)?;
    let parts = take_apart(writer, &settled, tag)?;
    let plain = OnceCell::new();
    if parts.iter().any(|part| !is_settled(part, &settled)) {
        let shortcuts = space.shortcuts.less(Shortcut::Settling).less(Shortcut::LoneClusters);
        _ = plain.set(Space::new(
            space.graph.clone(),
            space.priority.clone(),
            space.family,
            shortcuts,
            control,
        )?);
    }
    let plain = plain.get().unwrap_or(space);
    let mut prover = Prover::new(plain, &settled, circuit, control);
    let mut fates = Fates::new(space, &settled);
    for part in parts {
        if !writer.has_room() {
            break;
        }
        match part {
            Part::Sure(grounds) => sure(writer, &mut fates, &mut prover, &grounds, 0)?,
            Part::Choice(depth, tag) => match prover.prove(tag)?.as_deref() {
                None => writer.draft.proof.complete = false,
                Some([only]) => sure(writer, &mut fates, &mut prover, only, depth)?,
                Some(cases) => by_cases(writer, cases, depth),
            },
        }
    }
    let (mut lemmas, matter) = prover.finish();
    let settled_one = |lemma: &Lemma| if let Lemma::Settled(node) = *lemma { Some(node) } else { None };
    let unexplained: Vec<Node> =
        lemmas.iter().filter_map(settled_one).filter(|&node| !fates.is_explained(node)).collect();
    lemmas.retain(|lemma| settled_one(lemma).is_none());
    lemmas.sort_by_key(|lemma| matches!(lemma, Lemma::Exclusion(_)));
    if !lemmas.is_empty() || !unexplained.is_empty() {
        writer.push(0, Claim::Lemmas);
        fates.explain(writer, 1, &unexplained);
        for lemma in &lemmas {
            if writer.has_room() {
                writer.lemma(plain, 1, lemma, &matter);
            }
        }
    }
    Ok(())
}

fn is_settled(part: &Part, settled: &Settled) -> bool {
    let is_open = |(_, ground): &(usize, Ground)| matches!(ground, Ground::Fact(leaf, _) if settled.fates.get(leaf.index()) == Some(&Fate::Open));
    matches!(part, Part::Sure(grounds) if !grounds.iter().any(is_open))
}

/// Each part of a conjunction is proved alone, as their cases would multiply.
fn take_apart<'a>(writer: &Writer<'a>, settled: &Settled, tag: Tag) -> Result<Vec<Part<'a>>> {
    let circuit = &writer.lineage.circuit;
    let leaf = |leaf: Node| match settled.fates.get(leaf.index()) {
        None | Some(Fate::Accepted) => [1, 0],
        Some(Fate::Rejected) => [0, 1],
        Some(Fate::Open) => [0, 0],
    };
    let valuation = Valuation::new(circuit, leaf, writer.reporter.control)?;
    let mut parts = vec![];
    let mut seen = Set::default();
    let mut pending = vec![(0, tag)];
    while let Some((depth, tag)) = pending.pop() {
        let inputs = circuit.inputs(tag);
        let grounds = match circuit.gate(tag) {
            _ if valuation.holds(tag) => justify_further(circuit, &valuation, (depth, tag), &mut seen),
            Gate::Leaf(node) => vec![(depth, Ground::Fact(node, !tag.is_negated()))],
            Gate::And(_) if !circuit.is_recursive(tag) && (!tag.is_negated() || inputs.len() == 1) => {
                let label =
                    circuit.labels.get(&tag.gate()).map(|label| (depth, Ground::Labelled(label, tag)));
                let below = depth + usize::from(label.is_some());
                if seen.insert(tag) {
                    pending.extend(inputs.iter().rev().map(|input| (below, input.signed_like(tag))));
                }
                Vec::from_iter(label)
            }
            _ => {
                parts.extend(seen.insert(tag).then_some(Part::Choice(depth, tag)));
                continue;
            }
        };
        match parts.last_mut() {
            Some(Part::Sure(earlier)) => earlier.extend(grounds),
            _ => parts.push(Part::Sure(grounds)),
        }
    }
    Ok(parts)
}

/// Grounds that hold in every preferred repair.
fn sure(
    writer: &mut Writer,
    fates: &mut Fates,
    prover: &mut Prover,
    grounds: &Grounds,
    base: usize,
) -> Result<()> {
    let mut proved = Ok(());
    writer.grounds(grounds, base, |writer, depth, nodes, kept| {
        let (open, settled): (Vec<Node>, Vec<Node>) =
            nodes.into_iter().partition(|&node| fates.settled.fates[node] == Fate::Open);
        let known: Vec<Node> = settled.iter().copied().filter(|&node| fates.is_explained(node)).collect();
        if !known.is_empty() {
            writer.push(depth, Claim::Always { facts: writer.reporter.facts(known), kept, by_lemmas: false });
        }
        fates.explain(writer, depth, &settled);
        if !open.is_empty() && proved.is_ok() {
            proved = prover.prove_facts(&open, kept).map(|could| writer.draft.proof.complete &= could);
            writer.push(depth, Claim::Always { facts: writer.reporter.facts(open), kept, by_lemmas: true });
        }
    });
    proved
}

fn by_cases(writer: &mut Writer, cases: &[Grounds], depth: usize) {
    writer.push(depth, Claim::Cases);
    for case in cases {
        if writer.has_room() {
            writer.push(depth + 1, Claim::Case);
            writer.given(case, depth + 2);
        }
    }
}
