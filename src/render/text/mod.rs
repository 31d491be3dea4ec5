//! The pieces from which results are written for people.

pub mod grouped;
pub mod outline;
pub mod page;
pub mod repairs;
pub mod rows;
pub mod table;
pub mod values;
pub mod verdicts;
