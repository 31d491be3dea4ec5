//! Finds the database to fill: the one that is there, or a new one that takes its place once it is whole.

use std::fs;
use std::path::Path;

use rusqlite::Connection;

use super::names::check_names;
use super::tables::Writer;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::access::{Files, cannot_write};
use crate::files::database::{Access, Database};
use crate::files::disk::{beside, first_bytes, is_same_file, stage};
use crate::files::system::{SQLITE_HEADER, reason};
use crate::files::write::repaired::StoredRelation;
use crate::store::Pool;
use crate::syntax::ast::Name;

/// Makes the database at `path` hold the kept rows of each relation, or leaves it as it was. Gives any remarks.
pub fn write_database(
    relations: &[&StoredRelation],
    path: &Path,
    to: &Name,
    files: &Files,
    pool: &Pool,
    control: &Control,
) -> Result<Vec<Diagnostic>> {
    check_names(relations).map_err(|error| error.at(to.span, "written here"))?;
    let writer = Writer { relations, to, pool, control };
    let failed = |error| writer.failed(error);

    if !files.is_unrestricted() {
        let connection = Connection::open_in_memory().map_err(failed)?;
        let mut database = Database::in_memory(connection, &control.signal).map_err(failed)?;
        let remarks = writer.fill(&mut database)?;
        files.write(&[(path.into(), database.serialize().map_err(failed)?)], to)?;
        return Ok(remarks);
    }

    files.check_unread(path, to, |read, target| read == target || is_same_file(read, target))?;
    let target = files.identity(path);
    let refused = |error: std::io::Error| cannot_write(to, &reason(&error));
    let fill = |path| writer.fill(&mut Database::open(path, Access::Write, &control.signal).map_err(failed)?);

    // This also tests that the place may be written.
    let staged = stage(&target, &[]).map_err(refused)?.into_temp_path();

    // Another program may have a database open, even an empty one, so it is changed and never replaced.
    if target.exists() {
        let start = first_bytes(&target, SQLITE_HEADER.len()).map_err(refused)?;
        if start.is_empty() || start == SQLITE_HEADER {
            drop(staged);
            return fill(&target);
        }
    }

    let is_there = |log: &&str| fs::metadata(beside(&target, log)).is_ok_and(|log| log.len() > 0);
    if let Some(log) = ["-wal", "-journal"].into_iter().find(is_there) {
        let danger = "is in use or left over, and SQLite would replay it into the new file";
        return Err(cannot_write(to, &format!("{}{log} {danger}", to.text))
            .help("choose another path")
            .into());
    }

    let remarks = fill(&staged)?;
    staged.persist(&target).map_err(|error| refused(error.error))?;
    Ok(remarks)
}
