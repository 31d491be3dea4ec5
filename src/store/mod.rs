//! Values, their interned ids, and tables of ids.

mod date;
mod digraph;
mod hash;
mod ids;
mod lists;
mod number;
mod numbering;
mod pool;
mod row_set;
mod table;
mod value;

pub use date::{Date, month_named, time_of_day};
pub use digraph::{cycle_labels, strong_components};
pub use hash::{Map, Set, hash_ids};
pub(crate) use ids::id_type;
pub use ids::{Ids, Key, holds_id};
pub use lists::Lists;
pub use number::Number;
pub use numbering::Numbering;
pub use pool::{NULL, Pool, ValueId};
pub use row_set::RowSet;
pub use table::Table;
pub use value::{Type, Value, composed, write_quoted};
