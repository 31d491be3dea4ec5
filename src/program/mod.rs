//! Definitions to a checked program: templates, names, types, safety and strata.

mod check;
mod definitions;
mod demand;
mod expand;
mod ground;
pub mod ir;
mod lower;
mod reach;
pub mod safety;
mod schema;
mod scope;
mod shadow;
mod sideways;
mod stdlib;
mod strata;
mod substitute;
mod terms;
mod types;
mod unfold;
pub mod usage;

pub use check::{check, check_query};
pub use definitions::{Definition, Definitions, Serial, Tier};
pub use demand::narrowed;
pub use expand::{Item, expand};
pub use ground::{ground_row, ground_table};
pub use ir::Program;
pub use schema::{Column, ColumnType, Names, RelationId, Schema};
pub use shadow::Shadowed;
pub use stdlib::{Library, TemplateHelp};
pub use types::{TypeVar, Types};
pub use unfold::unfolded;
pub use usage::Ordering;
