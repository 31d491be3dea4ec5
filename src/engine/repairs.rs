//! Questions about whole repairs, and about the graph.

use std::path::Path;
use std::sync::Arc;

use num_bigint::BigUint;

use super::Core;
use super::export::write_tables;
use super::prepare::Prepared;
use crate::conflict::{FactId, Node};
use crate::diagnostic::{Diagnostic, Result};
use crate::files::StoredRelation;
use crate::outcome::{Check, Outcome, Witness};
use crate::program::ground_row;
use crate::repair::{Move, Space, construct, count, extend, list};
use crate::store::{Map, Set};
use crate::syntax::ast::{Atom, Destination, Family, Statement};

const LISTED_BY_DEFAULT: usize = 20;

impl Core {
    /// The stored facts that the atoms name. An atom with `_` names all that match.
    fn named_facts(&mut self, prepared: &Prepared, atoms: &[Atom]) -> Result<Vec<FactId>> {
        let mut facts = vec![];
        for atom in atoms {
            let (relation, schema) = prepared.program.resolve(&self.names, &atom.relation)?;
            let rows = prepared.stored[relation].matching(&ground_row(
                &mut schema.clone(),
                atom,
                false,
                &mut self.pool,
            )?);
            if rows.is_empty() {
                let error = Diagnostic::error(format!("{atom} is not a stored fact"))
                    .at(atom.span, "nothing stored matches this");
                return Err(error
                    .help(format!("a repair is made of stored facts; `raw {}(…).` lists them", schema.name))
                    .into());
            }
            facts.extend(rows.into_iter().map(|row| FactId { relation: relation as u32, row }));
        }
        Ok(facts)
    }

    /// One repair of the family in force, as the facts of its graph that are kept.
    fn build_repair(
        &mut self,
        prepared: &Prepared,
        trying: &[Atom],
        log: Option<&mut Vec<Move>>,
    ) -> Result<(Arc<Space>, Vec<bool>)> {
        let trying = self.named_facts(prepared, trying)?;
        let space = self.preferred(prepared, self.state.prefer)?.space;
        let trying: Vec<Node> = trying.into_iter().filter_map(|fact| space.graph.node(fact)).collect();
        let kept = self
            .control
            .phase("repairing", || construct(&space, &trying, self.settings.seed, &self.control, log))?;
        Ok((space, kept))
    }

    pub(super) fn repair(&mut self, trying: &[Atom], trace: bool, spell_out_kept: bool) -> Result<Outcome> {
        let (prepared, prefer, mut moves) = (self.checked(&[])?, self.state.prefer, vec![]);
        let (space, kept) = self.build_repair(&prepared, trying, trace.then_some(&mut moves))?;
        let reporter = self.reporter(&prepared, &space.graph, &space.priority);
        let mut repair = reporter.repair(&kept);
        if spell_out_kept {
            repair.kept = Some(reporter.kept(&kept));
        }
        Ok(if trace {
            Outcome::Trace { prefer, steps: reporter.steps(moves)?, repair }
        } else {
            let columns = if spell_out_kept { prepared.program.column_names() } else { vec![] };
            Outcome::Repair { prefer, repair, columns }
        })
    }

    /// `repair to "folder/"`, or to a database.
    pub(super) fn write_repair(
        &mut self,
        trying: &[Atom],
        to: &Destination,
        folder: &Path,
    ) -> Result<Vec<Diagnostic>> {
        let prepared = self.checked(&[])?;
        let (space, kept) = self.build_repair(&prepared, trying, None)?;
        let mut removed: Map<u32, Map<u32, String>> = Map::default();
        for (fact, reason) in self.reporter(&prepared, &space.graph, &space.priority).removal_reasons(&kept) {
            removed.entry(fact.relation).or_default().insert(fact.row, reason);
        }
        let mut stored: Vec<_> = (prepared.facts.iter())
            .filter_map(|(&id, facts)| Some((facts.schema.as_ref()?, id, facts)))
            .filter(|(schema, id, _)| {
                !schema.is_private() && (schema.stored || prepared.program.relations[*id].rules.is_empty())
            })
            .map(|(schema, id, facts)| {
                (
                    &*schema.name,
                    schema.columns.iter().map(|column| column.name.clone()).collect::<Vec<_>>(),
                    id,
                    facts,
                )
            })
            .collect();
        stored.sort_by_key(|(name, ..)| *name);
        let relations = stored.iter().map(|(name, columns, id, facts)| StoredRelation {
            name,
            columns,
            declared: facts.declared.as_deref(),
            inputs: &facts.inputs,
            rows: &facts.table.columns,
            len: facts.table.len,
            inline_places: facts.inline.iter().map(|&(row, span)| (row, self.sources.place(span))).collect(),
            removed: removed.remove(&(*id as u32)).unwrap_or_default(),
            keys: prepared
                .program
                .keys_of(*id)
                .map(|(columns, item)| {
                    (columns, format!("`{}` ({})", item.name(), self.sources.place(item.span())))
                })
                .collect(),
        });
        write_tables(
            &relations.collect::<Vec<_>>(),
            to,
            folder,
            &mut self.files,
            &mut self.pool,
            &self.control,
        )
    }

