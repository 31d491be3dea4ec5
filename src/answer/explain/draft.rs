//! A proof while it is written.

use std::collections::BTreeMap;

use super::justify::{Ground, Grounds};
use super::lineage::Lineage;
use crate::answer::report::Reporter;
use crate::conflict::{FactId, Group, Node};
use crate::eval::{Circuit, Label, Tag};
use crate::program::RelationId;
use crate::proof::{Binding, Cause, Claim, Condition, Outranked, Proof, ProofStep};
use crate::record::{Citation, Fact};
use crate::store::{Key, Map, Set};

const MOST_STEPS: usize = 1_000;
const MOST_FACTS: usize = 1_000_000;

pub struct Draft {
    pub proof: Proof,
    /// Conflicts with more behind them than their own facts: the step, the constraint and those facts.
    pub to_trace: Vec<(usize, usize, Vec<FactId>)>,
    /// The constraints that it cites.
    pub constraints: Set<usize>,
}

pub struct Writer<'a> {
    pub reporter: &'a Reporter<'a>,
    pub lineage: &'a Lineage,
    /// The columns that the query reads.
    pub asked: &'a Map<RelationId, Vec<usize>>,
    pub draft: Draft,
    cited: usize,
}

/// What a run of facts has in common.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Fixed,
    Untouched,
    InConflict { kept: bool },
}

impl<'a> Writer<'a> {
    pub fn new(reporter: &'a Reporter, lineage: &'a Lineage, asked: &'a Map<RelationId, Vec<usize>>) -> Self {
        let proof = Proof { complete: true, steps: vec![] };
        Writer {
            reporter,
            lineage,
            asked,
            draft: Draft { proof, to_trace: vec![], constraints: Set::default() },
            cited: 0,
        }
    }

    /// To be asked only when there is more to write.
    pub fn has_room(&mut self) -> bool {
        let has_room = self.draft.proof.steps.len() < MOST_STEPS && self.cited < MOST_FACTS;
        self.draft.proof.complete &= has_room;
        has_room
    }

    pub fn push(&mut self, depth: usize, claim: Claim) {
        self.cited += claim.facts().len();
        self.draft.proof.steps.push(ProofStep { depth, claim });
    }

    /// Writes grounds below `base`. `on_nodes` writes each run of facts that are in conflicts, and kept or not.
    pub fn grounds(
        &mut self,
        grounds: &Grounds,
        base: usize,
        mut on_nodes: impl FnMut(&mut Self, usize, Vec<Node>, bool),
    ) {
        let Writer { reporter, lineage, .. } = *self;
        let standing = |&(depth, ground): &(usize, Ground)| match ground {
            Ground::Labelled(..) => None,
            Ground::Fact(leaf, kept) if leaf.index() < reporter.graph.len() => {
                Some((depth, Standing::InConflict { kept }))
            }
            Ground::Fact(leaf, _) => {
                match reporter.program.relations[lineage.fact(reporter.graph, leaf).relation as usize].fixed {
                    true => Some((depth, Standing::Fixed)),
                    false => Some((depth, Standing::Untouched)),
                }
            }
        };
        for run in grounds.chunk_by(|a, b| standing(a).is_some() && standing(a) == standing(b)) {
            if !self.has_room() {
                return;
            }
            let depth = base + run[0].0;
            let mut leaves: Vec<Node> = run
                .iter()
                .filter_map(|&(_, ground)| if let Ground::Fact(leaf, _) = ground { Some(leaf) } else { None })
                .collect();
            leaves.sort_unstable();
            leaves.dedup();
            let stored = || reporter.sorted(leaves.iter().map(|&leaf| lineage.fact(reporter.graph, leaf)));
            match (run[0].1, standing(&run[0]).map(|(_, standing)| standing)) {
                (Ground::Labelled(label, tag), _) => {
                    self.push(depth, reporter.labelled(&lineage.circuit, label, tag))
                }
                (_, Some(Standing::InConflict { kept })) => on_nodes(self, depth, leaves, kept),
                (_, Some(Standing::Fixed)) => self.push(depth, Claim::Fixed { facts: stored() }),
                _ => self.push(depth, Claim::Untouched { facts: stored() }),
            }
        }
    }

    /// Grounds that hold in one case, or in one repair.
    pub fn given(&mut self, grounds: &Grounds, base: usize) {
        self.grounds(grounds, base, |this, depth, nodes, kept| {
            this.push(depth, Claim::Given { facts: this.reporter.facts(nodes), kept })
        });
    }

    /// For the step that is pushed next. `conflict` is one of the group's, and the `parts` of a cluster disagree.
    pub fn cause(&mut self, group: Group, conflict: &[Node], parts: &[Vec<Node>]) -> Cause {
        let Reporter { graph, .. } = self.reporter;
        let constraint = graph.constraint(group);
        self.draft.constraints.insert(constraint);
        if self.reporter.has_more_behind(constraint) {
            self.draft.to_trace.push((
                self.draft.proof.steps.len(),
                constraint,
                conflict.iter().map(|&node| graph.facts[node]).collect(),
            ));
        }
        let columns = self.reporter.disagreement(constraint, parts, self.asked);
        Cause {
            constraint: self.reporter.constraint(group),
            columns,
            fixed: vec![],
            conditions: vec![],
            lacking: vec![],
        }
    }

    /// All that a fact outranks, under the rule behind each pair.
    pub fn outranked(&self, node: Node, beaten: &[Node]) -> Vec<Outranked> {
        let mut by_rule: BTreeMap<Citation, Vec<Node>> = BTreeMap::new();
        for &worse in beaten {
            by_rule.entry(self.reporter.rule(node, worse).expect("it is outranked")).or_default().push(worse);
        }
        by_rule
            .into_iter()
            .map(|(rule, nodes)| Outranked { facts: self.reporter.facts(nodes), rule })
            .collect()
    }
}

impl Reporter<'_> {
    /// What it says that a labelled gate has this value.
    pub fn labelled(&self, circuit: &Circuit, label: &Label, tag: Tag) -> Claim {
        match label {
            Label::Derived { relation, rule, row } => {
                let relation = &self.program.relations[*relation];
                let fact = Fact {
                    relation: relation.name().into(),
                    values: row.iter().map(|&id| self.pool.value(id)).collect(),
                };
                Claim::Rule {
                    fact,
                    rule: self.cite(&relation.rules[rule % relation.rules.len()].item),
                    follows: !tag.is_negated(),
                }
            }
            Label::Negation { written, values } => {
                let named = written.names.iter().zip(values).filter(|(name, _)| !name.is_empty());
                let values = named.filter_map(|(name, id)| {
                    Some(Binding { variable: name.clone(), value: self.pool.value((*id)?) })
                });
                Claim::Condition(Condition {
                    condition: self
                        .sources
                        .text(written.span)
                        .lines()
                        .map(str::trim)
                        .collect::<Vec<_>>()
                        .join(" "),
                    values: values.collect(),
                    holds: tag.is_negated() == written.is_opposite,
                    outright: circuit.inputs(tag)[0].gate() == 0,
                })
            }
        }
    }
}
