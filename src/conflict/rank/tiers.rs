//! Builds the priority, tier by tier.

use super::blocks::NONE;
use super::cycles::{cycle_error, cyclic_components};
use super::large::{Scored, Unranked, large_clusters};
use super::pairs::{matches, matches_among_pairs};
use super::scores::{Scorer, Scores, standings};
use crate::conflict::neighbours::neighbour_counts;
use crate::conflict::{Group, Hypergraph, Node, Priority, RankedPair, Seat};
use crate::diagnostic::{Diagnostic, Failure, Result, Severity, counted};
use crate::eval::Database;
use crate::parallel;
use crate::program::ir::{Arg, Goal, Rule};
use crate::shortcuts::Shortcut;

/// From here on, scoring each fact is faster than a join even in small groups.
const MANY_FACTS: usize = 2_000;
/// A rule whose constants leave it no more pairs than this is joined.
const FEW_PAIRS: usize = 10_000;

pub fn rank(db: &mut Database, graph: &Hypergraph) -> Result<Priority> {
    let program = db.program;
    let rules = || program.tiers.iter().flatten();
    let counts_neighbours = |goal: &Goal| matches!(goal, Goal::Atom(atom) if atom.args.len() > program.relations[atom.relation].arity());
    let neighbours = match rules().any(|rule| rule.clause.body.iter().any(counts_neighbours)) {
        true => neighbour_counts(graph, db.shortcuts, db.control)?,
        false => vec![],
    };
    let large = if program.tiers.is_empty() { vec![] } else { large_clusters(graph, db.shortcuts) };
    let mut is_large = vec![false; graph.members.len()];
    large.iter().for_each(|&group| is_large[group] = true);
    let is_worth_scoring = db.shortcuts.has(Shortcut::Scores)
        && (!large.is_empty() || graph.len() > MANY_FACTS || !db.shortcuts.has(Shortcut::ShortRuns));
    let few = if db.shortcuts.has(Shortcut::ShortRuns) { FEW_PAIRS } else { 1 };
    let mut scorer = Scorer::new(graph, &neighbours);
    let score = |rule| {
        if !is_worth_scoring {
            Ok(None)
        } else {
            scorer.scores(db, rule, few).map_err(|failure| while_ranking(rule, failure))
        }
    };
    let scores: Vec<Option<Vec<Scores>>> = rules().map(score).collect::<Result<_>>()?;
    drop(scorer);

    let all_scores: Vec<&Scores> = scores.iter().flatten().flatten().collect();
    let laddered = if scores.iter().all(Option::is_none) { &[] } else { &large[..] };
    let is_chain = scores.iter().all(|cases| cases.as_ref().is_some_and(|cases| cases.len() < 2))
        && program.tiers.iter().all(|rules| rules.len() < 2);
    let is_weak_order = is_worth_scoring
        && is_chain
        && all_scores.iter().all(|scores| scores.compares_all())
        && db.shortcuts.has(Shortcut::WeakOrders);
    Shortcut::Scores.report_if(!laddered.is_empty(), db.control);
    let is_crossed = graph.members.items().len() > graph.len();
    let mut standings =
        (is_crossed && !laddered.is_empty()).then(|| standings(graph, &all_scores, is_chain, is_weak_order));
    let mut ranking = Ranking {
        graph,
        neighbours,
        is_large,
        is_weak_order,
        are_all_pairs: db.shortcuts.has(Shortcut::SmallJoins)
            && graph.members.iter().all(|members| members.len() <= 2),
        unranked: Unranked::new(graph, laddered, &all_scores),
        listed: vec![],
        priority: Priority::new(graph.len(), &[]),
        joined: vec![NONE; if laddered.is_empty() { 0 } else { graph.len() }],
        laddered,
    };
    let mut numbered = (0..).zip(scores);
    for (tier, rules) in program.tiers.iter().enumerate() {
        ranking.add_tier(db, tier, rules.iter().zip(&mut numbered).collect())?;
    }
    let Ranking { mut priority, unranked, joined, .. } = ranking;
    for (standing, _) in standings
        .iter_mut()
        .flat_map(|it| &mut it.kinds_and_levels)
        .zip(&joined)
        .filter(|(_, label)| **label != NONE)
    {
        *standing = None;
    }
    priority.standings = standings;
    priority.is_weak_order = is_weak_order;
    unranked.into_ties(&mut priority.ladders);
    priority.ladders.finish(graph, laddered, joined.iter().map(|&label| label != NONE).collect());
    Ok(priority)
}

fn while_ranking(rule: &Rule, failure: Failure) -> Failure {
    rule.item.locate(failure, "while ranking by this rule")
}

