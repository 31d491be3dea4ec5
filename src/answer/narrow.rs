//! Refutes a recursive row by the facts that it cannot do without.
//!
//! Every derivation of the row may need some facts kept, or removed. What no repair can combine with those
//! is struck out, which may leave no derivation, or more that is needed. A solver, which sees a path only step
//! by step, can take exponentially long to find that its two ends exclude each other.

use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Node, Tag, Valuation};
use crate::repair::Probe;
use crate::store::Key;

/// The work grows with the square of a row's gates.
const MOST_GATES: usize = 5_000;
const MOST_ROUNDS: usize = 20;

/// Whether it can show that no Pareto-optimal repair makes the lineage true. `best` says what can hold at all.
pub fn is_refuted(
    circuit: &Circuit,
    best: &Valuation,
    tag: Tag,
    probe: &mut Probe,
    control: &Control,
) -> Result<bool> {
    let cone = circuit.cone([tag]);
    if cone.len() > MOST_GATES || cone.iter().any(|&gate| matches!(circuit.gate(gate), Gate::Threshold(_))) {
        return Ok(false);
    }
    let facts: Vec<Node> = cone.iter().filter_map(|&gate| circuit.fact(gate)).collect();
    let place = |node: Node| facts.partition_point(|&known| known < node);
    let (excerpt, rename) = circuit.excerpt(&cone, facts.len(), |node| Circuit::leaf(Node::new(place(node))));
    let row = Row { goal: rename(tag), excerpt, control };
    let stances = facts.iter().flat_map(|&node| [Circuit::leaf(node), !Circuit::leaf(node)]);
    let mut allowed: Vec<Stance> =
        stances.filter(|&tag| best.holds(tag)).map(|tag| Stance { tag, in_excerpt: rename(tag) }).collect();
    for _ in 0..MOST_ROUNDS {
        if row.worlds(&allowed, &[])? == 0 {
            return Ok(true);
        }
        let needed = row.needed(&allowed)?;
        let before = allowed.len();
        allowed.retain(|stance| control.check().is_err() || !probe.excludes(&needed, stance.tag));
        if allowed.len() == before {
            break;
        }
    }
    control.check().map(|()| false)
}

/// That a fact is kept, or that it is removed.
struct Stance {
    tag: Tag,
    in_excerpt: Tag,
}

struct Row<'a> {
    excerpt: Circuit,
    goal: Tag,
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
