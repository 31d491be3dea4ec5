//! How a table that is about to be written over is defined, and so what dropping it would lose.

use crate::files::database::Database;
use crate::files::notation::names::column_names;
use crate::files::read::sqlite::literal;
use crate::files::write::repaired::StoredRelation;

/// The words by which `CREATE TABLE` says more than the names and types of columns, and what each stands for.
const CLAUSES: [(&str, &str); 10] = [
    ("PRIMARY", "its primary key"),
    ("UNIQUE", "its UNIQUE constraints"),
    ("CHECK", "its CHECK constraints"),
    ("NOT", "its NOT NULL constraints"),
    ("REFERENCES", "its foreign keys"),
    ("DEFAULT", "its default values"),
    ("COLLATE", "its collations"),
    ("AS", "its generated columns"),
    ("STRICT", "its STRICT types"),
    ("VIRTUAL", "its virtual table module"),
];

pub struct Definition {
    pub name: String,
    pub columns: Vec<Column>,
    /// The name of each trigger, and the statement that makes it, from the oldest on.
    pub triggers: Vec<[String; 2]>,
    /// In words, all that it has beyond the names and types of its columns.
    pub extras: Vec<String>,
}

pub struct Column {
    pub name: String,
    /// Empty if none is declared.
    pub declared_type: String,
    pub is_generated: bool,
}

impl Definition {
    pub fn read(database: &mut Database, table: &str) -> rusqlite::Result<Definition> {
        let name = literal(table);
        let mut parts = |kind: &str| {
            database.texts::<2>(&format!(
                "SELECT name, sql FROM sqlite_master \
                 WHERE type = '{kind}' AND tbl_name = {name} COLLATE NOCASE AND sql IS NOT NULL ORDER BY rowid"
            ))
        };
        let (created, indexes, triggers) = (parts("table")?, parts("index")?, parts("trigger")?);

        let words: Vec<&str> = created.iter().flat_map(|[_, sql]| bare_words(sql)).collect();
        let is_said = |keyword: &str| words.iter().any(|word| word.eq_ignore_ascii_case(keyword));
        let mut extras: Vec<String> =
            CLAUSES.iter().filter(|(keyword, _)| is_said(keyword)).map(|&(_, what)| what.into()).collect();
        extras.extend(indexes.iter().map(|[name, _]| format!("the index `{name}`")));
        extras.extend(triggers.iter().map(|[name, _]| format!("the trigger `{name}`")));

        let columns = database.texts(&format!(
            "SELECT name, type, CAST(hidden AS TEXT) FROM pragma_table_xinfo({name}) WHERE hidden != 1"
        ))?;
        let column = |[name, declared_type, hidden]: [String; 3]| Column {
            name,
            declared_type,
            is_generated: hidden != "0",
        };

        Ok(Definition {
            name: table.into(),
            columns: columns.into_iter().map(column).collect(),
            triggers,
            extras,
        })
    }

    /// Whether it declares a type that a table of our own would not.
    pub fn has_own_types(&self) -> bool {
        self.columns.iter().any(|column| !["", "TEXT"].contains(&column.declared_type.as_str()))
    }

    /// Whether its columns are named and ordered just as the relation's.
    pub fn has_columns_of(&self, relation: &StoredRelation) -> bool {
        let names = (0..relation.columns.len()).map(|column| relation.column_name(column));
        names.eq(self.columns.iter().map(|column| column.name.as_str()))
    }

    /// For each column of the relation, the table's column that takes its cells. `None` if one has none, or
    /// if a stored column of the table would get no cells.
    pub fn columns_for(&self, relation: &StoredRelation) -> Option<Vec<&Column>> {
        // `load` would call the column "Full Name" `full_name`.
        let as_loaded = column_names(self.columns.iter().map(|column| column.name.as_str()));
        let place_of = |(position, name): (usize, &String)| match name.is_empty() {
            true => (position < self.columns.len()).then_some(position),
            false => (self.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name)))
                .or_else(|| as_loaded.iter().position(|(loaded, _)| loaded == name)),
        };
        let places: Vec<usize> = relation.columns.iter().enumerate().map(place_of).collect::<Option<_>>()?;

        let is_filled_once = |(place, column): (usize, &Column)| {
            let sources = places.iter().filter(|&&chosen| chosen == place).count();
            sources == 1 || sources == 0 && column.is_generated
        };
        let fits = self.columns.iter().enumerate().all(is_filled_once);
        fits.then(|| places.iter().map(|&place| &self.columns[place]).collect())
    }
}

/// The words of a statement that stand outside quotes and comments.
fn bare_words(mut sql: &str) -> Vec<&str> {
    const ENCLOSURES: [(&str, &str); 6] =
        [("\"", "\""), ("'", "'"), ("`", "`"), ("[", "]"), ("--", "\n"), ("/*", "*/")];
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$' || !c.is_ascii();
    let mut words = vec![];

    while let Some(first) = sql.chars().next() {
        let enclosure = ENCLOSURES.iter().find_map(|(open, close)| Some((sql.strip_prefix(open)?, close)));
        if let Some((inside, close)) = enclosure {
            sql = inside.split_once(close).map_or("", |(_, after)| after);
        } else if is_in_word(first) {
            let (word, after) = sql.split_at(sql.find(|c| !is_in_word(c)).unwrap_or(sql.len()));
            words.push(word);
            sql = after;
        } else {
            sql = &sql[first.len_utf8()..];
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_comments_hide_their_words() {
        let sql = "t(\"check\"\"s\" é_1, [not] -- it's unique\n, `as` /* ' */ CHECK(a>'primary'))";
        assert_eq!(bare_words(sql), ["t", "é_1", "CHECK", "a"]);
    }
}
