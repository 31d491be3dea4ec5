//! Regular expressions, and a cache of compiled ones.
//!
//! Patterns may come from data, so there can be any number of them, and a join tries them round and round.
//! The cache is therefore bounded by the bytes that it holds, which include what searches have built up.
//! When it is full it evicts at random. Evicting the oldest would always hit the next pattern of the round.

use std::sync::Arc;

use regex_automata::Input;
use regex_automata::meta::{BuildError, Cache, Regex};

use crate::diagnostic::{Diagnostic, Result};
use crate::store::Map;

/// How much memory the cache of one evaluation may hold.
const BUDGET_BYTES: usize = 256 << 20;
/// How large one compiled pattern may be.
const MAX_PATTERN_BYTES: usize = 10 << 20;
/// What a pattern takes beyond the tables that it reports.
const OVERHEAD_BYTES: usize = 8 << 10;

pub struct Pattern {
    text: Arc<str>,
    regex: Regex,
    /// What searches reuse. It grows as they meet new states of the automaton.
    scratch: Cache,
    /// Its share of `Patterns::bytes`, less that of `scratch`.
    fixed_bytes: usize,
}

impl Pattern {
    /// # Errors
    /// If the text is no pattern, or grows past the limit.
    pub fn compile(text: &Arc<str>) -> Result<Pattern> {
        let config = Regex::config().nfa_size_limit(Some(MAX_PATTERN_BYTES));
        let regex = Regex::builder().configure(config).build(text).map_err(|error| bad_pattern(&error))?;

        let fixed_bytes = text.len() + regex.memory_usage() + OVERHEAD_BYTES;
        Ok(Pattern { text: text.clone(), scratch: regex.create_cache(), regex, fixed_bytes })
    }

    /// Whether it matches anywhere in the text.
    pub fn is_match(&mut self, text: &str) -> bool {
        self.regex.search_half_with(&mut self.scratch, &Input::new(text).earliest(true)).is_some()
    }

    /// What the first group takes of the first match, or the whole match if there is no group.
    pub fn extract<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        let mut groups = self.regex.create_captures();
        self.regex.search_captures_with(&mut self.scratch, &Input::new(text), &mut groups);

        let group = usize::from(self.regex.captures_len() > 1);
        groups.get_group(group).map(|span| &text[span.range()])
    }

    fn bytes(&self) -> usize {
        self.fixed_bytes + self.scratch.memory_usage()
    }
}

fn bad_pattern(error: &BuildError) -> Diagnostic {
    if let Some(bytes) = error.size_limit() {
        let error = Diagnostic::limit(format!("this pattern grows past the limit of {} MiB", bytes >> 20));
        return error.help("use smaller counts in `{…}`");
    }

    let report = error.syntax_error().map_or_else(|| error.to_string(), ToString::to_string);
    let reason = report.rsplit("error: ").next().unwrap_or_default();
    Diagnostic::error(format!("this is not a valid pattern: {reason}"))
        .help(r"to match a mark such as `(` or `*` itself, write `\\` before it")
}

/// The patterns compiled so far. Between two uses it holds no more than its budget, or else one pattern.
pub struct Patterns {
    /// Each with its size when it was last used.
    kept: Vec<(Pattern, usize)>,
    positions: Map<Arc<str>, usize>,
    bytes: usize,
    budget: usize,
    /// Seeded, though no answer depends on it.
    rng: fastrand::Rng,
}

impl Default for Patterns {
    fn default() -> Patterns {
        Patterns {
            kept: vec![],
            positions: Map::default(),
            bytes: 0,
            budget: BUDGET_BYTES,
            rng: fastrand::Rng::with_seed(0),
        }
    }
}

impl Patterns {
    /// Runs `search` on the pattern that `text` spells, and compiles that only if it is not kept.
    ///
    /// # Errors
    /// As for [`Pattern::compile`].
    pub fn with<T>(&mut self, text: &Arc<str>, search: impl FnOnce(&mut Pattern) -> T) -> Result<T> {
        let position = match self.positions.get(text) {
            Some(&position) => position,
            None => {
                self.kept.push((Pattern::compile(text)?, 0));
                self.positions.insert(text.clone(), self.kept.len() - 1);
                self.kept.len() - 1
            }
        };

        let (pattern, bytes) = &mut self.kept[position];
        let found = search(pattern);
        self.bytes -= *bytes;
        *bytes = pattern.bytes();
        self.bytes += *bytes;

        while self.bytes > self.budget && self.kept.len() > 1 {
            self.evict_one();
        }
        Ok(found)
    }

    fn evict_one(&mut self) {
        let position = self.rng.usize(..self.kept.len());
        let (evicted, bytes) = self.kept.swap_remove(position);
        self.positions.remove(&evicted.text);
        self.bytes -= bytes;

        if let Some((moved, _)) = self.kept.get(position) {
            self.positions.insert(moved.text.clone(), position);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tries `count` patterns in turn, checks their answers, and says how many had to be compiled.
    fn round(patterns: &mut Patterns, count: usize) -> usize {
        let is_compiled = |number: &usize| {
            let text: Arc<str> = format!("^[a-z]+ ({number})$").into();
            let is_new = !patterns.positions.contains_key(&text);

            let subject = format!("abc {number}");
            let found =
                patterns.with(&text, |pattern| (pattern.extract(&subject), pattern.is_match("abc x")));
            assert_eq!(found.unwrap(), (Some(&subject[4..]), false));
            assert!(patterns.bytes <= patterns.budget);
            is_new
        };
        (0..count).filter(is_compiled).count()
    }

    #[test]
    fn a_thousand_patterns_are_compiled_once() {
        let mut patterns = Patterns::default();
        assert_eq!([round(&mut patterns, 1_000), round(&mut patterns, 1_000)], [1_000, 0]);
    }

    #[test]
    fn a_little_more_than_fits_costs_only_a_little_more() {
        let mut patterns = Patterns::default();
        round(&mut patterns, 200);
        patterns.budget = patterns.bytes;

        let compiled: usize = (0..5).map(|_| round(&mut patterns, 210)).sum();
        assert!((10..5 * 210 / 4).contains(&compiled), "{compiled}");
        assert_eq!(patterns.bytes, patterns.kept.iter().map(|(pattern, _)| pattern.bytes()).sum::<usize>());
    }
}
