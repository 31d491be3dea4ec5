//! What lies behind a conflict: the columns in which its facts disagree, and the fixed facts and negations that it needs.

use std::sync::Arc;

use super::justify::{Ground, justify};
use crate::answer::report::Reporter;
use crate::conflict::{FactId, FactNumbers, Hypergraph, Node};
use crate::diagnostic::Result;
use crate::eval::{Algebra, Circuit, Database, Evaluator, Label, Tag, Tagging, Valuation};
use crate::program::ir::{Arg, Goal, Restriction, atoms, goals};
use crate::program::{Program, RelationId};
use crate::proof::{Cause, Claim};
use crate::store::{Key, Map, NULL, Set, Table};

/// The columns that a body and the rules behind it do not leave open.
pub fn columns_read(program: &Program, body: &[Goal]) -> Map<RelationId, Vec<usize>> {
    let behind = program
        .reached_by(body)
        .into_iter()
        .flat_map(|relation| program.reads(relation))
        .map(|(_, atom, _)| atom);
    let mut read: Map<RelationId, Vec<usize>> = Map::default();
    for atom in atoms(body).map(|(atom, _)| atom).chain(behind) {
        let columns = read.entry(atom.relation).or_default();
        columns.extend(
            (0..program.relations[atom.relation].arity()).filter(|&column| atom.args[column] != Arg::Any),
        );
        columns.sort_unstable();
        columns.dedup();
    }
    read
}

/// The match of a constraint that gives one conflict, less the facts of that conflict.
pub struct Trace {
    circuit: Circuit,
    fixed: Vec<FactId>,
    lacking: Vec<FactId>,
    negations: Vec<Tag>,
}

/// The body is evaluated on no other removable facts than the conflict's, and those that it negates.
pub fn trace_conflict(
    db: &mut Database,
    graph: &Hypergraph,
    constraint: usize,
    conflict: &[FactId],
) -> Result<Option<Trace>> {
    let program = db.program;
    let Restriction::Denial(clause) = &program.constraints[constraint].restriction else { return Ok(None) };
    let negated = program.reached(program.negated_by(&clause.body));
    let (removable, trusted): (Vec<RelationId>, Vec<RelationId>) =
        program.reached_by(&clause.body).into_iter().partition(|&id| program.relations[id].is_removable());
    let mut stored = db.stored.to_vec();
    let mut originals: Map<u32, Vec<FactId>> = Map::default();
    for &relation in removable.iter().filter(|relation| !negated.contains(relation)) {
        let facts: Vec<FactId> =
            conflict.iter().copied().filter(|fact| fact.relation as usize == relation).collect();
        let mut table = Table::empty(stored[relation].columns.len());
        facts.iter().for_each(|fact| table.push(&stored[relation].row(fact.row).collect::<Vec<_>>()));
        stored[relation] = Arc::new(table);
        originals.insert(relation as u32, facts);
    }
    let first_fixed = Node::new(removable.iter().map(|&relation| stored[relation].len).sum());
    let numbers = FactNumbers::new(removable.into_iter().chain(trusted), &stored);
    let fact = |leaf: Node| {
        let fact = numbers.fact(leaf.index() as u32);
        originals.get(&fact.relation).map_or(fact, |facts| facts[fact.row as usize])
    };
    let (circuit, tag) = db.with_other(program, &stored, |db| {
        let leaves = numbers.tags(|number| Circuit::leaf(Node::new(number as usize)));
        let mut evaluator =
            Evaluator::new(db, Algebra::new(Tagging::Explanation(first_fixed), numbers.len()), leaves);
        let rows = evaluator.rows(clause)?;
        Result::Ok((evaluator.algebra.circuit, (rows.table.len > 0).then(|| rows.tag(0))))
    })?;
    let is_doomed = |fact: FactId| {
        graph.node(fact).is_some_and(|node| {
            graph.seats[node].iter().any(|&seat| graph.members[graph.group(seat)].len() == 1)
        })
    };
    let value = |leaf: Node| match leaf >= first_fixed {
        true => [1, 0],
        false => [conflict.contains(&fact(leaf)), is_doomed(fact(leaf))].map(u64::from),
    };
    let valuation = Valuation::new(&circuit, value, db.control)?;
    let Some(tag) = tag.filter(|&tag| valuation.holds(tag)) else { return Ok(None) };
    let mut used = Set::default();
    let mut trace = Trace { circuit: Circuit::default(), fixed: vec![], lacking: vec![], negations: vec![] };
    for (_, ground) in justify(&circuit, &valuation, tag) {
        match ground {
            Ground::Fact(leaf, _) if leaf >= first_fixed => trace.fixed.push(fact(leaf)),
            Ground::Fact(leaf, true) => used.extend([fact(leaf)]),
            Ground::Fact(leaf, false) => trace.lacking.push(fact(leaf)),
            Ground::Labelled(Label::Negation { .. }, tag) if !tag.is_negated() => trace.negations.push(tag),
            Ground::Labelled(..) => {}
        }
    }
    // A smaller conflict within this one has causes of its own.
    Ok((used.len() == conflict.len()).then_some(Trace { circuit, ..trace }))
}

