//! `check`.

use std::io;

use serde::Serialize;

use crate::answer::{AsWritten, negating};
use crate::conflict::FactId;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::cache::{Prepared, Ranked};
use crate::engine::core::Core;
use crate::record::{Check, Conflict, Families};
use crate::render::sheet::Cell::{Flag, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::verdicts::evidence;
use crate::render::{Outcome, Tone, words};
use crate::repair::Greedy;
use crate::store::Set;
use crate::syntax::ast::Atom;

#[derive(Debug, Serialize)]
pub struct Verdicts {
    consistent: bool,
    repair: bool,
    #[serde(flatten)]
    families: Families,
    #[serde(flatten)]
    evidence: Check,
}

impl From<Check> for Verdicts {
    fn from(check: Check) -> Verdicts {
        Verdicts {
            consistent: check.passed() > 0,
            repair: check.passed() > 1,
            families: check.families(),
            evidence: check,
        }
    }
}

impl Core {
    /// The facts of `{ … }`, or of `without { … }`.
    pub fn listed_facts(
        &mut self,
        prepared: &Prepared,
        atoms: &[Atom],
        without: bool,
    ) -> Result<Set<FactId>> {
        let is_fixed = |atom: &&Atom| {
            prepared
                .program
                .resolve(&self.names, &atom.relation)
                .is_ok_and(|(id, _)| prepared.program.relations[id].fixed)
        };
        if let Some(atom) = atoms.iter().find(is_fixed).filter(|_| without) {
            let error = Diagnostic::error(format!(
                "`{}` is fixed, so no repair is without its facts",
                atom.relation.text
            ));
            return Err(error
                .at(atom.span, "this cannot be removed")
                .help("list removable facts only")
                .into());
        }
        Ok(self.named_facts(prepared, atoms)?.into_iter().collect())
    }

    pub fn check_facts(&mut self, atoms: &[Atom], without: bool) -> Result<Verdicts> {
        let prepared = self.checked(&[])?;
        let listed = self.listed_facts(&prepared, atoms, without)?;
        let ranked = self.ranked(&prepared)?;
        let reporter = self.reporter(&prepared, &ranked.graph, &ranked.priority);
        let is_kept = |fact: &FactId| listed.contains(fact) != without;
        let check = reporter.check(&ranked.graph.facts.iter().map(is_kept).collect::<Vec<_>>())?;
        let left_out = reporter
            .untouched()
            .find(|fact| !is_kept(fact))
            .filter(|_| !matches!(check, Check::Inconsistent(_)));
        let check = left_out.map_or(check, |fact| Check::NotMaximal(reporter.stored_fact(fact)));
        Ok(Verdicts::from(match check {
            Check::NotMaximal(_) if negating(&prepared.program).next().is_some() => {
                self.check_as_written(&prepared, &ranked, is_kept)?
            }
            check => check,
        }))
    }

    /// Where a constraint negates, a set that holds no conflict and is no repair may still violate it, and so may that set with one more fact.
    fn check_as_written(
        &mut self,
        prepared: &Prepared,
        ranked: &Ranked,
        is_listed: impl Fn(&FactId) -> bool,
    ) -> Result<Check> {
        let written = AsWritten::new(&mut self.database(prepared))?;
        let graph = &ranked.graph;
        let reporter = self.reporter(prepared, graph, &ranked.priority);
        let violation_with = |more: &[FactId]| {
            written.violation(|fact| is_listed(&fact) || more.contains(&fact), &self.control)
        };
        if let Some(violation) = violation_with(&[])? {
            let constraints = vec![reporter.cite(&prepared.program.constraints[violation.constraint].item)];
            return Ok(Check::Lacking {
                conflict: Conflict { facts: reporter.sorted(violation.kept), constraints },
                lacks: reporter.sorted(violation.lacking),
            });
        }
        let mut repair = Greedy::new(graph);
        for node in graph.nodes().filter(|&node| is_listed(&graph.facts[node])).chain(graph.nodes()) {
            repair.offer(node);
        }
        let fits = |fact: &FactId| !is_listed(fact) && graph.node(*fact).is_none_or(|node| repair.kept[node]);
        let mut added = Vec::from_iter(reporter.removable().find(fits));
        while let Some(violation) = violation_with(&added)? {
            let needed = violation.lacking.into_iter().find(fits).expect("no repair violates it");
            added = if violation_with(&[needed])?.is_none() {
                vec![needed]
            } else {
                [added, vec![needed]].concat()
            };
        }
        let could_add = reporter.stored_fact(added.remove(0));
        Ok(if added.is_empty() {
            Check::NotMaximal(could_add)
        } else {
            Check::Extensible { could_add, along_with: reporter.sorted(added) }
        })
    }
}

impl Outcome for Verdicts {
    fn kind(&self) -> &'static str {
        "check"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let check = &self.evidence;
        const QUESTIONS: [&str; 5] =
            ["consistent", "a repair", "Pareto-optimal", "globally optimal", "completion-optimal"];
        for (level, question) in QUESTIONS.iter().enumerate() {
            let yes = level < check.passed();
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

    fn columns(&self) -> Vec<&str> {
        [&words::VERDICTS[..], &["reason"]].concat()
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        let Families { pareto, global, completion } = self.families;
        emit(&[
            Flag(self.consistent),
            Flag(self.repair),
            Flag(pareto),
            Flag(global),
            Flag(completion),
            Text(&reason(&self.evidence)),
        ])
    }
}

fn reason(check: &Check) -> String {
    let parts = evidence(check).into_iter().map(|(claim, lines)| match lines.is_empty() {
        true => claim,
        false => format!("{claim} {}.", lines.join("; ")),
    });
    parts.collect::<Vec<_>>().join(" ")
}
