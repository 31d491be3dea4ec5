//! Notes and warnings on their way out. Each is given once for as long as it holds.

use crate::diagnostic::Diagnostic;
use crate::store::{Map, Set};

/// A piece of cached work, whose remarks hold until it is done again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Topic {
    Program,
    Conflicts,
    Priority,
}

#[derive(Default)]
pub struct Remarks {
    pub waiting: Vec<Diagnostic>,
    given: Set<Diagnostic>,
    standing: Map<Topic, Vec<Diagnostic>>,
}

impl Remarks {
    pub fn extend(&mut self, remarks: impl IntoIterator<Item = Diagnostic>) {
        self.waiting.extend(remarks);
    }

    /// For a remark that is news each time.
    pub fn repeat(&mut self, remark: Diagnostic) {
        self.given.remove(&remark);
        self.waiting.push(remark);
    }

    /// These are now all the remarks on the topic. One that has lapsed is given again if it comes back.
    pub fn stand(&mut self, topic: Topic, remarks: &[Diagnostic]) {
        let standing = self.standing.entry(topic).or_default();
        if standing != remarks {
            let now: Set<&Diagnostic> = remarks.iter().collect();
            for lapsed in standing.iter().filter(|remark| !now.contains(remark)) {
                self.given.remove(lapsed);
            }
            *standing = remarks.to_vec();
        }
        self.waiting.extend(remarks.iter().filter(|remark| !self.given.contains(remark)).cloned());
    }

    pub fn send(&mut self, mut deliver: impl FnMut(&Diagnostic)) {
        for remark in self.waiting.drain(..) {
            if !self.given.contains(&remark) {
                deliver(&remark);
                self.given.insert(remark);
            }
        }
    }
}
