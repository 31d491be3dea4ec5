//! What a program does on a database other than its own.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::conflict::{FactId, Hypergraph};
use crate::diagnostic::{Result, counted};
use crate::engine::cache::Prepared;
use crate::engine::core::Core;
use crate::eval::Evaluator;
use crate::program::RelationId;
use crate::record::Fact;
use crate::render::words::{listed, part_of_set};
use crate::source::Span;
use crate::store::{Map, Set, Table, ValueId};

const ITEMS_SHOWN: usize = 8;
/// Up to this many facts, conflicts are shown by the repairs that they leave.
const FACTS_TRIED: usize = 8;

/// A fact by its ids, which are the same in all programs of one engine.
pub type Row = (RelationId, Vec<ValueId>);

/// What is compared.
#[derive(Clone, Copy)]
pub struct Aspects {
    pub rows_of: Option<RelationId>,
    pub repairs: bool,
    pub priority: bool,
}

/// The sheet with one answer in it. Its tables are replaced for each database.
pub struct Trial {
    pub prepared: Prepared,
    /// What the answer and its templates state, and the sheet's data. Neither holds what `store` rules give.
    own: Vec<Row>,
    pub data: Vec<Row>,
}

#[derive(Default, PartialEq)]
pub struct Behaviour {
    rows: BTreeSet<Row>,
    /// The minimal ones. Two programs have the same repairs exactly when these are the same.
    conflicts: BTreeSet<Vec<Row>>,
    priority: BTreeSet<[Row; 2]>,
}

impl Behaviour {
    pub fn len(&self) -> usize {
        self.rows.len() + self.conflicts.len() + self.priority.len()
    }
}

impl Trial {
    pub fn stated(&self) -> BTreeSet<&Row> {
        self.own.iter().chain(&self.data).collect()
    }

    fn row(&self, fact: FactId) -> Row {
        (fact.relation as usize, self.prepared.stored[fact.relation as usize].row(fact.row).collect())
    }
}

impl Core {
    /// The program as it stands, where `block` is the answer. `dates` are further columns to read as dates.
    pub(super) fn trial(&mut self, block: Span, dates: &[(RelationId, usize)]) -> Result<Trial> {
        let prepared = self.checked(dates)?;
        let mut own = vec![];
        let mut data = vec![];
        for (relation, known) in prepared.program.relations.iter().enumerate() {
            let is_stated = self.state.changes.contains_key(&relation)
                || prepared.facts.get(&relation).is_some_and(|facts| !facts.from_templates.is_empty());
            let Some(facts) = self.cache.facts.get(&relation).filter(|_| is_stated) else { continue };
            let is_private = known.schema.as_ref().is_some_and(|schema| schema.is_private());
            let in_block: Set<u32> =
                facts.inline.iter().filter(|&&(_, span)| block.contains(span)).map(|&(row, _)| row).collect();
            for row in 0..facts.table.len as u32 {
                let list = if is_private || in_block.contains(&row) { &mut own } else { &mut data };
                list.push((relation, facts.table.row(row).collect()));
            }
        }
        let prepared = Prepared {
            serial: prepared.serial,
            version: prepared.version,
            dates: vec![],
            program: prepared.program.clone(),
            stored: vec![],
            facts: Map::default(),
            errors: vec![],
            remarks: vec![],
        };
        Ok(Trial { prepared, own, data })
    }

    fn fill(&mut self, trial: &mut Trial, database: &[Row]) -> Result<()> {
        let prepared = &mut trial.prepared;
        let mut tables: Vec<Table> =
            prepared.program.relations.iter().map(|relation| Table::empty(relation.arity())).collect();
        let mut seen = Set::default();
        for row @ (relation, cells) in database.iter().chain(&trial.own) {
            if prepared.program.relations.get(*relation).is_some_and(|known| known.schema.is_some())
                && seen.insert(row)
            {
                tables[*relation].push(cells);
            }
        }
        prepared.stored = tables.into_iter().map(Arc::new).collect();
        for head in prepared.program.stored_by_rules.clone() {
            prepared.serial = self.next_serial();
            let mut table = Table::clone(&prepared.stored[head]);
            let mut known: Set<Vec<ValueId>> =
                (0..table.len as u32).map(|row| table.row(row).collect()).collect();
            for rule in &prepared.program.relations[head].stores {
                let rows = Evaluator::raw(&mut self.database(prepared)).rows(&rule.clause)?.table;
                let cells = (0..rows.len as u32).map(|row| rows.row(row).collect::<Vec<_>>());
                cells.filter(|cells| known.insert(cells.clone())).for_each(|cells| table.push(&cells));
            }
            prepared.stored[head] = Arc::new(table);
        }
        prepared.serial = self.next_serial();
        Ok(())
    }

    pub(super) fn behaviour(
        &mut self,
        trial: &mut Trial,
        aspects: Aspects,
        database: &[Row],
    ) -> Result<Behaviour> {
        self.remarks.waiting.clear();
        self.fill(trial, database)?;
        let mut behaviour = Behaviour::default();
        if let Some(relation) = aspects.rows_of {
            let table = Evaluator::raw(&mut self.database(&trial.prepared)).relation(relation)?.table;
            behaviour.rows.extend((0..table.len as u32).map(|row| (relation, table.row(row).collect())));
        }
        if !aspects.repairs && !aspects.priority {
            return Ok(behaviour);
        }
        let graph = Arc::new(crate::conflict::detect(&mut self.database(&trial.prepared))?);
        if aspects.repairs {
            self.prove_negations(&trial.prepared, &graph)?;
            self.control.check_rows(graph.listing_size(), "the list of conflicts")?;
            let spelt = |facts: Vec<FactId>| {
                facts.into_iter().map(|fact| trial.row(fact)).collect::<BTreeSet<_>>().into_iter().collect()
            };
            behaviour.conflicts.extend(minimal_conflicts(&graph).into_iter().map(spelt));
        }
        if aspects.priority {
            let priority = crate::conflict::rank(&mut self.database(&trial.prepared), &graph)?;
            self.control.check_rows(priority.len(), "the list of ranked pairs")?;
            let pairs =
                graph.nodes().flat_map(|better| priority.below(better).map(move |worse| [better, worse]));
            behaviour.priority.extend(pairs.map(|pair| pair.map(|node| trial.row(graph.facts[node]))));
        }
        Ok(behaviour)
    }

