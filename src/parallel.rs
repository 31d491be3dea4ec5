//! The only door to threads. Results come in the order of the input, whatever the thread count.

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// Fewer items than this are sorted faster than threads start.
#[cfg(feature = "threads")]
const WORTH_THREADS: usize = 20_000;

pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    #[cfg(feature = "threads")]
    if items.len() > 1 {
        return items.into_par_iter().map(work).collect();
    }
    items.into_iter().map(work).collect()
}

pub fn sort<T: Ord + Send>(items: &mut [T]) {
    sort_by(items, T::cmp);
}

/// An unstable sort: items that compare equal must be interchangeable.
pub fn sort_by<T: Send>(items: &mut [T], order: impl Fn(&T, &T) -> std::cmp::Ordering + Sync) {
    #[cfg(feature = "threads")]
    if items.len() >= WORTH_THREADS {
        return items.par_sort_unstable_by(order);
    }
    items.sort_unstable_by(order);
}
