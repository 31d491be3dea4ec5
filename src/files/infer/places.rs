//! Where in their files some stored rows came from.

use std::sync::Arc;

use super::column::Declared;
use super::tables::read_tables;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::files::read::Input;
use crate::store::{Map, Pool, ValueId};

/// For each wanted row that a file holds: the first such input, and the line or row number there.
pub fn places_of(
    inputs: &[Arc<Input>],
    declared: Option<&[Declared]>,
    wanted: &[Vec<ValueId>],
    pool: &mut Pool,
    control: &Control,
) -> Result<Vec<Option<(usize, usize)>>> {
    let loaded = read_tables(inputs, declared, pool, control)?;
    let positions: Map<&[ValueId], usize> = wanted.iter().map(Vec::as_slice).zip(0..).collect();
    let mut places = vec![None; wanted.len()];
    let mut cells = vec![];
    for (number, (input, columns)) in inputs.iter().zip(&loaded.tables).enumerate() {
        for (row, line) in input.row_numbers(&*input.scan(control)?, control)?.into_iter().enumerate() {
            cells.clear();
            cells.extend(columns.iter().map(|column| column[row]));
            if let Some(&position) = positions.get(&cells[..]) {
                places[position].get_or_insert((number, line));
            }
        }
    }
    Ok(places)
}
