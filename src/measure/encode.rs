//! Writes pieces and lineage as a model.

use super::model::Model;
use super::pieces::{Piece, Pieces};
use crate::conflict::{Fate, Group, Node, Seat};
use crate::diagnostic::Result;
use crate::eval::{Circuit, FALSE, Gate, TRUE, Tag};
use crate::shortcuts::Shortcut;
use crate::store::Map;

/// A group of up to this many facts is written pair by pair, and a larger one in a ladder.
const FEW: usize = 8;

pub struct Encoder<'a> {
    pieces: &'a Pieces<'a>,
    pub model: Model,
    /// The variable of each open fact.
    pub facts: Map<Node, Tag>,
    gates: Map<Tag, Tag>,
    few: usize,
}

impl<'a> Encoder<'a> {
    pub fn new(pieces: &'a Pieces<'a>) -> Self {
        let few = if pieces.space.shortcuts.has(Shortcut::ShortRuns) { FEW } else { 2 };
        Encoder { pieces, model: Model::default(), facts: Map::default(), gates: Map::default(), few }
    }

    fn fact(&mut self, node: Node) -> Tag {
        match self.pieces.space.fate(node) {
            Fate::Open => *self.facts.entry(node).or_insert_with(|| self.model.fresh()),
            Fate::Accepted => TRUE,
            Fate::Rejected => FALSE,
        }
    }

    /// Says whether it could. `patience` is for listing a piece that has to be listed.
    pub fn piece(&mut self, piece: Piece, patience: usize) -> Result<bool> {
        let pieces = self.pieces;
        let nodes = pieces.nodes(piece);
        let facts: Vec<Tag> = nodes.iter().map(|&node| self.fact(node)).collect();
        if matches!(piece, Piece::Lone(_)) {
            let one = self.model.at_most_one(&facts);
            self.model.require(one);
        } else if pieces.is_as_pareto(nodes) {
            return self.pareto(nodes);
        } else {
            let Some(options) = pieces.options(piece, patience)? else { return Ok(false) };
            let open = || nodes.iter().zip(&facts).filter(|(_, fact)| **fact > FALSE);
            let row = |kept: &[Node]| {
                open()
                    .map(|(node, &fact)| if kept.binary_search(node).is_ok() { fact } else { !fact })
                    .collect()
            };
            self.model.tables.push(options.iter().map(row).collect());
        }
        Ok(true)
    }

    /// No conflict is complete, and each removed fact has an attack.
    fn pareto(&mut self, nodes: &[Node]) -> Result<bool> {
        let mut attacks: Map<Node, Vec<Tag>> = Map::default();
        for group in self.pieces.groups(nodes) {
            self.pieces.control.check()?;
            let attack = &mut |victim: Node, attack: Tag| attacks.entry(victim).or_default().push(attack);
            if !self.pieces.space.graph.is_cluster(group) {
                self.whole(group, attack);
            } else if !self.cluster(group, attack) {
                return Ok(false);
            }
        }
        for &node in nodes.iter().filter(|&&node| self.pieces.space.fate(node) == Fate::Open) {
            self.model.support(!self.facts[&node], attacks.remove(&node).unwrap_or_default());
        }
        Ok(true)
    }

    fn whole(&mut self, group: Group, attack: &mut dyn FnMut(Node, Tag)) {
        let space = self.pieces.space;
        let seats = space.graph.seats_of(group);
        let facts: Vec<Tag> = space.graph.members[group].iter().map(|&node| self.fact(node)).collect();
        let mut running = |facts: &mut dyn Iterator<Item = &Tag>| {
            facts.fold(vec![TRUE], |mut so_far, &fact| {
                so_far.push(self.model.all([so_far[so_far.len() - 1], fact]));
                so_far
            })
        };
        let ladders =
            (facts.len() > self.few).then(|| [running(&mut facts.iter()), running(&mut facts.iter().rev())]);
        for (at, seat) in seats.enumerate() {
            let is_victim = facts[at] > FALSE && space.priority.is_victim(&space.graph, seat);
            if at == 0 || is_victim {
                let others = match &ladders {
                    Some([before, after]) => self.model.all([before[at], after[facts.len() - 1 - at]]),
                    None => self.model.all(facts[..at].iter().chain(&facts[at + 1..]).copied()),
                };
                self.model.either(!others, !facts[at]);
                attack(space.graph.occupant(seat), if is_victim { others } else { FALSE });
            }
        }
    }

    /// Says whether it is small enough.
    fn cluster(&mut self, group: Group, attack: &mut dyn FnMut(Node, Tag)) -> bool {
        let space = self.pieces.space;
        let graph = &space.graph;
        let seats: Vec<Seat> = graph
            .seats_of(group)
            .filter(|&seat| space.fate(graph.occupant(seat)) != Fate::Rejected)
            .collect();
        let present = |seat: &Seat| graph.occupant(*seat);
        let is_within =
            |worse: Node| space.fate(worse) != Fate::Rejected && graph.seat_in(group, worse).is_some();
        if seats.len() > self.few
            && !seats.iter().any(|seat| space.live_priority().below(present(seat)).any(is_within))
        {
            let parts: Vec<&[Seat]> = seats.chunk_by(|&a, &b| graph.part(a) == graph.part(b)).collect();
            let mut chosen = vec![];
            for part in &parts {
                let facts: Vec<Tag> = part.iter().map(|seat| self.fact(present(seat))).collect();
                chosen.push(self.model.any(facts));
            }
            let some = self.model.at_most_one(&chosen);
            for (part, own) in parts.into_iter().zip(chosen) {
                let other = self.model.all([some, !own]);
                part.iter().for_each(|seat| attack(present(seat), other));
            }
            return true;
        }
        if seats.len().saturating_pow(2).saturating_add(self.model.clauses.len()) > self.pieces.budget() {
            return false;
        }
        for (one, other) in seats
            .iter()
            .flat_map(|one| seats.iter().map(move |other| (one, other)))
            .filter(|(one, other)| !graph.part(**one).contains(other))
        {
            let [victim, rival] = [one, other].map(|seat| self.fact(present(seat)));
            if one < other {
                self.model.either(!victim, !rival);
            }
            if !space.priority.outranks(present(one), present(other)) {
                attack(present(one), rival);
            }
        }
        true
    }

    /// Says whether it could: the model has no loops or thresholds.
    pub fn cone(&mut self, circuit: &Circuit, cone: &[Tag]) -> bool {
        for &gate in cone {
            let literal = match circuit.gate(gate) {
                Gate::True => TRUE,
                Gate::Leaf(node) => self.fact(node),
                Gate::And(inputs) => self
                    .model
                    .all(inputs.iter().map(|&input| self.gates[&input.positive()].signed_like(input))),
                Gate::Loop | Gate::Threshold(_) => return false,
            };
            self.gates.insert(gate, literal);
        }
        true
    }

    pub fn literal(&self, tag: Tag) -> Tag {
        self.gates[&tag.positive()].signed_like(tag)
    }
}
