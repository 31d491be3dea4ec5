//! The options of `to`.

use crate::diagnostic::{Diagnostic, Result};
use crate::files::setting::settings;
use crate::syntax::ast::{Name, Term};

#[derive(Debug)]
pub struct WriteOptions {
    pub delimiter: Option<u8>,
    pub guard: bool,
}

impl WriteOptions {
    pub fn new(given: &[(Name, Term)], is_csv: bool) -> Result<WriteOptions> {
        if let Some((name, _)) = given.first().filter(|_| !is_csv) {
            return Err(Diagnostic::error("only CSV and TSV files have options")
                .at(name.span, "an option is given here")
                .into());
        }
        let mut options = WriteOptions { delimiter: None, guard: true };
        for setting in settings(given, &["delimiter", "guard"])? {
            match setting.name.text.as_str() {
                "delimiter" => options.delimiter = Some(setting.delimiter()?),
                _ => options.guard = setting.switch()?,
            }
        }
        Ok(options)
    }
}
