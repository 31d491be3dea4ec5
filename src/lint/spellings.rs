//! One truth value or one time of day in two spellings, in columns that meet.
//!
//! The files of one relation get a single spelling as they load. That cannot help where two relations
//! are joined, or where a program adds rows beside those of a file.

use super::columns::Data;
use crate::diagnostic::Diagnostic;
use crate::program::{RelationId, TypeVar};
use crate::store::{Map, NULL, Set, Value, time_of_day};

/// What a text stands for, whatever its spelling.
#[derive(PartialEq, Eq, Hash)]
enum Meaning {
    Truth(bool),
    Time(jiff::civil::Time),
}

impl Meaning {
    fn of(text: &str) -> Option<Meaning> {
        match text {
            "true" | "True" | "TRUE" => Some(Meaning::Truth(true)),
            "false" | "False" | "FALSE" => Some(Meaning::Truth(false)),
            _ if text.contains(':') => time_of_day(text).map(Meaning::Time),
            _ => None,
        }
    }
}

/// Whether two texts spell the same truth value, or the same time of day.
pub fn mean_the_same(one: &str, other: &str) -> bool {
    Meaning::of(one).is_some_and(|meaning| Meaning::of(other) == Some(meaning))
}

/// For a program: every column, with those that its definitions join it to.
pub fn on_spellings(data: &Data) -> Vec<Diagnostic> {
    in_classes(data, |_| true)
}

/// For a query: only the columns that it joins anew. The others were walked with the program, and may be long.
pub fn on_joined_spellings(data: &Data) -> Vec<Diagnostic> {
    let types = &data.program.types;
    let in_program =
        |&(relation, column): &(RelationId, usize)| types.root(types.first_column[relation] + column);

    in_classes(data, |class| {
        data.columns(class).windows(2).any(|pair| in_program(&pair[0]) != in_program(&pair[1]))
    })
}

fn in_classes(data: &Data, is_wanted: impl Fn(TypeVar) -> bool) -> Vec<Diagnostic> {
    let mut seen = Set::default();
    let mut warnings = vec![];

    for (relation, table) in data.stored.iter().enumerate() {
        for (column, ids) in table.columns.iter().enumerate() {
            // The first value tells whether a column is worth walking.
            let first = ids.iter().find(|&&id| id != NULL).and_then(|&id| data.pool.text(id));
            let class = data.types.root(data.types.first_column[relation] + column);
            if first.and_then(Meaning::of).is_none() || !seen.insert(class) || !is_wanted(class) {
                continue;
            }

            let Some(schema) = &data.program.relations[relation].schema else { continue };
            warnings.extend(two_spellings(data, class).map(|(meaning, one, other)| {
                let name = schema.describe(column);
                let message = format!("{name} meets both {one} and {other}, which are different texts");
                Diagnostic::warning(message).at(schema.span, "the column is defined here").help(match meaning {
                    Meaning::Truth(_) => "to make them equal, compare or `store` them as `lowercase(X)`",
                    Meaning::Time(_) => "to spell times alike, add `(times: yes)` to each load; a script writes 9:30 as \"09:30\"",
                })
            }));
        }
    }
    warnings
}

/// The least such pair, so that it does not depend on the order of the rows.
fn two_spellings(data: &Data, class: TypeVar) -> Option<(Meaning, Value, Value)> {
    let mut texts = data.texts(class);
    texts.sort_unstable();

    let mut first_spellings: Map<Meaning, &str> = Map::default();
    texts.into_iter().find_map(|text| {
        let earlier = first_spellings.insert(Meaning::of(text)?, text)?;
        Some((Meaning::of(text)?, Value::text(earlier), Value::text(text)))
    })
}
