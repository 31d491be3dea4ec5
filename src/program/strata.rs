//! Orders relations by what their rules read, and refuses recursion through negation or aggregates.

use std::collections::VecDeque;

use super::ir::{Atom, Context, Program, Rule, Stratum, atoms};
use super::schema::RelationId;
use crate::diagnostic::Diagnostic;
use crate::store::{Lists, Map, strong_components};

type Read<'a> = (&'a Rule, &'a Atom, Context);

impl Program {
    /// The atoms that a relation's rules read.
    pub fn reads(&self, relation: RelationId) -> impl Iterator<Item = Read<'_>> {
        let rules = self.relations[relation].rules.iter();
        rules.flat_map(|rule| atoms(&rule.clause.body).map(move |(atom, context)| (rule, atom, context)))
    }
}

pub fn stratify(program: &mut Program) -> Vec<Diagnostic> {
    program.strata.clear();
    let mut edges = Lists::default();
    for relation in 0..program.relations.len() {
        edges.push(program.reads(relation).map(|(_, atom, _)| atom.relation as u32));
    }
    for members in strong_components(&edges).iter() {
        let relations: Vec<RelationId> = members.iter().map(|&relation| relation as usize).collect();
        relations.iter().for_each(|&relation| program.relations[relation].stratum = program.strata.len());
        let recursive = members.len() > 1 || edges[members[0]].contains(&members[0]);
        program.strata.push(Stratum { relations, recursive });
    }
    let program = &*program;
    let first_cycle = |stratum: &Stratum| {
        stratum.relations.iter().find_map(|&relation| {
            let inside =
                |atom: &Atom| program.relations[atom.relation].stratum == program.relations[relation].stratum;
            let read = program
                .reads(relation)
                .find(|(_, atom, context)| *context != Context::Positive && inside(atom))?;
            Some(cycle_error(program, relation, read))
        })
    };
    program.strata.iter().filter(|stratum| stratum.recursive).filter_map(first_cycle).flatten().collect()
}

/// Orders the `store` rules, and refuses one whose body depends on its head.
pub fn order_stores(program: &mut Program) -> Vec<Diagnostic> {
    fn stored_reads(rules: &[Rule]) -> impl Iterator<Item = (&Rule, &Atom)> {
        rules.iter().flat_map(|rule| atoms(&rule.clause.body).map(move |(atom, _)| (rule, atom)))
    }
    let mut edges = Lists::default();
    for (id, relation) in program.relations.iter().enumerate() {
        let all = program
            .reads(id)
            .map(|(_, atom, _)| atom)
            .chain(stored_reads(&relation.stores).map(|(_, atom)| atom));
        edges.push(all.map(|atom| atom.relation as u32));
    }
    let mut errors = vec![];
    for members in strong_components(&edges).iter() {
        for &member in members {
            let relation = &program.relations[member as usize];
            program.stored_by_rules.extend((!relation.stores.is_empty()).then_some(member as usize));
            if let Some((rule, atom)) =
                stored_reads(&relation.stores).find(|(_, atom)| members.contains(&(atom.relation as u32)))
            {
                let name = relation.name();
                let error = Diagnostic::error(format!("this `store` rule depends on its own head, `{name}`"))
                    .at(atom.span, format!("this needs the facts of `{name}`"))
                    .help("store the rows under another name; for recursion, derive them with plain rules first");
                errors.extend(rule.item.blame(error).0);
            }
        }
    }
    errors
}

fn cycle_error(program: &Program, start: RelationId, closing: Read) -> Vec<Diagnostic> {
    let (rule, atom, context) = closing;
    let mut reached_by: Map<RelationId, (RelationId, Read)> = Map::default();
    let mut queue = VecDeque::from([atom.relation]);
    while let Some(reader) = queue.pop_front() {
        for read in program.reads(reader) {
            reached_by.entry(read.1.relation).or_insert_with(|| {
                queue.push_back(read.1.relation);
                (reader, read)
            });
        }
    }
    let mut steps = vec![];
    let mut at = start;
    while at != atom.relation {
        steps.push(reached_by[&at]);
        at = reached_by[&at].0;
    }
    steps.push((start, closing));
    steps.reverse();
    let name = |relation: RelationId| program.relations[relation].name();
    let through = if matches!(context, Context::Aggregated(_)) { "an aggregate" } else { "`not`" };
    let cycle: Vec<&str> = steps.iter().map(|&(reader, _)| name(reader)).chain([name(start)]).collect();
    let mut error = Diagnostic::error(format!("`{}` depends on itself through {through}", name(start)));
    for &(reader, (_, atom, context)) in steps.iter().take(12) {
        let how = if context == Context::Positive { String::new() } else { format!(", through {through}") };
        error = error.at(atom.span, format!("`{}` depends on `{}`{how}", name(reader), name(atom.relation)));
    }
    let error = error.note(format!("the cycle is {}", cycle.join(" → ")));
    rule.item
        .blame(error.help("a relation must be complete before it is negated or aggregated: break the cycle"))
        .0
}
