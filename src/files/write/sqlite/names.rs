//! The names and sizes that a SQLite database cannot hold.

use crate::diagnostic::{Diagnostic, excerpt};
use crate::files::write::repaired::StoredRelation;
use crate::store::Map;

/// The most that SQLite allows, unless it is built otherwise.
const MAX_SQLITE_COLUMNS: usize = 2_000;

/// Refuses, in the user's terms, what SQLite would refuse in its own.
pub fn check_names(relations: &[&StoredRelation]) -> Result<(), Diagnostic> {
    let twins = |names: Vec<String>| {
        let mut seen = Map::default();
        names.into_iter().find_map(|name| Some((seen.insert(name.to_ascii_lowercase(), name.clone())?, name)))
    };
    let alike = |(a, b): (String, String), kind: &str, fix: &str| {
        Diagnostic::error(format!("SQLite cannot tell `{a}` from `{b}`"))
            .help(format!("it ignores case in the names of {kind}, so rename one {fix}"))
    };
    let or_folder = "or write a folder of CSV files: `repair to \"clean/\".`";
    if let Some(pair) = twins(relations.iter().map(|relation| relation.name.into()).collect()) {
        return Err(alike(pair, "tables", "relation"));
    }
    for relation in relations {
        let name = relation.name;
        let columns: Vec<String> =
            (0..relation.columns.len()).map(|column| relation.column_name(column)).collect();
        if name.to_ascii_lowercase().starts_with("sqlite_") {
            let error = Diagnostic::error(format!(
                "SQLite keeps the names that start with `sqlite_` for itself, so it cannot hold `{name}`"
            ));
            return Err(error.help(format!("rename the relation, {or_folder}")));
        } else if columns.len() > MAX_SQLITE_COLUMNS {
            let error = Diagnostic::error(format!(
                "`{name}` has {} columns, and a SQLite table may have {MAX_SQLITE_COLUMNS}",
                columns.len()
            ));
            return Err(error.help(format!("declare only the columns that you need, {or_folder}")));
        } else if name.contains('\0') || columns.iter().any(|column| column.contains('\0')) {
            return Err(Diagnostic::error(format!(
                "SQLite cannot hold a name with a NUL in it, as `{}` has",
                excerpt(name)
            )));
        } else if let Some(pair) = twins(columns) {
            return Err(alike(pair, "columns", "column"));
        }
    }
    Ok(())
}
