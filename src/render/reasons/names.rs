//! How a reason names facts. One from a wide table goes by its place in its file, and the columns that matter.

use std::sync::Arc;

use crate::proof::Witness;
use crate::record::Fact;
use crate::store::{Map, Set, Value};

/// A list of whole facts ends after about this many characters.
const LIST_LENGTH: usize = 240;
const LINES_SHOWN: usize = 5;

#[derive(Default)]
pub struct Names {
    places: Map<Fact, (Arc<str>, usize)>,
    columns: Map<String, Vec<(usize, String)>>,
    /// Those that have been named with their columns, and need only their place from then on.
    introduced: Set<Fact>,
}

impl Names {
    pub fn place(&mut self, fact: &Fact, file: &str, line: usize) {
        self.places.insert(fact.clone(), (file.into(), line));
    }

    pub fn show(&mut self, relation: &str, columns: Vec<(usize, String)>) {
        self.columns.insert(relation.into(), columns);
    }

    pub fn is_short(&self, fact: &Fact) -> bool {
        self.places.contains_key(fact)
    }

    pub fn one(&mut self, fact: &Fact) -> String {
        self.list([fact], "and")
    }

    /// `a, b and c`, cut short if it is long.
    pub fn list<'f>(&mut self, facts: impl IntoIterator<Item = &'f Fact>, conjunction: &str) -> String {
        let facts: Vec<&Fact> = facts.into_iter().collect();
        let file = |fact: &Fact| self.places.get(fact).map(|(file, _)| (fact.relation.clone(), file.clone()));
        let mut runs: Vec<Vec<&Fact>> = vec![];
        let mut run_of = Map::default();
        for &fact in &facts {
            let run = file(fact).map_or(runs.len(), |file| *run_of.entry(file).or_insert(runs.len()));
            runs.resize(runs.len().max(run + 1), vec![]);
            runs[run].push(fact);
        }
        let mut left = facts.len();
        let mut items: Vec<String> = vec![];
        for run in runs {
            if left > 1 && items.iter().map(String::len).sum::<usize>() > LIST_LENGTH {
                items.push(format!("{left} more"));
                break;
            }
            left -= run.len();
            items.push(if self.is_short(run[0]) { self.rows(&run, conjunction) } else { run[0].to_string() });
        }
        joined(items, conjunction)
    }

    /// `a, or b and c together`.
    pub fn sets(&mut self, sets: &[Vec<Fact>]) -> String {
        let (singles, larger): (Vec<_>, Vec<_>) = sets.iter().partition(|set| set.len() == 1);
        let mut items =
            Vec::from_iter((!singles.is_empty()).then(|| self.list(singles.into_iter().flatten(), "or")));
        items.extend(
            larger.iter().take(LINES_SHOWN).map(|set| format!("{} together", self.list(*set, "and"))),
        );
        items.extend(
            (larger.len() > LINES_SHOWN)
                .then(|| format!("one of {} more such sets", larger.len() - LINES_SHOWN)),
        );
        items.join(", or ")
    }

    /// Rows of one file, with the columns in which they all agree.
    fn rows(&mut self, facts: &[&Fact], conjunction: &str) -> String {
        let first = facts[0];
        let mut lines: Vec<usize> = facts.iter().map(|&fact| self.places[fact].1).collect();
        lines.sort_unstable();
        let shown = if lines.len() > LINES_SHOWN + 1 { LINES_SHOWN } else { lines.len() };
        let mut items: Vec<String> = lines[..shown].iter().map(usize::to_string).collect();
        items.extend((shown < lines.len()).then(|| format!("{} more", lines.len() - shown)));
        let place = format!("{}:{}", self.places[first].0, joined(items, conjunction));
        if facts.iter().all(|&fact| self.introduced.contains(fact)) {
            return place;
        }
        self.introduced.extend(facts.iter().take(100).map(|&fact| fact.clone()));
        let is_shared = |column: usize| {
            first.values[column] != Value::Null
                && facts.iter().all(|fact| fact.values[column] == first.values[column])
        };
        let columns = self.columns[&*first.relation].iter().filter(|(column, _)| is_shared(*column));
        let cells: Vec<String> =
            columns.map(|(column, name)| format!("{name}: {}", first.values[*column])).collect();
        format!(
            "{}({}) at {place}",
            first.relation,
            if cells.is_empty() { "…".into() } else { cells.join(", ") }
        )
    }

    /// What a witness keeps and removes, if any of it is wide.
    pub fn of_witness(&mut self, witness: &Witness) -> Option<[Vec<String>; 2]> {
        let lists = [&witness.keeps, &witness.removes];
        lists.iter().copied().flatten().any(|fact| self.is_short(fact)).then(|| {
            lists.map(|facts| {
                self.introduced.clear();
                match facts.len() <= 2 {
                    true => facts.iter().map(|fact| self.one(fact)).collect(),
                    false => vec![self.list(facts, "and")],
                }
            })
        })
    }
}

pub fn joined(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}
