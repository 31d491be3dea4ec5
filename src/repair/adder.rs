//! A bound on a weighted sum of literals, as a network of binary adders (Eén and Sörensson's encoding).
//!
//! Its size is the number of terms times the number of their digits, whatever their values. rustsat has such an
//! encoding too, but it takes memory in proportion to the bound, and its weights have only 32 bits in a browser.

use std::collections::VecDeque;

use super::solver::{Lit, Solver};

impl Solver<'_> {
    /// Where `condition` holds, the weights of the true literals add up to no more than `bound`.
    pub fn at_most_by_adders(&mut self, weighted: &[(Lit, u64)], bound: u64, condition: Lit) {
        let digits = self.binary_sum(weighted);

        // From the highest digit down, `is_tight` holds while the sum has had a one wherever the bound has.
        let mut is_tight = condition;
        for (place, &digit) in digits.iter().enumerate().rev() {
            if bound.checked_shr(place as u32).unwrap_or(0) & 1 == 0 {
                self.add([!is_tight, !digit]);
            } else {
                let is_still_tight = self.fresh();
                self.add([!is_tight, !digit, is_still_tight]);
                is_tight = is_still_tight;
            }
        }
    }

    /// The digits of the sum, lowest first, and at least 64 of them.
    fn binary_sum(&mut self, weighted: &[(Lit, u64)]) -> Vec<Lit> {
        let mut digits = vec![];
        let mut carries = VecDeque::new();
        while digits.len() < 64 || !carries.is_empty() {
            let has_one =
                |(_, weight): &&(Lit, u64)| weight.checked_shr(digits.len() as u32).unwrap_or(0) & 1 == 1;
            let mut column: VecDeque<Lit> =
                weighted.iter().filter(has_one).map(|&(literal, _)| literal).collect();
            column.append(&mut carries);
            while column.len() > 1 {
                let inputs = [(); 3].map(|()| column.pop_front().unwrap_or(!self.truth));
                let [sum, carry] = self.full_adder(inputs);
                column.push_back(sum);
                carries.push_back(carry);
            }
            digits.push(column.pop_front().unwrap_or(!self.truth));
        }
        digits
    }

    /// The two digits of the number of true inputs, lowest first.
    fn full_adder(&mut self, [a, b, c]: [Lit; 3]) -> [Lit; 2] {
        let [sum, carry] = [self.fresh(), self.fresh()];
        for values in 0..8u8 {
            let [x, y, z] = [1, 2, 4].map(|bit| values & bit != 0);
            self.add([a ^ x, b ^ y, c ^ z, sum ^ !(x ^ y ^ z)]);
        }
        for [one, other] in [[a, b], [a, c], [b, c]] {
            self.add([!one, !other, carry]);
            self.add([one, other, !carry]);
        }
        self.spend(14);
        [sum, carry]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::repair::Answer;

    #[test]
    fn allows_just_the_subsets_within_the_bound() {
        let control = Control::default();
        let mut random = fastrand::Rng::with_seed(1);
        for spread in [3, 1_000, 1 << 33, 1 << 59] {
            for _ in 0..10 {
                let mut solver = Solver::new(&control);
                let weighted = Vec::from_iter((0..6).map(|_| (solver.fresh(), random.u64(1..spread))));
                let weight_of =
                    |subset: u32| (0..6).filter(|at| subset >> at & 1 == 1).map(|at| weighted[at].1).sum();
                let bound: u64 = weight_of(random.u32(..64));
                let condition = solver.fresh();
                solver.at_most_by_adders(&weighted, bound, condition);

                for subset in 0..64 {
                    let mut given = Vec::from_iter((0..6).map(|at| weighted[at].0 ^ (subset >> at & 1 == 0)));
                    assert_eq!(solver.solve(&given).unwrap(), Answer::Satisfiable);
                    given.push(condition);
                    let is_allowed = solver.solve(&given).unwrap() == Answer::Satisfiable;
                    assert_eq!(is_allowed, weight_of(subset) <= bound);
                }
            }
        }
    }
}
