//! Numbers that stand for things of one kind, and cannot be mistaken for those of another.

/// What numbers the items of a list.
pub trait Key: Copy + Ord {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

impl Key for u32 {
    #[inline]
    fn new(index: usize) -> u32 {
        index as u32
    }

    #[inline]
    fn index(self) -> usize {
        self as usize
    }
}

/// Defines a `Key` that can also index a vector or a slice.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $crate::store::Key for $name {
            #[inline]
            fn new(index: usize) -> $name {
                $name(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        $crate::store::id_type!(@index $name, Vec<T>);
        $crate::store::id_type!(@index $name, [T]);
    };
    (@index $name:ident, $list:ty) => {
        impl<T> std::ops::Index<$name> for $list {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $list {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}
pub(crate) use id_type;

/// Consecutive ids, from `start` to before `end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ids<K> {
    pub start: K,
    pub end: K,
}

impl<K: Key> Ids<K> {
    #[inline]
    pub fn new(start: K, end: K) -> Ids<K> {
        Ids { start, end }
    }

    #[inline]
    pub fn at(indexes: std::ops::Range<usize>) -> Ids<K> {
        Ids::new(K::new(indexes.start), K::new(indexes.end))
    }

    #[inline]
    pub fn indexes(&self) -> std::ops::Range<usize> {
        self.start.index()..self.end.index()
    }

    #[inline]
    pub fn contains(&self, id: &K) -> bool {
        (self.start..self.end).contains(id)
    }
}

impl<K: Key> Iterator for Ids<K> {
    type Item = K;

    #[inline]
    fn next(&mut self) -> Option<K> {
        let next = K::new(self.start.index() + 1);
        (self.start < self.end).then(|| std::mem::replace(&mut self.start, next))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes().size_hint()
    }
}

impl<K: Key> DoubleEndedIterator for Ids<K> {
    #[inline]
    fn next_back(&mut self) -> Option<K> {
        self.end = K::new(self.indexes().next_back()?);
        Some(self.end)
    }
}

impl<K: Key> ExactSizeIterator for Ids<K> {}

/// As `contains`, which the standard library vectorises only for bare integers.
#[inline]
pub fn holds_id<T: Copy + Eq>(ids: &[T], wanted: T) -> bool {
    ids.chunks(64).any(|chunk| chunk.iter().fold(false, |found, &id| found | (id == wanted)))
}
