//! Sheets, marking, invented exercises, and tables for slides.

#[path = "../common/mod.rs"]
mod common;
mod invent;
mod marking;
mod tables;
