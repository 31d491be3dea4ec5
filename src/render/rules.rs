//! An outcome as a script that reads back.

use std::io::{Result, Write};

use heck::ToSnakeCase;

use super::outcome::Outcome;
use crate::diagnostic::Diagnostic;
use crate::files::unwritable;
use crate::keywords::is_reserved;
use crate::record::Fact;
use crate::source::Span;
use crate::store::{Set, Type};
use crate::syntax::ast::Name;
use crate::syntax::lexer::is_relation_name;

/// Facts as a script, under a first line.
pub fn facts_as_script(
    heading: &str,
    listed: &[Fact],
    columns: &Columns,
) -> crate::diagnostic::Result<String> {
    // Only a template's quoted argument can name such a relation.
    if let Some((name, _)) = columns.iter().find(|(name, _)| !is_relation_name(name)) {
        let error =
            Diagnostic::error(format!("no script can state a fact of `{name}`, as that is not a word"));
        return Err(error.help("rename the relation, or write a .csv file or a folder").into());
    }
    let mut script = heading.as_bytes().to_vec();
    facts(listed, columns, &mut script).map_err(unwritable)?;
    Ok(String::from_utf8_lossy(&script).into_owned())
}

/// The column names of each relation.
pub type Columns = [(String, Vec<String>)];

/// Declares the relations whose columns have names, and those with dates, as a quoted value is a date
/// only where one is expected. A template's private facts are left out: applying it makes them.
fn facts(facts: &[Fact], columns: &Columns, out: &mut impl Write) -> Result<()> {
    let mut relations: Vec<_> = columns.iter().collect();
    relations.sort();
    for (relation, names) in relations {
        let start = facts.partition_point(|fact| *fact.relation < **relation);
        let group = &facts[start..facts.partition_point(|fact| *fact.relation <= **relation)];
        let kind = |column: usize| group.iter().find_map(|fact| fact.values[column].type_of());
        let kinds: Vec<_> = (0..names.len()).map(kind).collect();
        if !names.is_empty() && !names.contains(&String::new()) {
            declare(relation, names, &kinds, out)?;
        } else if group.is_empty() || kinds.contains(&Some(Type::Date)) {
            declare(relation, &column_names(&vec![""; kinds.len()]), &kinds, out)?;
        }
        group.iter().try_for_each(|fact| writeln!(out, "{fact}."))?;
    }
    Ok(())
}

/// Rows become facts of `relation`, which is made a valid name if it is not one.
pub fn rows_as_script(outcome: &dyn Outcome, relation: &str, out: &mut impl Write) -> Result<()> {
    let relation = &relation_name(relation);
    declare(relation, &column_names(&outcome.columns()), outcome.types(), out)?;
    outcome.rows(&mut |cells| {
        out.write_all(relation.as_bytes())?;
        for (position, cell) in cells.iter().enumerate() {
            out.write_all(if position == 0 { b"(" } else { b", " })?;
            write!(out, "{}", cell.to_value())?;
        }
        out.write_all(b").\n")
    })
}

/// Valid and distinct names for these headings.
fn column_names(headings: &[&str]) -> Vec<String> {
    let mut taken = Set::default();
    let name = |(position, heading): (usize, &&str)| {
        let base = word(heading).unwrap_or_else(|| format!("column_{}", position + 1));
        let mut name = base.clone();
        let mut copy = 1;
        while !taken.insert(name.clone()) {
            copy += 1;
            name = format!("{base}_{copy}");
        }
        name
    };
    headings.iter().enumerate().map(name).collect()
}

fn declare(relation: &str, columns: &[String], kinds: &[Option<Type>], out: &mut impl Write) -> Result<()> {
    write!(out, "relation {relation}(")?;
    for (position, name) in columns.iter().enumerate() {
        let name = Name { text: name.clone(), span: Span::default() };
        write!(out, "{}{name}", if position == 0 { "" } else { ", " })?;
        if let Some(Some(kind)) = kinds.get(position) {
            write!(out, ": {}", kind.name())?;
        }
    }
    out.write_all(b").\n")
}

pub fn relation_name(wanted: &str) -> String {
    match word(wanted) {
        Some(name) if is_reserved(&name) => format!("{name}_rows"),
        Some(name) => name,
        None => "result".into(),
    }
}

/// The text in snake case, if that starts as a name must.
fn word(text: &str) -> Option<String> {
    let mut word = text.to_snake_case();
    word.retain(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
    word.starts_with(|c: char| c.is_alphabetic() && !c.is_uppercase()).then_some(word)
}
