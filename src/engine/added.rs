//! Rows that a program adds, such as a Python frame, take the same way from cells to values as a file does.
//!
//! They are stored as values, so options and declarations read their text once, as they are added. What
//! stays text is judged whenever the relation's facts are gathered, since that rests on all of its rows.

use std::path::PathBuf;
use std::sync::Arc;

use super::core::Core;
use super::replay::StoredFacts;
use super::state::{AddedRows, Change};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Declared, input_of_values, read_tables};
use crate::program::Schema;
use crate::source::Span;
use crate::store::{NULL, Pool, Type, Value, ValueId, composed};
use crate::syntax::ast::{Name, StatementKind, Term, TermKind};

impl Core {
    /// Reads the text in `rows` as a `load` with these options would, and by the types that are declared so far.
    /// `columns` is empty where they go by position. Rows of the wrong length are left for the caller to refuse.
    pub fn read_added_text(
        &mut self,
        relation: &str,
        columns: &[&str],
        rows: &mut [Vec<Value>],
        options: &[(&str, &str)],
    ) -> Result<Vec<Diagnostic>> {
        let width = if columns.is_empty() { rows.first().map_or(0, Vec::len) } else { columns.len() };
        let has_text = |column: usize| rows.iter().any(|row| row[column].as_text().is_some());
        if rows.iter().any(|row| row.len() != width) {
            return Ok(vec![]);
        }

        let mut types = self.declared_types(relation, columns, width);
        let is_typed_text =
            |column: usize| types[column].is_some_and(|kind| kind != Type::Text) && has_text(column);
        if options.is_empty() && !(0..width).any(is_typed_text) {
            return Ok(vec![]);
        }
        // Numbers and dates are values already, and the engine checks their type as it stores them.
        for column in (0..width).filter(|&column| !has_text(column)) {
            types[column] = Some(Type::Text);
        }

        let span = Span::new(self.sources.add("added facts", relation, PathBuf::new()), 0, relation.len());
        let name = |text: &str| Name { text: text.into(), span };
        let option =
            |&(key, value): &(&str, &str)| (name(key), Term { kind: TermKind::Literal(value.into()), span });
        let options: Vec<(Name, Term)> = options.iter().map(option).collect();
        let headers =
            (0..width).map(|column| columns.get(column).copied().unwrap_or_default().into()).collect();

        let cell = |row: usize, column: usize| rows[row][column].clone();
        let input = input_of_values(&name(relation), headers, rows.len(), cell, &options, &self.control)?;
        let declared: Vec<Declared> =
            types.into_iter().map(|kind| Declared { name: String::new(), kind, span }).collect();
        let loaded = read_tables(&[input], Some(&declared), &mut self.pool, &self.control).map_err(
            |mut failure| {
                failure.0 = failure.0.into_iter().map(reworded).collect();
                failure
            },
        )?;

        for (column, ids) in loaded.tables[0].iter().enumerate() {
            for (row, &id) in rows.iter_mut().zip(ids) {
                if id == NULL || row[column].as_text().is_some() {
                    row[column] = self.pool.value(id);
                }
            }
        }

        // What is said of text that stays text comes with the stored facts.
        let is_lookalike =
            |remark: &Diagnostic| loaded.columns.iter().any(|found| found.lookalike.as_ref() == Some(remark));
        let remarks = loaded.remarks.iter().map(|(_, remark)| remark).filter(|remark| !is_lookalike(remark));
        Ok(remarks.cloned().map(reworded).collect())
    }

    /// The columns of a relation's declaration. Empty if it has none.
    pub fn declared_columns(&mut self, relation: &str) -> Vec<(Name, Option<Type>)> {
        let declared = self.items(&mut vec![]).into_iter().find_map(|item| match &item.statement.kind {
            StatementKind::Relation { name, columns } if name.text == composed(relation) => {
                Some(columns.clone())
            }
            _ => None,
        });
        declared.unwrap_or_default()
    }

    /// The declared type of each of these columns.
    fn declared_types(&mut self, relation: &str, columns: &[&str], width: usize) -> Vec<Option<Type>> {
        let declared = self.declared_columns(relation);
        let type_of = |position: usize| match columns.get(position) {
            Some(column) => declared.iter().find(|(name, _)| name.text == composed(column))?.1,
            None => declared.get(position)?.1,
        };
        (0..width).map(type_of).collect()
    }
}

