//! The term that makes near-equal texts equal.

use super::unseen::{is_unseen, stand_in, with_escapes};
use crate::store::Value;

/// `lowercase(trim(X))`, with a `replace` for whatever else keeps these texts apart: each character
/// that cannot be seen, and runs of spaces.
pub fn folding_term<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> String {
    let is_odd = |c: &char| is_unseen(*c) || c.is_whitespace() && *c != ' ';
    let mut odd: Vec<char> = texts.clone().flat_map(|text| text.trim().chars()).filter(is_odd).collect();
    odd.sort_unstable();
    odd.dedup();

    let mut term = String::from("X");
    for &c in &odd {
        let old = with_escapes(&Value::text(&c.to_string()).to_string());
        term = format!("replace({term}, {old}, \"{}\")", stand_in(c));
    }

    // Each round halves the longest run.
    let mut longest_run = texts.map(longest_run_of_spaces).max().unwrap_or(0);
    while longest_run > 1 {
        term = format!("replace({term}, \"  \", \" \")");
        longest_run = longest_run.div_ceil(2);
    }
    format!("lowercase(trim({term}))")
}

/// Between words, once unseen characters are replaced.
fn longest_run_of_spaces(text: &str) -> usize {
    let is_gap = |c: char| c.is_whitespace() || is_unseen(c);
    let gaps = text.trim_matches(is_gap).split(|c| !is_gap(c));
    gaps.map(|gap| gap.chars().filter(|c| c.is_whitespace()).count()).max().unwrap_or(0)
}
