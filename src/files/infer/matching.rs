//! Matches the columns of a relation to those of its files.

use super::column::Declared;
use crate::diagnostic::{Diagnostic, Result, Severity, counted, excerpt, listed};
use crate::files::notation::names::{Finder, column_names};
use crate::files::read::{Input, Scan};

/// Where one input holds a column of its relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// This cell of each row.
    Cell(usize),
    /// This one of its `with` columns.
    Constant(usize),
}

/// The columns that an input offers, by name.
pub struct Offer {
    pub columns: Vec<(String, Origin)>,
    pub remarks: Vec<Diagnostic>,
}

impl Offer {
    /// `wanted` is how many columns the relation has, if that is known.
    pub fn new(input: &Input, scan: &Scan, wanted: Option<usize>) -> Result<Offer> {
        let headers = input.headers();
        let headless = input.is_headless();
        // Without a header only its position tells what a column is, so an empty one may count.
        let keep_all =
            headless && wanted.is_none_or(|wanted| wanted == headers.len() + input.constants.len());
        let cells: Vec<usize> = (0..headers.len())
            .filter(|&cell| keep_all || !headers[cell].is_empty() || !scan.is_blank(cell))
            .collect();
        let mut columns = vec![];
        let mut renamed = vec![];
        for ((name, made_up), &cell) in
            column_names(cells.iter().map(|&cell| &*headers[cell])).into_iter().zip(&cells)
        {
            if made_up && !headless {
                renamed.push(format!("column {} (\"{}\") is `{name}`", cell + 1, excerpt(&headers[cell])));
            }
            columns.push((name, Origin::Cell(cell)));
        }
        for (position, (name, _)) in input.constants.iter().enumerate() {
            if !Finder::new(columns.iter().map(|(name, _)| name.as_str())).find(&name.text).is_empty() {
                let error = Diagnostic::error(format!("{} already has a column `{}`", input.name, name.text));
                return Err(error
                    .at(name.span, "added again here")
                    .help("give this column another name")
                    .into());
            }
            columns.push((name.text.clone(), Origin::Constant(position)));
        }
        renamed.truncate(10);
        let note = format!("{} has empty or repeated headers: {}", input.name, renamed.join(", "));
        Ok(Offer {
            columns,
            remarks: Vec::from_iter((!renamed.is_empty()).then(|| Diagnostic::remark(note))),
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|(name, _)| name.clone()).collect()
    }

    /// The origin of each of the relation's columns, which are `declared` or else those of `first`.
    pub fn select(
        &mut self,
        input: &Input,
        names: &[String],
        declared: Option<&[Declared]>,
        first: &Input,
    ) -> Result<Vec<Origin>> {
        if input.headers().is_empty() {
            return Ok((0..names.len()).map(Origin::Cell).collect());
        }
        let unnamed = names.iter().all(String::is_empty);
        if unnamed || input.is_headless() {
            return self.by_position(input, names, declared);
        }
        let offered = self.names();
        let finder = Finder::new(offered.iter().map(String::as_str));
        let mut used = vec![false; offered.len()];
        let mut origins = vec![];
        for (column, name) in names.iter().enumerate() {
            let error = match *finder.find(name) {
                [position] if !std::mem::replace(&mut used[position], true) => {
                    origins.push(self.columns[position].1);
                    continue;
                }
                [_, _, ..] => {
                    input.error(format!("{} has several columns that could be `{name}`", input.name))
                }
                _ => input.error(format!("{} has no column `{name}`", input.name)),
            };
            let error = match declared {
                Some(declared) => error.at(declared[column].span, "declared here"),
                None => error.at(first.span, "this file has it"),
            };
            let help = match origins.is_empty() && names.iter().all(|name| finder.find(name).is_empty()) {
                true if !input.shape.has_header_row => {
                    "declare the columns by the names that the file gives them".into()
                }
                true => "if the file has no header, or one with other names, add `(header: no)` or \
                         `(header: no, skip: 1)` to take its columns in order"
                    .into(),
                false => format!("rename the column, or fill it: `with {name} = null`"),
            };
            let mut error = error.note(format!("its columns are {}", listed(&offered))).help(help);
            // A doubt about the header is the likely cause.
            let doubts = input.remarks.iter().filter(|remark| remark.severity == Severity::Warning);
            error.notes.extend(
                doubts.flat_map(|doubt| [Some(&doubt.message), doubt.help.as_ref()]).flatten().cloned(),
            );
            return Err(error
                .suggest(
                    name,
                    offered
                        .iter()
                        .map(String::as_str)
                        .filter(|other| !names.iter().any(|name| name == other)),
                )
                .into());
        }
        let spare: Vec<usize> = (0..offered.len()).filter(|&position| !used[position]).collect();
        if let Some(&(_, Origin::Constant(constant))) = spare.last().map(|&position| &self.columns[position])
        {
            return Err(no_such_column(input, constant, names).into());
        }
        let spare: Vec<&String> = spare.iter().map(|&position| &offered[position]).collect();
        match (spare.first(), declared) {
            (None, _) => {}
            (Some(_), Some(_)) => {
                let note = format!("{}: not declared, and so left out: {}", input.name, listed(&spare));
                self.remarks.push(Diagnostic::remark(note));
            }
            (Some(name), None) => {
                let error =
                    input.error(format!("{} has a column `{name}`, but {} has not", input.name, first.name));
                let load = if first.span == input.span { "load" } else { "first load" };
                let help = format!(
                    "declare the columns to keep with `relation`, or add `with {name} = null` to the {load}"
                );
                return Err(error.at(first.span, "the first load").help(help).into());
            }
        }
        Ok(origins)
    }

    /// `with` columns go by name where there are names, and the cells fill the other places in order.
    fn by_position(
        &self,
        input: &Input,
        names: &[String],
        declared: Option<&[Declared]>,
    ) -> Result<Vec<Origin>> {
        if self.columns.len() != names.len() {
            let has = counted(self.columns.len(), "column");
            let wanted = names.len();
            let mut error = input.error(format!("{} gives {has}, but the relation has {wanted}", input.name));
            error
                .labels
                .extend(declared.and_then(<[_]>::first).map(|first| (first.span, "declared here".into())));
            return Err(error.into());
        }
        let mut origins = vec![None; names.len()];
        if names.iter().any(|name| !name.is_empty()) {
            let finder = Finder::new(names.iter().map(String::as_str));
            for (constant, (name, _)) in input.constants.iter().enumerate() {
                match *finder.find(&name.text) {
                    [column] if origins[column].is_none() => {
                        origins[column] = Some(Origin::Constant(constant))
                    }
                    _ => return Err(no_such_column(input, constant, names).into()),
                }
            }
        }
        let mut in_order = self.columns.iter().map(|&(_, origin)| origin);
        Ok(origins.into_iter().filter_map(|origin| origin.or_else(|| in_order.next())).collect())
    }
}

fn no_such_column(input: &Input, constant: usize, names: &[String]) -> Diagnostic {
    let name = &input.constants[constant].0;
    Diagnostic::error(format!("the relation has no column `{}`", name.text))
        .at(name.span, "added here")
        .note(format!("its columns are {}", listed(names)))
        .help("add the column to its declaration, or to each of its loads")
        .suggest(&name.text, names.iter().map(String::as_str))
}
