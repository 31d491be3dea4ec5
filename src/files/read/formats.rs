//! The formats that `load` reads. A file is known by its first bytes, whatever its extension.

use super::content::{Opened, Origin, Request};
use super::{csv, json};
use crate::diagnostic::{Diagnostic, Result, one_of};
use crate::files::system::SQLITE_HEADER;

/// How many of a file's first bytes tell its format.
pub const SIGNATURE_BYTES: usize = 16;
/// The options that every format takes.
const COMMON_OPTIONS: [&str; 6] = ["dates", "decimal", "null", "empty", "amounts", "times"];

pub struct Format {
    /// `a SQLite database`.
    noun: &'static str,
    recognises: fn(start: &[u8], name: &str) -> bool,
    options: &'static [&'static str],
    pub reads_in_place: bool,
    pub header: HeaderPlace,
    open: fn(&Request, Origin) -> Result<Opened>,
}

/// Which bytes of a file are enough to find its header.
pub enum HeaderPlace {
    FirstLines,
    FirstObjects,
    Footer,
    Anywhere,
}

/// The first that recognises a file reads it.
const FORMATS: &[Format] = &[
    Format {
        noun: "a SQLite database",
        recognises: |start, _| start.starts_with(SQLITE_HEADER),
        options: &["table"],
        reads_in_place: true,
        header: HeaderPlace::Anywhere,
        #[cfg(feature = "sqlite")]
        open: super::sqlite::open,
        #[cfg(not(feature = "sqlite"))]
        open: |_, _| Err(not_built_in("SQLite", "sqlite").into()),
    },
    Format {
        noun: "a workbook",
        recognises: |start, _| start.starts_with(b"PK\x03\x04"),
        options: &["sheet", "header", "skip"],
        reads_in_place: false,
        header: HeaderPlace::Anywhere,
        #[cfg(feature = "read-workbooks")]
        open: super::workbook::open,
        #[cfg(not(feature = "read-workbooks"))]
        open: |_, _| Err(not_built_in("support for workbooks", "workbooks").into()),
    },
    Format {
        noun: "a Parquet file",
        recognises: |start, _| {
            start.starts_with(b"PAR1\x15")
                || start.starts_with(b"PAR1") && start.ends_with(b"PAR1") && start.contains(&0)
        },
        options: &[],
        reads_in_place: false,
        header: HeaderPlace::Footer,
        #[cfg(feature = "parquet")]
        open: super::parquet::open,
        #[cfg(not(feature = "parquet"))]
        open: |_, _| Err(not_built_in("support for Parquet", "parquet").into()),
    },
    Format {
        noun: "JSON",
        recognises: json::recognises,
        options: &["table"],
        reads_in_place: false,
        header: HeaderPlace::FirstObjects,
        open: json::open,
    },
    Format {
        noun: "a text file",
        recognises: |_, _| true,
        options: &[
            "delimiter",
            "header",
            "skip",
            "quote",
            "quoted_nulls",
            "encoding",
            "guard",
            "comment",
            "escape",
            "ragged",
        ],
        reads_in_place: false,
        header: HeaderPlace::FirstLines,
        open: csv::open,
    },
];

impl Format {
    pub fn of(start: &[u8], name: &str) -> &'static Format {
        FORMATS.iter().find(|format| (format.recognises)(start, name)).expect("the last takes anything")
    }

    pub fn open(&self, request: &Request, origin: Origin) -> Result<Opened> {
        let applies = |option: &str| COMMON_OPTIONS.contains(&option) || self.options.contains(&option);
        if let Some((option, _)) = request.load.options.iter().find(|(option, _)| !applies(&option.text)) {
            let owners = FORMATS.iter().filter(|format| format.options.contains(&option.text.as_str()));
            let owner = one_of(owners.map(|format| format.noun.into()).collect());
            let error = Diagnostic::error(format!(
                "`{}` does not apply to {}, which is not {owner}",
                option.text, request.name
            ));
            return Err(error
                .at(option.span, format!("the file is {}", self.noun))
                .help("leave the option out")
                .into());
        }
        (self.open)(request, origin)
    }
}

#[cfg(not(all(feature = "sqlite", feature = "workbooks", feature = "parquet")))]
pub fn not_built_in(format: &str, feature: &str) -> Diagnostic {
    match cfg!(target_family = "wasm") {
        true => Diagnostic::error(format!("the browser version has no {format}"))
            .help("use CSV here, or install the `repairlog` command"),
        false => Diagnostic::error(format!("this build has no {format}"))
            .help(format!("build it with the `{feature}` feature")),
    }
}
