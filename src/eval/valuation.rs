//! Works out the value of every gate of a circuit.

use std::collections::hash_map::Entry;
use std::ops::Range;

use super::circuit::{Circuit, Gate};
use super::quantity::Threshold;
use super::sums::Sums;
use super::tag::{Node, TRUE, Tag};
use super::worlds::Valuation;
use crate::control::{Control, Meter};
use crate::diagnostic::Result;
use crate::store::{Lists, Map, Number};

/// When an impossible tag becomes true.
const NEVER: u32 = u32::MAX;

/// What adding one term in all 64 worlds costs.
const STEPS_PER_TERM: usize = 8;

/// One step stands for a gate with up to eight inputs.
fn steps_for(circuit: &Circuit, gate: u32) -> usize {
    circuit.inputs(Tag::of_gate(gate)).len().div_ceil(8)
}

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
        control.check()?;
        let tags = 2 * circuit.len() as usize;
        let mut valuation = Valuation { worlds: vec![0; tags], since: vec![0; tags], clock: 0 };
        impossible.iter().for_each(|&tag| valuation.since[tag] = NEVER);
        let mut recursions = circuit.recursions.iter().filter(|gates| !gates.is_empty()).peekable();
        let mut sums: Map<_, Option<Sums>> = Map::default();
        let mut meter = Meter::new(control);
        for gate in 0..circuit.len() {
            meter.spend(steps_for(circuit, gate))?;
            let value = match circuit.gate(Tag::of_gate(gate)) {
                Gate::True => [u64::MAX, 0],
                Gate::Leaf(number) => leaf(number),
                Gate::Loop => [0, u64::MAX],
                Gate::And(inputs) => valuation.conjunction(inputs),
                Gate::Threshold(threshold) => {
                    let terms = &threshold.terms;
                    let shared = sums.entry(terms.as_ptr());
                    let is_new = matches!(shared, Entry::Vacant(_));
                    let known = shared.or_insert_with(|| Sums::new(terms, &valuation));
                    meter.spend(STEPS_PER_TERM * if is_new || known.is_none() { terms.len() } else { 1 })?;
                    match known.as_ref().map(|sums| sums.accepted_by(threshold)) {
                        Some(worlds) => [worlds, !worlds],
                        None => valuation.reaching(threshold),
                    }
                }
            };
            valuation.set(gate, value);
            if let Some(gates) = recursions.next_if(|gates| gates.end == gate + 1) {
                valuation.close(circuit, gates, &mut meter)?;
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
    fn close(&mut self, circuit: &Circuit, gates: &Range<u32>, meter: &mut Meter) -> Result<()> {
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
            meter.spend(steps_for(circuit, gate))?;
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
