//! Options of `load` that had no effect.

use super::counts::Reading;
use super::measures::is_mostly_times;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::files::read::{Input, Scan};
use crate::store::Number;

pub fn on_options(input: &Input, scan: &Scan, readings: &[Reading]) -> Vec<Diagnostic> {
    let options = &input.options;
    if scan.rows() == 0 {
        return vec![];
    }
    let mut remarks: Vec<Diagnostic> = options
        .nulls
        .iter()
        .enumerate()
        .filter_map(|(position, mark)| on_null(input, scan, mark, scan.has_met_null(position)))
        .collect();
    let idle = |option: &str, kind: &str| {
        Diagnostic::remark(format!(
            "{}: `{option}` has no effect, as no column is read as {kind}s",
            input.name
        ))
        .help(format!("declare one as `{kind}`, if it should be"))
    };
    if options.dates.is_some() && !readings.iter().any(|reading| matches!(reading, Reading::Date(_))) {
        remarks.push(idle("dates", "date"));
    }
    if options.decimal.is_some() && !readings.iter().any(|reading| matches!(reading, Reading::Number(_))) {
        remarks.push(idle("decimal", "number"));
    }
    if options.amounts && !readings.iter().any(|reading| matches!(reading, Reading::Number(_))) {
        remarks.push(idle("amounts", "number"));
    }
    if options.times && !(0..input.headers().len()).any(|column| is_mostly_times((input, scan, column))) {
        remarks.push(Diagnostic::remark(format!(
            "{}: `times` has no effect, as no column holds times",
            input.name
        )));
    }
    remarks
}

fn on_null(input: &Input, scan: &Scan, mark: &str, has_met: bool) -> Option<Diagnostic> {
    let number = Number::parse(mark);
    let find = |test: &dyn Fn(&str) -> bool| {
        (0..input.headers().len()).find_map(|column| {
            let (row, cell) = scan
                .find(column, test)
                .or_else(|| number.as_ref().and_then(|_| scan.find_integer(column, test)))?;
            Some((input.place(scan, row, column), cell))
        })
    };
    let option = format!("`null: {:?}`", excerpt(mark));
    if let Some((place, _)) = find(&|cell| cell == mark) {
        let help = "to make quoted cells null too, add `(quoted_nulls: yes)`; `(quoted_nulls: no)` confirms that they are text";
        return input.options.quoted_nulls.is_none().then(|| match has_met {
            true => {
                Diagnostic::remark(format!("{place}: {option} leaves this cell as it is, since it is quoted"))
                    .help(help)
            }
            false => input
                .warning(format!(
                    "{place}: {option} has no effect, as it met only quoted cells, such as this one"
                ))
                .help(help),
        });
    }
    let is_near = |cell: &str| {
        cell.trim().eq_ignore_ascii_case(mark.trim())
            || number.is_some() && Number::parse(cell.trim()) == number
    };
    match find(&is_near) {
        Some((place, cell)) => {
            let warning = input.warning(format!(
                "{place}: {option} does not match `{}`, which is spelt differently",
                excerpt(&cell)
            ));
            Some(warning.help(format!("add `null: {:?}`; the option may be repeated", excerpt(&cell))))
        }
        None => (!has_met && !mark.is_empty())
            .then(|| Diagnostic::remark(format!("{}: {option} matches no cell", input.name))),
    }
}
