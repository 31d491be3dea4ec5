//! The only door to threads. Results come in the order of the input, whatever the thread count.

#[cfg(feature = "threads")]
use std::cell::RefCell;
use std::cmp::Ordering;
#[cfg(feature = "threads")]
use std::sync::{Arc, OnceLock};

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// Fewer items than this are sorted faster than threads start.
#[cfg(feature = "threads")]
const WORTH_THREADS: usize = 20_000;

/// How many threads one engine may use. They start only once there is work for them.
#[derive(Clone, Debug, Default)]
pub struct Threads {
    /// 0 means rayon's shared pool, with all cores.
    #[cfg_attr(not(feature = "threads"), expect(dead_code))]
    count: usize,
    #[cfg(feature = "threads")]
    pool: Arc<OnceLock<Option<rayon::ThreadPool>>>,
}

#[cfg(feature = "threads")]
thread_local! {
    static IN_FORCE: RefCell<Option<Threads>> = const { RefCell::new(None) };
}

impl Threads {
    pub fn new(count: usize) -> Threads {
        let most = std::thread::available_parallelism().map_or(1, usize::from).max(16);
        Threads {
            count: count.min(most),
            #[cfg(feature = "threads")]
            pool: Arc::default(),
        }
    }

    /// Runs `work` on this thread, with these threads for what it does in parallel.
    pub fn serve<T>(&self, work: impl FnOnce() -> T) -> T {
        #[cfg(feature = "threads")]
        let outer = IN_FORCE.replace(Some(self.clone()).filter(|threads| threads.count > 0));
        let result = work();
        #[cfg(feature = "threads")]
        IN_FORCE.set(outer);
        result
    }
}

/// Runs `together` on the pool in force, or `alone` if that has one thread or none can be started.
#[cfg(feature = "threads")]
fn on_pool<I: Send, T: Send>(
    input: I,
    together: impl FnOnce(I) -> T + Send,
    alone: impl FnOnce(I) -> T,
) -> T {
    let Some(Threads { count, pool }) = IN_FORCE.with_borrow(Clone::clone) else { return together(input) };
    match pool.get_or_init(|| {
        (count > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(count).build().ok())?
    }) {
        Some(pool) => pool.install(|| together(input)),
        None => alone(input),
    }
}

pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    let alone = |items: Vec<T>| items.into_iter().map(&work).collect();
    #[cfg(feature = "threads")]
    if items.len() > 1 {
        return on_pool(items, |items| items.into_par_iter().map(&work).collect(), alone);
    }
    alone(items)
}

pub fn sort<T: Ord + Send>(items: &mut [T]) {
    sort_by(items, T::cmp);
}

/// An unstable sort: items that compare equal must be interchangeable.
pub fn sort_by<T: Send>(items: &mut [T], order: impl Fn(&T, &T) -> Ordering + Sync) {
    let alone = |items: &mut [T]| items.sort_unstable_by(&order);
    #[cfg(feature = "threads")]
    if items.len() >= WORTH_THREADS {
        return on_pool(items, |items| sort_in_parts(items, &order, rayon::current_num_threads()), alone);
    }
    alone(items);
}

/// Threads only share out the work, as the standard library's sort is a newer algorithm than rayon's.
#[cfg(feature = "threads")]
fn sort_in_parts<T: Send>(items: &mut [T], order: &(impl Fn(&T, &T) -> Ordering + Sync), parts: usize) {
    if parts < 2 || items.len() < WORTH_THREADS {
        items.sort_unstable_by(order);
    } else if !items.is_sorted_by(|a, b| order(a, b).is_le()) {
        let (low, _, high) = items.select_nth_unstable_by(items.len() / parts * (parts / 2), order);
        rayon::join(
            || sort_in_parts(low, order, parts / 2),
            || sort_in_parts(high, order, parts - parts / 2),
        );
    }
}

#[cfg(all(test, feature = "threads"))]
mod tests {
    use super::*;

    #[test]
    fn sorts_alike_on_any_number_of_threads() {
        let mut random = fastrand::Rng::with_seed(1);
        for (threads, spread) in [(1, 50), (2, u32::MAX), (3, 2), (7, 1_000)] {
            let mut items = Vec::from_iter((0..5 * WORTH_THREADS).map(|_| random.u32(..spread)));
            let mut expected = items.clone();
            expected.sort();
            Threads::new(threads).serve(|| sort(&mut items));
            assert_eq!(items, expected);
        }
    }
}