    pub(super) fn spell(&self, trial: &Trial, (relation, cells): &Row) -> Fact {
        Fact {
            relation: trial.prepared.program.relations[*relation].name().into(),
            values: cells.iter().map(|&id| self.pool.value(id)).collect(),
        }
    }

    pub(super) fn spell_some<'r>(&self, trial: &Trial, rows: impl IntoIterator<Item = &'r Row>) -> String {
        let mut facts: Vec<Fact> = rows.into_iter().map(|row| self.spell(trial, row)).collect();
        facts.sort();
        some(facts.iter().map(Fact::to_string))
    }

    /// The first aspect in which `own` differs from `other`. The trial still holds the database.
    pub(super) fn describe(
        &self,
        trial: &Trial,
        aspects: Aspects,
        own: &Behaviour,
        other: Option<&Behaviour>,
    ) -> String {
        let differs = |same: fn(&Behaviour, &Behaviour) -> bool| other.is_none_or(|other| !same(own, other));
        let set = |rows: &[&Row]| {
            let mut facts: Vec<Fact> = rows.iter().map(|row| self.spell(trial, row)).collect();
            facts.sort();
            part_of_set(&facts, facts.len())
        };
        if aspects.rows_of.is_some() && differs(|a, b| a.rows == b.rows) {
            let only_here: Vec<&Row> =
                other.iter().flat_map(|other| own.rows.difference(&other.rows)).collect();
            return match own.rows.len() {
                0 => "no rows".into(),
                1..=ITEMS_SHOWN => self.spell_some(trial, &own.rows),
                count if only_here.is_empty() => counted(count, "row"),
                count => format!("{count} rows, among them {}", self.spell_some(trial, only_here)),
            };
        }
        if aspects.priority
            && (!aspects.repairs || other.is_some_and(|other| other.conflicts == own.conflicts))
        {
            let pair = |[better, worse]: &[Row; 2]| {
                format!("{} > {}", self.spell(trial, better), self.spell(trial, worse))
            };
            return if own.priority.is_empty() {
                "no ranked pair".into()
            } else {
                some(own.priority.iter().map(pair))
            };
        }
        let Prepared { program, stored, .. } = &trial.prepared;
        let relations = (0..stored.len()).filter(|&id| program.relations[id].is_removable());
        let ids = relations
            .flat_map(|id| (0..stored[id].len as u32).map(move |row| FactId { relation: id as u32, row }));
        let facts: Vec<Row> = ids.take(FACTS_TRIED + 1).map(|fact| trial.row(fact)).collect();
        if facts.len() > FACTS_TRIED {
            let conflicts = own.conflicts.iter().map(|conflict| set(&conflict.iter().collect::<Vec<_>>()));
            return if own.conflicts.is_empty() {
                "no conflict".into()
            } else {
                format!("the conflicts {}", some(conflicts))
            };
        }
        let repairs = repairs_of(&facts, &own.conflicts);
        format!("{}: {}", counted(repairs.len(), "repair"), some(repairs.iter().map(|repair| set(repair))))
    }
}

fn some(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().checked_sub(ITEMS_SHOWN).filter(|&more| more > 0);
    listed(items.take(ITEMS_SHOWN).chain(more.map(|more| format!("{more} more"))))
}

fn minimal_conflicts(graph: &Hypergraph) -> Vec<Vec<FactId>> {
    let facts = |nodes: Vec<_>| nodes.into_iter().map(|node| graph.facts[node]).collect::<Vec<FactId>>();
    let mut all: Vec<Vec<FactId>> =
        graph.groups().flat_map(|group| graph.conflicts(group)).map(facts).collect();
    all.sort_by_key(Vec::len);
    let mut minimal = vec![];
    let mut smaller: Map<FactId, Vec<&[FactId]>> = Map::default();
    for same_size in all.chunk_by(|a, b| a.len() == b.len()) {
        let holds_one = |conflict: &[FactId]| {
            conflict
                .iter()
                .filter_map(|fact| smaller.get(fact))
                .flatten()
                .any(|part| part.iter().all(|fact| conflict.contains(fact)))
        };
        let new: Vec<&Vec<FactId>> = same_size.iter().filter(|conflict| !holds_one(conflict)).collect();
        new.iter().for_each(|conflict| smaller.entry(conflict[0]).or_default().push(conflict));
        minimal.extend(new.into_iter().cloned());
    }
    minimal
}

fn repairs_of<'r>(facts: &'r [Row], conflicts: &BTreeSet<Vec<Row>>) -> Vec<Vec<&'r Row>> {
    let members =
        |set: usize| facts.iter().enumerate().filter(move |(at, _)| set >> at & 1 == 1).map(|(_, fact)| fact);
    let is_consistent = |set: usize| {
        !conflicts
            .iter()
            .any(|conflict| conflict.iter().all(|fact| members(set).any(|member| member == fact)))
    };
    let is_repair = |&set: &usize| {
        is_consistent(set) && (0..facts.len()).all(|at| set >> at & 1 == 1 || !is_consistent(set | 1 << at))
    };
    (0..1 << facts.len()).filter(is_repair).map(|set| members(set).collect()).collect()
}
