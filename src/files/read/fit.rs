//! Fits the files of one relation to its columns, where a file leaves some choice.
//!
//! A file may have columns that it holds no cells for: a partition folder, a pandas index, or a key that
//! none of its JSON objects has. And a JSON object that wraps a table is itself a table of one row.
//! A declaration decides these. Without one, a column never appears in a load that would work without it.

use std::sync::Arc;

use super::content::{Content, Filling, Held, Implied};
use super::input::Input;
use super::widened::Widened;
use crate::diagnostic::{Diagnostic, listed};
use crate::files::notation::names::{Finder, column_names, snake_case};
use crate::store::Set;

/// The inputs as they are to be read, in their order. `declared` has the names of the declared columns.
pub fn fit(inputs: &[Arc<Input>], declared: Option<&[&str]>) -> Vec<Arc<Input>> {
    let mut warned = Set::default();
    let inputs: Vec<Arc<Input>> =
        inputs.iter().map(|input| with_implied(&unwrapped(input, declared), declared, &mut warned)).collect();

    if !inputs.iter().any(|input| input.shape.has_optional_columns) {
        return inputs;
    }
    let headers = shared_headers(&inputs, declared);
    let common = if declared.is_some() { headers.clone() } else { repeated_headers(&inputs) };
    inputs.iter().map(|input| with_missing_keys(input, &headers, &common)).collect()
}

/// Takes the wrapping object for the table, if the declared columns are rather its own.
fn unwrapped(input: &Arc<Input>, declared: Option<&[&str]>) -> Arc<Input> {
    let (Some(wrapper), Some(declared)) = (&input.shape.wrapper, declared) else { return input.clone() };
    let matches = |finder: &Finder| declared.iter().filter(|name| !finder.find(name).is_empty()).count();
    let inside = matches(&finder_of(input.headers()));

    match matches(&finder_of(&plain_headers(wrapper))) {
        outside if outside == 0 || outside < inside => input.clone(),
        outside => {
            let note = Diagnostic::remark(format!(
                "{}: the outer object is read as one row, since it has the declared columns",
                input.name
            ));
            let note = note.help("to read the array inside it, name that with the option `table`");
            input.with_content(wrapper.clone(), Vec::from_iter((outside == inside).then_some(note)))
        }
    }
}

/// The headers of the columns that hold no nested value.
fn plain_headers(table: &Held) -> Vec<String> {
    let is_plain = |column: &usize| table.scan.flaws.iter().all(|flaw| flaw.column != *column);
    (0..table.headers.len()).filter(is_plain).map(|column| table.headers[column].clone()).collect()
}

/// Adds the implied columns that are wanted, and says once for each of the others that it is lost.
fn with_implied(input: &Arc<Input>, declared: Option<&[&str]>, warned: &mut Set<String>) -> Arc<Input> {
    if input.shape.implied.is_empty() || input.headers().is_empty() {
        return input.clone();
    }

    let own = finder_with_constants(input);
    // With no header, the declared columns go by position, and the file may fill them all.
    let has_room = |declared: &[&str]| {
        !input.is_headless() || declared.len() > input.headers().len() + input.constants.len()
    };
    let is_wanted = |column: &Implied| match declared {
        Some(declared) => {
            has_room(declared) && !Finder::new(declared.iter().copied()).find(&column.header).is_empty()
        }
        None => input.is_part_of_folder,
    };

    let mut added = vec![];
    let mut remarks = vec![];
    for column in input.shape.implied.iter().filter(|column| own.find(&column.header).is_empty()) {
        if is_wanted(column) {
            added.push((column.header.clone(), column.cells.clone()));
        } else if warned.insert(column.header.clone()) {
            remarks.push(left_out(input, column, declared.is_some()));
        }
    }
    widened(input, added, remarks)
}

fn left_out(input: &Input, column: &Implied, is_declared: bool) -> Diagnostic {
    let name = snake_case(&column.header);
    let message = format!("{} has a column `{name}` in {}, which is not loaded", input.name, column.source);

    match is_declared {
        true => Diagnostic::remark(message).help(format!("to load it, declare `{name}` too")),
        false => {
            let own = finder_with_constants(input);
            let implied = input.shape.implied.iter().filter(|other| own.find(&other.header).is_empty());
            let implied = implied.map(|other| snake_case(&other.header));
            let all = input.declaration(input.column_names().into_iter().chain(implied));
            input.warning(message).help(format!("to load it, declare the columns first: `{all}`"))
        }
    }
}

/// One header for each of the relation's columns that some file has.
fn shared_headers(inputs: &[Arc<Input>], declared: Option<&[&str]>) -> Vec<String> {
    let mut seen = Set::default();
    let headers = inputs.iter().flat_map(|input| input.headers());
    let headers = headers.filter(|header| !snake_case(header).is_empty() && seen.insert(snake_case(header)));

    let declared = declared.map(|names| Finder::new(names.iter().copied()));
    let is_wanted =
        |header: &&String| declared.as_ref().is_none_or(|declared| !declared.find(header).is_empty());
    headers.filter(is_wanted).cloned().collect()
}

/// The headers that more than one file has.
fn repeated_headers(inputs: &[Arc<Input>]) -> Vec<String> {
    let mut seen = Set::default();
    let names = inputs.iter().flat_map(|input| input.headers()).map(|header| snake_case(header));
    let repeated: Set<String> = names.filter(|name| !seen.insert(name.clone())).collect();
    repeated.into_iter().collect()
}

/// A key that no object of one file has is null there, as it is where a single object lacks it.
/// A file that has none of the `common` headers is another table, and stays an error.
fn with_missing_keys(input: &Arc<Input>, headers: &[String], common: &[String]) -> Arc<Input> {
    if !input.shape.has_optional_columns {
        return input.clone();
    }

    let own = finder_with_constants(input);
    let missing: Vec<&String> = headers.iter().filter(|header| own.find(header).is_empty()).collect();
    let keys = finder_of(input.headers());
    if missing.is_empty() || common.iter().all(|header| keys.find(header).is_empty()) {
        return input.clone();
    }

    let note =
        format!("{}: null in every row, since no object has such a key: {}", input.name, listed(&missing));
    let added = missing.into_iter().map(|header| (header.clone(), Filling::Constant(None))).collect();
    widened(input, added, vec![Diagnostic::remark(note)])
}

fn widened(input: &Arc<Input>, added: Vec<(String, Filling)>, remarks: Vec<Diagnostic>) -> Arc<Input> {
    let content: Arc<dyn Content> = match added.is_empty() {
        true => input.content(),
        false => Arc::new(Widened::new(input.content(), added)),
    };
    input.with_content(content, [&input.remarks[..], &remarks].concat())
}

fn finder_of(headers: &[String]) -> Finder {
    let names = column_names(headers.iter().map(String::as_str));
    Finder::new(names.iter().map(|(name, _)| name.as_str()))
}

fn finder_with_constants(input: &Input) -> Finder {
    let constants = input.constants.iter().map(|(name, _)| name.text.clone());
    finder_of(&input.headers().iter().cloned().chain(constants).collect::<Vec<_>>())
}
