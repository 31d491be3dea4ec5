//! The preferred repairs of one family, as far as they can be described without search.

use std::sync::{Arc, OnceLock};

use super::criterion::{Criterion, OutrankedPart};
use super::rivals::Rivals;
use crate::conflict::{Fate, Group, Hypergraph, Node, Priority, Seat, Settled, Standings, large_clusters};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, TRUE, Tag};
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::store::{Ids, Key, Lists, Map};
use crate::syntax::ast::Family;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Space {
    pub graph: Arc<Hypergraph>,
    /// Empty under `prefer none`.
    pub priority: Arc<Priority>,
    live_priority: OnceLock<Arc<Priority>>,
    rivals: OnceLock<Arc<Rivals>>,
    pub family: Family,
    pub shortcuts: Shortcuts,
    pub settled: Settled,
    /// Settled facts that nothing else need wait for.
    pub done: Vec<bool>,
    done_under_completion: OnceLock<Vec<bool>>,
    /// The components that are searched whole.
    pub tangles: Lists<Node>,
    tangle_of: Vec<u32>,
    /// For each lone cluster, one that nothing else bears on: a fact of each part that may be chosen.
    pub choices: Lists<Node>,
    choice_of: Vec<u32>,
    /// Each fact's lineage. The facts of one part of a lone cluster share a leaf.
    pub tags: Vec<Tag>,
    /// The facts that a twin stands in for, and that twin. They count as rejected, and follow it.
    pub stand_ins: Map<Node, Node>,
}

/// Under a weak order, the winnow loop can take each level's kept facts first, and so reach every Pareto-optimal repair.
fn criterion_of(family: Family, priority: &Priority) -> &'static Criterion {
    if priority.is_weak_order { Family::Pareto.criterion() } else { family.criterion() }
}

impl Space {
    pub fn new(
        graph: Arc<Hypergraph>,
        priority: Arc<Priority>,
        family: Family,
        shortcuts: Shortcuts,
        control: &Control,
    ) -> Result<Space> {
        let priority = if family.criterion().heeds_priority {
            priority
        } else {
            Arc::new(Priority::new(graph.len(), &[]))
        };
        let criterion = criterion_of(family, &priority);
        let is_crossed = |&group: &Group| {
            !shortcuts.has(Shortcut::LoneClusters)
                || graph.members[group].iter().any(|&node| graph.seats[node].len() > 1)
        };
        let ranked_groups = priority.ladders.groups.iter().filter(|_| shortcuts.has(Shortcut::Dominance));
        let crossed: Vec<Group> = ranked_groups.copied().filter(is_crossed).collect();
        let settled = match shortcuts.has(Shortcut::Settling) {
            true => Settled::with_dominance(&graph, &priority, &crossed, control)?,
            false => Settled::nothing(&graph),
        };
        Shortcut::Settling.report_if(settled.fates.iter().any(|&fate| fate != Fate::Open), control);
        Shortcut::WeakOrders.report_if(!std::ptr::eq(criterion, family.criterion()), control);
        let done = (criterion.done)(&graph, &priority, &settled);
        let tag = |node: Node| [Circuit::leaf(node), TRUE, FALSE][settled.fates[node] as usize];
        let tags = graph.nodes().map(tag).collect();
        let choice_of = vec![NONE; graph.len()];
        let tangles = if !priority.is_empty() { (criterion.tangles)(&graph) } else { Lists::default() };
        let mut tangle_of = vec![NONE; if tangles.len() > 0 { graph.len() } else { 0 }];
        tangles.pairs().for_each(|(tangle, &node)| tangle_of[node] = tangle);
        let choices = Lists::default();
        let mut space = Space {
            graph,
            priority,
            live_priority: OnceLock::new(),
            rivals: OnceLock::new(),
            family,
            shortcuts,
            settled,
            done,
            done_under_completion: OnceLock::new(),
            tangles,
            tangle_of,
            choices,
            choice_of,
            tags,
            stand_ins: Map::default(),
        };

        if shortcuts.has(Shortcut::LoneClusters) {
            if shortcuts.has(Shortcut::Twins) {
                space.find_stand_ins();
            }
            space.find_lone_clusters(control)?;
            for (&twin, &stand_in) in &space.stand_ins {
                space.tags[twin] = space.tags[stand_in];
            }
        }
        Shortcut::Twins.report_if(!space.stand_ins.is_empty(), control);
        Shortcut::LoneClusters.report_if(space.choices.len() > 0, control);
        Ok(space)
    }

    pub fn in_family(&self, family: Family, control: &Control) -> Result<Space> {
        Space::new(self.graph.clone(), self.priority.clone(), family, self.shortcuts, control)
    }

    /// The same space under another name, where the two families have the same repairs: all three
    /// preferred ones do when the conflicts are those of one key for each relation.
    pub fn as_family(&self, family: Family, control: &Control) -> Option<Space> {
        let graph = &self.graph;
        let is_key = |group: Group| {
            graph.is_cluster(group) && graph.seats_of(group).all(|seat| graph.part(seat).len() == 1)
        };
        let preferred = self.criterion().heeds_priority && family.criterion().heeds_priority;
        let apart = self.shortcuts.has(Shortcut::LoneClusters) && graph.members.items().len() == graph.len();
        let are_alike = preferred && apart && graph.groups().all(is_key);
        (are_alike && self.shortcuts.take(Shortcut::SharedFamilies, control))
            .then(|| Space { family, ..self.clone() })
    }

