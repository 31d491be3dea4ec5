//! Claims about runs of seats or rungs, which keep the clauses of a large cluster near its size.

use std::ops::Range;

use super::claims::{Claim, Claims, Demand};
use super::solver::Lit;
use super::space::Space;
use crate::conflict::{Node, Seat};
use crate::shortcuts::Shortcut;
use crate::store::{Ids, Key};

/// Up to this many seats are named one by one.
const SHORT_RUN: usize = 16;

impl<'a> Claims<'a> {
    pub(super) fn short_run(&self) -> usize {
        match self.space.shortcuts {
            shortcuts if !shortcuts.has(Shortcut::LongRuns) => usize::MAX,
            shortcuts if shortcuts.take(Shortcut::ShortRuns, self.solver.control()) => SHORT_RUN,
            _ => 1,
        }
    }

    /// Literals for the rivals in a cluster that this seat's fact does not outrank.
    pub(super) fn cover_attackers(&mut self, seat: Seat, literals: &mut Vec<Lit>) {
        let Space { graph, priority, .. } = self.space;
        let node = graph.occupant(seat);
        let group = graph.group(seat);
        if graph.members[group].len() <= self.short_run() {
            let attackers = graph.rivals(seat).filter(|&rival| !priority.outranks(node, rival));
            return literals.extend(attackers.map(|rival| self.literal(Claim::Kept(rival))));
        }
        if let Some(runs) = self.space.live_priority().ladders.attackers(graph, seat) {
            return runs
                .into_iter()
                .for_each(|run| self.cover(Demand::SomeRungKept, run.indexes(), literals));
        }
        let mut beaten: Vec<Seat> =
            priority.below(node).filter_map(|worse| graph.seat_in(group, worse)).collect();
        beaten.sort_unstable();
        beaten.dedup();
        for seats in graph.across(seat) {
            let mut start = seats.start.index();
            for end in beaten.iter().copied().filter(|gap| seats.contains(gap)).chain([seats.end]) {
                self.cover(Demand::SomeSeatKept, start..end.index(), literals);
                start = end.index() + 1;
            }
        }
    }

    pub(super) fn cover_betters(&mut self, demand: Demand, node: Node, literals: &mut Vec<Lit>) {
        self.space
            .live_priority()
            .ladders
            .runs_above(node)
            .for_each(|run| self.cover(demand, run.indexes(), literals));
    }

    fn cover(&mut self, demand: Demand, mut places: Range<usize>, literals: &mut Vec<Lit>) {
        while !places.is_empty() {
            let length = 1 << places.start.trailing_zeros().min(places.len().ilog2());
            let run = places.start..places.start + length;
            places.start += length;
            let claim = match demand {
                _ if run.len() > self.short_run() => None,
                Demand::SomeSeatKept | Demand::SomeRungKept => Some(Claim::Kept as fn(Node) -> Claim),
                Demand::AllRungsRemoved => Some(Claim::Removed as _),
                Demand::AllRungsDecided => None,
            };
            match claim {
                Some(claim) => {
                    literals.extend(self.occupants(demand, run).iter().map(|&node| self.literal(claim(node))))
                }
                None => literals.push(self.literal(Claim::Run(demand, run.start as u32, run.end as u32))),
            }
        }
    }

    fn occupants(&self, demand: Demand, run: Range<usize>) -> &'a [Node] {
        match demand {
            Demand::SomeSeatKept => self.space.graph.occupants(Ids::at(run)),
            _ => self.space.live_priority().ladders.occupants(Ids::at(run)),
        }
    }

    pub(super) fn expand_run(&mut self, demand: Demand, run: Range<usize>, unless: [Lit; 2]) {
        Shortcut::LongRuns.report_if(run.len() > self.short_run(), self.solver.control());
        if run.len() <= self.short_run() {
            for &node in self.occupants(demand, run) {
                let either = self.decided(node);
                self.some(unless, either.to_vec());
            }
            return;
        }
        let middle = run.start.midpoint(run.end);
        let mut halves = vec![];
        self.cover(demand, run.start..middle, &mut halves);
        self.cover(demand, middle..run.end, &mut halves);
        match demand {
            Demand::SomeSeatKept | Demand::SomeRungKept => self.some(unless, halves),
            Demand::AllRungsRemoved | Demand::AllRungsDecided => self.each(unless, halves),
        }
    }
}
