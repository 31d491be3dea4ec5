//! What a plan is made of.

use std::cell::RefCell;
use std::rc::Rc;

use super::join::Join;
use super::tag::Tag;
use crate::program::ir::{Aggregation, Expr, Goal, Var};
use crate::store::{RowSet, ValueId};

pub type Plan<'g> = Vec<Step<'g>>;

pub enum Step<'g> {
    Join(Box<Join<'g>>),
    /// A comparison or a test for null.
    Filter(&'g Goal, Others<'g>),
    Bind(Var, &'g Expr, Others<'g>),
    /// Binds as `Bind` does, but a null is a value too.
    Let(Var, &'g Expr, Others<'g>),
    Range(Var, &'g [Expr; 2]),
    Exists {
        /// The goal, if it is negated.
        negation: Option<&'g Goal>,
        nested: Nested<'g, Tag>,
    },
    /// The flag says that its result holds a form.
    Aggregate(&'g Aggregation, bool, Nested<'g, Vec<(ValueId, Tag)>>),
    /// As `Bind` and `Filter`, where some variable holds a form.
    BindForm(Var, &'g Expr, HoldsForm),
    FilterForms(&'g Goal, HoldsForm),
    Or {
        branches: Vec<Plan<'g>>,
        needs: Vec<Var>,
        binds: Vec<Var>,
        live: Vec<Var>,
    },
    /// Merges rows that differ only in variables no longer needed, before they multiply.
    Merge(Vec<Var>),
}

/// For a step that may divide by zero: the goals still to run, any of which may excuse it.
#[derive(Default)]
pub struct Others<'g> {
    pub goals: Vec<&'g Goal>,
    pub holds_form: HoldsForm,
}

/// By variable: whether it holds a total that is not evaluated.
pub type HoldsForm = Rc<[bool]>;

/// A plan that gives one answer for each binding of `needs`, and runs once for each.
pub struct Nested<'g, Answer> {
    pub plan: Plan<'g>,
    pub needs: Vec<Var>,
    pub answers: RefCell<(RowSet, Vec<Answer>)>,
}

impl<'g, Answer> Nested<'g, Answer> {
    pub(super) fn new(plan: Plan<'g>, needs: Vec<Var>) -> Self {
        Nested { plan, answers: RefCell::new((RowSet::new(needs.len()), vec![])), needs }
    }
}
