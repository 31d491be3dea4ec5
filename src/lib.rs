//! Certain answers over the preferred repairs of data that contradicts itself.
//!
//! ```
//! let mut engine = repairlog::Engine::new();
//! let answers = engine.run(
//!     "relation price(item, amount, day).
//!      price(tea, 3, 1).  price(tea, 4, 2).
//!      key price(item).
//!      priority price(day: A) > price(day: B) :- A > B.
//!      certain price(tea, Amount, _).",
//! )?;
//! assert_eq!(answers[0].rows(), [[repairlog::Value::from(4)]]);
//! # Ok::<(), repairlog::Error>(())
//! ```
//!
//! [`Engine`] runs statements and takes facts. Each question gives an [`Answer`], and each fault an
//! [`Error`] made of [`Message`]s. The language is described in the project's manual.

#![warn(missing_docs)]
// The command is the only user of much of the engine's inner interface.
#![cfg_attr(not(feature = "terminal"), allow(dead_code, unused_imports))]

mod answer;
mod api;
mod assist;
#[cfg(feature = "terminal")]
mod cli;
mod conflict;
mod control;
mod diagnostic;
mod engine;
mod eval;
mod files;
mod function;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod keywords;
mod lint;
mod measure;
mod parallel;
mod program;
mod proof;
mod record;
mod render;
mod repair;
mod shortcuts;
mod source;
mod store;
mod syntax;

#[doc(hidden)]
pub use api::workbench;
pub use api::{Answer, Engine, Error, Event, FileStore, Label, MemoryFiles, Message, Position, column_names};
#[cfg(feature = "terminal")]
#[doc(hidden)]
pub use cli::{MeteredAllocator, cli_hosted, cli_main};
pub use diagnostic::Severity;
pub use engine::{Copied, Repaired};
#[cfg(feature = "sqlite")]
#[doc(hidden)]
pub use files::{open_databases_apart, serve_databases};
#[doc(hidden)]
pub use shortcuts::SHORTCUTS;
pub use store::{Date, Number, Value};
pub use syntax::ast::{Family, Truth};
