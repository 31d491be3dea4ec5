//! Sentences that a reader can check by hand: why a fact is settled, and what a refutation rests on.

use super::report::Reporter;
use crate::conflict::{Fate, Node, Seat, Settled};
use crate::record::Reason;
use crate::repair::{Premise, Space};
use crate::store::Set;

/// About a screenful.
const MOST_CHARACTERS: usize = 1_100;

/// An outline that stops growing when it is long enough, and then only counts.
#[derive(Default)]
pub struct Outline {
    reasons: Vec<Reason>,
    length: usize,
    left_out: usize,
    explained: Set<Node>,
}

impl Outline {
    pub fn is_full(&self) -> bool {
        self.length > MOST_CHARACTERS
    }

    pub fn add(&mut self, depth: usize, text: impl FnOnce() -> String) {
        if self.is_full() {
            self.left_out += 1;
        } else {
            let text = text();
            self.length += text.chars().count().next_multiple_of(76);
            self.reasons.push(Reason { depth, text });
        }
    }

    pub fn finish(mut self) -> Vec<Reason> {
        if self.left_out > 0 {
            let text =
                format!("and at least {} more; ask `why` of a fact above to go on from there", self.left_out);
            self.reasons.push(Reason { depth: 0, text });
        }
        self.reasons
    }
}

