//! Prioritized conflict hypergraphs, stated edge by edge.

use fastrand::Rng;

use super::{atom, chance, int, permutation, pick, var};
use crate::oracle::hypergraph::{Hypergraph, Set};
use crate::oracle::program::*;

pub struct Drawing {
    pub size: usize,
    pub conflicts: Vec<Vec<usize>>,
    /// Better, worse. The engine must ignore the pairs that are not neighbours.
    pub ranked: Vec<(usize, usize)>,
}

impl Drawing {
    /// Facts fall into `parts` groups, and no conflict crosses two.
    pub fn random(rng: &mut Rng, size: usize, parts: usize, widths: &[usize]) -> Drawing {
        let mut conflicts: Vec<Vec<usize>> = Vec::new();
        for _ in 0..rng.usize(size * 2 / 3..=size * 2) {
            let part = rng.usize(..parts);
            let mut facts = permutation(rng, size);
            facts.retain(|fact| fact % parts == part);
            facts.truncate(pick(rng, widths));
            conflicts.push(facts);
        }
        let rank = permutation(rng, size);
        let percent = pick(rng, &[30, 50, 50, 70, 90]);
        let pairs = (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));
        let ranked = pairs.filter(|&(a, b)| rank[a] > rank[b] && chance(rng, percent)).collect();
        Drawing { size, conflicts, ranked }
    }

    /// The first relation holds the facts. Edges are written as ground rules, or as fixed tables.
    pub fn program(&self, as_tables: bool) -> Program {
        let mut program = Program::default();
        let node = program.relation(vec![Kind::Number], false, true);
        (0..self.size).for_each(|fact| program.insert(&node, vec![Value::int(fact)]));
        let deny = |terms: &[Term], more: Option<Formula>| {
            let facts = terms.iter().map(|term| atom(&node, std::slice::from_ref(term)));
            Constraint::Deny(Formula::And(more.into_iter().chain(facts).collect()))
        };
        let outranks =
            |a, b, body| Priority { better: Atom::new(&node, &[a]), worse: Atom::new(&node, &[b]), body };
        if !as_tables {
            for conflict in &self.conflicts {
                program.constraints.push(deny(&conflict.iter().copied().map(int).collect::<Vec<_>>(), None));
            }
            program.tiers =
                vec![self.ranked.iter().map(|&(a, b)| outranks(int(a), int(b), Vec::new())).collect()];
            return program;
        }
        let width = self.conflicts.iter().map(Vec::len).max().unwrap_or(1);
        let clash = program.relation(vec![Kind::Number; width], true, true);
        let better = program.relation(vec![Kind::Number; 2], true, true);
        for conflict in &self.conflicts {
            program.insert(&clash, conflict.iter().cycle().take(width).copied().map(Value::int).collect());
        }
        for &(a, b) in &self.ranked {
            program.insert(&better, vec![Value::int(a), Value::int(b)]);
        }
        let variables: Vec<_> = (0..width).map(var).collect();
        program.constraints.push(deny(&variables, Some(atom(&clash, &variables))));
        program.tiers = vec![vec![outranks(var(0), var(1), vec![atom(&better, &[var(0), var(1)])])]];
        program
    }

    fn hypergraph(&self) -> Hypergraph {
        let as_set = |facts: &Vec<usize>| facts.iter().fold(0, |set: Set, fact| set | 1 << fact);
        let conflicts = self.conflicts.iter().map(as_set).collect();
        let graph = Hypergraph { size: self.size, conflicts, priority: Default::default() };
        let neighbours = graph.neighbours();
        Hypergraph {
            priority: self.ranked.iter().copied().filter(|pair| neighbours.contains(pair)).collect(),
            ..graph
        }
    }

    fn written(&self, rng: &mut Rng) -> Program {
        self.program(chance(rng, 70))
    }
}

pub fn pairs(rng: &mut Rng) -> Program {
    let size = rng.usize(4..=11);
    Drawing::random(rng, size, 1, &[2]).written(rng)
}

/// With self-conflicts, and conflicts that are not minimal.
pub fn wide(rng: &mut Rng) -> Program {
    let size = rng.usize(3..=9);
    let mut drawing = Drawing::random(rng, size, 1, &[2, 2, 2, 3, 3, 4]);
    for _ in 0..rng.usize(..3) {
        let mut larger = pick(rng, &drawing.conflicts);
        larger.push(rng.usize(..size));
        drawing.conflicts.push(if rng.bool() { larger } else { vec![rng.usize(..size)] });
    }
    drawing.written(rng)
}

/// A few facts, some settled and some not, in a wide conflict. There an improvement may move the settled ones.
///
/// With many facts, the open ones nearly always have a ranked cycle of their own, which hides what the others do.
pub fn partly_settled(rng: &mut Rng) -> Program {
    loop {
        let size = rng.usize(4..=6);
        let drawing = Drawing::random(rng, size, 1, &[2, 2, 2, 3]);
        if drawing.conflicts.iter().any(|conflict| conflict.len() > 2)
            && drawing.hypergraph().is_partly_settled()
        {
            return drawing.written(rng);
        }
    }
}

pub fn components(rng: &mut Rng) -> Program {
    let size = rng.usize(8..=12);
    let parts = rng.usize(2..=3);
    Drawing::random(rng, size, parts, &[2, 2, 2, 2, 2, 3]).written(rng)
}

/// Priority paths that run through facts which no preferred repair keeps.
pub fn paths(rng: &mut Rng) -> Program {
    let core = rng.usize(4..=6);
    let mut drawing = Drawing::random(rng, core, 1, &[2, 2, 2, 2, 2, 2, 3]);
    drawing.ranked.clear();
    let link = |drawing: &mut Drawing, a, b| {
        drawing.conflicts.push(vec![a, b]);
        drawing.ranked.push((a, b));
    };
    let champion = core;
    drawing.size += 1;
    while drawing.size < 10 {
        let mut above = rng.usize(..core - 1);
        let end = rng.usize(above + 1..core);
        for _ in 0..rng.usize(..=3) {
            let step = drawing.size;
            drawing.size += 1;
            link(&mut drawing, above, step);
            match rng.u8(..5) {
                0 | 1 => drawing.conflicts.push(vec![step]),
                2 | 3 => link(&mut drawing, champion, step),
                _ => {}
            }
            above = step;
        }
        link(&mut drawing, above, end);
    }
    drawing.written(rng)
}
