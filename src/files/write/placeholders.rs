//! Cells whose content was never read, and for which the scan holds a mark instead.
//!
//! A load fails if it uses a column with such cells, so they occur only in columns that the declaration
//! leaves out. A written table copies those columns, and must not pass a mark off as data.

use crate::diagnostic::{Diagnostic, counted, excerpt};
use crate::files::read::{Input, Scan};

/// Stands for each cell of a Parquet column of lists, maps or structures.
const NESTED: &str = "…";
/// Stands for a formula whose result the workbook does not hold.
const UNSAVED_FORMULA: &str = "=";

/// The unread cells of one column of an input.
pub struct Placeholders {
    /// The column, as the input counts.
    pub column: usize,
    /// How the scan spells each of them.
    pub mark: &'static str,
    count: usize,
}

impl Placeholders {
    /// Those of each column that has any.
    pub fn of(scan: &Scan) -> Vec<Placeholders> {
        let in_column = |row: usize, column: usize| {
            // Other flawed cells keep their content: a list in JSON, or `#DIV/0!` above an unsaved formula.
            let mark = match scan.cell(row, column)? {
                first if first == NESTED => NESTED,
                first if first.starts_with(['[', '{']) => return None,
                _ => UNSAVED_FORMULA,
            };

            let spellings = scan.column(column).flat_map(|cells| cells.spellings());
            let count = spellings.filter(|&(spelling, _)| spelling == mark).map(|(_, uses)| uses).sum();
            (count > 0).then_some(Placeholders { column, mark, count })
        };
        scan.flaws.iter().filter_map(|flaw| in_column(flaw.row, flaw.column)).collect()
    }

    /// Says that these cells are missing from what was written.
    pub fn warning(&self, input: &Input) -> Diagnostic {
        let (content, fix) = match self.mark {
            NESTED => ("lists, maps or structures", "convert the column to text first"),
            _ => (
                "formulas with no saved result",
                "recalculate and save the workbook in a spreadsheet program first",
            ),
        };

        let header = input.headers().get(self.column).filter(|header| !header.is_empty());
        let column =
            header.map_or(format!("column {}", self.column + 1), |header| format!("`{}`", excerpt(header)));
        input
            .warning(format!("the written table loses {} of {column}", counted(self.count, "cell")))
            .note(format!(
                "{} holds {content} there, which cannot be read, so they are written empty",
                input.name
            ))
            .help(format!("to keep them, {fix}"))
    }
}

/// Whether a mark of the `null` option may have matched a placeholder, and not what the input holds.
pub fn may_be_placeholder(mark: &str, input: &Input) -> bool {
    input.delimiter().is_none() && [NESTED, UNSAVED_FORMULA].contains(&mark)
}
