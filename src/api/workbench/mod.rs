//! `assist` for the project's own graphical front ends: all as data that serialises, with places in UTF-16 units.
//! It changes with them, and is not part of the stable interface.

#![allow(missing_docs)]

mod desk;
mod editing;
mod notebook;
mod overview;
mod session;
mod shown;

pub use editing::{Editing, colours, course, load_line};
pub use notebook::{brief_html, brief_text, relations_of_part, svg};
pub use session::{Entry, Session};
pub use shown::Output;
