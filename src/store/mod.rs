//! Values, their interned ids, and tables of ids.

mod date;
mod digraph;
mod lists;
mod number;
mod pool;
mod row_set;
mod table;
mod value;

pub use date::{Date, month_named, time_of_day};
pub use digraph::strong_components;
pub use lists::Lists;
pub use number::Number;
pub use pool::{Id, NULL, Pool};
pub use row_set::{RowSet, hash_ids};
pub use table::Table;
pub use value::{Type, Value, composed, write_quoted};

/// Hash maps with a fixed seed, so that every run does the same work.
pub type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;
pub type Set<K> = std::collections::HashSet<K, foldhash::fast::FixedState>;