    pub(super) fn repairs(&mut self, most: Option<usize>) -> Result<Outcome> {
        let (prepared, prefer) = (self.checked(&[])?, self.state.prefer);
        let space = self.preferred(&prepared, prefer)?.space;
        let (reporter, mut repairs, mut size) =
            (self.reporter(&prepared, &space.graph, &space.priority), vec![], 0);
        let complete = list(&space, most.unwrap_or(LISTED_BY_DEFAULT), &self.control, |kept| {
            let repair = reporter.repair(kept);
            size += 1 + repair.removed.len();
            repairs.push(repair);
            self.control.check_rows(size, "the list of repairs")
        })?;
        repairs.sort_by(|a, b| a.removed.cmp(&b.removed));
        Ok(Outcome::Repairs { prefer, repairs, complete })
    }

    pub(super) fn compare(&mut self, most: Option<usize>, with_graph: bool) -> Result<Outcome> {
        let prepared = self.checked(&[])?;
        let (all, preferred) =
            (self.preferred(&prepared, Family::None)?, self.preferred(&prepared, self.state.prefer)?);
        let most = most.unwrap_or(LISTED_BY_DEFAULT);
        let (mut found, mut seen) = (vec![], Set::default());
        // Where not all can be shown, the best ones matter most.
        let complete = list(&all.space, most, &self.control, |_| Ok(()))?;
        for family in Family::ALL.into_iter().rev().filter(|&family| !complete || family == Family::None) {
            if found.len() < most {
                list(&self.preferred(&prepared, family)?.space, most, &self.control, |kept| {
                    found.extend((found.len() < most && seen.insert(kept.to_vec())).then(|| kept.to_vec()));
                    self.control.check_rows(found.len() * (1 + kept.len()), "the list of repairs")
                })?;
            }
        }
        let reporter = self.reporter(&prepared, &all.ranked.graph, &all.ranked.priority);
        let judged = found.iter().map(|kept| Ok((reporter.repair(kept), reporter.check(kept)?)));
        let mut repairs = judged.collect::<Result<Vec<_>>>()?;
        let strength = |check: &Check| match check {
            Check::Completion(_) => 0,
            Check::Global { .. } => 1,
            Check::Pareto(_) => 2,
            _ => 3,
        };
        repairs.sort_by(|a, b| (strength(&a.1), &a.0.removed).cmp(&(strength(&b.1), &b.0.removed)));
        let graph = with_graph.then(|| reporter.picture(&preferred.space, None)).transpose()?;
        Ok(Outcome::Compare { repairs, complete, graph })
    }

    pub(super) fn count_repairs(&mut self) -> Result<Outcome> {
        let (prepared, prefer) = (self.checked(&[])?, self.state.prefer);
        let space = self.preferred(&prepared, prefer)?.space;
        let (count, exact) = self.control.phase("counting", || count(&space, &self.control))?;
        Ok(Outcome::Count { prefer, count, exact })
    }

    pub(super) fn expect_repairs(&mut self, statement: &Statement, expected: &BigUint) -> Result<Outcome> {
        let Outcome::Count { count, exact, .. } = self.count_repairs()? else {
            unreachable!("a count was asked for")
        };
        if !exact && count <= *expected {
            let error = Diagnostic::limit(format!(
                "there are at least {count} repairs, and too many to count exactly"
            ));
            return Err(error.into());
        }
        let phrase = |count: &BigUint| {
            format!("{count} repair{}", if *count == BigUint::from(1u8) { "" } else { "s" })
        };
        let mut expect = self.expectation(
            statement,
            phrase(expected),
            format!("{}{}", if exact { "" } else { "at least " }, phrase(&count)),
        );
        if count > *expected {
            let prepared = self.checked(&[])?;
            let space = self.preferred(&prepared, self.state.prefer)?.space;
            let repair = self.reporter(&prepared, &space.graph, &space.priority).repair(&extend(&space, &[]));
            expect.counter_example = Some((Witness { repair, keeps: vec![], removes: vec![] }, None));
        }
        Ok(Outcome::Expect(expect))
    }

    pub(super) fn check_facts(&mut self, atoms: &[Atom], without: bool) -> Result<Outcome> {
        let prepared = self.checked(&[])?;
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
        let (listed, ranked) = (
            self.named_facts(&prepared, atoms)?.into_iter().collect::<Set<FactId>>(),
            self.ranked(&prepared)?,
        );
        let (reporter, is_kept) =
            (self.reporter(&prepared, &ranked.graph, &ranked.priority), |fact: &FactId| {
                listed.contains(fact) != without
            });
        let check = reporter.check(&ranked.graph.facts.iter().map(is_kept).collect::<Vec<_>>())?;
        let left_out = reporter
            .untouched()
            .find(|fact| !is_kept(fact))
            .filter(|_| !matches!(check, Check::Inconsistent(_)));
        Ok(Outcome::Check(left_out.map_or(check, |fact| Check::NotMaximal(reporter.stored_fact(fact)))))
    }

    pub(super) fn picture(&mut self, focus: Option<&Atom>) -> Result<Outcome> {
        let prepared = self.checked(&[])?;
        let facts = focus.map(|atom| self.named_facts(&prepared, std::slice::from_ref(atom))).transpose()?;
        let preferred = self.preferred(&prepared, self.state.prefer)?;
        let reporter = self.reporter(&prepared, &preferred.ranked.graph, &preferred.ranked.priority);
        reporter.picture(&preferred.space, facts.as_deref()).map(Outcome::Graph)
    }
}
