//! What is true of every preferred repair, in a form that a reader can check against the definitions.

use super::draft::Writer;
use crate::conflict::{Group, Node};
use crate::proof::Claim;
use crate::record::Fact;
use crate::repair::{Premise, Space, escapes};
use crate::store::{Map, Set};

pub enum Lemma {
    Settled(Node),
    /// A whole conflict, or a cluster.
    Exclusion(Group),
    Removal(Node),
    Swap(Vec<Node>),
    /// Each pair is a better fact and a worse one, which leads down from `first` to a fact that might have blocked one.
    Winnow {
        first: Vec<Node>,
        chains: Vec<(Node, Node)>,
        unless: Vec<Vec<Node>>,
    },
}

impl Lemma {
    /// `None` for conflicts, which a prover finds by itself.
    pub fn of(space: &Space, premise: Premise) -> Option<Lemma> {
        match premise {
            Premise::Keeping(_) => None,
            Premise::Removing(node) => Some(Lemma::Removal(node)),
            Premise::Improvement(add) => Some(Lemma::Swap(add)),
            Premise::Cycle { first, waiting } => Some(winnow(space, first, &waiting)),
        }
    }

    /// Every preferred repair keeps one of these sets whole. Not for the first two kinds.
    pub fn choices(&self, space: &Space) -> Vec<Vec<Node>> {
        let singles = |nodes: &[Node]| nodes.iter().map(|&node| vec![node]).collect();
        match self {
            Lemma::Settled(_) | Lemma::Exclusion(_) => vec![],
            Lemma::Removal(node) => [vec![vec![*node]], attacks(space, *node)].concat(),
            Lemma::Swap(add) if space.tangle(add[0]).is_some() => {
                [singles(add), obstacles(space, add)].concat()
            }
            Lemma::Swap(add) => [vec![add.clone()], obstacles(space, add)].concat(),
            Lemma::Winnow { first, unless, .. } => [singles(first), unless.clone()].concat(),
        }
    }
}

fn distinct(mut sets: Vec<Vec<Node>>) -> Vec<Vec<Node>> {
    sets.iter_mut().for_each(|set| set.sort_unstable());
    sets.sort_unstable();
    sets.dedup();
    sets
}

fn attacks(space: &Space, node: Node) -> Vec<Vec<Node>> {
    distinct(space.priority.attacks(&space.graph, node).collect())
}

fn obstacles(space: &Space, add: &[Node]) -> Vec<Vec<Node>> {
    let (sets, singles) = escapes(space, add);
    distinct(singles.into_iter().map(|node| vec![node]).chain(sets).collect())
}

fn winnow(space: &Space, first: Vec<Node>, waiting: &Set<Node>) -> Lemma {
    let mut parents: Map<Node, Node> = Map::default();
    let mut reached = first.clone();
    let mut next = 0;
    while let Some(&better) = reached.get(next) {
        next += 1;
        for worse in space.priority.below(better).filter(|worse| waiting.contains(worse)) {
            parents.entry(worse).or_insert_with(|| {
                reached.push(worse);
                better
            });
        }
    }
    let mut chains = vec![];
    let mut unless = vec![];
    for attack in first.iter().flat_map(|&node| attacks(space, node)) {
        let Some(mut later) = attack.iter().copied().find(|attacker| waiting.contains(attacker)) else {
            unless.push(attack);
            continue;
        };
        while let Some(better) = parents.remove(&later) {
            chains.push((better, later));
            later = better;
        }
    }
    Lemma::Winnow { first, chains, unless: distinct(unless) }
}

impl Writer<'_> {
    fn sets(&self, sets: Vec<Vec<Node>>) -> Vec<Vec<Fact>> {
        let mut sets: Vec<Vec<Fact>> = sets.into_iter().map(|set| self.reporter.facts(set)).collect();
        sets.sort();
        sets
    }

    /// Of a cluster, only the facts that `matter` are cited. Settled facts have steps of their own.
    pub fn lemma(&mut self, space: &Space, depth: usize, lemma: &Lemma, matter: &Set<Node>) {
        let reporter = self.reporter;
        let Space { graph, priority, .. } = space;
        let claim = match lemma {
            Lemma::Settled(_) => return,
            &Lemma::Exclusion(group) if graph.is_cluster(group) => {
                let part = |seats| {
                    graph
                        .occupants(seats)
                        .iter()
                        .copied()
                        .filter(|node| matter.contains(node))
                        .collect::<Vec<_>>()
                };
                let parts: Vec<Vec<Node>> =
                    graph.parts(group).map(part).filter(|part| !part.is_empty()).collect();
                let [one, other, ..] = &parts[..] else { return };
                Claim::Cluster {
                    cause: self.cause(group, &[one[0], other[0]], &parts),
                    parts: self.sets(parts),
                }
            }
            &Lemma::Exclusion(group) => {
                let members = &graph.members[group];
                Claim::Conflict {
                    cause: self.cause(group, members, &[]),
                    facts: reporter.facts(members.iter().copied()),
                }
            }
            &Lemma::Removal(node) => {
                let groups = graph.seats[node].iter().map(|&seat| graph.group(seat));
                self.draft.constraints.extend(groups.clone().map(|group| graph.constraint(group)));
                let mut constraints: Vec<_> = groups.map(|group| reporter.constraint(group)).collect();
                constraints.sort();
                constraints.dedup();
                let outranks = self.outranked(node, &priority.below_any(&[node]));
                Claim::Removal {
                    fact: reporter.fact(node),
                    in_favour_of: self.sets(attacks(space, node)),
                    constraints,
                    outranks,
                }
            }
            Lemma::Swap(add) => {
                let mut remove = priority.below_any(add);
                remove.retain(|node| !add.contains(node));
                let mut because: Vec<_> = remove
                    .iter()
                    .filter_map(|&worse| add.iter().find_map(|&better| reporter.pair(better, worse)))
                    .collect();
                because.sort();
                Claim::Swap {
                    add: reporter.facts(add.iter().copied()),
                    remove: reporter.facts(remove),
                    because,
                    lacking_all: space.tangle(add[0]).is_some(),
                    unless: self.sets(obstacles(space, add)),
                }
            }
            Lemma::Winnow { first, chains, unless } => {
                let mut because: Vec<_> =
                    chains.iter().filter_map(|&(better, worse)| reporter.pair(better, worse)).collect();
                because.sort();
                Claim::Winnow {
                    first: reporter.facts(first.iter().copied()),
                    because,
                    unless: self.sets(unless.clone()),
                }
            }
        };
        self.push(depth, claim);
    }
}