/// A rule, its number, and its scores if it has any.
type Numbered<'a> = (&'a Rule, (u32, Option<Vec<Scores>>));

struct Ranking<'a> {
    graph: &'a Hypergraph,
    neighbours: Vec<usize>,
    /// By group.
    is_large: Vec<bool>,
    is_weak_order: bool,
    are_all_pairs: bool,
    laddered: &'a [Group],
    unranked: Unranked<'a>,
    /// Sorted.
    listed: Vec<RankedPair>,
    priority: Priority,
    /// By node: 0 once a joined rule has ranked it. Two such facts are compared by joins alone, so that no ladder need leave out a pair.
    joined: Vec<u32>,
}

impl Ranking<'_> {
    fn add_tier(&mut self, db: &mut Database, tier: usize, mut rules: Vec<Numbered>) -> Result<()> {
        let mut pairs = vec![];
        let mut scored: Vec<Scored> = vec![];
        let mut idle = vec![];
        let is_all_scored = rules.iter().all(|(_, (_, scores))| scores.is_some());
        rules.sort_by_key(|(_, (_, scores))| scores.is_some());
        for (rule, (number, scores)) in rules {
            let mut found = self.join(db, rule, scores.is_some(), self.listed.len() + pairs.len())?;
            scores.iter().flatten().for_each(|scores| self.compare_in_small_groups(scores, &mut found));
            db.control
                .check_rows(found.len(), "the priority")
                .map_err(|failure| while_ranking(rule, failure))?;
            idle.extend(found.is_empty().then_some(number));
            pairs.extend(found.into_iter().map(|(better, worse)| (better, worse, number)));
            scored.extend(scores.into_iter().flatten().map(|scores| (number, scores)));
        }
        parallel::sort(&mut pairs);
        pairs.dedup_by_key(|pair| (pair.0, pair.1));
        self.index_for(&pairs);
        pairs.retain(|&(better, worse, _)| {
            !self.priority.outranks(better, worse) && !self.priority.outranks(worse, better)
        });
        if !self.laddered.is_empty() {
            self.unranked.take_alike(&self.joined);
        }

        // Each case is first tried on all that earlier tiers have left, as the cases may contradict each other.
        let earlier = self.priority.ladders.mark();
        let mut left = None;
        for case in &scored {
            db.control.check()?;
            if left.insert(self.unranked.clone()).rank(case, &mut self.priority.ladders) {
                idle.retain(|&number| number != case.0);
            }
        }
        self.warn_of_idle(db, idle, &scored);
        if !pairs.is_empty() {
            self.relist(&pairs);
        }
        let is_one_score = tier == 0 && is_all_scored && scored.len() == 1;
        let components = if is_one_score || self.is_weak_order {
            None
        } else {
            self.priority.ladders.index(self.graph.len());
            cyclic_components(&self.priority)
        };
        let mut on_cycles = None;
        let tried = pairs.len();
        if let Some(components) = &components {
            if tier == 0 {
                return Err(cycle_error(db, self.graph, &self.priority, components));
            }
            let is_on_cycle = |pair: &mut RankedPair| {
                components[pair.0] != NONE && components[pair.0] == components[pair.1]
            };
            let dropped: Vec<RankedPair> = pairs.extract_if(.., is_on_cycle).collect();
            warn_of_cycles(db, on_cycles.insert(self.unranked.take_alike(components)), &scored, &dropped);
        }
        match left {
            Some(left) if components.is_none() && scored.len() == 1 => self.unranked = left,
            _ => {
                self.priority.ladders.truncate(earlier);
                scored.iter().for_each(|case| _ = self.unranked.rank(case, &mut self.priority.ladders));
                on_cycles.into_iter().for_each(|blocks| self.unranked.append(blocks));
            }
        }
        self.index_for(&pairs);
        pairs.retain(|&(better, worse, _)| self.priority.ladders.side_between(better, worse).is_none());
        if pairs.len() < tried {
            self.relist(&pairs);
        }
        self.listed.append(&mut pairs);
        parallel::sort(&mut self.listed);
        db.control.check()
    }

    fn compare_in_small_groups(&self, scores: &Scores, pairs: &mut Vec<(Node, Node)>) {
        let graph = self.graph;
        for seat in
            graph.groups().filter(|&group| !self.is_large[group]).flat_map(|group| graph.seats_of(group))
        {
            let better = graph.occupant(seat);
            pairs.extend(
                graph
                    .rivals(seat)
                    .filter(|&worse| scores.outranks(better, worse))
                    .map(|worse| (better, worse)),
            );
        }
    }

    /// All the pairs of a rule with no scores, and of another those between `joined` facts.
    fn join(
        &mut self,
        db: &mut Database,
        rule: &Rule,
        is_scored: bool,
        so_far: usize,
    ) -> Result<Vec<(Node, Node)>> {
        let graph = self.graph;
        if is_scored && self.joined.iter().all(|&label| label == NONE) {
            return Ok(vec![]);
        }
        let counts = |seat: Seat| {
            !is_scored || self.is_large[graph.group(seat)] && self.joined[graph.occupant(seat)] != NONE
        };
        let within_limit = |found: Vec<_>, db: &Database| {
            db.control.check_rows(so_far + found.len(), "the priority").map(|()| found)
        };
        let has_constants = |goal: &Goal| matches!(goal, Goal::Atom(atom) if atom.args.iter().any(|arg| matches!(arg, Arg::Constant(_))));
        let found = match self.are_all_pairs && !is_scored && !rule.clause.body[..2].iter().any(has_constants)
        {
            true => matches_among_pairs(db, graph, rule, &self.neighbours),
            false => matches(db, graph, rule, &self.neighbours, &counts),
        };
        let found = found.and_then(|found| within_limit(found, db));
        let found = found.map_err(|failure| while_ranking(rule, self.with_advice(failure, is_scored)))?;
        for &(better, worse) in found.iter().filter(|_| !is_scored && !self.laddered.is_empty()) {
            (self.joined[better], self.joined[worse]) = (0, 0);
        }
        Ok(found)
    }

    fn with_advice(&self, mut failure: Failure, is_scored: bool) -> Failure {
        let error = &mut failure.0[0];
        if error.severity == Severity::Limit
            && error.message.contains("grew past")
            && self.is_large.contains(&true)
        {
            error.notes.push(match is_scored {
                true => "another rule ranks these facts pair by pair, and so this one must too".into(),
                false => "in a large cluster, this rule has to be stored pair by pair".into(),
            });
            error.help = Some("a rule scales if it compares one score of each fact by `>` or `<`, as in `priority r(day: A) > r(day: B) :- A > B.`; chain such rules with `otherwise`, or raise the limit with --max-rows".into());
        }
        failure
    }

    /// Makes the priority that of the earlier tiers, these pairs and the ladders.
    fn relist(&mut self, pairs: &[RankedPair]) {
        let mut all = [&self.listed[..], pairs].concat();
        if !self.listed.is_empty() {
            parallel::sort(&mut all);
        }
        self.priority.list(self.graph.len(), &all);
    }

    /// Only listed pairs are looked up on the ladders before they are finished.
    fn index_for(&mut self, pairs: &[RankedPair]) {
        if !pairs.is_empty() {
            self.priority.ladders.index(self.graph.len());
        }
    }

    /// A rule that matches only what earlier tiers have ranked is not idle.
    fn warn_of_idle(&self, db: &mut Database, mut idle: Vec<u32>, scored: &[Scored]) {
        idle.sort_unstable();
        for number in idle {
            let mut cases = scored.iter().filter(|case| case.0 == number);
            if !cases.any(|(_, scores)| {
                Unranked::new(self.graph, self.laddered, &[scores]).has_pair_ranked_by(scores)
            }) {
                let warning = Diagnostic::warning("this priority rule matches no neighbours")
                    .at(db.program.priority_rule(number as usize).item.span(), "it ranks nothing")
                    .help("a priority holds only between two stored facts that share a conflict: see `conflicts.`");
                db.warnings.push(warning);
            }
        }
    }
}

fn warn_of_cycles(db: &mut Database, blocks: &Unranked, scored: &[Scored], listed: &[RankedPair]) {
    let (count, is_exact) = blocks.count(scored, &Vec::from_iter(listed.iter().map(|pair| pair.0)));
    let culprit = || match scored {
        [only] => only.0,
        _ => {
            scored
                .iter()
                .find(|(_, scores)| blocks.clone().has_pair_ranked_by(scores))
                .expect("earlier tiers have no cycle")
                .0
        }
    };
    let span =
        db.program.priority_rule(listed.first().map_or_else(culprit, |pair| pair.2) as usize).item.span();
    let bound = if is_exact { "" } else { "at least " };
    let warning = Diagnostic::warning(format!(
        "this tier loses {bound}{} that would close a cycle",
        counted(count, "pair")
    ));
    db.warnings.push(
        warning
            .at(span, "stronger tiers, or its own pairs, lead back")
            .help("`priorities.` lists what remains"),
    );
}
