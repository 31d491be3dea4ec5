//! `why`: the answer to a closed query, with repairs that show it and an argument for it.

use std::sync::Arc;

use super::blocked::on_ladders;
use super::justify::{Ground, forced, justify};
use super::reasons::Outline;
use super::report::Reporter;
use crate::conflict::{FactId, Fate, Hypergraph, Settled};
use crate::diagnostic::Result;
use crate::eval::{Algebra, Circuit, Database, Evaluator, FALSE, Node, Tag, Tagging, Valuation};
use crate::program::ir::Clause;
use crate::record::{Fact, Why, Witness};
use crate::repair::{Search, Space, extend};
use crate::shortcuts::Shortcuts;
use crate::store::{Key, Map};
use crate::syntax::ast::Truth;

/// For this many removed facts, a witness also names what they gave way to.
const FACTS_SHOWN: usize = 8;

/// A closed query's lineage with nothing folded away: every stored fact is a leaf.
pub struct Lineage {
    pub(super) circuit: Circuit,
    pub(super) tag: Tag,
    /// For the leaves past the graph's nodes: the first of each relation.
    starts: Vec<(u32, u32)>,
}

impl Lineage {
    pub fn new(db: &mut Database, graph: &Hypergraph, clause: &Clause) -> Result<Lineage> {
        let mut tags = Map::default();
        let mut starts = vec![];
        let mut next = graph.len() as u32;
        for relation in db.program.reached_by(&clause.body) {
            let fact = |row| FactId { relation: relation as u32, row };
            let rows = db.stored[relation].len as u32;
            let leaves = (0..rows)
                .map(|row| Circuit::leaf(graph.node(fact(row)).unwrap_or(Node::new((next + row) as usize))));
            tags.insert(relation, Arc::new(leaves.collect()));
            starts.push((next, relation as u32));
            next += rows;
        }
        db.for_query(clause, |db| {
            let mut evaluator = Evaluator::new(
                db,
                Algebra::new(Tagging::Explanation(Node::new(graph.len())), next as usize),
                tags,
            );
            let rows = evaluator.rows(clause)?;
            Ok(Lineage {
                tag: if rows.table.len == 0 { FALSE } else { rows.tag(0) },
                circuit: evaluator.algebra.circuit,
                starts,
            })
        })
    }

    /// One whose leaves are only the facts that are not settled.
    pub fn folded(circuit: Circuit, tag: Tag) -> Lineage {
        Lineage { circuit, tag, starts: vec![] }
    }

    fn fact(&self, graph: &Hypergraph, leaf: Node) -> FactId {
        graph.facts.get(leaf.index()).copied().unwrap_or_else(|| {
            let leaf = leaf.index() as u32;
            let (start, relation) = self.starts[self.starts.partition_point(|&(start, _)| start <= leaf) - 1];
            FactId { relation, row: leaf - start }
        })
    }
}

