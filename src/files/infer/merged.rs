//! Rows that became one fact only because the column that tells them apart was left out.

use std::sync::Arc;

use super::surplus::is_row_index;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, excerpt};
use crate::files::read::Input;

/// `merged` has pairs of equal rows, each as its input and its row there. `cells` is that of `Loaded`.
pub fn told_apart(
    inputs: &[Arc<Input>],
    cells: &[Vec<Option<usize>>],
    merged: impl Iterator<Item = [(usize, usize); 2]>,
    control: &Control,
) -> Result<Option<Diagnostic>> {
    let left_out = |input: usize| {
        (0..inputs[input].headers().len()).filter(move |&cell| !cells[input].contains(&Some(cell)))
    };
    let mut left_out: Vec<Vec<usize>> = (0..inputs.len()).map(|input| left_out(input).collect()).collect();
    let mut merged = merged.peekable();
    if left_out.iter().all(Vec::is_empty) || merged.peek().is_none() {
        return Ok(None);
    }
    let scans = inputs.iter().map(|input| input.scan(control)).collect::<Result<Vec<_>>>()?;
    // Row numbers tell all rows apart, and are left out for just that reason.
    for ((input, scan), columns) in inputs.iter().zip(&scans).zip(&mut left_out) {
        columns.retain(|&column| !is_row_index(input, scan, column));
    }

    for [(first, first_row), (second, second_row)] in merged {
        control.check()?;
        for &cell in &left_out[second] {
            let header = &inputs[second].headers()[cell];
            let twin = left_out[first].iter().find(|&&other| {
                if first == second { other == cell } else { inputs[first].headers()[other] == *header }
            });
            if twin.is_some_and(|&twin| {
                scans[first].cell(first_row, twin) != scans[second].cell(second_row, cell)
            }) {
                let one = inputs[first].row_place(&scans[first], first_row);
                let other = inputs[second].row_place(&scans[second], second_row);
                let warning = inputs[second].warning(format!(
                    "rows that differ only in the undeclared column `{}` became one fact",
                    excerpt(header)
                ));
                let warning = warning.note(format!(
                    "the first are {one} and {other}; a count, a sum or a key sees one row there"
                ));
                return Ok(Some(warning.help("declare that column too, to keep them apart")));
            }
        }
    }
    Ok(None)
}
