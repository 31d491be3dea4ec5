//! Works out the value of every gate of a circuit.

use std::ops::Range;

use super::circuit::{Circuit, Gate};
use super::quantity::Threshold;
use super::tag::{Node, TRUE, Tag};
use super::worlds::Valuation;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::store::{Lists, Number};

/// When an impossible tag becomes true.
const NEVER: u32 = u32::MAX;

impl Circuit {
    /// The valuation in which every fact is kept or removed as each reader of it would like. It
    /// gives every recursive row a shortest derivation. The circuit must be finished.
    pub fn best_case(&self, control: &Control) -> Result<&Valuation> {
        match self.best_case.get() {
            Some(known) => Ok(known),
            None => {
                self.best_case_without(&[], control).map(|valuation| self.best_case.get_or_init(|| valuation))
            }
        }
    }

    /// The same, where these tags are known never to hold.
    pub fn best_case_without(&self, impossible: &[Tag], control: &Control) -> Result<Valuation> {
        Valuation::without(self, |_| [1, 1], impossible, control)
    }
}

impl Valuation {
    /// `leaf` gives the worlds that keep a fact, and those that remove it.
    pub fn new(circuit: &Circuit, leaf: impl Fn(Node) -> [u64; 2], control: &Control) -> Result<Valuation> {
        Valuation::without(circuit, leaf, &[], control)
    }

    fn without(
        circuit: &Circuit,
        leaf: impl Fn(Node) -> [u64; 2],
        impossible: &[Tag],
        control: &Control,
    ) -> Result<Valuation> {
        let tags = 2 * circuit.len() as usize;
        let mut valuation = Valuation { worlds: vec![0; tags], since: vec![0; tags], clock: 0 };
        impossible.iter().for_each(|&tag| valuation.since[tag] = NEVER);
        let mut recursions = circuit.recursions.iter().filter(|gates| !gates.is_empty()).peekable();
        for gate in 0..circuit.len() {
            control.check()?;
            let value = match circuit.gate(Tag::of_gate(gate)) {
                Gate::True => [u64::MAX, 0],
                Gate::Leaf(number) => leaf(number),
                Gate::Loop => [0, u64::MAX],
                Gate::And(inputs) => valuation.conjunction(inputs),
                Gate::Threshold(threshold) => valuation.reaching(threshold),
            };
            valuation.set(gate, value);
            if let Some(gates) = recursions.next_if(|gates| gates.end == gate + 1) {
                valuation.close(circuit, gates, control)?;
            }
        }
        Ok(valuation)
    }

    fn conjunction(&self, inputs: &[Tag]) -> [u64; 2] {
        inputs.iter().fold([self.worlds(TRUE), 0], |[all, any], &input| {
            [all & self.worlds(input), any | self.worlds(!input)]
        })
    }

    /// It is known to hold where the terms that are known to help are enough, and likewise to fail.
    fn reaching(&self, threshold: &Threshold) -> [u64; 2] {
        let mut least: [Number; 64] = std::array::from_fn(|_| 0.into());
        let mut most = least.clone();
        for (tag, weight) in threshold.weights() {
            let [sure, possible] = [self.worlds(tag), !self.worlds(!tag)];
            let (low, high) = if weight > 0.into() { (sure, possible) } else { (possible, sure) };
            for (sums, worlds) in [(&mut least, low), (&mut most, high)] {
                sums.iter_mut()
                    .enumerate()
                    .filter(|(world, _)| worlds >> world & 1 == 1)
                    .for_each(|(_, sum)| *sum = sum.plus(&weight));
            }
        }
        let worlds = |sums: &[Number; 64], holds: bool| {
            (0..64).filter(|&world| threshold.accepts(&sums[world]) == holds).map(|world| 1 << world).sum()
        };
        [worlds(&least, true), worlds(&most, false)]
    }

    /// Whether the gate changed.
    fn set(&mut self, gate: u32, value: [u64; 2]) -> bool {
        let mut changed = false;
        for (tag, worlds) in [Tag::of_gate(gate), !Tag::of_gate(gate)].into_iter().zip(value) {
            let worlds = if self.since[tag] == NEVER { 0 } else { worlds };
            if worlds & !self.worlds[tag] & 1 == 1 {
                self.clock += 1;
                self.since[tag] = self.clock;
            }
            changed |= std::mem::replace(&mut self.worlds[tag], worlds) != worlds;
        }
        changed
    }

    /// Raises the loops of one recursion to their least solution.
    fn close(&mut self, circuit: &Circuit, gates: &Range<u32>, control: &Control) -> Result<()> {
        let inside = |gate: u32| {
            circuit
                .inputs(Tag::of_gate(gate))
                .iter()
                .map(|input| input.gate())
                .filter(|input| gates.contains(input))
        };
        let readers = Lists::group(
            gates.len(),
            gates.clone().flat_map(|gate| inside(gate).map(move |input| (input - gates.start, gate))),
        );
        let mut queue = gates.clone().collect::<std::collections::VecDeque<_>>();
        let mut queued = vec![true; gates.len()];
        while let Some(gate) = queue.pop_front() {
            control.check()?;
            queued[(gate - gates.start) as usize] = false;
            // A threshold reads only earlier strata, so it has its value.
            if !circuit.thresholds.contains_key(&gate)
                && self.set(gate, self.conjunction(circuit.inputs(Tag::of_gate(gate))))
            {
                let readers = readers[gate - gates.start].iter();
                queue.extend(readers.filter(|&&reader| {
                    !std::mem::replace(&mut queued[(reader - gates.start) as usize], true)
                }));
            }
        }
        Ok(())
    }
}
