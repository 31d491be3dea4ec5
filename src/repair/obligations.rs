//! The clauses that say what each claim obliges.

use super::claims::{Claim, Claims, Demand, Premise};
use super::solver::Lit;
use super::space::Space;
use crate::conflict::{Node, Seat};
use crate::eval::{Gate, Tag};
use crate::store::Key;

impl Claims<'_> {
    pub(super) fn each(&mut self, unless: [Lit; 2], literals: Vec<Lit>) {
        literals.into_iter().for_each(|literal| self.solver.add([unless[0], unless[1], literal]));
    }

    pub(super) fn some(&mut self, unless: [Lit; 2], literals: Vec<Lit>) {
        self.solver.add(unless.into_iter().chain(literals));
    }

    pub fn expand(&mut self, claim: Claim, literal: Lit) {
        let plainly = [!literal; 2];
        match claim {
            Claim::Kept(node) => {
                let unless = [!literal, self.unless(|| Premise::Keeping(node))];
                self.keep(node, unless);
                self.take_turn(node, unless);
            }
            Claim::Removed(node) => {
                let unless = [!literal, self.unless(|| Premise::Removing(node))];
                self.remove(node, unless);
                self.take_turn(node, unless);
            }
            Claim::Holds(tag) => {
                let inputs = self
                    .circuit
                    .inputs(tag)
                    .iter()
                    .map(|input| self.literal(Claim::Holds(input.signed_like(tag))))
                    .collect();
                if !tag.is_negated() {
                    self.each(plainly, inputs)
                } else {
                    self.some(plainly, inputs)
                }
                self.derive_directly(tag, literal);
            }
            Claim::Run(demand, start, end) => self.expand_run(demand, start as usize..end as usize, plainly),
            Claim::Whole(tangle) => {
                for &node in &self.space.tangles[tangle] {
                    let either = self.decided(node);
                    self.some(plainly, either.to_vec());
                }
            }
        }
    }

    fn derive_directly(&mut self, tag: Tag, literal: Lit) {
        let Some((direct, best)) = self.direct.filter(|_| tag.is_negated() && self.circuit.is_recursive(tag))
        else {
            return;
        };
        let sides = self.circuit.inputs(tag).iter().map(|&input| !input);
        if matches!(self.circuit.gate(tag), Gate::And(_)) && best.holds(tag) {
            let earlier = sides.filter(|&side| best.holds(side) && best.since(side) < best.since(tag));
            let earlier = earlier.map(|side| self.literal(Claim::Holds(side))).collect();
            self.some([!literal, !direct], earlier);
        }
    }

    fn keep(&mut self, node: Node, unless: [Lit; 2]) {
        let Space { graph, priority, .. } = self.space;
        // Where the winnow decides, it is enough that no conflict is complete at this fact's turn.
        // Otherwise every attack on it needs a fact that is removed with good reason.
        let by_winnow = self.space.criterion().takes_turns || priority.is_empty();
        for &seat in &graph.seats[node] {
            if graph.is_cluster(graph.group(seat)) {
                let exclusive = self.only_this_part(seat);
                self.each(unless, exclusive);
            } else if by_winnow {
                let absent = graph.rivals(seat).map(|rival| !self.literal(Claim::Kept(rival))).collect();
                self.some(unless, absent);
            } else if priority.is_victim(graph, seat) {
                let removed = graph.rivals(seat).map(|rival| self.literal(Claim::Removed(rival))).collect();
                self.some(unless, removed);
            }
        }
        // In a cluster, the fact is itself the reason to remove every rival that does not outrank it.
        if !by_winnow {
            let betters =
                priority.listed_above(node).iter().filter(|&&better| graph.clash(node, better).is_some());
            let mut removed = betters.map(|&better| self.literal(Claim::Removed(better))).collect();
            self.cover_betters(Demand::AllRungsRemoved, node, &mut removed);
            self.each(unless, removed);
        }
    }

    /// Literals that rule out the other parts of a cluster. In a large one they spell the part's
    /// number in binary, and so name no other fact.
    fn only_this_part(&mut self, seat: Seat) -> Vec<Lit> {
        let graph = &self.space.graph;
        let group = graph.group(seat);
        let seats = graph.seats_of(graph.group(seat));
        if seats.len() <= self.short_run() {
            return graph.rivals(seat).map(|rival| !self.literal(Claim::Kept(rival))).collect();
        }
        let bits = self
            .part_bits
            .entry(group)
            .or_insert_with(|| (0..=seats.len().ilog2()).map(|_| self.solver.fresh()).collect());
        let number = graph.part(seat).start.index() - seats.start.index();
        bits.iter().enumerate().map(|(place, &bit)| bit ^ (number >> place & 1 == 0)).collect()
    }

    fn remove(&mut self, node: Node, unless: [Lit; 2]) {
        let Space { graph, priority, .. } = self.space;
        let mut attacks = vec![];
        for &seat in &graph.seats[node] {
            if graph.is_cluster(graph.group(seat)) {
                self.cover_attackers(seat, &mut attacks);
            } else if priority.is_victim(graph, seat) {
                attacks.push(self.all_kept(graph.rivals(seat)));
            }
        }
        self.some(unless, attacks);
    }

    /// What any decision about the fact has to wait for.
    fn take_turn(&mut self, node: Node, unless: [Lit; 2]) {
        if self.space.criterion().takes_turns {
            for &better in self.space.priority.listed_above(node) {
                let either = self.decided(better);
                self.some(unless, either.to_vec());
            }
            let mut decided = vec![];
            self.cover_betters(Demand::AllRungsDecided, node, &mut decided);
            self.each(unless, decided);
        }
        if let Some(tangle) = self.space.tangle(node) {
            let whole = self.literal(Claim::Whole(tangle));
            self.solver.add([unless[0], whole]);
        }
    }
}