impl Reporter<'_> {
    /// Why a settled fact is always kept, or always removed, back to where it starts.
    pub fn explain_fate(
        &self,
        space: &Space,
        settled: &Settled,
        node: Node,
        depth: usize,
        outline: &mut Outline,
    ) {
        if !outline.explained.insert(node) {
            return;
        } else if outline.is_full() {
            return outline.add(depth, String::new);
        }
        let fact = self.fact(node);
        let attacks = |victim| space.priority.attacks(self.graph, victim);
        let earlier = |other: Node, fate: Fate| {
            settled.fates[other] == fate && settled.times[other] < settled.times[node]
        };
        let mut grounds: Vec<Node>;
        if settled.fates[node] == Fate::Rejected {
            let won = attacks(node)
                .filter(|attack| attack.attackers.iter().all(|&attacker| earlier(attacker, Fate::Accepted)));
            let attack = won
                .min_by_key(|attack| attack.attackers.iter().map(|&attacker| settled.times[attacker]).max());
            let attack = attack.expect("a rejected fact has an accepted attack");
            let clash = self.clash_sentence(node, attack.group, &attack.attackers);
            grounds = attack.attackers;
            let link = if clash.contains(", which outranks") { " and" } else { "," };
            let tail = match grounds[..] {
                [] => String::new(),
                [rival] if attacks(rival).next().is_none() => {
                    grounds.clear();
                    format!("{link} which nothing else threatens")
                }
                [_] => format!("{link} which is always kept"),
                _ => ", which are always kept".into(),
            };
            outline.add(depth, || format!("{fact} is always removed: it {clash}{tail}"));
        } else {
            let defeated = |attackers: Vec<Node>| {
                attackers.into_iter().find(|&attacker| earlier(attacker, Fate::Rejected))
            };
            grounds = attacks(node).filter_map(|attack| defeated(attack.attackers)).collect();
            grounds.sort_unstable();
            grounds.dedup();
            let threats = (!grounds.is_empty())
                .then(|| format!("each threat to it needs {}, always removed", self.list(&grounds, "or")));
            let parts: Vec<String> = self.outranking(space, node).into_iter().chain(threats).collect();
            let rest = if grounds.is_empty() { ", and nothing else threatens it" } else { "" };
            outline.add(depth, || format!("{fact} is always kept: {}{rest}", parts.join(", and ")));
        }
        grounds.into_iter().for_each(|ground| self.explain_fate(space, settled, ground, depth + 1, outline));
    }

    /// `it outranks A and B by R`.
    fn outranking(&self, space: &Space, node: Node) -> Option<String> {
        let beaten = space.priority.below_any(&[node]);
        let mut rules: Vec<_> = beaten.iter().filter_map(|&worse| self.rule(node, worse)).collect();
        rules.sort();
        rules.dedup();
        let rules: Vec<String> = rules.iter().map(ToString::to_string).collect();
        (!beaten.is_empty())
            .then(|| format!("it outranks {} by {}", self.list(&beaten, "and"), rules.join(" and ")))
    }

    pub fn explain_premises(&self, space: &Space, premises: &[Premise], outline: &mut Outline) {
        let graph = self.graph;
        let mut named = Set::default();
        for premise in premises {
            match premise {
                Premise::Keeping(node) => named.extend([*node]),
                Premise::Removing(node) => named.extend(
                    space.priority.attacks(graph, *node).flat_map(|attack| attack.attackers).chain([*node]),
                ),
                Premise::Improvement(nodes) | Premise::Cycle(nodes) => named.extend(nodes),
            }
        }
        for premise in premises {
            outline.add(1, || match premise {
                Premise::Keeping(node) => self.keeping(*node, &named),
                Premise::Removing(node) => self.removing(space, *node),
                Premise::Improvement(nodes) => {
                    let ranks = |&node: &Node| Some(format!("{}{}", self.fact(node), self.outranking(space, node)?.strip_prefix("it")?));
                    let ranks: Vec<String> = nodes.iter().filter_map(ranks).take(3).collect();
                    let added = self.list(nodes, "and");
                    format!("swapping in {added} improves any repair that lacks them, if only facts they outrank are in their way: {}", ranks.join("; "))
                }
                Premise::Cycle(nodes) => {
                    let steps = nodes.iter().flat_map(|&better| nodes.iter().map(move |&worse| (better, worse)));
                    let step = |(better, worse)| Some(format!("{} outranks {} by {}", self.fact(better), self.fact(worse), self.rule(better, worse)?));
                    let steps: Vec<String> = steps.take(10_000).filter_map(step).take(4).collect();
                    let facts = self.list(nodes, "and");
                    format!("the winnow must take one of {facts} first, and none of the others can block it yet: {}", steps.join("; "))
                }
            });
        }
    }

    fn keeping(&self, node: Node, named: &Set<Node>) -> String {
        let clashes = |all: bool| -> Vec<String> {
            let clash = |&seat: &Seat| {
                let group = self.graph.group(seat);
                let mut rivals = self.graph.rivals(seat).collect::<Vec<_>>();
                if !self.graph.is_cluster(group) {
                    let named = all || rivals.iter().all(|rival| named.contains(rival));
                    return named.then(|| {
                        self.clash_sentence(node, group, &rivals)
                            + if rivals.len() > 1 { " together" } else { "" }
                    });
                }
                rivals.retain(|rival| all || named.contains(rival));
                (!rivals.is_empty()).then(|| self.clash_sentence(node, group, &rivals))
            };
            self.graph.seats[node].iter().filter_map(clash).take(4).collect()
        };
        let clashes =
            Some(clashes(false)).filter(|clashes| !clashes.is_empty()).unwrap_or_else(|| clashes(true));
        format!("{} {}", self.fact(node), clashes.join("; it "))
    }

    fn removing(&self, space: &Space, node: Node) -> String {
        let attacks: Vec<_> = space.priority.attacks(self.graph, node).collect();
        let fact = self.fact(node);
        let ranks = self.outranking(space, node).map(|ranks| format!("; {ranks}")).unwrap_or_default();
        if attacks.is_empty() {
            return format!("{fact} cannot be removed{ranks}");
        }
        let mut singles: Vec<Node> = attacks
            .iter()
            .filter(|attack| attack.attackers.len() == 1)
            .map(|attack| attack.attackers[0])
            .collect();
        singles.sort_unstable();
        singles.dedup();
        let wide = attacks.iter().filter(|attack| attack.attackers.len() != 1).take(3).map(|attack| {
            match &attack.attackers[..] {
                [] => "its conflict with itself".into(),
                attackers => format!("{} together", self.list(attackers, "and")),
            }
        });
        let options: Vec<String> =
            (!singles.is_empty()).then(|| self.list(&singles, "or")).into_iter().chain(wide).collect();
        let mut constraints: Vec<String> =
            attacks.iter().map(|attack| self.constraint(attack.group).to_string()).collect();
        constraints.sort();
        constraints.dedup();
        constraints.truncate(3);
        format!(
            "{fact} can be removed only in favour of {}, under {}{ranks}",
            options.join(", or "),
            constraints.join(" and ")
        )
    }
}