/// Marks each undeclared column of added text that looks like numbers, dates or times, so that it is not ordered as text.
pub fn doubt_added_text(
    facts: &mut StoredFacts,
    changes: &[Arc<Change>],
    pool: &mut Pool,
    control: &Control,
) -> Result<()> {
    let added: Vec<&AddedRows> = changes.iter().filter_map(|change| change.kind.rows()).collect();
    let (Some(first), Some(schema)) = (added.first(), &mut facts.schema) else { return Ok(()) };

    let is_open = |column: usize| {
        let is_declared = facts.declared.as_ref().is_some_and(|declared| declared[column].kind.is_some());
        let known = schema.columns[column].kind.as_ref();
        !is_declared && known.is_some_and(|known| known.kind == Type::Text && known.doubt.is_none())
    };
    let suspect = |column: usize| {
        let parts = added.iter().map(|rows| cells_of(rows, schema, column)).collect::<Option<Vec<_>>>()?;
        let has_digit =
            |&id: &ValueId| pool.text(id).is_some_and(|text| text.bytes().any(|byte| byte.is_ascii_digit()));
        parts.iter().copied().flatten().any(has_digit).then(|| parts.concat())
    };
    let suspects: Vec<Option<Vec<ValueId>>> =
        (0..schema.columns.len()).map(|column| is_open(column).then(|| suspect(column))?).collect();
    let Some(rows) = suspects.iter().flatten().map(Vec::len).next() else { return Ok(()) };

    // The other columns stay in as nulls, so that messages number the columns as the relation does.
    let headers = schema.columns.iter().map(|column| column.name.clone()).collect();
    let cell =
        |row: usize, column: usize| suspects[column].as_ref().map_or(Value::Null, |ids| pool.value(ids[row]));
    let input = input_of_values(&first.shape.relation, headers, rows, cell, &[], control)?;
    let loaded = read_tables(&[input], None, pool, control)?;

    for (column, found) in schema.columns.iter_mut().zip(loaded.columns) {
        let Some(known) = &mut column.kind else { continue };
        if let Some(doubt) = found.doubt {
            known.doubt = Some((doubt.note, for_added_rows(&doubt.help)));
        }
        // ISO text becomes dates by itself once it meets one.
        facts.remarks.extend(found.lookalike.filter(|_| !known.could_be_date).map(reworded));
    }
    Ok(())
}

/// The cells that these rows give to a column of the relation. `None` if they do not fit it.
fn cells_of<'a>(rows: &'a AddedRows, schema: &Schema, column: usize) -> Option<&'a [ValueId]> {
    let gives = |(position, name): (usize, Option<&Name>)| match name {
        Some(name) => name.text == schema.columns[column].name,
        None => position == column,
    };
    let position =
        rows.shape.arguments.iter().map(|argument| argument.column.as_ref()).enumerate().position(gives)?;
    Some(&rows.table.columns[position])
}

fn reworded(mut remark: Diagnostic) -> Diagnostic {
    remark.help = remark.help.as_deref().map(for_added_rows);
    remark
        .labels
        .iter_mut()
        .filter(|(_, label)| label == "loaded here")
        .for_each(|(_, label)| *label = "added here".into());
    remark
}

/// Advice for a `load`, as it applies to added rows: `(dates: dmy)` is `dates="dmy"` there.
fn for_added_rows(advice: &str) -> String {
    let as_argument = |code: &str| {
        let (name, value) = code.strip_prefix('(')?.strip_suffix(')')?.split_once(": ")?;
        Some(match value {
            "yes" => format!("{name}=True"),
            _ if value.starts_with('"') => format!("{name}={value}"),
            _ => format!("{name}=\"{value}\""),
        })
    };

    let pieces: Vec<String> =
        advice.split('`').map(|piece| as_argument(piece).unwrap_or_else(|| piece.into())).collect();
    let advice = pieces.join("`").replace("to the load", "to Python's `add`");
    match advice.contains("as `number`") || advice.contains("as `date`") {
        true => format!("{advice}. A type must be declared before the rows are added"),
        false => advice,
    }
}
