//! A set of solutions as sums of products, in which no solution stands twice.

use std::sync::Arc;

use num_bigint::BigUint;

use crate::conflict::Node;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::Tag;
use crate::store::Number;

/// The node whose one solution makes nothing true.
pub const ONE: u32 = 0;

/// Adds to a node each union of a solution of one factor with one of the other, and with `variable` true unless that is 0.
struct Product {
    node: u32,
    factors: [u32; 2],
    variable: u32,
}

#[derive(Default)]
pub struct Diagram {
    /// A node has all of its products before it is a factor.
    products: Vec<Product>,
    last_node: u32,
    /// `None` if there is no solution.
    pub root: Option<u32>,
}

/// The repairs of a region that meet some conditions.
#[derive(Clone)]
pub struct Compiled {
    pub diagram: Arc<Diagram>,
    /// One more than the last variable.
    pub variables: usize,
    /// The literal of each lineage that was asked about.
    pub literals: Vec<Tag>,
    /// The literal of each open fact, sorted.
    pub facts: Arc<[(Node, Tag)]>,
}

impl Diagram {
    pub fn size(&self) -> usize {
        self.products.len()
    }

    pub fn node(&mut self) -> u32 {
        self.last_node += 1;
        self.last_node
    }

    pub fn add(&mut self, node: u32, factors: [u32; 2], variable: u32) {
        self.products.push(Product { node, factors, variable });
    }

    pub fn multiply_root(&mut self, factor: u32) {
        let root = self.node();
        self.add(root, [self.root.unwrap_or(ONE), factor], 0);
        self.root = Some(root);
    }

    /// The value of the root. `add` is given what a node has so far, two factors and a variable, and may give up.
    pub fn fold<T>(
        &self,
        one: T,
        mut add: impl FnMut(Option<T>, [&T; 2], u32) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let mut last_use = vec![0; self.last_node as usize + 1];
        (0..).zip(&self.products).for_each(|(at, product)| {
            product.factors.iter().for_each(|&factor| last_use[factor as usize] = at)
        });
        let mut values: Vec<Option<T>> = last_use.iter().map(|_| None).collect();
        values[ONE as usize] = Some(one);
        for (at, Product { node, factors, variable }) in self.products.iter().enumerate() {
            let so_far = values[*node as usize].take();
            let Some(sum) = add(
                so_far,
                factors.map(|factor| values[factor as usize].as_ref().expect("a factor comes first")),
                *variable,
            )?
            else {
                return Ok(None);
            };
            values[*node as usize] = Some(sum);
            factors
                .iter()
                .filter(|&&factor| factor != ONE && last_use[factor as usize] == at)
                .for_each(|&factor| values[factor as usize] = None);
        }
        Ok(self.root.and_then(|root| values[root as usize].take()))
    }

    pub fn count(&self, control: &Control) -> Result<BigUint> {
        let count = self.fold(BigUint::from(1u8), |sum, [left, right], _| {
            control.check().map(|()| Some(sum.unwrap_or_default() + left * right))
        })?;
        Ok(count.unwrap_or_default())
    }

    /// For each variable below `variables`, how many solutions make it true. For variable 0, how many there are.
    pub fn counts_by_variable(&self, variables: usize, control: &Control) -> Result<Vec<BigUint>> {
        let mut counts = vec![BigUint::ZERO; variables];
        let Some(root) = self.root else { return Ok(counts) };
        // By node: its solutions, and the ways to go on from one of them to a whole one.
        let mut inside = vec![BigUint::ZERO; self.last_node as usize + 1];
        let mut outside = inside.clone();
        inside[ONE as usize] = 1u8.into();
        outside[root as usize] = 1u8.into();
        for &Product { node, factors: [left, right], .. } in &self.products {
            control.check()?;
            let product = &inside[left as usize] * &inside[right as usize];
            inside[node as usize] += product;
        }
        for &Product { node, factors: [left, right], variable } in self.products.iter().rev() {
            control.check()?;
            let beside_left = &outside[node as usize] * &inside[right as usize];
            if variable != 0 {
                counts[variable as usize] += &beside_left * &inside[left as usize];
            }
            if right != ONE {
                let beside_right = &outside[node as usize] * &inside[left as usize];
                outside[right as usize] += beside_right;
            }
            outside[left as usize] += beside_left;
        }
        counts[0] = inside.swap_remove(root as usize);
        Ok(counts)
    }

    /// The solution whose true variables weigh most, by variable. Variable 0 is true, and weighs nothing.
    pub fn heaviest(&self, weights: &[Number]) -> Option<Vec<bool>> {
        let mut best: Vec<Option<(Number, &Product)>> = vec![None; self.last_node as usize + 1];
        for product in &self.products {
            let own =
                if product.variable == 0 { 0.into() } else { weights[product.variable as usize].clone() };
            let weight = product
                .factors
                .iter()
                .filter_map(|&factor| best[factor as usize].as_ref())
                .fold(own, |sum, (part, _)| sum.plus(part));
            if best[product.node as usize].as_ref().is_none_or(|(known, _)| weight > *known) {
                best[product.node as usize] = Some((weight, product));
            }
        }
        let mut is_true = vec![false; weights.len()];
        is_true[0] = true;
        let mut pending = vec![self.root?];
        while let Some(node) = pending.pop() {
            if let Some((_, product)) = &best[node as usize] {
                is_true[product.variable as usize] = true;
                pending.extend(product.factors);
            }
        }
        Some(is_true)
    }
}
