//! Cells that look the same and are not, because one holds a character that cannot be seen.

use super::measures::Place;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::lint::{as_seen, is_unseen, with_escapes};
use crate::store::{Map, composed};

/// A note on the first such pair in a text column, with the position of the place that has the odd cell.
/// Only cells with such a character are remembered, so most columns are walked once and cost no memory.
pub fn note_twins(places: &[Option<Place>]) -> Option<(usize, Diagnostic)> {
    let cells = || {
        let places = places.iter().enumerate().filter_map(|(position, place)| Some((position, (*place)?)));
        places.flat_map(|(position, (_, scan, column))| {
            scan.column(column).flat_map(|cells| cells.spellings()).map(move |(cell, _)| (position, cell))
        })
    };

    let mut odd: Map<String, (usize, &str)> = Map::default();
    for (position, cell) in cells().filter(|(_, cell)| !cell.is_ascii() && cell.contains(is_unseen)) {
        odd.entry(as_seen(cell).into_owned()).or_insert((position, cell));
    }
    if odd.is_empty() {
        return None;
    }

    let (position, cell, twin) = cells().find_map(|(_, twin)| {
        let &(position, cell) = odd.get(&*as_seen(twin))?;
        (composed(cell) != composed(twin)).then_some((position, cell, twin))
    })?;
    let (input, scan, column) = places[position]?;
    let (row, _) = scan.find(column, |other| other == cell)?;

    let [cell, twin] = [cell, twin].map(|text| with_escapes(&excerpt(text)));
    let place = input.place(scan, row, column);
    let note = Diagnostic::remark(format!(
        "{place}: `{cell}` differs from `{twin}` only in a character that cannot be seen"
    ));
    Some((
        position,
        note.help("mend the cell, or `store` a copy of the table in which `replace` takes the character out"),
    ))
}
