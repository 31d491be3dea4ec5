//! Many short lists in two flat vectors.

use std::marker::PhantomData;
use std::ops::{Index, Range};

use super::ids::{Ids, Key};

/// Lists of `T`, numbered by `K`.
#[derive(Clone, Debug)]
pub struct Lists<T = u32, K = u32> {
    starts: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<K>,
}

impl<T, K> Default for Lists<T, K> {
    fn default() -> Self {
        Lists { starts: vec![0], items: vec![], key: PhantomData }
    }
}

impl<T: Copy + Default, K: Key> Lists<T, K> {
    /// Sorts `(list, item)` pairs into `count` lists by counting. Items keep their order.
    pub fn group(count: usize, pairs: impl Iterator<Item = (K, T)> + Clone) -> Self {
        let mut starts = vec![0u32; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list.index() + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        pairs.for_each(|(list, item)| {
            let next = &mut starts[list.index() + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Lists { starts, items, key: PhantomData }
    }
}

impl<T, K: Key> Lists<T, K> {
    /// Adds a list, and returns its number.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> K {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
        K::new(self.len() - 1)
    }

    /// Takes off the lists from this one on.
    pub fn split_off(&mut self, list: K) -> Self {
        let start = self.starts[list.index()];
        let starts = self.starts[list.index()..].iter().map(|later| later - start).collect();
        self.starts.truncate(list.index() + 1);
        Lists { starts, items: self.items.split_off(start as usize), key: PhantomData }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a list lies in `items`.
    #[inline]
    pub fn range(&self, list: K) -> Range<usize> {
        self.starts[list.index()] as usize..self.starts[list.index() + 1] as usize
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn list_mut(&mut self, list: K) -> &mut [T] {
        let range = self.range(list);
        &mut self.items[range]
    }

    pub fn keys(&self) -> Ids<K> {
        Ids::at(0..self.len())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.keys().map(|list| &self[list])
    }

    /// Every item, with the number of its list.
    pub fn pairs(&self) -> impl Iterator<Item = (K, &T)> + Clone {
        self.keys().flat_map(move |list| self[list].iter().map(move |item| (list, item)))
    }
}

impl<T, K: Key> Index<K> for Lists<T, K> {
    type Output = [T];

    #[inline]
    fn index(&self, list: K) -> &[T] {
        &self.items[self.range(list)]
    }
}
