//! Refutes a recursive row by the facts that it cannot do without.
//!
//! Every derivation of the row may need some facts kept, or removed. What no repair can combine with those
//! is struck out, which may leave no derivation, or more that is needed. A solver, which sees a path only step
//! by step, can take exponentially long to find that its two ends exclude each other.

use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Node, TRUE, Tag, Valuation};
use crate::repair::{Probe, Space};
use crate::shortcuts::Shortcut;
use crate::store::Key;

/// The work grows with the square of a row's gates.
const MOST_GATES: usize = 5_000;
const MOST_ROUNDS: usize = 20;
/// How many strikes an explanation tries to do without.
const SHRINK_ATTEMPTS: usize = 300;

/// No Pareto-optimal repair makes all of these leaves true. The last is struck out, as the row needs the others.
pub type Strike = Vec<Tag>;

pub struct Narrower<'a> {
    circuit: &'a Circuit,
    /// Leaves from this one on are facts that every repair keeps.
    nodes: usize,
    probe: Probe<'a>,
    control: &'a Control,
}

impl<'a> Narrower<'a> {
    /// `None` where it has nothing to offer.
    pub fn new(space: &'a Space, circuit: &'a Circuit, control: &'a Control) -> Option<Self> {
        let nodes = space.graph.len();
        (!circuit.recursions.is_empty() && space.shortcuts.has(Shortcut::Narrowing)).then(|| Narrower {
            circuit,
            nodes,
            probe: Probe::new(space.rivals(), nodes, circuit, None),
            control,
        })
    }

    /// Whether it can show that no Pareto-optimal repair makes the lineage true. `best` says what can hold at all.
    pub fn refutes(&mut self, tag: Tag, best: Option<&Valuation>) -> Result<bool> {
        let Some(row) = self.row(tag, best) else { return Ok(false) };
        Ok(Shortcut::Narrowing.report_if(self.strikes(&row, |_| true)?.is_some(), self.control))
    }

    /// Few strikes that leave the lineage no derivation, if it finds any.
    pub fn refutation(&mut self, tag: Tag) -> Result<Option<Vec<Strike>>> {
        let Some(row) = self.row(tag, None) else { return Ok(None) };
        let Some(mut strikes) = self.strikes(&row, |_| true)? else { return Ok(None) };
        let struck =
            |strikes: &[Strike]| Vec::from_iter(strikes.iter().filter_map(|strike| strike.last().copied()));
        for spared in struck(&strikes).into_iter().rev().take(SHRINK_ATTEMPTS) {
            let left = struck(&strikes);
            if left.contains(&spared)
                && let Some(fewer) = self.strikes(&row, |leaf| leaf != spared && left.contains(&leaf))?
            {
                strikes = fewer;
            }
        }
        Ok(Some(strikes))
    }

    fn row(&self, tag: Tag, best: Option<&Valuation>) -> Option<Row<'a>> {
        let Narrower { circuit, nodes, control, .. } = *self;
        let cone = circuit.cone([tag]);
        if cone.len() > MOST_GATES
            || cone.iter().any(|&gate| matches!(circuit.gate(gate), Gate::Threshold(_)))
        {
            return None;
        }
        let facts: Vec<Node> =
            cone.iter().filter_map(|&gate| circuit.fact(gate)).filter(|node| node.index() < nodes).collect();
        let leaf = |node: Node| facts.binary_search(&node).map_or(TRUE, |at| Circuit::leaf(Node::new(at)));
        let (excerpt, rename) = circuit.excerpt(&cone, facts.len(), leaf);
        let leaves = facts.iter().flat_map(|&node| [Circuit::leaf(node), !Circuit::leaf(node)]);
        let stances = leaves
            .filter(|&tag| best.is_none_or(|best| best.holds(tag)))
            .map(|tag| Stance { tag, in_excerpt: rename(tag) })
            .collect();
        Some(Row { goal: rename(tag), excerpt, stances, control })
    }

    fn strikes(&mut self, row: &Row, may_strike: impl Fn(Tag) -> bool) -> Result<Option<Vec<Strike>>> {
        let mut allowed = row.stances.clone();
        let mut strikes = vec![];
        for _ in 0..MOST_ROUNDS {
            if row.worlds(&allowed, &[])? == 0 {
                return Ok(Some(strikes));
            }
            let needed = row.needed(&allowed)?;
            let before = strikes.len();
            let struck = allowed.extract_if(.., |stance| {
                may_strike(stance.tag)
                    && self.control.check().is_ok()
                    && self.probe.excludes(&needed, stance.tag)
            });
            strikes.extend(struck.map(|stance| [&needed[..], &[stance.tag]].concat()));
            self.control.spend(self.probe.take_steps())?;
            if strikes.len() == before {
                break;
            }
        }
        self.control.check().map(|()| None)
    }
}

/// That a fact is kept, or that it is removed.
#[derive(Clone, Copy)]
struct Stance {
    tag: Tag,
    in_excerpt: Tag,
}

struct Row<'a> {
    excerpt: Circuit,
    goal: Tag,
    stances: Vec<Stance>,
    control: &'a Control,
}

impl Row<'_> {
    /// The worlds in which the row can be derived. Each has all that is `allowed`, but for its own of `spared`.
    fn worlds(&self, allowed: &[Stance], spared: &[Stance]) -> Result<u64> {
        let mut worlds = vec![0; 2 * self.excerpt.len() as usize];
        allowed.iter().for_each(|stance| worlds[stance.in_excerpt] = u64::MAX);
        spared.iter().enumerate().for_each(|(world, stance)| worlds[stance.in_excerpt] &= !(1 << world));
        let leaf = |node: Node| [worlds[Circuit::leaf(node)], worlds[!Circuit::leaf(node)]];
        Ok(Valuation::new(&self.excerpt, leaf, self.control)?.worlds(self.goal))
    }

    fn needed(&self, allowed: &[Stance]) -> Result<Vec<Tag>> {
        let mut needed = vec![];
        for spared in allowed.chunks(u64::BITS as usize) {
            let worlds = self.worlds(allowed, spared)?;
            let missed = spared.iter().enumerate().filter(|(world, _)| worlds >> world & 1 == 0);
            needed.extend(missed.map(|(_, stance)| stance.tag));
        }
        Ok(needed)
    }
}
