//! A preferred repair that shows one side of a query, and the few facts of it that matter.

use super::justify::{Ground, justify};
use super::lineage::Lineage;
use crate::answer::report::Reporter;
use crate::diagnostic::Result;
use crate::eval::{Node, Tag, Valuation};
use crate::proof::Witness;
use crate::repair::Space;
use crate::store::Key;

/// For this many removed facts, a witness also names what they gave way to.
const FACTS_SHOWN: usize = 8;

impl Reporter<'_> {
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
            let won = space.priority.attacks(self.graph, node).filter(is_kept).take(64);
            keeps.extend(
                won.max_by_key(|attackers| attackers.iter().all(|attacker| keeps.contains(attacker)))
                    .unwrap_or_default(),
            );
        }
        // One fact alone says little: add what clears the way for it.
        if let (&[only], []) = (&keeps[..], &removes[..]) {
            let attackers = |victim| space.priority.attacks(self.graph, victim);
            let is_kept = |nodes: &Vec<Node>| nodes.iter().all(|&node| kept[node]);
            let rivals = attackers(only).flatten().filter(|&rival| !kept[rival]);
            let unanswered = rivals.filter(|&rival| {
                self.graph.clash(rival, only).is_none() || space.priority.outranks(rival, only)
            });
            keeps.extend(
                unanswered.take(FACTS_SHOWN).filter_map(|rival| attackers(rival).find(is_kept)).flatten(),
            );
        }
        let few = |mut nodes: Vec<Node>| {
            let mut seen = crate::store::Set::default();
            nodes.retain(|&node| seen.insert(node));
            self.facts(nodes)
        };
        Witness {
            repair: self.repair(kept),
            keeps: few(keeps),
            removes: few(removes),
            totals: vec![],
            short: None,
        }
    }
}