impl Reporter<'_> {
    /// Whether a constraint reads fixed facts, or negates something.
    pub(super) fn has_more_behind(&self, constraint: usize) -> bool {
        let program = self.program;
        let Restriction::Denial(clause) = &program.constraints[constraint].restriction else { return false };
        let negates = |body: &[Goal]| goals(body).iter().any(|(goal, _)| matches!(goal, Goal::Not { .. }));
        let mut reached = program.reached_by(&clause.body).into_iter().map(|id| &program.relations[id]);
        negates(&clause.body)
            || reached.any(|relation| {
                relation.fixed || relation.rules.iter().any(|rule| negates(&rule.clause.body))
            })
    }

    pub fn complete_cause(&self, cause: &mut Cause, Trace { circuit, fixed, lacking, negations }: Trace) {
        for (facts, ids) in [(&mut cause.fixed, fixed), (&mut cause.lacking, lacking)] {
            *facts = self.sorted(ids);
            facts.dedup();
        }
        for tag in negations {
            if let Claim::Condition(condition) = self.labelled(&circuit, &circuit.labels[&tag.gate()], tag) {
                cause.conditions.push(condition);
            }
        }
    }

    /// For a key or FD: few columns that tell these parts apart, and where possible those that were `asked` about.
    pub(super) fn disagreement(
        &self,
        constraint: usize,
        parts: &[Vec<Node>],
        asked: &Map<RelationId, Vec<usize>>,
    ) -> Vec<String> {
        let Restriction::Dependency { relation, left, right } =
            &self.program.constraints[constraint].restriction
        else {
            return vec![];
        };
        let table = &self.stored[*relation];
        let cell = |column: usize, node: Node| table.columns[column][self.graph.facts[node].row as usize];
        // A table's first column is often a row number, which says little.
        let mut candidates = right.clone().unwrap_or_else(|| {
            (0..table.columns.len()).rev().filter(|column| !left.contains(column)).collect()
        });
        candidates.sort_by_key(|column| asked.get(relation).is_none_or(|asked| !asked.contains(column)));
        let is_even = |column: usize, part: &[Node]| {
            part.iter().all(|&node| {
                cell(column, node) == cell(column, part[0]) && (right.is_none() || cell(column, node) != NULL)
            })
        };
        let mut classes = vec![0; parts.len()];
        let mut distinct = 1;
        let mut columns = vec![];
        for column in candidates {
            if distinct >= parts.len() || !parts.iter().all(|part| !part.is_empty() && is_even(column, part))
            {
                continue;
            }
            let mut numbers = Map::default();
            for (class, part) in classes.iter_mut().zip(parts) {
                let next = numbers.len();
                *class = *numbers.entry((*class, cell(column, part[0]))).or_insert(next);
            }
            if std::mem::replace(&mut distinct, numbers.len()) < distinct {
                columns.push(self.program.relations[*relation].column_name(column));
            }
        }
        if distinct == parts.len() { columns } else { vec![] }
    }
}
