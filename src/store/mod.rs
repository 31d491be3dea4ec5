//! Values, their interned ids, and tables of ids.

mod date;
mod number;
mod pool;
mod value;

pub use date::Date;
pub use number::Number;
pub use pool::{Id, NULL, Pool};
pub use value::{RESERVED_WORDS, Type, Value, write_quoted};

/// Hash maps with a fixed seed, so that every run does the same work.
pub type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;
pub type Set<K> = std::collections::HashSet<K, foldhash::fast::FixedState>;
