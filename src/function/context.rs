//! What the calls of one evaluation share.

use std::sync::Arc;

use super::patterns::Patterns;
use crate::diagnostic::Result;

#[derive(Default)]
pub struct Context {
    pub(super) patterns: Patterns,
}

impl Context {
    /// Compiles a pattern ahead of its use.
    ///
    /// # Errors
    /// If the text is no pattern, or grows past the limit.
    pub fn pattern(&mut self, text: &Arc<str>) -> Result<()> {
        self.patterns.with(text, |_| ())
    }
}
