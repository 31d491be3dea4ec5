//! The one place where a family's name leads to its module.

use super::criterion::Criterion;
use super::{completion, global, none, pareto};
use crate::syntax::ast::Family;

impl Family {
    pub(crate) fn criterion(self) -> &'static Criterion {
        match self {
            Family::None => &none::CRITERION,
            Family::Pareto => &pareto::CRITERION,
            Family::Global => &global::CRITERION,
            Family::Completion => &completion::CRITERION,
        }
    }
}
