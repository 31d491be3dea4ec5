//! The result of a question.

use std::fmt;
use std::sync::Arc;

use crate::render::sheet::Cell;
use crate::render::{self, Look, Outcome};
use crate::store::Value;
use crate::syntax::ast::Truth;

/// The result of one question. `Display` gives the text that the command prints.
#[derive(Clone, Debug)]
pub struct Answer(pub(super) Arc<dyn Outcome>);

impl Answer {
    /// The `kind` of its JSON object: `query`, `conflicts`, `repair` and so on.
    pub fn kind(&self) -> &'static str {
        self.0.kind()
    }

    /// The headings of its table, as `--format csv` prints them. Those of `?-` end with `status`.
    pub fn columns(&self) -> Vec<String> {
        self.0.columns().into_iter().map(String::from).collect()
    }

    /// The rows of that table. A query's cells keep their types; a whole fact or a verdict is text.
    pub fn rows(&self) -> Vec<Vec<Value>> {
        let mut rows = vec![];
        let gathered = self.0.rows(&mut |cells| {
            rows.push(cells.iter().map(Cell::to_value).collect());
            Ok(())
        });
        gathered.expect("gathering cannot fail");
        rows
    }

    /// The answer to a closed query or to `why`. `None` for any other question.
    pub fn truth(&self) -> Option<Truth> {
        self.0.truth()
    }

    /// Whether an `expect` holds. `None` for any other question.
    pub fn passed(&self) -> Option<bool> {
        self.0.passed()
    }

    /// The JSON object that `--format json` prints for it.
    pub fn to_json(&self) -> String {
        written(|out| render::json(&*self.0, None, out))
    }
}

pub(super) fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = vec![];
    write(&mut bytes).expect("memory takes any write");
    String::from_utf8_lossy(&bytes).trim_end().to_string()
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&written(|bytes| render::text(&*self.0, &Look::default(), bytes)))
    }
}
