//! Lists whose items stand under the constraints or rules behind them.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Result;

use super::page::Page;
use crate::diagnostic::counted;
use crate::record::Citation;
use crate::render::words;

/// Lists items under the constraints or rules behind them.
pub fn grouped<T>(
    page: &mut Page,
    items: &[T],
    (noun, preposition): (&str, &str),
    citations: impl Fn(&T) -> &[Citation],
    show: impl Fn(&T, &mut fmt::Formatter) -> fmt::Result,
) -> Result<()> {
    let mut groups: BTreeMap<&[Citation], Vec<&T>> = BTreeMap::new();
    for item in items {
        groups.entry(citations(item)).or_default().push(item);
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(citations, _)| citations.iter().map(source_order).collect::<Vec<_>>());
    let order: Vec<(usize, &T)> = groups
        .iter()
        .enumerate()
        .flat_map(|(group, (_, items))| items.iter().map(move |&item| (group, item)))
        .collect();
    let lines_each = page.lines(4, fmt::from_fn(|out| show(order[0].1, out)));
    let mut current = None;
    page.list(2, order.len(), lines_each, |page, position| {
        let (group, item) = order[position];
        if current.replace(group) != Some(group) {
            let (citations, members) = &groups[group];
            let count = counted(members.len(), noun);
            page.heading(format_args!("{count} {preposition} {}:", words::listed(*citations)))?;
        }
        page.entry(2, fmt::from_fn(|out| show(item, out)))
    })?;
    match groups.len() {
        1 => Ok(()),
        _ => page.say(0, format_args!("{} in all.", counted(items.len(), noun))),
    }
}

/// Sorts line 9 before line 10.
fn source_order(citation: &Citation) -> (&str, usize, &str) {
    let (file, line) = citation.place.rsplit_once(':').unwrap_or_default();
    (file, line.len(), line)
}
