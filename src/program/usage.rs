//! How a program uses text, for the checks that need its data: which values it orders, and which it looks for.

use std::sync::Arc;

use super::expand::Item;
use super::types::TypeVar;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::store::ValueId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// In a head or a call: the program itself supplies it.
    Given,
    /// In an atom of a body.
    Sought,
    /// One side of `=` or `!=`, which may seek it or supply it.
    Equated,
    /// One side of `<` or the like.
    Threshold,
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub value: ValueId,
    pub class: TypeVar,
    pub span: Span,
    pub role: Role,
    /// Written with no quotes, and so perhaps meant as a variable.
    pub is_bare: bool,
}

/// One definition, or a query.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    pub item: Option<Arc<Item>>,
    pub ordered: Vec<Ordering>,
    pub constants: Vec<Constant>,
    /// The variables of a query that are used once and read like a name, each with its class.
    pub capitalised: Vec<(String, TypeVar, Span)>,
}

impl Usage {
    /// Points a report about a template's inside at the user's `apply` first.
    pub fn blame(&self, report: Diagnostic) -> Vec<Diagnostic> {
        match &self.item {
            Some(item) => item.blame(report).0,
            None => vec![report],
        }
    }
}

/// A place where values are put in order, to be checked once their types are known.
#[derive(Clone, Debug)]
pub struct Ordering {
    pub class: TypeVar,
    pub span: Span,
    /// Two variables are compared. In a constraint or query, that may only serve to take each pair once.
    pub of_variables: bool,
}
