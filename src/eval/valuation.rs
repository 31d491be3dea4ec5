//! The value of every gate in 64 worlds at once. A world may leave facts unknown.

use std::ops::Range;

use super::{Circuit, Gate, TRUE, Tag};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::store::Lists;

#[derive(Debug)]
pub struct Valuation {
    /// By tag: the worlds in which it is known to be true.
    worlds: Vec<u64>,
    /// By tag: when it became true in the first world. A recursive row's reasons came before it.
    since: Vec<u32>,
    clock: u32,
}

impl Valuation {
    /// `leaf` gives the worlds that keep a fact, and those that remove it.
    pub fn new(circuit: &Circuit, leaf: impl Fn(u32) -> [u64; 2], control: &Control) -> Result<Valuation> {
        let tags = 2 * circuit.len() as usize;
        let mut valuation = Valuation { worlds: vec![0; tags], since: vec![0; tags], clock: 0 };
        let mut recursions = circuit.recursions.iter().filter(|gates| !gates.is_empty()).peekable();
        for gate in 0..circuit.len() {
            control.check()?;
            let value = match circuit.gate(gate << 1) {
                Gate::True => [u64::MAX, 0],
                Gate::Leaf(number) => leaf(number),
                Gate::Loop => [0, u64::MAX],
                Gate::And(inputs) => valuation.conjunction(inputs),
            };
            valuation.set(gate, value);
            if let Some(gates) = recursions.next_if(|gates| gates.end == gate + 1) {
                valuation.close(circuit, gates, control)?;
            }
        }
        Ok(valuation)
    }

    pub fn worlds(&self, tag: Tag) -> u64 {
        self.worlds[tag as usize]
    }

    pub fn holds(&self, tag: Tag) -> bool {
        self.worlds(tag) & 1 == 1
    }

    pub fn since(&self, tag: Tag) -> u32 {
        self.since[tag as usize]
    }

    fn conjunction(&self, inputs: &[Tag]) -> [u64; 2] {
        inputs.iter().fold([self.worlds(TRUE), 0], |[all, any], &input| {
            [all & self.worlds(input), any | self.worlds(input ^ 1)]
        })
    }

    /// Whether the gate changed.
    fn set(&mut self, gate: u32, value: [u64; 2]) -> bool {
        let mut changed = false;
        for (tag, worlds) in (2 * gate as usize..).zip(value) {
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
            circuit.inputs(gate << 1).iter().map(|input| input >> 1).filter(|input| gates.contains(input))
        };
        let readers = Lists::group(
            gates.len(),
            gates.clone().flat_map(|gate| inside(gate).map(move |input| (input - gates.start, gate))),
        );
        let (mut queue, mut queued) =
            (gates.clone().collect::<std::collections::VecDeque<_>>(), vec![true; gates.len()]);
        while let Some(gate) = queue.pop_front() {
            control.check()?;
            queued[(gate - gates.start) as usize] = false;
            if self.set(gate, self.conjunction(circuit.inputs(gate << 1))) {
                let readers = readers[gate - gates.start].iter();
                queue.extend(readers.filter(|&&reader| {
                    !std::mem::replace(&mut queued[(reader - gates.start) as usize], true)
                }));
            }
        }
        Ok(())
    }
}
