//! An outcome as a script that reads back.

use std::io::{Result, Write};

use heck::ToSnakeCase;

use super::sheet::{self, Cell};
use super::{buffered, words};
use crate::outcome::{Fact, Outcome, Repair};
use crate::source::Span;
use crate::store::{RESERVED_WORDS, Set, Type, Value};
use crate::syntax::ast::{Family, Name};
use crate::syntax::lexer::{Token, lex};

/// The column names of each relation.
type Columns = [(String, Vec<String>)];

/// Rows become facts of `relation`, which is made a valid name if it is not one.
pub fn rules(outcome: &Outcome, relation: &str, out: &mut dyn Write) -> Result<()> {
    let mut out = buffered(out);
    match outcome {
        Outcome::Show(program) => out.write_all(program.as_bytes()),
        Outcome::Winnow { facts: winnow, columns } => facts(winnow, columns, &mut out),
        Outcome::Repair { prefer, repair: found, columns } => repair(*prefer, found, columns, &mut out),
        _ => table(outcome, &relation_name(relation), &mut out),
    }?;
    out.flush()
}

/// A relation that only a template's quoted argument can name, if the outcome states facts of one.
pub fn unspellable_relation(outcome: &Outcome) -> Option<&str> {
    let (Outcome::Winnow { columns, .. } | Outcome::Repair { columns, .. }) = outcome else { return None };
    let is_name = |name: &str| matches!(lex(name, 0).collect::<Vec<_>>()[..], [(0, token, end)] if end == name.len() && (token == Token::Word || matches!(token, Token::Keyword(keyword) if !keyword.is_reserved())));
    columns.iter().map(|(name, _)| name.as_str()).find(|name| !is_name(name))
}

fn repair(prefer: Family, repair: &Repair, columns: &Columns, out: &mut impl Write) -> Result<()> {
    let noun = words::repair(prefer);
    if let Some(kept) = &repair.kept {
        writeln!(out, "% The removable facts that one {noun} keeps.")?;
        return facts(kept, columns, out);
    }
    writeln!(out, "% Run after the program, this leaves one {noun}.")?;
    repair.removed.iter().try_for_each(|fact| writeln!(out, "retract {fact}."))
}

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

fn table(outcome: &Outcome, relation: &str, out: &mut impl Write) -> Result<()> {
    let kinds = if let Outcome::Rows { rows, .. } = outcome { &rows.types[..] } else { &[] };
    declare(relation, &column_names(&sheet::columns(outcome)), kinds, out)?;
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

/// Valid and distinct names for these headings.
fn column_names(headings: &[&str]) -> Vec<String> {
    let mut taken = Set::default();
    let name = |(position, heading): (usize, &&str)| {
        let base = word(heading).unwrap_or_else(|| format!("column_{}", position + 1));
        let (mut name, mut copy) = (base.clone(), 1);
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
