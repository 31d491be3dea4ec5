//! What calls share: the patterns compiled so far.

use std::sync::Arc;

use regex::Regex;

use crate::diagnostic::{Diagnostic, Result};
use crate::store::Map;

/// Patterns may come from data, so only this many are kept.
const KEPT_PATTERNS: usize = 256;

#[derive(Default)]
pub struct Context {
    patterns: Map<Arc<str>, Regex>,
}

impl Context {
    pub fn pattern(&mut self, text: &Arc<str>) -> Result<&Regex> {
        if !self.patterns.contains_key(text) {
            if self.patterns.len() == KEPT_PATTERNS {
                self.patterns.clear();
            }
            self.patterns.insert(text.clone(), Regex::new(text).map_err(bad_pattern)?);
        }
        Ok(&self.patterns[text])
    }
}

fn bad_pattern(error: regex::Error) -> Diagnostic {
    if let regex::Error::CompiledTooBig(bytes) = error {
        let error = Diagnostic::limit(format!("this pattern grows past the limit of {} MiB", bytes >> 20));
        return error.help("use smaller counts in `{…}`");
    }
    let report = error.to_string();
    let reason = report.rsplit("error: ").next().unwrap_or_default();
    Diagnostic::error(format!("this is not a valid pattern: {reason}"))
        .help(r"to match a mark such as `(` or `*` itself, write `\\` before it")
}
