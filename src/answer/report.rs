//! Turns the graph's numbers into the facts, conflicts and repairs that results show.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::conflict::{FactId, Group, Hypergraph, Node, Priority};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::parallel;
use crate::program::{Item, Program};
use crate::record::{Check, Choice, Citation, Conflict, Fact, Pair, Repair, Step, Swap, WinnowSample};
use crate::repair::{self, Move, Verdict, WinnowRun};
use crate::source::Sources;
use crate::store::{Map, Pool, Table};

/// A repair that keeps no more than this is shown by what it keeps.
const SMALL_REPAIR: usize = 24;
/// How much of the winnow a step of a trace names.
const WINNOW_SHOWN: usize = 24;

pub struct Reporter<'a> {
    pub program: &'a Program,
    pub stored: &'a [Arc<Table>],
    pub pool: &'a Pool,
    pub sources: &'a Sources,
    pub graph: &'a Hypergraph,
    pub priority: &'a Priority,
    pub control: &'a Control,
    pub citations: RefCell<Map<*const Item, Citation>>,
}

impl Reporter<'_> {
    pub fn stored_fact(&self, fact: FactId) -> Fact {
        fact.resolve(self.program, self.stored, self.pool)
    }

    pub fn fact(&self, node: Node) -> Fact {
        self.stored_fact(self.graph.facts[node])
    }

    pub fn sorted(&self, facts: impl IntoIterator<Item = FactId>) -> Vec<Fact> {
        let mut facts: Vec<Fact> = facts.into_iter().map(|fact| self.stored_fact(fact)).collect();
        parallel::sort(&mut facts);
        facts
    }

    pub fn facts(&self, nodes: impl IntoIterator<Item = Node>) -> Vec<Fact> {
        self.sorted(nodes.into_iter().map(|node| self.graph.facts[node]))
    }

    pub fn removable(&self) -> impl Iterator<Item = FactId> + '_ {
        let relations =
            (0..self.stored.len()).filter(|&relation| self.program.relations[relation].is_removable());
        relations.flat_map(|relation| {
            (0..self.stored[relation].len as u32).map(move |row| FactId { relation: relation as u32, row })
        })
    }

    pub fn removable_count(&self) -> usize {
        self.program
            .relations
            .iter()
            .zip(self.stored)
            .filter(|(relation, _)| relation.is_removable())
            .map(|(_, table)| table.len)
            .sum()
    }

    /// The removable facts that are in no conflict.
    pub fn untouched(&self) -> impl Iterator<Item = FactId> + '_ {
        self.removable().filter(|&fact| self.graph.node(fact).is_none())
    }

    pub fn cite(&self, item: &Item) -> Citation {
        let cite = || Citation { name: item.name().into(), place: self.sources.place(item.span()).into() };
        self.citations.borrow_mut().entry(item).or_insert_with(cite).clone()
    }

    pub fn constraint(&self, group: Group) -> Citation {
        self.cite(&self.program.constraints[self.graph.constraint(group)].item)
    }

    pub fn rule(&self, better: Node, worse: Node) -> Option<Citation> {
        Some(self.cite(&self.program.priority_rule(self.priority.rule(better, worse)?).item))
    }

    pub fn conflict(&self, group: Group, nodes: Vec<Node>) -> Conflict {
        Conflict { facts: self.facts(nodes), constraints: vec![self.constraint(group)] }
    }

    pub fn pair(&self, better: Node, worse: Node) -> Option<Pair> {
        Some(Pair { rule: self.rule(better, worse)?, better: self.fact(better), worse: self.fact(worse) })
    }

    /// Merges conflicts that have the same facts.
    pub fn distinct(
        &self,
        found: impl Iterator<Item = (Group, Vec<Node>)>,
    ) -> Result<BTreeMap<Vec<Node>, Vec<Citation>>> {
        let mut distinct: BTreeMap<Vec<Node>, Vec<Citation>> = BTreeMap::new();
        for (group, mut nodes) in found {
            self.control.check()?;
            nodes.sort_unstable();
            let constraints = distinct.entry(nodes).or_default();
            let constraint = self.constraint(group);
            constraints.extend((!constraints.contains(&constraint)).then_some(constraint));
        }
        Ok(distinct)
    }

    pub fn conflicts(&self) -> Result<Vec<Conflict>> {
        let graph = self.graph;
        let most = graph.listing_size();
        self.control.check_rows(most, "the list of conflicts").map_err(|mut failure| {
            if most > self.control.max_rows {
                failure.0[0].help =
                    Some("`summary.` counts them with no list; or raise the limit with --max-rows".into());
            }
            failure
        })?;
        let all = graph.groups().flat_map(|group| graph.conflicts(group).map(move |nodes| (group, nodes)));
        let conflict = |(nodes, constraints)| {
            self.control.check().map(|()| Conflict { facts: self.facts(nodes), constraints })
        };
        let mut conflicts = self.distinct(all)?.into_iter().map(conflict).collect::<Result<Vec<_>>>()?;
        parallel::sort(&mut conflicts);
        Ok(conflicts)
    }

    pub fn priorities(&self) -> Result<Vec<Pair>> {
        self.control.check_rows(self.priority.len(), "the list of ranked pairs")?;
        let pairs = self.graph.nodes().flat_map(|better| {
            self.priority.below_any(&[better]).into_iter().filter_map(move |worse| self.pair(better, worse))
        });
        let mut pairs = pairs.map(|pair| self.control.check().map(|()| pair)).collect::<Result<Vec<_>>>()?;
        parallel::sort(&mut pairs);
        Ok(pairs)
    }

    pub fn winnow(&self) -> Vec<Fact> {
        self.sorted(
            self.priority.winnow().into_iter().map(|node| self.graph.facts[node]).chain(self.untouched()),
        )
    }

    pub fn kept(&self, kept: &[bool]) -> Vec<Fact> {
        self.sorted(self.removable().filter(|&fact| self.graph.node(fact).is_none_or(|node| kept[node])))
    }

    pub fn repair(&self, kept: &[bool]) -> Repair {
        let removed = self.facts(self.graph.nodes().filter(|&node| !kept[node]));
        let kept_count = self.removable_count() - removed.len();
        Repair { removed, kept: (kept_count <= SMALL_REPAIR).then(|| self.kept(kept)), kept_count }
    }

    fn swap(&self, swap: repair::Swap) -> Swap {
        let reason = |&worse: &Node| swap.add.iter().find_map(|&better| self.pair(better, worse));
        let mut because: Vec<Pair> = swap.remove.iter().filter_map(reason).collect();
        because.sort();
        Swap { remove: self.facts(swap.remove), add: self.facts(swap.add), because }
    }

    pub fn check(&self, kept: &[bool]) -> Result<Check> {
        let choices = |nodes: Vec<Node>| {
            nodes.into_iter().map(|node| Choice { fact: self.fact(node), kept: kept[node] }).collect()
        };
        Ok(match repair::check(self.graph, self.priority, kept, self.control)? {
            Verdict::Inconsistent(group, nodes) => Check::Inconsistent(self.conflict(group, nodes)),
            Verdict::NotMaximal(node) => Check::NotMaximal(self.fact(node)),
            Verdict::Repair(swap) => Check::Repair(self.swap(swap)),
            Verdict::Pareto(swap) => Check::Pareto(self.swap(swap)),
            Verdict::Global { taken, stuck } => {
                Check::Global { taken: choices(taken), stuck: self.facts(stuck) }
            }
            Verdict::Completion(order) => Check::Completion(choices(order)),
        })
    }

    pub fn steps(&self, moves: Vec<Move>) -> Result<Vec<Step>> {
        let mut steps = vec![];
        let kept = |fact: Fact| Step::take(fact, None, None);
        if !matches!(moves.first(), Some(Move::Winnow(_))) {
            steps.extend(self.sorted(self.untouched()).into_iter().map(kept));
        }
        for step in moves {
            self.control.check()?;
            match step {
                Move::Offer(node, obstacle) => {
                    let dropped_by = obstacle.map(|(group, nodes)| self.conflict(group, nodes));
                    steps.push(Step::take(self.fact(node), dropped_by, None));
                }
                Move::Swap(swap) => steps.push(Step::Swap(self.swap(swap))),
                Move::Restart(swap) => steps.push(Step::Restart(self.swap(swap))),
                Move::Winnow(order) => self.replay(&order, &mut steps)?,
            }
        }
        Ok(steps)
    }

    /// Facts in no conflict are in the winnow from the start, and are taken first.
    fn replay(&self, order: &[Node], steps: &mut Vec<Step>) -> Result<()> {
        let mut run = WinnowRun::new(self.graph, self.priority);
        let untouched = self.sorted(self.untouched());
        let mut winnow: BTreeSet<Fact> = untouched.iter().cloned().collect();
        let shown = if self.removable_count() > 10_000 { 3 } else { WINNOW_SHOWN };
        for (fact, node) in untouched
            .into_iter()
            .map(|fact| (fact, None))
            .chain(order.iter().map(|&node| (self.fact(node), Some(node))))
        {
            self.control.check()?;
            winnow.extend(run.arrivals.drain(..).map(|node| self.fact(node)));
            let before = Some(WinnowSample {
                facts: winnow.iter().take(shown).cloned().collect(),
                size: winnow.len(),
            });
            winnow.remove(&fact);
            let obstacle = node.filter(|&node| !run.take(node)).and_then(|node| run.greedy.obstacle(node));
            steps.push(Step::take(fact, obstacle.map(|(group, nodes)| self.conflict(group, nodes)), before));
        }
        Ok(())
    }

    /// For each removed fact, a sentence on the kept facts that it conflicts with.
    pub fn removal_reasons(&self, kept: &[bool]) -> Vec<(FactId, String)> {
        let mut greedy = repair::Greedy::new(self.graph);
        for node in self.graph.nodes().filter(|&node| kept[node]) {
            greedy.offer(node);
        }
        let betters = self.priority.present_betters(|node| kept[node]);
        let reason = |node: Node| {
            let outranked =
                betters.of(node).find_map(|better| Some((self.graph.clash(node, better)?, vec![better])));
            let (group, mut rivals) = outranked.or_else(|| greedy.obstacle(node))?;
            rivals.retain(|&rival| rival != node);
            Some((self.graph.facts[node], self.clash_sentence(node, group, &rivals)))
        };
        self.graph.nodes().filter(|&node| !kept[node]).filter_map(reason).collect()
    }

    /// `conflicts with A under C, which outranks it by R`.
    pub fn clash_sentence(&self, node: Node, group: Group, rivals: &[Node]) -> String {
        let constraint = self.constraint(group);
        let ranked = match rivals {
            [] => return format!("violates {constraint}, whatever else is kept"),
            [rival] => self.rule(*rival, node).map(|rule| format!(", which outranks it by {rule}")),
            _ => None,
        };
        format!(
            "conflicts with {} under {constraint}{}",
            self.list(rivals, "and"),
            ranked.unwrap_or_default()
        )
    }

    /// `A, B and 3 more`.
    pub fn list(&self, nodes: &[Node], conjunction: &str) -> String {
        let wide = nodes.first().is_some_and(|&node| self.fact(node).to_string().len() > 40);
        let most = if wide { 1 } else { 3 };
        let shown = if nodes.len() <= most + 1 { nodes.len() } else { most };
        let mut words: Vec<String> =
            self.facts(nodes[..shown].iter().copied()).iter().map(Fact::to_string).collect();
        words.extend((shown < nodes.len()).then(|| format!("{} more", nodes.len() - shown)));
        let last = words.pop().unwrap_or_default();
        if words.is_empty() { last } else { format!("{} {conjunction} {last}", words.join(", ")) }
    }
}
