//! The flat table form of every outcome, which CSV and rules files share.

use std::fmt::{self, Display};
use std::io::Result;

use super::words;
use crate::outcome::{Check, Citation, Fact, Outcome, Repair, Step, Witness};
use crate::store::Value;

pub enum Cell<'a> {
    Empty,
    Value(&'a Value),
    Count(usize),
    Text(&'a dyn Display),
}

use Cell::{Count, Empty, Text};

type Emit<'e> = &'e mut dyn FnMut(&[Cell]) -> Result<()>;

pub fn columns(outcome: &Outcome) -> Vec<&str> {
    let names: &[&str] = match outcome {
        Outcome::Rows { rows, .. } => {
            return rows
                .columns
                .iter()
                .map(String::as_str)
                .chain(rows.certain.as_ref().map(|_| "status"))
                .collect();
        }
        Outcome::Answer { .. } => &["answer"],
        Outcome::Conflicts(_) => &["conflict", "fact", "constraints"],
        Outcome::Priorities(_) => &["better", "worse", "rule"],
        Outcome::Winnow { .. } => &["fact"],
        Outcome::Repair { .. } => &["removed"],
        Outcome::Trace { .. } => &["step", "action", "fact", "reason", "winnow"],
        Outcome::Repairs { .. } => &["repair", "removed"],
        Outcome::Count { .. } => &["count", "exact"],
        Outcome::Compare { .. } => &["repair", "pareto", "global", "completion", "removed"],
        Outcome::Check(_) => &["consistent", "repair", "pareto", "global", "completion", "reason"],
        Outcome::Why(_) => &["answer", "part", "detail"],
        Outcome::Graph(_) => &["part", "number", "fact", "detail"],
        Outcome::Expect(_) => &["ok", "statement", "place", "expected", "found"],
        Outcome::Show(_) => &["line"],
        Outcome::Relations(_) => &["relation", "columns", "facts", "rules", "fixed", "in_conflict"],
    };
    names.to_vec()
}

pub fn rows(outcome: &Outcome, emit: Emit) -> Result<()> {
    match outcome {
        Outcome::Answer { answer, .. } => emit(&[Text(&answer.name())]),
        Outcome::Rows { rows, .. } => {
            let mut cells = vec![];
            let statuses = [false, true].map(words::status);
            for (row, values) in rows.cells.chunks(rows.columns.len()).enumerate() {
                cells.clear();
                cells.extend(values.iter().map(Cell::Value));
                cells.extend(rows.certain.as_ref().map(|certain| Text(&statuses[usize::from(certain[row])])));
                emit(&cells)?;
            }
            Ok(())
        }
        Outcome::Conflicts(conflicts) => (1..).zip(conflicts).try_for_each(|(number, conflict)| {
            let constraints = names(&conflict.constraints);
            conflict.facts.iter().try_for_each(|fact| emit(&[Count(number), Text(fact), Text(&constraints)]))
        }),
        Outcome::Priorities(pairs) => pairs
            .iter()
            .try_for_each(|pair| emit(&[Text(&pair.better), Text(&pair.worse), Text(&pair.rule.name)])),
        Outcome::Winnow { facts, .. } | Outcome::Repair { repair: Repair { removed: facts, .. }, .. } => {
            facts.iter().try_for_each(|fact| emit(&[Text(fact)]))
        }
        Outcome::Trace { steps, .. } => {
            (1..).zip(steps).try_for_each(|(number, one)| step(number, one, emit))
        }
        Outcome::Repairs { repairs, .. } => (1..).zip(repairs).try_for_each(|(number, repair)| {
            removed(repair).try_for_each(|fact| emit(&[Count(number), fact]))
        }),
        Outcome::Count { count, exact, .. } => {
            let digits = count.to_string();
            // A count can have more digits than a number in a script may.
            let number = crate::store::Number::parse(&digits).map(Value::Number);
            emit(&[number.as_ref().map_or(Text(&digits), Cell::Value), Text(exact)])
        }
        Outcome::Compare { repairs, .. } => (1..).zip(repairs).try_for_each(|(number, (repair, check))| {
            let [_, _, pareto, global, completion] = &verdicts(check);
            removed(repair).try_for_each(|fact| {
                emit(&[Count(number), Text(pareto), Text(global), Text(completion), fact])
            })
        }),
        Outcome::Check(check) => {
            let (verdicts, reason) = (verdicts(check), reason(check));
            emit(&verdicts.iter().map(|verdict| Text(verdict)).chain([Text(&reason)]).collect::<Vec<_>>())
        }
        Outcome::Why(why) => {
            let mut part = |part: &str, detail: &dyn Display| {
                emit(&[Text(&why.answer.name()), Text(&part), Text(detail)])
            };
            part("query", &why.query)?;
            why.reasons.iter().try_for_each(|reason| part("reason", &reason.text))?;
            for (name, witness) in [("holds_in", &why.holds_in), ("fails_in", &why.fails_in)] {
                if let Some(Witness { repair, .. }) = witness {
                    repair.removed.iter().try_for_each(|fact| part(&format!("{name}.removed"), fact))?;
                }
            }
            Ok(())
        }
        Outcome::Graph(graph) => {
            if let Some((problem, _)) = words::too_large(graph) {
                return emit(&[Text(&"too_large"), Empty, Empty, Text(&problem)]);
            }
            let mut part = |part: &str, number: usize, node: usize, detail: &dyn Display| {
                emit(&[Text(&part), Count(number), Text(&graph.facts[node].0), Text(detail)])
            };
            for (node, (_, kept_by)) in graph.facts.iter().enumerate() {
                part("fact", node + 1, node, &words::kept_by_phrase(*kept_by, graph.prefer))?;
            }
            for (number, (members, constraints)) in (1..).zip(&graph.conflicts) {
                members.iter().try_for_each(|&node| part("conflict", number, node, &names(constraints)))?;
            }
            (1..).zip(&graph.priorities).try_for_each(|(number, (better, worse, rule))| {
                part("better", number, *better, &rule.name)?;
                part("worse", number, *worse, &rule.name)
            })
        }
        Outcome::Expect(expect) => {
            let Citation { name, place } = &expect.statement;
            emit(&[Text(&expect.ok), Text(name), Text(place), Text(&expect.expected), Text(&expect.found)])
        }
        Outcome::Show(program) => program.lines().try_for_each(|line| emit(&[Text(&line)])),
        Outcome::Relations(relations) => relations.iter().try_for_each(|relation| {
            emit(&[
                Text(&relation.name),
                Text(&words::signature(relation)),
                Count(relation.stored),
                Count(relation.rules),
                Text(&relation.fixed),
                relation.in_conflict.map_or(Empty, Count),
            ])
        }),
    }
}

fn names(citations: &[Citation]) -> impl Display {
    fmt::from_fn(move |out| {
        let separators = [""].into_iter().chain(std::iter::repeat("; "));
        separators
            .zip(citations)
            .try_for_each(|(separator, citation)| write!(out, "{separator}{}", citation.name))
    })
}

fn verdicts(check: &Check) -> [bool; 5] {
    std::array::from_fn(|level| level < words::passed(check))
}

fn reason(check: &Check) -> String {
    let parts = super::text::evidence(check).into_iter().map(|(claim, lines)| match lines.is_empty() {
        true => claim,
        false => format!("{claim} {}.", lines.join("; ")),
    });
    parts.collect::<Vec<_>>().join(" ")
}

/// A repair that removes nothing still has a row.
fn removed(repair: &Repair) -> impl Iterator<Item = Cell<'_>> {
    repair.removed.iter().map(|fact| Text(fact)).chain(repair.removed.is_empty().then_some(Empty))
}

fn step(number: usize, step: &Step, emit: Emit) -> Result<()> {
    let action = words::action(step);
    let winnow = match step {
        Step::Take { winnow: Some((facts, size)), .. } => Some(words::part_of_set(facts, *size)),
        _ => None,
    };
    let mut row = |action: &str, fact: &Fact, reason: Option<String>| {
        let [reason, winnow] = [&reason, &winnow].map(|text| text.as_ref().map_or(Empty, |text| Text(text)));
        emit(&[Count(number), Text(&action), Text(fact), reason, winnow])
    };
    match step {
        Step::Take { fact, dropped_by, .. } => {
            row(action, fact, dropped_by.as_ref().map(|conflict| words::conflicts_with(fact, conflict)))
        }
        Step::Swap(swap) | Step::Restart(swap) => {
            for fact in &swap.remove {
                let reason = swap.because.iter().find(|pair| pair.worse == *fact).map(words::outranks);
                row(&format!("{action} out"), fact, reason)?;
            }
            swap.add.iter().try_for_each(|fact| row(&format!("{action} in"), fact, None))
        }
    }
}
