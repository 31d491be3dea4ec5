//! All repairs: the maximal sets of facts that hold no conflict. The priority is ignored.

use super::criterion::{Construction, Criterion, Lemmas, all_settled, no_tangles};

pub static CRITERION: Criterion = Criterion {
    noun: "repair",
    heeds_priority: false,
    takes_turns: false,
    construction: Construction::Greedy,
    lemmas: Lemmas::None,
    done: all_settled,
    tangles: no_tangles,
    allows: |_| true,
};
