//! Finds items that only support each other in a circle.

use crate::store::{Lists, Map, strong_components};

/// Items, each supported once all members of one of its supports are. What is not listed is supported.
#[derive(Default)]
pub struct Supports<T> {
    numbers: Map<T, u32>,
    items: Vec<T>,
    owners: Vec<u32>,
    members: Lists<T>,
}

impl<T: Copy + Eq + std::hash::Hash> Supports<T> {
    pub fn add(&mut self, item: T, support: impl IntoIterator<Item = T>) {
        let number = *self.numbers.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() as u32 - 1
        });
        self.owners.push(number);
        self.members.push(support);
    }

    pub fn size(&self) -> usize {
        self.members.items().len()
    }

    /// By the number of each item.
    fn supported(&self) -> Vec<bool> {
        let listed =
            self.members.pairs().filter_map(|(support, item)| Some((*self.numbers.get(item)?, support)));
        let listed: Vec<(u32, u32)> = listed.collect();
        let used_in = Lists::group(self.items.len(), listed.iter().copied());
        let mut missing = vec![0; self.owners.len()];
        listed.iter().for_each(|&(_, support)| missing[support as usize] += 1);
        let mut supported = vec![false; self.items.len()];
        let mut ready: Vec<usize> = (0..missing.len()).filter(|&support| missing[support] == 0).collect();
        while let Some(owner) = ready.pop().map(|support| self.owners[support]) {
            if !std::mem::replace(&mut supported[owner as usize], true) {
                for &support in &used_in[owner] {
                    missing[support as usize] -= 1;
                    ready.extend((missing[support as usize] == 0).then_some(support as usize));
                }
            }
        }
        supported
    }

    pub fn unsupported_items(&self) -> impl Iterator<Item = T> {
        self.items
            .iter()
            .zip(self.supported())
            .filter(|&(_, is_supported)| !is_supported)
            .map(|(&item, _)| item)
    }

    /// Small sets in which every support of every item has a member. Earlier members are preferred.
    pub fn circles(&self) -> Vec<Vec<T>> {
        let supported = self.supported();
        if !supported.contains(&false) {
            return vec![];
        }
        let stuck = |number: &u32| !supported[*number as usize];
        let waits = self.owners.iter().zip(self.members.iter()).filter(|(owner, _)| stuck(owner)).filter_map(
            |(&owner, members)| {
                Some((owner, members.iter().filter_map(|item| self.numbers.get(item).copied()).find(stuck)?))
            },
        );
        let waits = Lists::group(self.items.len(), waits);
        let components = strong_components(&waits);
        let mut component_of = vec![0; self.items.len()];
        components.pairs().for_each(|(component, &number)| component_of[number as usize] = component);
        let stays_inside = |number: &u32| {
            waits[*number].iter().all(|&next| component_of[next as usize] == component_of[*number as usize])
        };
        let closed =
            components.iter().filter(|members| stuck(&members[0]) && members.iter().all(stays_inside));
        closed.map(|members| members.iter().map(|&number| self.items[number as usize]).collect()).collect()
    }
}