    pub fn criterion(&self) -> &'static Criterion {
        criterion_of(self.family, &self.priority)
    }

    pub fn rivals(&self) -> &Rivals {
        self.rivals.get_or_init(|| Arc::new(Rivals::new(&self.graph, &self.priority, &self.settled.fates)))
    }

    /// The priority with no fact on its ladders that is gone for good. It does not say what those outrank.
    pub fn live_priority(&self) -> &Priority {
        self.live_priority.get_or_init(|| match self.priority.has_ladders() {
            true => Arc::new(self.priority.thinned(&self.graph, |node| !self.is_gone(node))),
            false => self.priority.clone(),
        })
    }

    /// Whether a preferred repair may take this part of a lone cluster.
    fn allows(
        &self,
        group: Group,
        facts: impl Iterator<Item = Node> + Clone,
        is_outranked: impl Fn(Node) -> bool,
    ) -> bool {
        let is_present = &|node| !self.is_gone(node);
        !facts.clone().all(is_outranked)
            || (self.criterion().allows)(&OutrankedPart {
                graph: &self.graph,
                priority: &self.priority,
                group,
                facts: &facts.collect::<Vec<_>>(),
                is_present,
            })
    }

    pub fn fate(&self, node: Node) -> Fate {
        self.settled.fates[node]
    }

    pub fn tangle(&self, node: Node) -> Option<u32> {
        self.tangle_of.get(node.index()).copied().filter(|&tangle| tangle != NONE)
    }

    /// The lone cluster that decides this fact.
    pub fn choice(&self, node: Node) -> Option<u32> {
        Some(self.choice_of[node]).filter(|&choice| choice != NONE)
    }

    /// Whether no preferred repair keeps the fact, and nothing else need wait for it.
    pub fn is_gone(&self, node: Node) -> bool {
        self.done[node] && self.fate(node) == Fate::Rejected
    }

    /// What `done` would be under completion, with the same facts settled.
    pub fn done_under_completion(&self) -> &[bool] {
        let find = Family::Completion.criterion().done;
        self.done_under_completion.get_or_init(|| find(&self.graph, &self.priority, &self.settled))
    }

    /// Whether some conflict of the group has no fact that is gone for good.
    pub fn is_live(&self, group: Group) -> bool {
        self.graph.has_conflict_without(group, |node| self.is_gone(node))
    }

    /// The groups of these facts that have a conflict with no fact that `is_gone`, in order.
    pub fn live_groups(&self, nodes: &[Node], is_gone: impl Fn(Node) -> bool) -> Vec<Group> {
        let graph = &self.graph;
        let mut groups: Vec<Group> =
            nodes.iter().flat_map(|&node| &graph.seats[node]).map(|&seat| graph.group(seat)).collect();
        groups.sort_unstable();
        groups.dedup();
        groups.retain(|&group| graph.has_conflict_without(group, &is_gone));
        groups
    }

    fn find_stand_ins(&mut self) {
        let graph = &self.graph;
        let is_crossed =
            || graph.members.items().len() > graph.len() && !large_clusters(graph, self.shortcuts).is_empty();
        let level = (self.priority.is_empty() && is_crossed()).then(|| Standings::level(graph.len()));
        let Some(standings) = level.as_ref().or(self.priority.standings.as_ref()) else { return };
        let open = graph.nodes().filter(|&node| self.fate(node) == Fate::Open && self.tangle(node).is_none());
        for (twin, stand_in) in standings.stand_ins(graph, open, self.criterion().takes_turns) {
            self.settled.fates[twin] = Fate::Rejected;
            self.done[twin] = true;
            self.stand_ins.insert(twin, stand_in);
        }
    }

    fn find_lone_clusters(&mut self, control: &Control) -> Result<()> {
        let graph = self.graph.clone();
        let binds: Vec<bool> =
            graph.groups().map(|group| !graph.is_cluster(group) || self.is_live(group)).collect();
        let priority = self.priority.clone();
        let is_gone: Vec<bool> = graph.nodes().map(|node| self.is_gone(node)).collect();
        let betters = priority.present_betters(|node| !is_gone[node]);
        let is_outranked = |node: Node| betters.of(node).next().is_some();
        for group in graph.groups().filter(|&group| graph.is_cluster(group) && binds[group]) {
            let is_free = |&node: &Node| {
                let mut groups = graph.seats[node].iter().map(|&seat| graph.group(seat));
                self.is_gone(node) || !self.done[node] && groups.all(|other| other == group || !binds[other])
            };
            if self.tangle(graph.members[group][0]).is_some() || !graph.members[group].iter().all(is_free) {
                continue;
            }
            control.check()?;
            let present =
                |part: Ids<Seat>| graph.occupants(part).iter().copied().filter(|&node| !self.is_gone(node));
            let parts = graph.parts(group).map(|part| {
                (
                    part.clone(),
                    present(part.clone()).next().filter(|_| self.allows(group, present(part), is_outranked)),
                )
            });
            let parts: Vec<_> = parts.collect();
            let choice = self.choices.push(parts.iter().filter_map(|&(_, leader)| leader));
            for (part, leader) in parts {
                let tag = leader.map_or(FALSE, |leader| {
                    if self.choices[choice].len() == 1 { TRUE } else { Circuit::leaf(leader) }
                });
                for &node in graph.occupants(part).iter().filter(|&&node| !self.done[node]) {
                    (self.tags[node], self.choice_of[node]) = (tag, choice);
                }
            }
        }
        Ok(())
    }
}
