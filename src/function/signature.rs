//! What a function takes and gives.

use std::fmt;

use super::context::Context;
use crate::diagnostic::{Diagnostic, Failure};
use crate::store::{Type, Value};

/// The type of an argument or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Of(Type),
    /// Text that is a regular expression.
    Pattern,
    /// One type for all such slots of a call.
    Same,
    /// The same, and its values are put in order.
    Ordered,
    Any,
    /// The result of a test: some value where it holds, and null where it does not.
    Condition,
}

/// Why a call has no value.
pub enum Refusal {
    /// The result is null, with a warning.
    Unconvertible,
    /// The binding gives no row, as in arithmetic.
    ZeroDivisor,
    Failed(Failure),
}

pub type Applied = Result<Value, Refusal>;

pub struct Function {
    /// As the manual writes a call: `substring(T, FROM, COUNT)`.
    pub usage: &'static str,
    pub meaning: &'static str,
    pub parameters: &'static [Slot],
    /// The fewest and the most arguments. Further ones are like the last parameter.
    pub arity: (usize, usize),
    pub result: Slot,
    /// Whether it sees null arguments. Any other function of null is null.
    pub takes_null: bool,
    pub divides: bool,
    pub converts: bool,
    pub(super) compute: fn(&[Value], &mut Context) -> Applied,
}

impl Function {
    pub(super) const fn new(
        usage: &'static str,
        meaning: &'static str,
        parameters: &'static [Slot],
        result: Slot,
        compute: fn(&[Value], &mut Context) -> Applied,
    ) -> Function {
        let arity = (parameters.len(), parameters.len());
        Function {
            usage,
            meaning,
            parameters,
            arity,
            result,
            takes_null: false,
            divides: false,
            converts: false,
            compute,
        }
    }

    pub fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or_default()
    }

    pub fn is_test(&self) -> bool {
        self.result == Slot::Condition
    }

    pub fn parameter(&self, position: usize) -> Slot {
        self.parameters[position.min(self.parameters.len() - 1)]
    }

    /// The error for a call with this many arguments, if they are too few or too many.
    pub fn check_arity(&self, given: usize) -> Result<(), Diagnostic> {
        let wanted = match self.arity {
            (least, most) if (least..=most).contains(&given) => return Ok(()),
            (least, usize::MAX) => format!("at least {least} arguments"),
            (1, 1) => "1 argument".into(),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} or {most} arguments"),
        };
        let error = Diagnostic::error(format!("`{}` takes {wanted}, but is given {given}", self.name()));
        Err(error.help(format!("write `{}`", self.usage)))
    }

    /// The arguments must have the types of the parameters.
    pub fn apply(&self, arguments: &[Value], context: &mut Context) -> Applied {
        if !self.takes_null && arguments.contains(&Value::Null) {
            return Ok(Value::Null);
        }
        (self.compute)(arguments, context)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Refusal {
        Refusal::Failed(failure)
    }
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal::Failed(error.into())
    }
}
