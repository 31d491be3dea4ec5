//! Why settled facts are always kept, or always removed, back to where it starts.

use std::collections::BTreeMap;

use super::draft::Writer;
use crate::conflict::{Fate, Group, Node, Settled};
use crate::proof::Claim;
use crate::repair::Space;
use crate::store::{Map, Set};

pub struct Fates<'a> {
    space: &'a Space,
    pub settled: &'a Settled,
    explained: Set<Node>,
    /// By cluster: the fact that was accepted first.
    winners: Map<Group, Option<Node>>,
}

impl<'a> Fates<'a> {
    pub fn new(space: &'a Space, settled: &'a Settled) -> Self {
        Fates { space, settled, explained: Set::default(), winners: Map::default() }
    }

    pub fn is_explained(&self, node: Node) -> bool {
        self.explained.contains(&node)
    }

    /// Facts that stand or fall for one reason share a step. Those that have one already are left out.
    pub fn explain(&mut self, writer: &mut Writer, depth: usize, nodes: &[Node]) {
        let new = nodes.iter().copied().filter(|&node| self.explained.insert(node));
        let (accepted, rejected): (Vec<Node>, Vec<Node>) =
            new.partition(|&node| self.settled.fates[node] == Fate::Accepted);
        self.explain_kept(writer, depth, &accepted);
        self.explain_removed(writer, depth, &rejected);
    }

    fn is_earlier(&self, node: Node, fate: Fate, than: Node) -> bool {
        self.settled.fates[node] == fate && self.settled.times[node] < self.settled.times[than]
    }

    fn explain_kept(&mut self, writer: &mut Writer, depth: usize, mut nodes: &[Node]) {
        let Space { graph, priority, .. } = self.space;
        let reason = |this: &Self, node: Node| {
            let defeated = |attackers: Vec<Node>| {
                attackers.into_iter().find(|&attacker| this.is_earlier(attacker, Fate::Rejected, node))
            };
            let mut beyond: Vec<Node> = priority.attacks(graph, node).filter_map(defeated).collect();
            beyond.sort_unstable();
            beyond.dedup();
            let ranks: Vec<_> = priority
                .below_any(&[node])
                .into_iter()
                .map(|worse| (worse, priority.rule(node, worse)))
                .collect();
            (beyond, ranks)
        };
        while !nodes.is_empty() && writer.has_room() {
            let first = reason(self, nodes[0]);
            let most = (100_000 / (1 + first.0.len() + first.1.len())).max(1);
            let alike =
                1 + nodes[1..].iter().take(most).take_while(|&&other| reason(self, other) == first).count();
            let (beyond, ranks) = first;
            let outranks =
                writer.outranked(nodes[0], &ranks.iter().map(|&(worse, _)| worse).collect::<Vec<_>>());
            let facts = writer.reporter.facts(nodes[..alike].iter().copied());
            writer.push(
                depth,
                Claim::Kept { facts, outranks, beyond: writer.reporter.facts(beyond.iter().copied()) },
            );
            self.explain(writer, depth + 1, &beyond);
            nodes = &nodes[alike..];
        }
    }

    /// The conflict in which a rejected fact lost first, and its other facts.
    fn defeat(&mut self, node: Node) -> (Group, Vec<Node>) {
        let graph = &*self.space.graph;
        let Settled { fates, times } = self.settled;
        let mut defeats = vec![];
        for &seat in &graph.seats[node] {
            let group = graph.group(seat);
            let first_accepted = || {
                graph.members[group]
                    .iter()
                    .copied()
                    .filter(|&member| fates[member] == Fate::Accepted)
                    .min_by_key(|&member| times[member])
            };
            let against: Vec<Node> = match graph.is_cluster(group) {
                false => graph.rivals(seat).collect(),
                true => match *self.winners.entry(group).or_insert_with(first_accepted) {
                    Some(winner)
                        if graph.seat_in(group, winner).is_some_and(|at| !graph.part(seat).contains(&at)) =>
                    {
                        vec![winner]
                    }
                    _ => continue,
                },
            };
            defeats.extend(
                against
                    .iter()
                    .all(|&other| self.is_earlier(other, Fate::Accepted, node))
                    .then_some((group, against)),
            );
        }
        let last = |(_, against): &(Group, Vec<Node>)| against.iter().map(|&other| times[other]).max();
        defeats.into_iter().min_by_key(last).expect("a rejected fact has an accepted attack")
    }

    fn explain_removed(&mut self, writer: &mut Writer, depth: usize, nodes: &[Node]) {
        let reporter = writer.reporter;
        let mut alike: BTreeMap<_, (Group, Vec<Node>)> = BTreeMap::new();
        let mut has_more_behind = Map::default();
        for &node in nodes {
            let (group, against) = self.defeat(node);
            let constraint = reporter.graph.constraint(group);
            let rule = if let [winner] = against[..] { reporter.priority.rule(winner, node) } else { None };
            let columns = reporter.disagreement(constraint, &[vec![node], against.clone()], writer.asked);
            let own = has_more_behind
                .entry(constraint)
                .or_insert_with(|| reporter.has_more_behind(constraint))
                .then_some(node);
            alike.entry((against, constraint, rule, columns, own)).or_insert((group, vec![])).1.push(node);
        }
        for ((against, ..), (group, nodes)) in alike {
            if !writer.has_room() {
                return;
            }
            let cause =
                writer.cause(group, &[&nodes[..1], &against].concat(), &[vec![nodes[0]], against.clone()]);
            let outranked_by =
                if let [winner] = against[..] { reporter.rule(winner, nodes[0]) } else { None };
            let facts = reporter.facts(nodes);
            writer.push(
                depth,
                Claim::Removed {
                    facts,
                    against: reporter.facts(against.iter().copied()),
                    cause,
                    outranked_by,
                },
            );
            self.explain(writer, depth + 1, &against);
        }
    }
}
