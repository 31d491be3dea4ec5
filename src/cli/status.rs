//! The exit status.

use crate::diagnostic::{Failure, Severity};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    ExpectFailed = 1,
    Fault = 2,
    Limit = 3,
}

impl Status {
    pub fn of(failure: &Failure) -> Status {
        let limited = failure.0.iter().any(|diagnostic| diagnostic.severity == Severity::Limit);
        if limited { Status::Limit } else { Status::Fault }
    }

    pub fn exit(self) -> ! {
        std::process::exit(self as i32)
    }
}
