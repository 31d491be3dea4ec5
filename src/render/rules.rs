//! An outcome as a script that reads back.

use std::io::{Result, Write};

use heck::ToSnakeCase;

use super::sheet::{self, Cell};
use super::{buffered, words};
use crate::outcome::{Fact, Outcome, Repair};
use crate::store::{RESERVED_WORDS, Set, Type, Value};
use crate::syntax::ast::Family;

/// Rows become facts of `relation`, which is made a valid name if it is not one.
pub fn rules(outcome: &Outcome, relation: &str, out: &mut dyn Write) -> Result<()> {
    let mut out = buffered(out);
    match outcome {
        Outcome::Show(program) => out.write_all(program.as_bytes()),
        Outcome::Winnow(winnow) => facts(winnow, &mut out),
        Outcome::Repair { prefer, repair: found } => repair(*prefer, found, &mut out),
        _ => table(outcome, &relation_name(relation), &mut out),
    }?;
    out.flush()
}

fn repair(prefer: Family, repair: &Repair, out: &mut impl Write) -> Result<()> {
    let noun = words::repair(prefer);
    if let Some(kept) = &repair.kept {
        writeln!(out, "% The removable facts that one {noun} keeps.")?;
        return facts(kept, out);
    }
    writeln!(out, "% Run after the program, this leaves one {noun}.")?;
    repair.removed.iter().try_for_each(|fact| writeln!(out, "retract {fact}."))
}

/// A quoted value is a date only where one is expected, so relations with dates are declared.
fn facts(facts: &[Fact], out: &mut impl Write) -> Result<()> {
    for group in facts.chunk_by(|a, b| a.relation == b.relation) {
        let kind = |column: usize| group.iter().find_map(|fact| fact.values[column].type_of());
        let kinds: Vec<_> = (0..group[0].values.len()).map(kind).collect();
        if kinds.contains(&Some(Type::Date)) {
            declare(&group[0].relation, &vec![""; kinds.len()], &kinds, out)?;
        }
        group.iter().try_for_each(|fact| writeln!(out, "{fact}."))?;
    }
    Ok(())
}

fn table(outcome: &Outcome, relation: &str, out: &mut impl Write) -> Result<()> {
    let kinds = if let Outcome::Rows { rows, .. } = outcome { &rows.types[..] } else { &[] };
    declare(relation, &sheet::columns(outcome), kinds, out)?;
    sheet::rows(outcome, &mut |cells| {
        out.write_all(relation.as_bytes())?;
        for (position, cell) in cells.iter().enumerate() {
            out.write_all(if position == 0 { b"(" } else { b", " })?;
            match cell {
                Cell::Empty => out.write_all(b"null"),
                Cell::Value(value) => write!(out, "{value}"),
                Cell::Count(count) => write!(out, "{count}"),
                Cell::Text(text) => write!(out, "{}", Value::text(&text.to_string())),
            }?;
        }
        out.write_all(b").\n")
    })
}

fn declare(relation: &str, columns: &[&str], kinds: &[Option<Type>], out: &mut impl Write) -> Result<()> {
    let mut taken = Set::default();
    write!(out, "relation {relation}(")?;
    for (position, column) in columns.iter().enumerate() {
        let base = word(column).unwrap_or_else(|| format!("column_{}", position + 1));
        let mut name = base.clone();
        for copy in 2.. {
            if taken.insert(name.clone()) {
                break;
            }
            name = format!("{base}_{copy}");
        }
        write!(out, "{}{name}", if position == 0 { "" } else { ", " })?;
        if let Some(Some(kind)) = kinds.get(position) {
            write!(out, ": {}", kind.name())?;
        }
    }
    out.write_all(b").\n")
}

fn relation_name(wanted: &str) -> String {
    match word(wanted) {
        Some(name) if RESERVED_WORDS.contains(&name.as_str()) => format!("{name}_rows"),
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
