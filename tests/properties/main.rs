//! Seeded properties that hold the engine against an exhaustive oracle.
//!
//! `REPAIRLOG_CASES=20` runs twenty times as many cases. `REPAIRLOG_SEED=137` runs that case alone,
//! or starts there if both are set. A failure is shrunk, and printed as a script. For a hang, or a fault
//! that depends on earlier questions, `REPAIRLOG_ECHO=1` with `--nocapture` prints all that is run.

mod answers;
mod cleaning;
#[path = "../common/mod.rs"]
mod common;
mod copies;
mod demands;
mod generate;
mod harness;
mod how;
mod listing;
mod mid_sized;
mod numbers;
mod oracle;
mod postulates;
mod proofs;
mod recursion;
mod reductions;
mod repairs;
mod scores;
mod session;
mod shortcuts;
mod steps;
mod tractable;
mod worlds;