impl Reporter<'_> {
    /// `holds` and `fails` are the witnesses that a search found for each side.
    pub fn why(
        &self,
        space: &Space,
        lineage: &Lineage,
        query: String,
        holds: Option<Vec<Node>>,
        fails: Option<Vec<Node>>,
    ) -> Result<Why> {
        let answer = match (&holds, &fails) {
            (Some(_), Some(_)) => Truth::Undetermined,
            (Some(_), None) => Truth::True,
            (None, _) => Truth::False,
        };
        let mut outline = Outline::default();
        let holds = holds.map(|witness| self.world(lineage, extend(space, &witness))).transpose()?;
        let fails = fails.map(|witness| self.world(lineage, extend(space, &witness))).transpose()?;
        let is_derived = answer != Truth::Undetermined
            && self.explain_verdict(space, lineage, answer == Truth::True, &mut outline)?;
        if let Some((_, valuation)) = holds.as_ref().filter(|_| !is_derived) {
            let grounds = justify(&lineage.circuit, valuation, lineage.tag);
            if grounds.iter().any(|(_, ground)| matches!(ground, Ground::Derived(_))) {
                outline.add(0, || "one preferred repair derives it like this".into());
                grounds
                    .iter()
                    .for_each(|(depth, ground)| outline.add(depth + 1, || self.ground(lineage, ground)));
            }
        }
        let holds_in = holds.map(|world| self.witness(space, lineage, lineage.tag, &world));
        let fails_in = fails.map(|world| self.witness(space, lineage, !lineage.tag, &world));
        Ok(Why { prefer: space.family, query, answer, holds_in, fails_in, reasons: outline.finish() })
    }

    pub(super) fn world(&self, lineage: &Lineage, kept: Vec<bool>) -> Result<(Vec<bool>, Valuation)> {
        let leaf = |leaf: Node| if kept.get(leaf.index()) == Some(&false) { [0, 1] } else { [1, 0] };
        let valuation = Valuation::new(&lineage.circuit, leaf, self.control)?;
        Ok((kept, valuation))
    }

    pub(super) fn witness(
        &self,
        space: &Space,
        lineage: &Lineage,
        tag: Tag,
        (kept, valuation): &(Vec<bool>, Valuation),
    ) -> Witness {
        let mut keeps = vec![];
        let mut removes = vec![];
        for (_, ground) in justify(&lineage.circuit, valuation, tag) {
            match ground {
                Ground::Fact(node, true) if node.index() < self.graph.len() => keeps.push(node),
                Ground::Fact(node, false) => removes.push(node),
                _ => {}
            }
        }
        // What a removed fact gave way to matters as well.
        for &node in removes.iter().take(FACTS_SHOWN) {
            let is_kept = |attackers: &Vec<Node>| attackers.iter().all(|&attacker| kept[attacker]);
            let won = space
                .priority
                .attacks(self.graph, node)
                .map(|attack| attack.attackers)
                .filter(is_kept)
                .take(64);
            keeps.extend(
                won.max_by_key(|attackers| attackers.iter().all(|attacker| keeps.contains(attacker)))
                    .unwrap_or_default(),
            );
        }
        // One fact alone says little: add what clears the way for it.
        if let (&[only], []) = (&keeps[..], &removes[..]) {
            let attackers =
                |victim| space.priority.attacks(self.graph, victim).map(|attack| attack.attackers);
            let is_kept = |nodes: &Vec<Node>| nodes.iter().all(|&node| kept[node]);
            let threats = attackers(only).flatten().filter(|&threat| !kept[threat]);
            let unanswered = threats.filter(|&threat| {
                self.graph.clash(threat, only).is_none() || space.priority.outranks(threat, only)
            });
            keeps.extend(
                unanswered.take(FACTS_SHOWN).filter_map(|threat| attackers(threat).find(is_kept)).flatten(),
            );
        }
        let few = |mut nodes: Vec<Node>| {
            let mut seen = crate::store::Set::default();
            nodes.retain(|&node| seen.insert(node));
            self.facts(nodes)
        };
        Witness { repair: self.repair(kept), keeps: few(keeps), removes: few(removes), totals: vec![] }
    }

    /// Explains why the query is always true, or always false. Says whether that shows a derivation too.
    fn explain_verdict(
        &self,
        space: &Space,
        lineage: &Lineage,
        truth: bool,
        outline: &mut Outline,
    ) -> Result<bool> {
        let tag = if truth { lineage.tag } else { !lineage.tag };
        let settled = Settled::new(self.graph, &space.priority, self.control)?;
        let leaf = |leaf: Node| match settled.fates.get(leaf.index()) {
            None | Some(Fate::Accepted) => [1, 0],
            Some(Fate::Rejected) => [0, 1],
            Some(Fate::Open) => [0, 0],
        };
        let valuation = Valuation::new(&lineage.circuit, leaf, self.control)?;
        if !valuation.holds(tag) {
            let plain = Space::new(
                space.graph.clone(),
                space.priority.clone(),
                space.family,
                Shortcuts::without(&["settling", "lone_clusters"]),
                self.control,
            )?;
            let [keep, remove] = forced(&lineage.circuit, !tag).map(|mut leaves| {
                leaves.retain(|&leaf| leaf.index() < self.graph.len());
                leaves
            });
            let premises = match on_ladders(&plain, &keep, &remove) {
                Some(premises) => premises,
                None => Search::refutation(&plain, &lineage.circuit, !tag, self.control)?,
            };
            let otherwise = if truth { "fail" } else { "hold" };
            outline.add(0, || match premises.is_empty() {
                true => format!("no set of the stored facts makes it {otherwise}, whatever the constraints"),
                false => {
                    format!("no preferred repair can make it {otherwise}, and this much is enough to see it")
                }
            });
            let needs =
                [("keep", keep), ("remove", remove)].into_iter().filter(|(_, nodes)| !nodes.is_empty());
            let needs: Vec<String> =
                needs.map(|(verb, nodes)| format!("{verb} {}", self.list(&nodes, "and"))).collect();
            if !needs.is_empty() {
                outline.add(1, || format!("it would have to {}", needs.join(", and ")));
            }
            self.explain_premises(&plain, &premises, outline);
            return Ok(false);
        }
        let grounds = justify(&lineage.circuit, &valuation, tag);
        if grounds.is_empty() {
            outline.add(0, || {
                format!("no stored or derivable facts can make it {}, so no repair matters", !truth)
            });
        }
        for (depth, ground) in &grounds {
            match *ground {
                Ground::Fact(node, _) if node.index() < self.graph.len() => {
                    self.explain_fate(space, &settled, node, *depth, outline)
                }
                _ => outline.add(*depth, || self.ground(lineage, ground)),
            }
        }
        Ok(true)
    }

    fn ground(&self, lineage: &Lineage, ground: &Ground) -> String {
        match *ground {
            Ground::Derived(label) => {
                let relation = &self.program.relations[label.relation];
                let fact = Fact {
                    relation: relation.name().into(),
                    values: label.row.iter().map(|&id| self.pool.value(id)).collect(),
                };
                format!(
                    "{fact} follows by {}",
                    self.cite(&relation.rules[label.rule % relation.rules.len()].item)
                )
            }
            Ground::Fact(leaf, kept) => {
                let fact = lineage.fact(self.graph, leaf);
                let state = match self.graph.node(fact) {
                    Some(_) if kept => "is kept",
                    Some(_) => "is removed",
                    None if self.program.relations[fact.relation as usize].fixed => "is fixed",
                    None => "is in no conflict, so it is always kept",
                };
                format!("{} {state}", self.stored_fact(fact))
            }
        }
    }
}
