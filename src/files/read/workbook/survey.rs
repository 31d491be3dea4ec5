//! What an .xlsx workbook says about a sheet besides its values: merged cells, hidden rows, and which
//! formulas have a result. calamine does not give these with the cells, and merged cells are listed
//! only after all rows, so they are gathered in a pass of their own.

use std::collections::BTreeMap;

use super::cell::Merge;
use super::package::Package;
use super::xml::{Next, Node};
use crate::diagnostic::Result;
use crate::store::{Map, Set};

/// The time of creation that repairlog gives each workbook. It also freezes the header of each sheet.
const OWN_CREATION_TIME: &str = "2000-01-01T00:00:00Z";

/// A row and a column, both from 0.
pub type Position = (u32, u32);

#[derive(Default)]
pub struct Survey {
    /// By the row in which they start.
    pub merges: Map<u32, Vec<Merge>>,
    pub hidden_rows: Set<u32>,
    /// The formulas whose result is missing, or is the 0 that stands in for one.
    pub unsaved: Set<Position>,
    /// The first cell of each column whose formulas may have such a 0, though others in the sheet have results.
    pub suspect_zeros: Vec<Position>,
    /// Whether repairlog wrote the workbook. Its text is then meant exactly, spaces and all.
    pub is_own: bool,
    has_frozen_header: bool,
}

/// The formulas of one column that hold a number or a text.
#[derive(Default)]
struct Results {
    zeros: Vec<Position>,
    has_others: bool,
}

impl Survey {
    /// `workbook` is the part that lists the sheets.
    pub fn of(package: &mut Package, workbook: &str, sheet: &str) -> Result<Survey> {
        let mut link_id = None;
        let mut computes_on_opening = false;
        package.walk(workbook, |node| {
            match node {
                Node::Open("sheet", about) if about.get("name").as_deref() == Some(sheet) => {
                    link_id = about.get("id");
                }
                Node::Open("calcPr", about) => computes_on_opening = about.is_true("fullCalcOnLoad"),
                _ => {}
            }
            Ok(Next::Continue)
        })?;

        let mut survey = Survey::default();
        let links = package.relationships(workbook)?;
        if let Some(link) = links.iter().find(|link| Some(&link.id) == link_id.as_ref()) {
            let results = survey.walk_sheet(package, &link.target)?;
            if computes_on_opening {
                survey.doubt_zeros(results);
            }
        }

        survey.is_own = survey.has_frozen_header && creation_time(package)? == OWN_CREATION_TIME;
        Ok(survey)
    }

    /// Gives the results of the formulas, by column.
    fn walk_sheet(&mut self, package: &mut Package, part: &str) -> Result<BTreeMap<u32, Results>> {
        let mut results: BTreeMap<u32, Results> = BTreeMap::new();
        // A row or a cell that does not state its place follows the one before.
        let (mut row, mut column) = (0u32, 0u32);
        // Within a cell that has a formula: its result so far.
        let mut result: Option<String> = None;

        package.walk(part, |node| {
            match node {
                Node::Open("row", about) => {
                    row = about
                        .get("r")
                        .and_then(|number| number.parse::<u32>().ok()?.checked_sub(1))
                        .unwrap_or(row);
                    column = 0;
                    if about.is_true("hidden") {
                        self.hidden_rows.insert(row);
                    }
                }
                Node::Close("row") => row = row.saturating_add(1),
                Node::Open("c", about) => {
                    (row, column) = about.get("r").and_then(|name| position(&name)).unwrap_or((row, column));
                }
                Node::Open("f", _) => {
                    result = Some(String::new());
                    return Ok(Next::Skip);
                }
                Node::Text(text) => result.iter_mut().for_each(|result| result.push_str(text.trim())),
                Node::Close("c") => {
                    match result.take().as_deref() {
                        None => {}
                        Some("") => _ = self.unsaved.insert((row, column)),
                        Some("0") => results.entry(column).or_default().zeros.push((row, column)),
                        Some(_) => results.entry(column).or_default().has_others = true,
                    }
                    column = column.saturating_add(1);
                }
                Node::Open("mergeCell", about) => {
                    if let Some((top, merge)) = about.get("ref").and_then(|range| merge(&range)) {
                        self.merges.entry(top).or_default().push(merge);
                    }
                }
                Node::Open("pane", about) => {
                    self.has_frozen_header = about.get("ySplit").as_deref() == Some("1")
                }
                Node::Open("extLst", _) => return Ok(Next::Skip),
                _ => {}
            }
            Ok(Next::Continue)
        })?;
        Ok(results)
    }

    /// A program that computes no formulas stores 0 for each, and asks the spreadsheet to compute them
    /// on opening. It asks that too where its user has supplied results, so a 0 proves nothing beside those.
    fn doubt_zeros(&mut self, results: BTreeMap<u32, Results>) {
        let has_results = results.values().any(|column| column.has_others);

        for column in results.into_values().filter(|column| !column.has_others) {
            match has_results {
                true => self.suspect_zeros.extend(column.zeros.first()),
                false => self.unsaved.extend(column.zeros),
            }
        }
    }
}

fn creation_time(package: &mut Package) -> Result<String> {
    let mut created = String::new();
    let mut is_inside = false;
    package.walk("docprops/core.xml", |node| {
        match node {
            Node::Open(name, _) => is_inside = name == "created",
            Node::Text(text) if is_inside => created.push_str(text.trim()),
            _ => {}
        }
        Ok(Next::Continue)
    })?;
    Ok(created)
}

/// Reads `B3`.
fn position(name: &str) -> Option<Position> {
    let (letters, digits) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
    let column = letters.bytes().try_fold(0u32, |column, letter| {
        column.checked_mul(26)?.checked_add(u32::from(letter.to_ascii_uppercase() - b'A') + 1)
    })?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

/// Reads `A2:B3` into its first row and the rest.
fn merge(range: &str) -> Option<(u32, Merge)> {
    let (first, last) = range.split_once(':')?;
    let ((top, left), (bottom, right)) = (position(first)?, position(last)?);

    let width = right.checked_sub(left)? as usize + 1;
    let height = bottom.checked_sub(top)? as usize + 1;
    Some((top, Merge { column: left as usize, width, height }))
}
